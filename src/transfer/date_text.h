#pragma once

#include <optional>
#include <string_view>

#include "hedgerow/value.h"
#include "transfer/table.h"

namespace hedgerow::transfer {

/// Reads a date as people write it: 2024-01-31, 2024/1/31, 31.01.2024, 1/31/2024, 31 Jan 2024, 31-Jan-2024 or
/// January 31, 2024. Years have four digits, and `order` decides only where day and month are numbers before the year.
/// A time may follow after T or a space, as in 14:30, 2:30:15 PM or 14:30:15.5, and then Z, UTC or an offset.
/// Returns a Date, LocalDateTime or DateTime according to what is written, or else null.
[[nodiscard]] Value ParseWrittenDate(std::string_view text, DateOrder order);

/// Reads a time alone, written as above without a zone.
[[nodiscard]] std::optional<LocalTime> ParseWrittenTime(std::string_view text);

}  // namespace hedgerow::transfer

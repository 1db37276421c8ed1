#pragma once

#include <chrono>
#include <cstddef>
#include <string_view>

/// Amounts as people write them: a number and a unit. Both round up, and throw Error(kArgument) on other text.
namespace hedgerow {

/// Such as 512MB. A bare number is bytes.
[[nodiscard]] std::size_t ParseSize(std::string_view text);

/// Such as 500ms, 30s or 5m. A bare number is seconds.
[[nodiscard]] std::chrono::milliseconds ParseTimeSpan(std::string_view text);

}  // namespace hedgerow

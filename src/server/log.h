#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "hedgerow/value.h"

namespace hedgerow::server {

enum class Severity : std::uint8_t { kInfo, kWarning, kError };

/// Writes one line of JSON to standard error, with the time. Thread-safe. No field may hold a secret.
void Log(Severity severity, std::string_view event, const Map& fields = {});

/// A statement for others to see: cut short where a user's password would come, and if it is long.
[[nodiscard]] std::string WithoutPasswords(std::string_view statement);

/// A statement for the log: as above, with `?` for each string, and without comments.
[[nodiscard]] std::string WithoutText(std::string_view statement);

}  // namespace hedgerow::server

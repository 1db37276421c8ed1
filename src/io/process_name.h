#pragma once

#include <string>
#include <string_view>

namespace hedgerow::io {

/// No other process that is running, on any machine, has the same.
[[nodiscard]] std::string NameOfThisProcess();

/// False for a process that cannot be seen from here.
[[nodiscard]] bool IsKnownToHaveEnded(std::string_view name);

}  // namespace hedgerow::io

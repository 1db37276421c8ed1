#pragma once

#include <fmt/core.h>

#include "hedgerow/error.h"

namespace hedgerow {

[[noreturn]] void ThrowFormatted(ErrorCode code, fmt::string_view format, fmt::format_args arguments);

/// Throws an Error. Assertions are for our own bugs; anything that input or a disk can cause goes through here.
template <class... Args>
[[noreturn]] void Throw(ErrorCode code, fmt::format_string<const Args&...> format, const Args&... arguments) {
  ThrowFormatted(code, format, fmt::make_format_args(arguments...));
}

}  // namespace hedgerow

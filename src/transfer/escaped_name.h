#pragma once

#include <string>
#include <string_view>

/// A key, label or type that a header or cell could not hold is written in backticks, with %XX for the bytes at fault.
namespace hedgerow::transfer {

[[nodiscard]] std::string EscapeName(std::string_view name);
[[nodiscard]] std::string UnescapeName(std::string_view text);
[[nodiscard]] bool IsEscapedName(std::string_view text);

}  // namespace hedgerow::transfer

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace hedgerow::transfer {

/// A place in an input file. Lines and columns count from 1; zero leaves them out of the message.
struct Place {
  std::string_view file;
  std::uint64_t line = 0;
  std::size_t column = 0;
  std::string_view header;
  std::string_view unit = "line";  ///< What `line` counts.
};

/// Such as "people.csv, line 7, column 2 (age): " followed by `remark`.
[[nodiscard]] std::string Describe(const Place& place, std::string_view remark);

/// Throws Error(kInvalidInput).
[[noreturn]] void ThrowAt(const Place& place, std::string_view cause);

/// The start of `text` in quotes, with control characters escaped so that it is safe on a terminal.
[[nodiscard]] std::string Excerpt(std::string_view text);

}  // namespace hedgerow::transfer

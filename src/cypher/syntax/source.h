#pragma once

#include <cstddef>
#include <string_view>

#include "base/error.h"

namespace hedgerow::cypher {

/// Takes time in proportion to `offset`, so everything else carries bare offsets.
[[nodiscard]] SourcePosition Locate(std::string_view text, std::size_t offset);

/// The text of a statement, for errors that point into it.
class Source {
 public:
  explicit Source(std::string_view text) : text_(text) {}

  [[nodiscard]] std::string_view Text() const { return text_; }

  /// Throws Error(kSyntax), which Neo4j gives for nearly every fault that it finds before running.
  template <class... Args>
  [[noreturn]] void Fail(std::size_t offset, fmt::format_string<const Args&...> format,
                         const Args&... arguments) const {
    FailAs(ErrorCode::kSyntax, offset, fmt::vformat(format, fmt::make_format_args(arguments...)));
  }

  [[noreturn]] void Unsupported(std::size_t offset, std::string_view feature) const {
    FailAs(ErrorCode::kUnsupported, offset, fmt::format("Hedgerow does not support {}", feature));
  }

  [[noreturn]] void FailAs(ErrorCode code, std::size_t offset, const std::string& message) const {
    throw Error(code, message, Locate(text_, offset));
  }

 private:
  std::string_view text_;
};

}  // namespace hedgerow::cypher

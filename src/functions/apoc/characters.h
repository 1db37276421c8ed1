#pragma once

#include <string>
#include <string_view>

#include "functions/text.h"

/// Text as a sequence of code points.
namespace hedgerow::functions::apoc {

[[nodiscard]] inline std::u32string Decoded(std::string_view text) {
  std::u32string characters;
  for (; !text.empty(); text.remove_prefix(FirstCodePoint(text).bytes))
    characters += static_cast<char32_t>(FirstCodePoint(text).value);
  return characters;
}

[[nodiscard]] inline std::string Encoded(std::u32string_view characters) {
  std::string text;
  for (const char32_t character : characters) AppendCodePoint(static_cast<std::int32_t>(character), text);
  return text;
}

}  // namespace hedgerow::functions::apoc

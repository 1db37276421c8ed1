#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hedgerow::index {

[[nodiscard]] char32_t ReadWideCharacter(std::string_view text, std::size_t& at);

/// Returns the character at `at`, and moves past it. A byte that is not UTF-8 reads as U+FFFD.
[[nodiscard]] inline char32_t ReadCharacter(std::string_view text, std::size_t& at) {
  const auto byte = static_cast<unsigned char>(text[at]);
  if (byte >= 0x80) return ReadWideCharacter(text, at);
  ++at;
  return byte;
}

[[nodiscard]] std::u32string CharactersOf(std::string_view text);
void AppendCharacter(char32_t character, std::string& text);

void LowerCase(std::string& text);
/// Replaces ligatures, and wide and narrow forms, by the ordinary characters.
void FoldForms(std::string& text);
/// Also folds case, and takes the accents off letters.
void FoldAccents(std::string& text);

}  // namespace hedgerow::index

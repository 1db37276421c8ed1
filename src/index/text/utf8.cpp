#include "index/text/utf8.h"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <utility>

namespace hedgerow::index {
namespace {

bool IsAscii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
}

const utf8proc_uint8_t* BytesOf(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

/// Leaves alone what is not UTF-8.
void Normalize(std::string& text, int options) {
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(BytesOf(text), std::ssize(text), &mapped, static_cast<utf8proc_option_t>(options));
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(mapped, &std::free);
  if (size == UTF8PROC_ERROR_NOMEM) throw std::bad_alloc();
  if (size >= 0) text.assign(mapped, mapped + size);
}

/// The marks of other scripts are vowels or change the sound, and are part of a word's spelling.
bool IsAccent(char32_t character) { return character >= 0x300 && character <= 0x36F; }

/// Letters that Unicode does not take apart.
constexpr auto kPlainSpellings = std::to_array<std::pair<char32_t, std::string_view>>({{U'æ', "ae"},
                                                                                       {U'ð', "d"},
                                                                                       {U'ø', "o"},
                                                                                       {U'þ', "th"},
                                                                                       {U'đ', "d"},
                                                                                       {U'ħ', "h"},
                                                                                       {U'ı', "i"},
                                                                                       {U'ł', "l"},
                                                                                       {U'ŋ', "n"},
                                                                                       {U'œ', "oe"},
                                                                                       {U'ŧ', "t"},
                                                                                       {U'‘', "'"},
                                                                                       {U'’', "'"}});

}  // namespace

char32_t ReadWideCharacter(std::string_view text, std::size_t& at) {
  utf8proc_int32_t character = 0;
  const utf8proc_ssize_t size = utf8proc_iterate(BytesOf(text) + at, std::ssize(text.substr(at)), &character);
  at += size > 0 ? size : 1;
  return size > 0 ? character : 0xFFFD;
}

std::u32string CharactersOf(std::string_view text) {
  std::u32string characters;
  for (std::size_t at = 0; at < text.size();) characters += ReadCharacter(text, at);
  return characters;
}

void AppendCharacter(char32_t character, std::string& text) {
  std::array<utf8proc_uint8_t, 4> bytes;
  text.append(bytes.data(),
              bytes.data() + utf8proc_encode_char(static_cast<utf8proc_int32_t>(character), bytes.data()));
}

void LowerCase(std::string& text) {
  if (IsAscii(text)) {
    for (char& byte : text) byte = byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
    return;
  }
  for (const char32_t character : CharactersOf(std::exchange(text, {}))) {
    AppendCharacter(utf8proc_tolower(static_cast<utf8proc_int32_t>(character)), text);
  }
}

void FoldForms(std::string& text) {
  if (!IsAscii(text)) Normalize(text, UTF8PROC_COMPAT | UTF8PROC_COMPOSE);
}

void FoldAccents(std::string& text) {
  if (IsAscii(text)) return LowerCase(text);
  Normalize(text, UTF8PROC_COMPAT | UTF8PROC_DECOMPOSE | UTF8PROC_CASEFOLD | UTF8PROC_IGNORE);
  for (const char32_t character : CharactersOf(std::exchange(text, {}))) {
    const auto* plain =
        std::ranges::find_if(kPlainSpellings, [&](const auto& entry) { return entry.first == character; });
    if (plain != kPlainSpellings.end()) {
      text += plain->second;
    } else if (!IsAccent(character)) {
      AppendCharacter(character, text);
    }
  }
  Normalize(text, UTF8PROC_COMPOSE);
  LowerCase(text);
}

}  // namespace hedgerow::index

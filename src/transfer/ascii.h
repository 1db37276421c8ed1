#pragma once

#include <algorithm>
#include <initializer_list>
#include <string_view>

namespace hedgerow::transfer {

constexpr bool IsDigit(char c) { return c >= '0' && c <= '9'; }
constexpr char ToLower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
constexpr bool IsLetter(char c) { return ToLower(c) >= 'a' && ToLower(c) <= 'z'; }
constexpr bool IsBlank(char c) { return c == ' ' || c == '\t'; }
constexpr bool IsLineEnd(char c) { return c == '\n' || c == '\r'; }

constexpr std::string_view Trim(std::string_view text) {
  while (!text.empty() && IsBlank(text.front())) text.remove_prefix(1);
  while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
  return text;
}

/// Equal but for the case of ASCII letters.
constexpr bool SameWord(std::string_view left, std::string_view right) {
  if (left.size() != right.size()) return false;
  for (std::size_t i = 0; i < left.size(); ++i) {
    if (ToLower(left[i]) != ToLower(right[i])) return false;
  }
  return true;
}

constexpr bool IsAnyWord(std::string_view text, std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words) {
    if (SameWord(text, word)) return true;
  }
  return false;
}

/// Removes `prefix` from `text` if it is there.
constexpr bool Consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Calls `visit` with each piece of `text` between separators.
template <class Visit>
void ForEachPiece(std::string_view text, char separator, const Visit& visit) {
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    visit(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  visit(text);
}

}  // namespace hedgerow::transfer

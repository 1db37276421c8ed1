#include "transfer/escaped_name.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "transfer/ascii.h"

namespace hedgerow::transfer {
namespace {

/// 0xEF starts the byte-order mark and the full-width brackets, which the reader rewrites.
bool IsSpecial(char c) {
  return static_cast<unsigned char>(c) < ' ' || std::string_view(":;(){}[]`\xEF").find(c) != std::string_view::npos;
}

}  // namespace

bool IsEscapedName(std::string_view text) { return text.size() > 2 && text.front() == '`' && text.back() == '`'; }

std::string EscapeName(std::string_view name) {
  const bool starts_formula = name.find_first_of("=+-@") == 0;
  if (Trim(name) == name && !starts_formula && std::ranges::none_of(name, IsSpecial)) return std::string(name);
  std::string text = "`";
  for (const char c : name) {
    const auto byte = static_cast<unsigned char>(c);
    text += IsSpecial(c) || c == '%' || byte >= 0x80 ? fmt::format("%{:02X}", byte) : std::string(1, c);
  }
  return text + '`';
}

std::string UnescapeName(std::string_view text) {
  if (!IsEscapedName(text)) return std::string(text);
  std::string name;
  for (text = text.substr(1, text.size() - 2); !text.empty();) {
    unsigned char byte = 0;
    const bool is_escape = text.size() >= 3 && text.front() == '%' &&
                           std::from_chars(text.data() + 1, text.data() + 3, byte, 16).ptr == text.data() + 3;
    name += is_escape ? static_cast<char>(byte) : text.front();
    text.remove_prefix(is_escape ? 3 : 1);
  }
  return name;
}

}  // namespace hedgerow::transfer

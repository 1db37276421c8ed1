#pragma once

#include <charconv>
#include <string>
#include <string_view>

namespace hedgerow::value {

/// A part of a URL with each %XX as the byte that it stands for.
[[nodiscard]] inline std::string PercentDecoded(std::string_view text) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    auto byte = static_cast<unsigned char>(text[i]);
    const std::string_view digits = text.substr(i + 1, 2);
    if (unsigned char escaped = 0; byte == '%' && digits.size() == 2 &&
                                   std::from_chars(digits.begin(), digits.end(), escaped, 16).ptr == digits.end()) {
      byte = escaped;
      i += 2;
    }
    decoded += static_cast<char>(byte);
  }
  return decoded;
}

}  // namespace hedgerow::value

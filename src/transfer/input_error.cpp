#include "transfer/input_error.h"

#include "base/error.h"

namespace hedgerow::transfer {
namespace {

std::string Printable(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::string shown;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    if (shown.size() >= kLongest && (byte & 0xC0) != 0x80) return shown + "...";
    shown += byte < 0x20 || byte == 0x7F ? fmt::format("\\x{:02x}", byte) : std::string(1, character);
  }
  return shown;
}

}  // namespace

std::string Describe(const Place& place, std::string_view remark) {
  std::string text(place.file);
  if (place.line != 0) text += fmt::format(", {} {}", place.unit, place.line);
  if (place.column != 0) text += fmt::format(", column {}", place.column);
  if (!place.header.empty()) text += fmt::format(" ({})", Printable(place.header));
  return fmt::format("{}: {}", text, remark);
}

void ThrowAt(const Place& place, std::string_view cause) {
  Throw(ErrorCode::kInvalidInput, "{}", Describe(place, cause));
}

std::string Excerpt(std::string_view text) { return "'" + Printable(text) + "'"; }

}  // namespace hedgerow::transfer

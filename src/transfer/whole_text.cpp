#include "transfer/whole_text.h"

#include <algorithm>

#include "base/error.h"
#include "transfer/text_decoder.h"

namespace hedgerow::transfer {
namespace {

constexpr std::size_t kReadBytes = 1 << 20;

void DropCarriageReturnsOfLineEnds(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r' || text[i + 1] != '\n') text[kept++] = text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string ReadWholeText(const std::string& path, std::string_view name) {
  const InputFile file(path);
  TextDecoder decoder(file, "");
  std::string text;
  for (bool has_more = true; has_more;) has_more = decoder.Append(text, kReadBytes);
  if (!decoder.Fault().empty()) {
    Throw(ErrorCode::kInvalidInput, "{}, line {}: {}", name, std::ranges::count(text, '\n') + 1, decoder.Fault());
  }
  DropCarriageReturnsOfLineEnds(text);
  return text;
}

}  // namespace hedgerow::transfer

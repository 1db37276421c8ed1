#include "base/bytes.h"

#include "base/error.h"

namespace hedgerow {

std::uint32_t ByteReader::Bounded(std::uint32_t max) {
  const std::uint64_t value = Number();
  if (value > max) Fail("a number is out of range");
  return static_cast<std::uint32_t>(value);
}

ByteSpan ByteReader::Raw(std::size_t size) {
  if (size > rest_.size()) Fail("a field runs past the end");
  const ByteSpan bytes = rest_.first(size);
  rest_ = rest_.subspan(size);
  return bytes;
}

std::size_t ByteReader::Count() {
  const std::uint64_t count = Number();
  if (count > rest_.size()) Fail("a list runs past the end");
  return count;
}

void ByteReader::Fail(std::string_view cause) const {
  Throw(ErrorCode::kCorruption, "{} is damaged: {}", source_, cause);
}

}  // namespace hedgerow

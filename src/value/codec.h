#pragma once

#include <cstddef>

#include "base/bytes.h"
#include "hedgerow/value.h"

/// The stored form of property values.
namespace hedgerow::value {

/// How deeply lists and maps may nest in a property.
inline constexpr std::size_t kMaxPropertyDepth = 64;

/// Throws Error(kType) if `value` holds an entity, a path or a list of maps, or nests too deeply.
void CheckStorable(const Value& value);

/// Requires: CheckStorable(value) passes.
void Encode(const Value& value, ByteWriter& out);
[[nodiscard]] Value Decode(ByteReader& in);

/// About how many bytes `value` holds beyond its own sizeof.
[[nodiscard]] std::size_t HeapBytes(const Value& value);

/// Sums the bytes of the values in a column, where consecutive rows often share one big list or map.
class HeapMeter {
 public:
  /// Returns the sum so far.
  std::size_t Add(const Value& value);
  [[nodiscard]] std::size_t Bytes() const { return bytes_; }

 private:
  std::size_t bytes_ = 0;
  const void* last_ = nullptr;
};

}  // namespace hedgerow::value

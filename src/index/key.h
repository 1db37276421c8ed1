#pragma once

#include <string>
#include <string_view>

#include "hedgerow/value.h"

/// Index keys are bytes. Two values have the same key exactly when they are equivalent (so 1 and 1.0 do), no key is
/// a prefix of another, and numbers, strings and most temporal values sort as their keys do.
/// A composite key is its values' keys, end to end.
namespace hedgerow::index {

/// Requires: `value` holds no entity or path.
void AppendKey(const Value& value, std::string& key);

/// The keys from `lower` up to the last one that starts with `upper`.
struct KeyRange {
  [[nodiscard]] bool IsBelow(std::string_view key) const { return key.substr(0, upper.size()) > upper; }

  std::string lower;
  std::string upper;
};

/// Appends bounds that admit at least every value between `min` and `max`, inclusive. One may be absent (nullptr).
void AppendBetween(const Value* min, const Value* max, KeyRange& range);

/// Appends bounds that admit the strings that start with `prefix`.
void AppendStartsWith(std::string_view prefix, KeyRange& range);

}  // namespace hedgerow::index

#pragma once

#include <span>
#include <vector>

#include "hedgerow/value.h"

namespace hedgerow::value {

/// A list of numbers in single precision, held in `scratch`. Empty for any other value.
[[nodiscard]] inline std::span<float> FloatsOf(const Value& value, std::vector<float>& scratch) {
  if (!value.Is(ValueKind::kList)) return {};
  scratch.clear();
  scratch.reserve(value.AsList().size());
  for (const Value& element : value.AsList()) {
    if (!element.IsNumber()) return {};
    scratch.push_back(static_cast<float>(element.AsFloat()));
  }
  return scratch;
}

}  // namespace hedgerow::value

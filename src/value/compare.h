#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/comparison.h"
#include "hedgerow/value.h"

/// The three ways in which Cypher compares values: operators, ordering and grouping.
namespace hedgerow::value {

/// Cypher's `=`, `<>`, `<` and so on; nullopt is null. Integers and floats compare exactly.
[[nodiscard]] std::optional<bool> Compare(Comparison comparison, const Value& left, const Value& right);

/// The total order of ORDER BY, min and max, with null last. Strings go by code point, which is their bytes' order.
[[nodiscard]] std::weak_ordering Order(const Value& left, const Value& right);

/// What DISTINCT and grouping go by: `=`, except that null matches null and NaN matches NaN.
[[nodiscard]] bool Equivalent(const Value& left, const Value& right);

/// Equal for equivalent values, and well mixed in all bits. Not stable across releases.
[[nodiscard]] std::uint64_t Hash(const Value& value);

/// The integer that equals `number`, if there is one.
[[nodiscard]] std::optional<std::int64_t> ExactInteger(double number) noexcept;

}  // namespace hedgerow::value

#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "hedgerow/value.h"

/// Values as the TCK's tables write them. None of this uses the Cypher parser, which is under test.
namespace hedgerow::tck {

/// Entities get made-up ids. Throws std::runtime_error unless all of `cell` is one value.
[[nodiscard]] Value ParseValue(std::string_view cell);

enum class ListOrder : std::uint8_t { kMatters, kIgnored };

/// Text that is the same for two values exactly if the TCK takes them for the same. An integer is never a float,
/// entities go by their contents, and a temporal value is the string that the tables have for it.
[[nodiscard]] std::string CanonicalText(const Value& value, ListOrder order = ListOrder::kMatters);

}  // namespace hedgerow::tck

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "index/range_index.h"

/// A text index lists each string under every three consecutive bytes of it. Zeros pad the string's end, so that one
/// starts at each of its bytes.
namespace hedgerow::index {

/// The string with its padding.
[[nodiscard]] std::string TextKey(std::string_view text);

/// Sorted, without repeats. They point into `bytes`.
[[nodiscard]] std::vector<std::string_view> TrigramsOf(std::string_view bytes);

/// Appends at least the entities whose strings contain `part`, each once.
void FindContaining(const RangeIndex& entries, std::string_view part, RangeIndex::Confirm confirm,
                    std::vector<EntityId>& found);

}  // namespace hedgerow::index

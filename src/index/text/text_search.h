#pragma once

#include <memory>
#include <span>
#include <vector>

#include "index/text/text_part.h"
#include "index/text/text_query.h"

namespace hedgerow::index {

struct TextMatch {
  bool operator==(const TextMatch&) const = default;
  /// The better is the less.
  bool operator<(const TextMatch& other) const { return score != other.score ? score > other.score : id < other.id; }

  float score;
  EntityId id;
};

/// The `count` best matches in all the parts, best first.
[[nodiscard]] std::vector<TextMatch> SearchText(std::span<const std::unique_ptr<TextPart>> parts,
                                                const TextQuery& query, std::size_t count, const Interrupt& interrupt);
/// Appends all that match, in no order.
void FindText(std::span<const std::unique_ptr<TextPart>> parts, const TextQuery& query, const Interrupt& interrupt,
              std::vector<EntityId>& found);

}  // namespace hedgerow::index

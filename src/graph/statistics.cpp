#include "graph/statistics.h"

#include <algorithm>

namespace hedgerow::graph {

void Statistics::AddLabels(EntityKind kind, std::span<const Token> labels, std::int64_t amount) {
  std::vector<std::int64_t>& by_label = Of(kind).by_label;
  for (const Token label : labels) {
    if (label >= by_label.size()) by_label.resize(std::size_t{label} + 1);
    by_label[label] += amount;
  }
}

void Statistics::Add(const Statistics& change) {
  for (const EntityKind kind : kBothKinds) {
    AddEntities(kind, change.Count(kind));
    for (Token label = 0; label < change.Of(kind).by_label.size(); ++label) {
      AddLabels(kind, {&label, 1}, change.Count(kind, label));
    }
  }
}

bool Statistics::operator==(const Statistics& other) const {
  for (const EntityKind kind : kBothKinds) {
    if (Count(kind) != other.Count(kind)) return false;
    for (Token label = 0; label < std::max(Of(kind).by_label.size(), other.Of(kind).by_label.size()); ++label) {
      if (Count(kind, label) != other.Count(kind, label)) return false;
    }
  }
  return true;
}

void Statistics::Encode(ByteWriter& out) const {
  for (const Counts& counts : counts_) {
    out.Signed(counts.total);
    out.Sequence(counts.by_label, [&](std::int64_t count) { out.Signed(count); });
  }
}

Statistics Statistics::Decode(ByteReader& in) {
  Statistics statistics;
  const auto read_count = [&] {
    constexpr std::int64_t kPossibleIds = std::int64_t{kGroupSlots} << 32;
    const std::int64_t count = in.Signed();
    if (count < -kPossibleIds || count > kPossibleIds) in.Fail("a count is out of range");
    return count;
  };
  for (Counts& counts : statistics.counts_) counts = Counts{read_count(), in.Sequence(read_count)};
  return statistics;
}

}  // namespace hedgerow::graph

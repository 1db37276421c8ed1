#include "graph/statistics.h"

#include <algorithm>

namespace hedgerow::graph {

void Statistics::Counts::AddLabel(Token label, std::int64_t amount) {
  if (label >= by_label.size()) by_label.resize(std::size_t{label} + 1);
  by_label[label] += amount;
}

std::vector<Token> Statistics::MixedTypes() const {
  std::vector<Token> types;
  for (Token type = 0; type < counts_[kHyperedges].by_label.size(); ++type) {
    if (IsMixed(type)) types.push_back(type);
  }
  return types;
}

void Statistics::AddHyperedges(Token type, std::int64_t amount, std::int64_t members) {
  for (const auto& [which, added] : {std::pair(kHyperedges, amount), std::pair(kMembers, members)}) {
    counts_[which].total += added;
    counts_[which].AddLabel(type, added);
  }
}

void Statistics::AddLabels(EntityKind kind, std::span<const Token> labels, std::int64_t amount) {
  for (const Token label : labels) Of(kind).AddLabel(label, amount);
}

void Statistics::Add(const Statistics& change) {
  for (std::size_t i = 0; i < counts_.size(); ++i) {
    const Counts& added = change.counts_[i];
    counts_[i].total += added.total;
    for (Token label = 0; label < added.by_label.size(); ++label) counts_[i].AddLabel(label, added.by_label[label]);
  }
}

bool Statistics::operator==(const Statistics& other) const {
  return std::ranges::equal(counts_, other.counts_, [](const Counts& own, const Counts& theirs) {
    for (Token label = 0; label < std::max(own.by_label.size(), theirs.by_label.size()); ++label) {
      if (own.Of(label) != theirs.Of(label)) return false;
    }
    return own.total == theirs.total;
  });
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

#include "plan/estimator.h"

#include <algorithm>

namespace hedgerow::plan {
namespace {

constexpr double kEqualitySelectivity = 0.05;
constexpr double kRangeSelectivity = 0.3;
constexpr double kDefaultSelectivity = 0.5;
constexpr double kUsualHyperedgeSize = 3;
constexpr double kDriftFactor = 2;
/// Below this, no choice of plan matters.
constexpr double kDriftSlack = 64;

double CountIn(const graph::Snapshot& snapshot, EntityKind kind, std::optional<Token> label) {
  return static_cast<double>(label ? snapshot.Estimates().Count(kind, *label) : snapshot.Estimates().Count(kind));
}

}  // namespace

double Estimator::Count(EntityKind kind, std::optional<Token> label) {
  const double count = CountIn(snapshot_, kind, label);
  if (std::ranges::none_of(used_, [&](const CountUsed& used) { return used.kind == kind && used.label == label; })) {
    used_.push_back({kind, label, count});
  }
  return std::max(count, min_count_);
}

double Estimator::Degree(std::span<const Token> types, Direction direction, double nodes) {
  double relationships = types.empty() ? Count(EntityKind::kRelationship, std::nullopt) : 0;
  for (const Token type : types) {
    const double size = snapshot_.Estimates().Hyperedges(type) > 0 ? std::max(MeanSize({&type, 1}), 2.0) : 2;
    relationships += Count(EntityKind::kRelationship, type) * size * (size - 1) / 2;
  }
  return (direction == Direction::kBoth ? 2 : 1) * relationships / nodes;
}

double Estimator::Members(std::span<const Token> types) {
  double hyperedges = types.empty() ? Count(EntityKind::kRelationship, std::nullopt) : 0;
  for (const Token type : types) hyperedges += Count(EntityKind::kRelationship, type);
  return hyperedges * MeanSize(types);
}

double Estimator::MeanSize(std::span<const Token> types) const {
  const graph::Statistics& counts = snapshot_.Estimates();
  std::int64_t hyperedges = types.empty() ? counts.Hyperedges() : 0;
  std::int64_t members = types.empty() ? counts.Members() : 0;
  for (const Token type : types) {
    hyperedges += counts.Hyperedges(type);
    members += counts.Members(type);
  }
  return members > 0 ? static_cast<double>(members) / static_cast<double>(hyperedges) : kUsualHyperedgeSize;
}

double Estimator::Selectivity(const bound::Expression& predicate) {
  switch (predicate.op) {
    case bound::Op::kHasLabel:
      // Scans and degrees have allowed for labels already.
      return 1;
    case bound::Op::kCompare:
      if (predicate.comparison == Comparison::kEqual) return kEqualitySelectivity;
      return predicate.comparison == Comparison::kNotEqual ? 1 - kEqualitySelectivity : kRangeSelectivity;
    case bound::Op::kIsNull:
      return kEqualitySelectivity;
    case bound::Op::kNot:
      return std::max(1 - Selectivity(*predicate.operands.front()), kDefaultSelectivity);
    default:
      return kDefaultSelectivity;
  }
}

bool HasRelationships(const graph::Snapshot& snapshot, Token type) {
  return snapshot.Estimates().Count(EntityKind::kRelationship, type) > snapshot.Estimates().Hyperedges(type);
}

bool HaveDrifted(std::span<const CountUsed> counts, const graph::Snapshot& snapshot) {
  return std::ranges::any_of(counts, [&](const CountUsed& used) {
    const double now = CountIn(snapshot, used.kind, used.label);
    return std::max(now, used.count) > kDriftFactor * std::min(now, used.count) + kDriftSlack;
  });
}

}  // namespace hedgerow::plan

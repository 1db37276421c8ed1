#include "plan/search_paths.h"

#include <algorithm>
#include <cmath>

#include "plan/index_probes.h"

namespace hedgerow::plan {
namespace {

using bound::Op;
using functions::Intrinsic;

// In units of one row passing through one step.
constexpr double kProbeCost = 30;
constexpr double kWalkCost = 1000;

bool IsDistance(const IndexProbe& probe) {
  return probe.function->intrinsic == Intrinsic::kVectorDistance ||
         probe.function->intrinsic == Intrinsic::kPointDistance;
}

/// Its sides, if `predicate` says that the first is at most the second.
std::optional<std::pair<ExpressionPtr, ExpressionPtr>> AsAtMost(const bound::Expression& predicate) {
  if (predicate.op != Op::kCompare) return std::nullopt;
  const Comparison comparison = predicate.comparison;
  if (comparison == Comparison::kEqual || comparison == Comparison::kNotEqual) return std::nullopt;
  const std::size_t lower = comparison == Comparison::kLess || comparison == Comparison::kLessOrEqual ? 0 : 1;
  return std::pair(predicate.operands[lower], predicate.operands[1 - lower]);
}

/// What a predicate demands of one end of an interval.
struct EndLimit {
  ExpressionPtr value;
  bool admits_null = false;
};

/// Reads `e.key <= x` for a start and `e.key >= x` for an end, also with `OR e.key IS NULL` or with coalesce().
std::optional<EndLimit> LimitOn(const bound::Expression& predicate, Variable entity, Token key, bool is_start) {
  if (predicate.op == Op::kOr && predicate.operands.size() == 2) {
    for (std::size_t side = 0; side < 2; ++side) {
      const bound::Expression& test = *predicate.operands[side];
      if (test.op != Op::kIsNull || KeyReadBy(*test.operands[0], entity) != key) continue;
      if (const auto limit = LimitOn(*predicate.operands[1 - side], entity, key, is_start))
        return EndLimit{limit->value, true};
    }
  }
  const auto sides = AsAtMost(predicate);
  if (!sides) return std::nullopt;
  const auto [end, value] = is_start ? *sides : std::pair(sides->second, sides->first);
  const bool has_default = end->op == Op::kCoalesce;
  if (KeyReadBy(has_default ? *end->operands[0] : *end, entity) != key || MayRead(*value, entity)) return std::nullopt;
  return EndLimit{value, has_default};
}

class Finder {
 public:
  Finder(const AccessRequest& request, const graph::Snapshot& snapshot, Estimator& estimator)
      : request_(request), snapshot_(snapshot), estimator_(estimator) {}

  void TryPredicates(Token label) {
    for (const auto& [predicate, condition] : request_.predicates) {
      SeekSearch seek{request_.entity, request_.kind, label};
      if (!AddProbes(*predicate, seek)) continue;
      const auto is_text = [this](const IndexProbe& probe) { return KindOf(probe) == graph::IndexKind::kFullText; };
      const bool is_exact = std::ranges::all_of(seek.probes, is_text);
      Offer(std::move(seek), is_exact && condition ? std::vector{*condition} : std::vector<std::size_t>());
    }
  }

  void TryIntervals(Token label) {
    for (std::size_t i = 0; i < snapshot_.SearchIndexes().size(); ++i) {
      const graph::IndexDefinition& index = *snapshot_.SearchIndexes()[i].definition;
      if (index.kind != graph::IndexKind::kInterval || index.entity != request_.kind || index.label != label) continue;
      const std::optional<EndLimit> start = FindLimit(index.keys[0], true);
      const std::optional<EndLimit> end = FindLimit(index.keys[1], false);
      // The index lacks entities that have neither end.
      if (!start || !end || (start->admits_null && end->admits_null)) continue;
      Offer({request_.entity, request_.kind, label, {IndexProbe{i, 0, nullptr, {end->value, start->value}}}}, {});
    }
  }

  [[nodiscard]] std::optional<AccessPath> TakeBest() { return std::move(best_); }

 private:
  [[nodiscard]] graph::IndexKind KindOf(const IndexProbe& probe) const {
    return snapshot_.SearchIndexes()[probe.index].definition->kind;
  }

  /// Returns false unless the probes find every entity that satisfies the predicate.
  bool AddProbes(const bound::Expression& predicate, SeekSearch& seek) const {
    if (predicate.op == Op::kOr)
      return std::ranges::all_of(predicate.operands, [&](const auto& each) { return AddProbes(*each, seek); });
    const auto sides = AsAtMost(predicate);
    std::optional<IndexProbe> probe = ProbeFor(
        sides ? *sides->first : predicate, {seek.entity, seek.kind, {seek.label}}, snapshot_, request_.may_approximate);
    if (!probe || probe->function->intrinsic == Intrinsic::kBm25 || IsDistance(*probe) != sides.has_value())
      return false;
    if (sides && MayRead(*(probe->radius = sides->second), seek.entity)) return false;
    seek.probes.push_back(std::move(*probe));
    return true;
  }

  [[nodiscard]] std::optional<EndLimit> FindLimit(Token key, bool is_start) const {
    std::optional<EndLimit> best;
    for (const AccessRequest::Predicate& predicate : request_.predicates) {
      std::optional<EndLimit> limit = LimitOn(*predicate.expression, request_.entity, key, is_start);
      if (limit && (!best || best->admits_null)) best = std::move(limit);
    }
    return best;
  }

  void Offer(SeekSearch seek, std::vector<std::size_t> satisfied) {
    double rows = 0;
    double cost = 0;
    for (const IndexProbe& probe : seek.probes) {
      // People search for what few entities have.
      rows += std::sqrt(estimator_.Count(seek.kind, seek.label));
      cost += KindOf(probe) == graph::IndexKind::kVector ? kWalkCost : kProbeCost;
    }
    if (!best_ || cost + rows < best_->cost)
      best_ = AccessPath{std::move(seek), rows, cost + rows, std::move(satisfied)};
  }

  const AccessRequest& request_;
  const graph::Snapshot& snapshot_;
  Estimator& estimator_;
  std::optional<AccessPath> best_;
};

}  // namespace

std::optional<AccessPath> FindSearch(const AccessRequest& request, const graph::Snapshot& snapshot,
                                     Estimator& estimator) {
  Finder finder(request, snapshot, estimator);
  for (const AccessRequest::Label& label : request.labels) {
    finder.TryPredicates(label.token);
    finder.TryIntervals(label.token);
  }
  return finder.TakeBest();
}

}  // namespace hedgerow::plan

// The operator that lets a search index pick the rows for a sort with a limit.
#include <algorithm>
#include <cmath>

#include "exec/operators/join.h"
#include "exec/operators/operators.h"
#include "exec/pipeline.h"
#include "exec/search/index_search.h"
#include "exec/slice_bounds.h"
#include "plan/dataflow.h"

namespace hedgerow::exec {
namespace {

using Ranked = IndexSearch::Ranked;

// In units of computing the sort's key for one row.
constexpr double kScanCost = 0.05;
constexpr double kCandidateCost = 3;
constexpr double kVectorCandidateCost = 40;

constexpr std::size_t kRowsBeforeTrim = std::size_t{1} << 20;

/// Drops the last ones, up to a gap that rounding cannot close. The rest then beat all others.
void KeepClearWinners(std::vector<Ranked>& best) {
  while (!best.empty()) {
    const double dropped = best.back().cost;
    best.pop_back();
    if (!best.empty() && dropped - best.back().cost > 1e-4 * std::abs(dropped) + 1e-6) return;
  }
}

/// It first tries the filters on the index's best few, and on more if too few pass. Once the share that passes shows
/// that listing all rows is cheaper it does that, and a vector index then searches among them.
class Nearest final : public Join {
 public:
  Nearest(Frame& frame, const plan::Step& step, const plan::Nearest& nearest)
      : Join(frame, step, nearest.all.outputs),
        plan_(nearest),
        entity_column_(std::ranges::find(nearest.all.outputs, nearest.entity) - nearest.all.outputs.begin()),
        imports_(frame, plan::Reads(step.operation, frame.Scopes())),
        prober_(frame, nearest.probe),
        bounds_(frame, nearest.slice),
        candidates_(frame.NewVector()),
        all_(frame, nearest.all),
        rows_(frame.Context().Budget(), nearest.all.outputs.size()) {
    if (nearest.of_candidates) of_candidates_.emplace(frame, *nearest.of_candidates);
  }

 private:
  bool Produce(std::size_t rows) override {
    imports_.Capture();
    prober_.Prepare(Selection::All(rows));
    wanted_ = bounds_.Evaluate().end;
    for (std::uint32_t row = 0; row < rows && wanted_ > 0; ++row) {
      const std::unique_ptr<IndexSearch> search = prober_.SearchFor(row);
      const bool is_buffered = search != nullptr && (TryCandidates(*search, row) || SearchAmongAll(*search, row));
      if (!(is_buffered ? AddBuffered(row) : AddAll(row))) return false;
    }
    return true;
  }

  [[nodiscard]] const graph::IndexDefinition& Definition() const { return *prober_.Index().definition; }
  [[nodiscard]] bool IsOfVectors() const { return Definition().kind == graph::IndexKind::kVector; }
  /// Only a vector search may be approximate.
  [[nodiscard]] bool MindsTies() const { return plan_.has_later_keys || !IsOfVectors(); }

  void Run(NestedPlan& nested, std::uint32_t row, NestedPlan::Consume consume) {
    imports_.Restore();
    nested.Run({&row, 1}, consume);
  }

  void Buffer(Selection rows) {
    rows_.Stage(0, Batch(), plan_.all.outputs, rows);
    rows_.Commit(rows.size);
  }

  /// Returns whether the buffer has enough rows.
  bool TryCandidates(const IndexSearch& search, std::uint32_t row) {
    if (!of_candidates_) return false;
    const auto entries = static_cast<double>(prober_.Index().Entries().Size());
    const auto wanted = static_cast<double>(wanted_);
    const bool is_scanned = std::holds_alternative<plan::ScanEntities>(plan_.all.steps.front().operation);
    for (double count = MindsTies() ? wanted + 8 : wanted; wanted <= entries;) {
      std::vector<Ranked> best = search.FindBest(static_cast<std::size_t>(count), std::nullopt);
      const bool is_exhausted = static_cast<double>(best.size()) < count;
      if (MindsTies() && !is_exhausted) KeepClearWinners(best);
      BufferRowsOf(best, row);
      if (rows_.Size() >= wanted_) return true;
      if (is_exhausted && Definition().kind == graph::IndexKind::kFullText && !plan_.has_later_keys) {
        BufferFirstMisses(std::move(best), row);
        return true;
      }

      const auto passed = static_cast<double>(rows_.Size());
      rows_.Clear();
      if (is_exhausted || (passed == 0 && !best.empty() && !is_scanned)) break;
      // With no clear winner, nothing is known of the filters.
      const double share = best.empty() ? 1 : std::max(passed, 0.5) / static_cast<double>(best.size());
      count = std::ceil(std::max(best.empty() ? 8 * count : 2 * count, 1.5 * wanted / share));
      const double cost_of_all = entries * ((is_scanned ? kScanCost : 0) + share);
      if (count * (IsOfVectors() ? kVectorCandidateCost : kCandidateCost) > cost_of_all) break;
    }
    return false;
  }

  void BufferRowsOf(const std::vector<Ranked>& best, std::uint32_t row) {
    List ids;
    ids.reserve(best.size());
    for (const Ranked& each : best) ids.emplace_back(static_cast<std::int64_t>(each.id));
    candidates_.SetConstant(std::move(ids));
    Batch().Bind(plan_.candidates, candidates_);
    Run(*of_candidates_, row, [this](Selection results) {
      Buffer(Selection::All(results.size));
      return true;
    });
  }

  /// All but the matches score nothing, so the sort keeps those that come first.
  void BufferFirstMisses(std::vector<Ranked> matches, std::uint32_t row) {
    std::ranges::sort(matches, {}, &Ranked::id);
    std::vector<EntityId> scratch;
    Run(all_, row, [&](Selection results) {
      const auto ids = IdsOf(Batch()[plan_.entity], results.size, Definition().entity, scratch);
      for (std::uint32_t i = 0; i < ids.size() && rows_.Size() < wanted_; ++i) {
        if (!std::ranges::binary_search(matches, ids[i], {}, &Ranked::id)) Buffer({&i, 1});
      }
      return rows_.Size() < wanted_;
    });
  }

  bool SearchAmongAll(const IndexSearch& search, std::uint32_t row) {
    if (!IsOfVectors()) return false;
    std::size_t trim_at = kRowsBeforeTrim;
    Run(all_, row, [&](Selection results) {
      Buffer(Selection::All(results.size));
      if (rows_.Size() < trim_at) return true;
      Trim(search);
      trim_at = std::max(trim_at, 2 * rows_.Size());
      return true;
    });
    if (rows_.Size() > 0) Trim(search);
    return true;
  }

  /// Keeps the rows of the nearest entities; or if those are too few, also the rest, which have no distance.
  void Trim(const IndexSearch& search) {
    std::vector<EntityId> scratch;
    const std::span<const EntityId> ids = IdsOf(rows_[entity_column_], rows_.Size(), Definition().entity, scratch);
    std::vector<EntityId> among(ids.begin(), ids.end());
    if (!std::ranges::is_sorted(among)) std::ranges::sort(among);
    among.erase(std::unique(among.begin(), among.end()), among.end());

    std::vector<Ranked> best;
    for (std::size_t count = std::min<std::uint64_t>(wanted_, among.size()); best.size() < wanted_;
         count = 2 * count + 8) {
      best = search.FindBest(count, among);
      if (best.size() < count || count >= among.size()) break;
      if (MindsTies()) KeepClearWinners(best);
    }
    if (best.size() < wanted_) return;
    std::ranges::sort(best, {}, &Ranked::id);
    std::vector<std::uint32_t> kept;
    for (std::uint32_t i = 0; i < ids.size(); ++i) {
      if (std::ranges::binary_search(best, ids[i], {}, &Ranked::id)) kept.push_back(i);
    }
    rows_.Keep(Selection::Of(kept));
  }

  bool AddBuffered(std::uint32_t row) {
    CaptureResults(rows_);
    bool wants_more = true;
    for (std::size_t i = 0; i < rows_.Size() && wants_more; ++i) wants_more = Add(row, i);
    rows_.Clear();
    return wants_more;
  }

  bool AddAll(std::uint32_t row) {
    bool wants_more = true;
    Run(all_, row, [&](Selection results) {
      CaptureResults(plan_.all);
      for (std::size_t i = 0; i < results.size && wants_more; ++i) wants_more = Add(row, i);
      return wants_more;
    });
    return wants_more;
  }

  const plan::Nearest& plan_;
  std::size_t entity_column_;
  Carrier imports_;
  Prober prober_;
  SliceBounds bounds_;
  Vector& candidates_;
  NestedPlan all_;
  std::optional<NestedPlan> of_candidates_;
  RowBuffer rows_;
  std::uint64_t wanted_ = 0;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Nearest& operation) {
  return std::make_unique<Nearest>(frame, step, operation);
}

}  // namespace hedgerow::exec

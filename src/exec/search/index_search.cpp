#include "exec/search/index_search.h"

#include <cmath>

#include "functions/search.h"
#include "graph/search/spatial_entries.h"
#include "graph/search/text_entries.h"
#include "graph/search/vector_entries.h"
#include "index/spatial/intervals.h"
#include "index/spatial/points.h"
#include "value/floats.h"

namespace hedgerow::exec {
namespace {

using functions::Intrinsic;
using graph::IndexKind;
using Search = std::unique_ptr<IndexSearch>;

class VectorSearch final : public IndexSearch {
 public:
  static Search For(const graph::SearchIndex& index, const List& operands, const RunContext& context) {
    const index::Metric metric = operands.size() > 1 ? functions::MetricArgument(operands[1]) : index::Metric::kCosine;
    const auto& entries = context.Graph().Read<graph::VectorEntries>(index);
    std::vector<float> target;
    if (metric != index.definition->settings.metric || !entries.Prepare(value::FloatsOf(operands[0], target)) ||
        !entries.IsFor(target.size()))
      return nullptr;
    return std::make_unique<VectorSearch>(entries, metric, std::move(target), context);
  }

  VectorSearch(const graph::VectorEntries& entries, index::Metric metric, std::vector<float> target,
               const RunContext& context)
      : entries_(entries), metric_(metric), target_(std::move(target)), context_(context) {}

  /// Asks for ever more, until the last is too far.
  void FindAll(double radius, std::vector<EntityId>& found) const override {
    constexpr double kForRounding = 1e-4;
    double limit = metric_ == index::Metric::kEuclidean ? radius * std::abs(radius) : radius;
    limit += kForRounding * (std::abs(limit) + (metric_ == index::Metric::kEuclidean ? 0 : 1));
    for (std::size_t count = 32;; count *= 8) {
      // A walk measures some tens of vectors for each that it finds.
      const bool scans = count > std::max<std::uint64_t>(entries_.Size() / 32, 32) &&
                         context_.VectorSearch().method != index::VectorMethod::kWalk;
      if (scans) count = SIZE_MAX;
      const std::vector<Ranked> nearest = FindBest(count, std::nullopt);
      if (nearest.size() == count && nearest.back().cost <= limit) continue;
      for (const Ranked& each : nearest) {
        if (each.cost <= limit) found.push_back(each.id);
      }
      return;
    }
  }

  [[nodiscard]] std::vector<Ranked> FindBest(std::size_t count, Among among) const override {
    const auto [method, effort] = context_.VectorSearch();
    const index::VectorAnswer answer =
        entries_.Search({target_, count, among, method, effort}, context_.Interruption());
    context_.NoteVectorSearch(answer.runs_walked > 0);
    std::vector<Ranked> best;
    best.reserve(answer.nearest.size());
    for (const auto [distance, id] : answer.nearest) best.push_back({id, distance});
    return best;
  }

 private:
  const graph::VectorEntries& entries_;
  index::Metric metric_;
  std::vector<float> target_;
  const RunContext& context_;
};

class TextSearch final : public IndexSearch {
 public:
  static Search For(const graph::SearchIndex& index, const plan::IndexProbe& probe, const List& operands,
                    const RunContext& context) {
    const auto& entries = context.Graph().Read<graph::TextEntries>(index);
    const auto field = static_cast<index::Field>(probe.field);
    index::TextQuery query =
        probe.function->intrinsic == Intrinsic::kBm25
            ? index::AnyTermOf(functions::TextArgument(operands[0]), entries.Analyzer(), field, field)
            : functions::SearchOf(probe.function->intrinsic, operands).In(field);
    return std::make_unique<TextSearch>(entries.Documents(), std::move(query), context.Interruption());
  }

  TextSearch(const index::TextIndex& documents, index::TextQuery query, const Interrupt& interrupt)
      : documents_(documents), query_(std::move(query)), interrupt_(interrupt) {}

  void FindAll(double /*radius*/, std::vector<EntityId>& found) const override {
    documents_.FindAll(query_, interrupt_, found);
  }

  [[nodiscard]] std::vector<Ranked> FindBest(std::size_t count, Among /*among*/) const override {
    std::vector<Ranked> best;
    for (const auto [score, id] : documents_.Search(query_, count, interrupt_)) best.push_back({id, -score});
    return best;
  }

 private:
  const index::TextIndex& documents_;
  index::TextQuery query_;
  const Interrupt& interrupt_;
};

class DistanceSearch final : public IndexSearch {
 public:
  DistanceSearch(const index::SpatialIndex& spots, const Point& centre) : spots_(spots), centre_(centre) {}

  void FindAll(double radius, std::vector<EntityId>& found) const override {
    const auto may_be_near = [&](const index::Box& box) {
      const std::optional<double> least = index::LeastDistance(centre_, box);
      return least && *least <= radius;
    };
    spots_.Find(may_be_near, found);
  }

  [[nodiscard]] std::vector<Ranked> FindBest(std::size_t count, Among /*among*/) const override {
    std::vector<Ranked> best;
    spots_.ForEachNearest([this](const index::Box& box) { return index::LeastDistance(centre_, box); },
                          [&](EntityId id, double distance) {
                            best.push_back({id, distance});
                            return best.size() < count;
                          });
    return best;
  }

 private:
  const index::SpatialIndex& spots_;
  Point centre_;
};

class RegionSearch final : public IndexSearch {
 public:
  using Region = std::function<bool(const index::Box&)>;

  RegionSearch(const index::SpatialIndex& spots, Region region) : spots_(spots), region_(std::move(region)) {}

  void FindAll(double /*radius*/, std::vector<EntityId>& found) const override { spots_.Find(region_, found); }

 private:
  const index::SpatialIndex& spots_;
  Region region_;
};

bool IsFinitePoint(const Value& value) {
  return value.Is(ValueKind::kPoint) &&
         std::isfinite(value.AsPoint().x + value.AsPoint().y + value.AsPoint().z.value_or(0));
}

Search SearchPoints(const index::SpatialIndex& spots, const List& operands) {
  if (!std::ranges::all_of(operands, IsFinitePoint)) return nullptr;
  if (operands.size() == 1) return std::make_unique<DistanceSearch>(spots, operands[0].AsPoint());
  return std::make_unique<RegionSearch>(spots, [operands](const index::Box& box) {
    return index::MayLieWithin(box, operands[0].AsPoint(), operands[1].AsPoint());
  });
}

Search SearchIntervals(const index::SpatialIndex& spots, const List& operands) {
  const std::optional<index::Box> wanted = index::IntervalsOverlapping(operands[0], operands[1]);
  if (!wanted) return nullptr;
  return std::make_unique<RegionSearch>(spots, [wanted](const index::Box& box) { return box.Meets(*wanted); });
}

}  // namespace

Prober::Prober(Frame& frame, const plan::IndexProbe& probe)
    : context_(frame.Context()), probe_(probe), operands_(Compile(frame, probe.operands)) {
  if (probe.radius != nullptr) operands_.push_back(Compile(frame, probe.radius));
}

void Prober::Prepare(Selection rows) {
  columns_.clear();
  for (const EvaluatorPtr& operand : operands_) columns_.push_back(&operand->Evaluate(rows));
}

Search Prober::SearchFor(std::size_t row) const {
  List operands;
  for (std::size_t i = 0; i < probe_.operands.size(); ++i) operands.push_back(columns_[i]->Get(row));
  if (std::ranges::any_of(operands, &Value::IsNull)) return nullptr;
  const graph::SearchIndex& index = Index();
  const IndexKind kind = index.definition->kind;
  if (kind == IndexKind::kVector) return VectorSearch::For(index, operands, context_);
  if (kind == IndexKind::kFullText) return TextSearch::For(index, probe_, operands, context_);
  const index::SpatialIndex& spots = context_.Graph().Read<graph::SpatialEntries>(index).Spots();
  return kind == IndexKind::kPoint ? SearchPoints(spots, operands) : SearchIntervals(spots, operands);
}

bool Prober::FindAll(std::size_t row, std::vector<EntityId>& found) const {
  // A call with a null is null. An interval's open end, though, passes whatever it is compared with.
  if (std::ranges::any_of(columns_, [row](const Vector* column) { return column->IsNull(row); }))
    return probe_.function != nullptr;
  const Value radius = probe_.radius != nullptr ? columns_.back()->Get(row) : Value(0);
  const Search search = radius.IsNumber() && std::isfinite(radius.AsFloat()) ? SearchFor(row) : nullptr;
  if (search != nullptr) search->FindAll(radius.AsFloat(), found);
  return search != nullptr;
}

}  // namespace hedgerow::exec

#include "index/vector/vector_index.h"

#include "base/prefetch.h"
#include "index/best.h"
#include "index/vector/sphere.h"
#include "storage/scratch_segment.h"

namespace hedgerow::index {
namespace {

using Layer = VectorIndex::Entries::Layer;
using Method = VectorQuery::Method;

/// A walk that has cost this many times the usual goes on without slack.
constexpr double kMostCostOfSlack = 16;
/// A walk that has measured this many times what a scan would gives way to one.
constexpr std::size_t kPatience = 2;
constexpr std::size_t kRowsBetweenChecks = 4096;

/// Listed rows are scattered, so a scan asks for those a little way ahead. The processor follows on from their start.
constexpr std::size_t kRowsAhead = 4;
void PrefetchStart(std::span<const float> vector) {
  constexpr std::size_t kFloatsInLine = 16;
  for (std::size_t i = 0; i < std::min(vector.size(), 8 * kFloatsInLine); i += kFloatsInLine) Prefetch(&vector[i]);
}

class ExactRuler final : public Ruler {
 public:
  ExactRuler(Metric metric, const VectorRun& run, std::span<const float> target)
      : metric_(metric), run_(run), target_(target) {}

  void Measure(std::span<const Row> rows, Near* out) const override {
    for (const Row row : rows) Prefetch(run_.VectorAt(row).data());
    for (const Row row : rows) *out++ = {To(row), row};
  }
  [[nodiscard]] float To(Row row) const { return Distance(metric_, target_, run_.VectorAt(row)); }

 private:
  Metric metric_;
  const VectorRun& run_;
  std::span<const float> target_;
};

/// One query's search of one run.
class RunSearch {
 public:
  RunSearch(Metric metric, const Layer& layer, const VectorQuery& query, Best<Neighbour>& best)
      : metric_(metric),
        run_(*layer.run),
        dead_(layer.dead),
        query_(query),
        exact_(metric, run_, query.target),
        best_(best),
        qualifying_(layer.LiveRows()) {
    if (query.among) {
      listed_ = run_.Ids().FindAll(*query.among);
      std::erase_if(listed_, [this](Row row) { return dead_.Has(row); });
      qualifying_ = listed_.size();
    }
    count_ = std::min(query.count, qualifying_);
  }

  /// Returns false, having offered nothing, if a scan is needed or is cheaper.
  bool Walk() {
    if (query_.method == Method::kScan || count_ == 0) return false;
    // The fewer rows qualify, the more it passes through.
    const double cost = run_.Settings().CostFor(count_) * run_.Ids().Size() / static_cast<double>(qualifying_);
    WalkLimits limits = run_.Settings().LimitsFor(count_);
    limits.slack = {.share = limits.slack.share * query_.effort,
                    .zero = LeastDistance(metric_, query_.target, run_.Radius()),
                    .most_measured = static_cast<std::size_t>(std::min<double>(kMostCostOfSlack * cost, kNoRow))};
    if (query_.method == Method::kCheaper) {
      if (cost > static_cast<double>(qualifying_)) return false;
      limits.most_measured = kPatience * qualifying_;
    }
    const std::optional<Walked> walked = WalkWithin(limits);
    if (!walked) return false;
    const std::vector<Neighbour> found = Rerank(walked->nearest);
    if (found.size() < count_) return false;
    for (const Neighbour& neighbour : found) best_.Offer(neighbour);
    return true;
  }

  void Scan(const Interrupt& interrupt) {
    const std::size_t count = query_.among ? listed_.size() : run_.Ids().Size();
    for (std::size_t i = 0; i < count; ++i) {
      if (i % kRowsBetweenChecks == 0) interrupt.Check();
      if (i + kRowsAhead < listed_.size()) PrefetchStart(run_.VectorAt(listed_[i + kRowsAhead]));
      const Row row = query_.among ? listed_[i] : static_cast<Row>(i);
      if (!dead_.Has(row)) best_.Offer({exact_.To(row), run_.Ids()[row]});
    }
  }

 private:
  [[nodiscard]] bool Qualifies(Row row) const {
    return query_.among ? TestBit(is_listed_.data(), row) : !dead_.Has(row);
  }

  std::optional<Walked> WalkWithin(WalkLimits limits) {
    if (query_.among) is_listed_.resize(WordsFor(run_.Ids().Size()));
    for (const Row row : listed_) SetBit(is_listed_.data(), row);
    const auto has_qualifying_twin = [this](Row row) {
      while (row != kNoRow && !Qualifies(row)) row = run_.TwinAfter(row);
      return row != kNoRow;
    };
    const FunctionRef<bool(Row)> admits = has_qualifying_twin;
    if (qualifying_ < run_.Ids().Size()) limits.admits = &admits;

    const Hnsw& graph = run_.Graph();
    const auto walk = [&](const Ruler& ruler) { return graph.Walk(ruler, graph.Descend(ruler, 0), 0, limits); };
    const Codes* codes = run_.FindCodes();
    return codes != nullptr ? walk(CodeRuler(*codes, query_.target)) : walk(exact_);
  }

  /// The entities of the rows and of their twins, at their exact distances.
  [[nodiscard]] std::vector<Neighbour> Rerank(std::span<const Near> shortlist) const {
    for (const Near near : shortlist) Prefetch(run_.VectorAt(near.GetRow()).data());
    std::vector<Neighbour> found;
    found.reserve(shortlist.size());
    for (const Near near : shortlist) {
      const float distance = exact_.To(near.GetRow());
      const std::size_t enough = found.size() + count_;
      for (Row row = near.GetRow(); row != kNoRow && found.size() < enough; row = run_.TwinAfter(row)) {
        if (Qualifies(row)) found.push_back({distance, run_.Ids()[row]});
      }
    }
    return found;
  }

  Metric metric_;
  const VectorRun& run_;
  const DeadRows& dead_;
  const VectorQuery& query_;
  ExactRuler exact_;
  Best<Neighbour>& best_;
  std::size_t qualifying_;
  std::size_t count_ = 0;  // How many of them are wanted.
  std::vector<Row> listed_;
  std::vector<std::uint64_t> is_listed_;
};

/// The graph of the biggest run that has lost no row. Mending one that has would make it worse with each merge.
std::optional<HnswSeed> SeedAmong(std::span<const Layer> folded,
                                  std::span<const VectorIndex::Entries::Survivor> survivors) {
  const auto worth = [](const Layer& layer) { return layer.dead.Count() == 0 ? layer.LiveRows() : 0; };
  const auto best = std::ranges::max_element(folded, {}, worth);
  if (best == folded.end() || worth(*best) < survivors.size() / 4 + 1) return std::nullopt;
  HnswSeed seed{best->run->Graph()};
  for (Row row = 0; row < survivors.size(); ++row) {
    if (survivors[row].fresh == nullptr && survivors[row].layer == best - folded.begin()) seed.new_rows.push_back(row);
  }
  return seed;
}

}  // namespace

VectorAnswer VectorIndex::Search(const VectorQuery& query, const Interrupt& interrupt) const {
  VectorAnswer answer;
  if (query.count == 0) return answer;
  Best<Neighbour> best(query.count);
  for (const Layer& layer : entries_.Runs()) {
    if (layer.run->Dimensions() != query.target.size()) {
      layer.run.Where().segment->Fail(layer.run.Where().directory.offset, "the vectors of an index differ in length");
    }
    RunSearch search(options_.metric, layer, query, best);
    if (search.Walk()) {
      ++answer.runs_walked;
    } else {
      search.Scan(interrupt);
    }
  }
  entries_.ForEachFresh([&](EntityId id, const std::vector<float>& vector) {
    if (query.among && !std::ranges::binary_search(*query.among, id)) return;
    best.Offer({Distance(options_.metric, query.target, vector), id});
  });
  answer.nearest = best.Take();
  return answer;
}

VectorIndex VectorIndex::WithFreshLinked(const Interrupt& interrupt) const {
  VectorRun::Contents contents{.metric = options_.metric};
  entries_.ForEachFresh([&](EntityId id, const std::vector<float>& vector) {
    contents.dimensions = vector.size();
    contents.ids.push_back(id);
    contents.vectors.push_back(vector.data());
  });
  VectorIndex linked = *this;
  if (contents.ids.empty()) return linked;
  storage::ScratchSegment scratch;
  const storage::Location run =
      VectorRun::Write(contents, options_.graph, scratch.Writer(), ThreadPool::Alone(), interrupt);
  scratch.Writer().Finish();
  linked.entries_.Attach(storage::Sealed<VectorRun>(run));
  return linked;
}

VectorIndex VectorIndex::Seal(storage::SegmentWriter& segment, ThreadPool& pool, const Interrupt& interrupt,
                              std::size_t most_kept) const {
  const auto write = [&](std::span<const Layer> folded, std::span<const Entries::Survivor> survivors) {
    VectorRun::Contents contents{.metric = options_.metric, .seed = SeedAmong(folded, survivors)};
    for (const Entries::Survivor& survivor : survivors) {
      const std::span<const float> vector =
          survivor.fresh != nullptr ? *survivor.fresh : folded[survivor.layer].run->VectorAt(survivor.row);
      contents.dimensions = vector.size();
      contents.ids.push_back(survivor.id);
      contents.vectors.push_back(vector.data());
    }
    return VectorRun::Write(contents, options_.graph, segment, pool, interrupt);
  };
  return VectorIndex(options_, entries_.Seal(write, most_kept));
}

}  // namespace hedgerow::index

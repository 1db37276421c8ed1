// Rows join in batches, as in ParlayANN (Manohar and others). First each finds its links in the graph as it was before
// the batch, and then the rows that they chose link back. Neither step writes what another thread reads, so there
// are no locks.

#include "index/vector/hnsw_builder.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>

#include "base/hash.h"

namespace hedgerow::index {
namespace {

/// The rows of a batch cannot link to each other, so it adds only one for this many that the graph has.
constexpr std::size_t kRowsPerNewRow = 50;
constexpr std::size_t kItemsPerTask = 32;

std::uint64_t LotOf(Row row) { return HashWord(HashWord(std::uint64_t{row} + 1)); }

class Builder {
 public:
  Builder(const Space& space, const HnswOptions& options, ThreadPool& pool, const Interrupt& interrupt)
      : space_(space), options_(options), pool_(pool), interrupt_(interrupt) {}

  HnswArrays Build(Row rows, std::vector<Row> members, const HnswSeed* seed) && {
    arrays_ = {.degree = options_.degree};
    arrays_.first_upper.resize(std::size_t{rows} + 1);
    const std::size_t total = members.size();
    if (seed != nullptr && !TakeLevels(*seed, members)) seed = nullptr;
    std::ranges::sort(members, {}, LotOf);
    DrawLevels(members, total);
    arrays_.entry = seed != nullptr ? seed->new_rows[seed->graph.entry] : members.front();
    graph_ = arrays_.View();
    if (seed != nullptr) TakeLinks(*seed);

    // Batches start small even beside a seed, since the new rows may all lie far from it.
    for (std::size_t joined = seed != nullptr ? 0 : 1; joined < members.size();) {
      const std::size_t count = std::min(members.size() - joined, joined / kRowsPerNewRow + 1);
      Join(std::span(members).subspan(joined, count));
      if (graph_.LevelOf(members[joined]) > graph_.LevelOf(graph_.entry))
        graph_.entry = arrays_.entry = members[joined];
      joined += count;
    }
    return std::move(arrays_);
  }

 private:
  struct BackLink {
    auto operator<=>(const BackLink&) const = default;

    std::uint32_t level;
    Row from;
    Row to;
  };

  /// Takes the seed's rows out of `members`. Returns false, having changed nothing, unless all are among them.
  bool TakeLevels(const HnswSeed& seed, std::vector<Row>& members) {
    const Hnsw& old = seed.graph;
    const auto is_linked = [&](Row row) { return row == old.entry || old.List(row, 0).front() != kNoRow; };
    std::vector<bool> waits(arrays_.first_upper.size());
    for (const Row row : members) waits[row] = true;
    for (Row row = 0; row < old.Rows(); ++row) {
      if (old.degree != options_.degree || (is_linked(row) && !waits[seed.new_rows[row]])) return false;
    }
    for (Row row = 0; row < old.Rows(); ++row) {
      if (is_linked(row)) waits[seed.new_rows[row]] = false;
      arrays_.first_upper[seed.new_rows[row] + 1] = old.LevelOf(row);
    }
    std::erase_if(members, [&](Row row) { return !waits[row]; });
    return true;
  }

  /// One in `degree` of a level's rows reaches the next, by lot. The highest of `joining` come first.
  void DrawLevels(std::span<const Row> joining, std::size_t total) {
    std::vector<std::uint32_t>& levels = arrays_.first_upper;
    for (std::uint32_t level = 1; (total /= options_.degree) > 0; ++level) {
      const auto taken =
          static_cast<std::size_t>(std::ranges::count_if(levels, [&](auto each) { return each >= level; }));
      joining = joining.first(std::min(joining.size(), total - std::min(total, taken)));
      for (const Row row : joining) ++levels[row + 1];
    }
    std::partial_sum(levels.begin(), levels.end(), levels.begin());
    arrays_.ground.resize((levels.size() - 1) * 2 * options_.degree, kNoRow);
    arrays_.upper.resize(std::size_t{levels.back()} * options_.degree, kNoRow);
  }

  void TakeLinks(const HnswSeed& seed) {
    const auto renumber = [&](Row link) { return link != kNoRow ? seed.new_rows[link] : kNoRow; };
    for (Row row = 0; row < seed.graph.Rows(); ++row) {
      for (std::uint32_t level = 0; level <= seed.graph.LevelOf(row); ++level)
        std::ranges::transform(seed.graph.List(row, level), List(seed.new_rows[row], level).begin(), renumber);
    }
  }

  std::span<Row> List(Row row, std::uint32_t level) {
    return std::span(level == 0 ? arrays_.ground : arrays_.upper)
        .subspan(graph_.ListStart(row, level), graph_.ListLength(level));
  }

  void ForEach(std::size_t count, FunctionRef<void(std::size_t)> task) {
    pool_.ForEach((count + kItemsPerTask - 1) / kItemsPerTask, [&](std::size_t part) {
      interrupt_.Check();
      for (std::size_t i = part * kItemsPerTask; i < std::min(count, (part + 1) * kItemsPerTask); ++i) task(i);
    });
  }

  void Join(std::span<const Row> batch) {
    // Rows whose ways down agree are near each other. Taken together, they find what they measure in the cache.
    struct Arrival {
      std::array<Row, 2> way;
      Row row;
      Near start;
    };
    std::vector<Arrival> arrivals(batch.size());
    ForEach(batch.size(), [&](std::size_t i) {
      const RowRuler ruler(space_, batch[i]);
      const Near start = graph_.Descend(ruler, graph_.LevelOf(batch[i]));
      arrivals[i] = {{graph_.Descend(ruler, 1).GetRow(), start.GetRow()}, batch[i], start};
    });
    std::ranges::sort(arrivals, {}, [](const Arrival& arrival) { return std::tie(arrival.way, arrival.row); });
    ForEach(arrivals.size(), [&](std::size_t i) { LinkOut(arrivals[i].row, arrivals[i].start); });
    LinkBack(batch);
  }

  void LinkOut(Row row, Near start) {
    const RowRuler ruler(space_, row);
    for (std::uint32_t above = std::min(graph_.LevelOf(row), graph_.LevelOf(graph_.entry)) + 1; above > 0; --above) {
      const std::vector<Near> nearest = graph_.Walk(ruler, start, above - 1, {options_.breadth})->nearest;
      ChooseLinks(nearest, List(row, above - 1).first(options_.degree));
      start = nearest.front();
    }
  }

  void LinkBack(std::span<const Row> batch) {
    std::vector<BackLink> links;
    for (const Row row : batch) {
      for (std::uint32_t level = 0; level <= graph_.LevelOf(row); ++level) {
        for (const Row neighbour : List(row, level)) {
          if (neighbour != kNoRow) links.push_back({level, neighbour, row});
        }
      }
    }
    std::ranges::sort(links);
    const auto share_list = [](const BackLink& a, const BackLink& b) { return a.level == b.level && a.from == b.from; };
    ForEach(links.size(), [&](std::size_t first) {
      if (first > 0 && share_list(links[first - 1], links[first])) return;
      std::size_t end = first + 1;
      while (end < links.size() && share_list(links[first], links[end])) ++end;
      Extend(std::span(links).subspan(first, end - first));
    });
  }

  /// Requires: the links are all for one list.
  void Extend(std::span<const BackLink> added) {
    const std::span<Row> list = List(added.front().from, added.front().level);
    const auto free = std::ranges::find(list, kNoRow);
    if (std::ssize(added) <= list.end() - free) {
      std::ranges::transform(added, free, &BackLink::to);
      return;
    }
    std::vector<Row> rows(list.begin(), free);
    std::ranges::transform(added, std::back_inserter(rows), &BackLink::to);
    std::vector<Near> candidates(rows.size());
    RowRuler(space_, added.front().from).Measure(rows, candidates.data());
    std::ranges::sort(candidates);
    ChooseLinks(candidates, list);
  }

  /// Fills the list from the candidates, nearest first. One that is nearer to a chosen row than to the list's owner is
  /// reached through that row, and leaving it out keeps room for links that lead elsewhere.
  void ChooseLinks(std::span<const Near> candidates, std::span<Row> list) const {
    std::size_t chosen = 0;
    for (const Near candidate : candidates) {
      if (chosen == list.size()) break;
      if (!IsReachedThrough(candidate, list.first(chosen))) list[chosen++] = candidate.GetRow();
    }
    std::ranges::fill(list.subspan(chosen), kNoRow);
  }

  [[nodiscard]] bool IsReachedThrough(Near candidate, std::span<const Row> rows) const {
    std::array<Near, 4> measured;  // A few at a time, since the first ones mostly decide.
    for (std::size_t count = 0; !rows.empty(); rows = rows.subspan(count)) {
      count = std::min(rows.size(), measured.size());
      space_.Measure(candidate.GetRow(), rows.first(count), measured.data());
      if (std::ranges::min(std::span(measured).first(count)).GetDistance() < candidate.GetDistance()) return true;
    }
    return false;
  }

  const Space& space_;
  const HnswOptions& options_;
  ThreadPool& pool_;
  const Interrupt& interrupt_;
  HnswArrays arrays_;
  Hnsw graph_;  // A view of `arrays_`.
};

}  // namespace

HnswArrays BuildHnsw(const Space& space, Row rows, std::vector<Row> members, const HnswOptions& options,
                     ThreadPool& pool, const Interrupt& interrupt, const HnswSeed* seed) {
  return Builder(space, options, pool, interrupt).Build(rows, std::move(members), seed);
}

}  // namespace hedgerow::index

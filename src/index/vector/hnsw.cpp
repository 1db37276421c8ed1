#include "index/vector/hnsw.h"

#include <algorithm>
#include <array>
#include <functional>
#include <limits>

#include "base/prefetch.h"
#include "index/best.h"

namespace hedgerow::index {
namespace {

/// The rows that one walk has met. It borrows its thread's memory, and clears only what it touched.
class Visited {
 public:
  explicit Visited(Row rows) {
    if (memory_.words.size() < WordsFor(rows)) memory_.words.resize(WordsFor(rows));
  }
  Visited(const Visited&) = delete;
  Visited& operator=(const Visited&) = delete;
  ~Visited() {
    for (std::size_t i = 0; i < count_; ++i) memory_.words[memory_.rows[i] / kWordBits] = 0;
  }

  [[nodiscard]] std::size_t Count() const { return count_; }

  /// Marks the rows of a list, and returns those that are new. They last until the next call.
  std::span<const Row> Meet(std::span<const Row> list) {
    if (memory_.rows.size() < count_ + list.size()) memory_.rows.resize(2 * (count_ + list.size()));
    std::uint64_t* const words = memory_.words.data();
    Row* const first = memory_.rows.data() + count_;
    Row* last = first;
    for (const Row row : list) {
      if (row == kNoRow) break;
      *last = row;
      last += static_cast<int>(!TestBit(words, row));  // A branch here would be a coin toss.
      SetBit(words, row);
    }
    count_ += static_cast<std::size_t>(last - first);
    return {first, last};
  }

 private:
  struct Memory {
    std::vector<std::uint64_t> words;
    std::vector<Row> rows;
  };
  static Memory& OfThisThread() {
    thread_local Memory memory;
    return memory;
  }

  Memory& memory_ = OfThisThread();
  std::size_t count_ = 0;
};

Near Widen(Near last_kept, const Slack& slack, std::size_t measured) {
  const float extra = slack.share * (last_kept.GetDistance() - slack.zero);
  return extra > 0 && measured <= slack.most_measured ? Near(last_kept.GetDistance() + extra, kNoRow) : last_kept;
}

void KeepLeast(std::vector<Near>& rows, std::size_t count) {
  if (rows.size() > count) {
    std::ranges::nth_element(rows, rows.begin() + static_cast<std::ptrdiff_t>(count));
    rows.resize(count);
  }
  std::ranges::sort(rows);
}

void PrefetchList(std::span<const Row> list) {
  Prefetch(&list.front());
  Prefetch(&list.back());
}

}  // namespace

Near Hnsw::Descend(const Ruler& ruler, std::uint32_t level, Row avoided) const {
  std::array<Near, kMostDegree> measured;
  Near nearest;
  ruler.Measure({&entry, 1}, &nearest);
  for (std::uint32_t at = LevelOf(entry); at > level;) {
    const Near before = nearest;
    const std::span<const Row> list = List(nearest.GetRow(), at);
    const std::span<const Row> links(list.begin(), std::ranges::find(list, kNoRow));
    ruler.Measure(links, measured.data());
    for (const Near near : std::span(measured).first(links.size())) {
      if (near.GetRow() != avoided) nearest = std::min(nearest, near);
    }
    if (nearest == before) --at;
  }
  return nearest;
}

std::optional<Walked> Hnsw::Walk(const Ruler& ruler, Near start, std::uint32_t level, const WalkLimits& limits) const {
  Visited visited(Rows());
  visited.Meet(std::array{start.GetRow(), limits.avoided});
  Best<Near> kept(limits.breadth);
  std::vector<Near> found;
  std::vector<Near> frontier;  // A heap, nearest on top.
  found.reserve(std::min<std::size_t>(4 * limits.returned, Rows()));
  frontier.reserve(found.capacity());
  Near bound(std::numeric_limits<float>::infinity(), kNoRow);  // It goes on from nothing further.
  const auto reach = [&](Near near) {
    frontier.push_back(near);
    std::ranges::push_heap(frontier, std::greater{});
    if (limits.admits != nullptr && !(*limits.admits)(near.GetRow())) return;
    found.push_back(near);
    kept.Offer(near);
    if (kept.IsFull()) bound = Widen(kept.Worst(), limits.slack, visited.Count());
  };

  std::array<Near, 2 * kMostDegree> measured;
  reach(start);
  while (!frontier.empty() && frontier.front() <= bound) {
    if (visited.Count() > limits.most_measured) return std::nullopt;
    const Row row = frontier.front().GetRow();
    std::ranges::pop_heap(frontier, std::greater{});
    frontier.pop_back();
    if (!frontier.empty()) PrefetchList(List(frontier.front().GetRow(), level));

    const std::span<const Row> met = visited.Meet(List(row, level));
    ruler.Measure(met, measured.data());
    for (const Near near : std::span(measured).first(met.size())) {
      if (near > bound) continue;
      reach(near);
      if (frontier.front() == near) PrefetchList(List(near.GetRow(), level));
    }
  }
  KeepLeast(found, limits.returned);
  return Walked{std::move(found), visited.Count()};
}

bool Hnsw::IsWellFormed() const {
  if (entry >= Rows() || !std::ranges::is_sorted(first_upper) ||
      std::size_t{first_upper.back()} * degree != upper.size()) {
    return false;
  }
  Row greatest = 0;  // Of each link plus one, which makes kNoRow zero.
  for (const Row link : ground) greatest = std::max<Row>(greatest, link + 1);
  if (greatest > Rows()) return false;
  for (Row row = 0; row < Rows(); ++row) {
    for (std::uint32_t level = 1; level <= LevelOf(row); ++level) {
      const auto is_sound = [&](Row link) { return link == kNoRow || (link < Rows() && LevelOf(link) >= level); };
      if (!std::ranges::all_of(List(row, level), is_sound)) return false;
    }
  }
  return true;
}

}  // namespace hedgerow::index

// The workload as hand-written loops over arrays: what each query costs with no database around it (no parsing,
// planning, snapshots or nulls), and an independent source of the right answers. Each returns the sum of every integer
// in its result.
#include <array>
#include <exception>
#include <numeric>
#include <utility>

#include "floor_graph.h"
#include "measure.h"

namespace hedgerow::bench {
namespace {

using Sum = std::int64_t;
using NegatedCounts = std::vector<std::pair<Sum, Id>>;

/// Sums id and count of the ten largest counts; ties go to the smaller id.
Sum SumOfTopTen(NegatedCounts counts) {
  const std::span top(counts.data(), std::min<std::size_t>(10, counts.size()));
  std::ranges::partial_sort(counts, counts.begin() + std::ssize(top));
  Sum sum = 0;
  for (const auto& [negated, id] : top) sum += id - negated;
  return sum;
}

Sum CountCommon(Ids left, Ids right) {
  Sum count = 0;
  for (std::size_t i = 0, j = 0; i < left.size() && j < right.size();) {
    const Id a = left[i];
    const Id b = right[j];
    count += a == b;
    i += a <= b;
    j += b <= a;
  }
  return count;
}

/// The queries that start from one or two persons.
class PointQueries {
 public:
  explicit PointQueries(const FloorGraph& graph) : graph_(graph), seen_(graph.persons) {}

  [[nodiscard]] Sum Hop1(Id start) const {
    Sum sum = 0;
    for (const Id other : graph_.knows[start]) sum += graph_.age[other];
    return sum;
  }

  Sum Hop2(Id start) {
    ++stamp_;
    return std::ssize(Step(graph_.knows[start]));
  }

  Sum Hop3(Id start) {
    ++stamp_;
    std::vector<Id> frontier{start};
    Sum reached = 0;
    for (int hop = 0; hop < 3; ++hop) {
      frontier = Step(frontier);
      reached += std::ssize(frontier);
    }
    return reached;
  }

  [[nodiscard]] Sum Recommend(Id start) const {
    const Csr& knows = graph_.knows;
    std::vector<Id> hits;
    for (const Id middle : knows[start]) {
      for (std::uint32_t edge = knows.offsets[middle]; edge < knows.offsets[middle + 1]; ++edge) {
        if (knows.since[edge] >= 2005 && graph_.age[knows.targets[edge]] < 50) hits.push_back(knows.targets[edge]);
      }
    }
    std::ranges::sort(hits);
    NegatedCounts counts;
    for (const Id hit : hits) {
      if (counts.empty() || counts.back().second != hit) counts.emplace_back(0, hit);
      --counts.back().first;
    }
    return SumOfTopTen(std::move(counts));
  }

  /// Searches from both ends, always on the side with the smaller frontier.
  Sum Shortest(Id start, Id end) {
    std::array<std::vector<Id>, 2> frontiers{{{start}, {end}}};
    const std::array marks{seen_[start] = ++stamp_, seen_[end] = ++stamp_};
    for (Sum hops = 1; !frontiers[0].empty() && !frontiers[1].empty(); ++hops) {
      const std::size_t side = frontiers[1].size() < frontiers[0].size() ? 1 : 0;
      std::vector<Id> next;
      for (const Id person : frontiers[side]) {
        for (const Ids neighbours : {graph_.knows[person], graph_.known_by[person]}) {
          for (const Id other : neighbours) {
            if (seen_[other] == marks[1 - side]) return hops;
            if (std::exchange(seen_[other], marks[side]) != marks[side]) next.push_back(other);
          }
        }
      }
      frontiers[side] = std::move(next);
    }
    return 0;
  }

 private:
  std::vector<Id> Step(Ids frontier) {
    std::vector<Id> next;
    const std::uint32_t stamp = stamp_;
    for (const Id person : frontier) {
      for (const Id other : graph_.knows[person]) {
        if (std::exchange(seen_[other], stamp) != stamp) next.push_back(other);
      }
    }
    return next;
  }

  const FloorGraph& graph_;
  std::vector<std::uint32_t> seen_;  // The stamp of the search that last reached each person.
  std::uint32_t stamp_ = 0;
};

template <class PerPerson>
Sum SumOverPersons(const FloorGraph& graph, const PerPerson& per_person) {
  Sum sum = 0;
#pragma omp parallel for reduction(+ : sum) schedule(dynamic, 4096)
  for (Id person = 0; person < graph.persons; ++person) sum += per_person(person);
  return sum;
}

Sum Filter(const FloorGraph& graph) {
  Sum sum = 0;
  for (Id person = 0; person < graph.persons; ++person) sum += (graph.age[person] > 40) & (graph.score[person] < 0.5);
  return sum;
}

Sum Group(const FloorGraph& graph) {
  std::array<std::uint32_t, 256> counts{};
  std::array<Id, 256> tops{};
  for (Id person = 0; person < graph.persons; ++person) {
    const std::uint8_t age = graph.age[person];
    ++counts[age];
    tops[age] = std::max(tops[age], person);
  }
  Sum sum = 0;
  for (std::uint32_t age = 0; age < counts.size(); ++age)
    sum += counts[age] > 0 ? Sum{age} + counts[age] + tops[age] : 0;
  return sum;
}

Sum TopK(const FloorGraph& graph) {
  std::vector<std::pair<double, Id>> best(10, {1, 0});  // A max-heap of negated scores.
  for (Id person = 0; person < graph.persons; ++person) {
    if (-graph.score[person] >= best.front().first) continue;
    std::ranges::pop_heap(best);
    best.back() = {-graph.score[person], person};
    std::ranges::push_heap(best);
  }
  Sum sum = 0;
  for (const auto& [score, person] : best) sum += person;
  return sum;
}

Sum Contains(const FloorGraph& graph) {
  return SumOverPersons(graph, [&](Id person) { return graph.name[person].find("777") != std::string::npos; });
}

Sum Paths2(const FloorGraph& graph) {
  return SumOverPersons(graph, [&](Id middle) {
    return std::ranges::count_if(graph.known_by[middle], [&](Id person) { return graph.age[person] < 30; }) *
           std::ranges::count_if(graph.knows[middle], [&](Id person) { return graph.age[person] > 60; });
  });
}

Sum Popular(const FloorGraph& graph) {
  const Csr& lists = graph.known_by;
  NegatedCounts counts(graph.persons);
#pragma omp parallel for
  for (Id person = 0; person < graph.persons; ++person) {
    const std::span years(lists.since.data() + lists.offsets[person], lists[person].size());
    counts[person] = {-std::ranges::count_if(years, [](std::uint16_t year) { return year >= 2010; }), person};
  }
  return SumOfTopTen(std::move(counts));
}

/// Sums, over each KNOWS relationship, the neighbours that its two persons share in `lists`.
Sum SharedNeighbours(const FloorGraph& graph, const Csr& lists) {
  constexpr std::uint32_t kAhead = 16;
  const Csr& knows = graph.knows;
  const auto last_edge = static_cast<std::uint32_t>(knows.targets.size() - 1);
  Sum sum = 0;
#pragma omp parallel reduction(+ : sum)
  {
    std::vector<std::uint64_t> marked(std::max(graph.persons, 1U << 16) / 64 + 1);
#pragma omp for schedule(dynamic, 4096)
    for (Id person = 0; person < graph.persons; ++person) {
      for (const Id id : lists[person]) marked[id / 64] |= std::uint64_t{1} << id % 64;
      for (std::uint32_t edge = knows.offsets[person]; edge < knows.offsets[person + 1]; ++edge) {
        __builtin_prefetch(&lists.offsets[knows.targets[std::min(edge + 2 * kAhead, last_edge)]]);
        __builtin_prefetch(lists[knows.targets[std::min(edge + kAhead, last_edge)]].data());
        for (const Id id : lists[knows.targets[edge]]) sum += static_cast<Sum>(marked[id / 64] >> id % 64 & 1);
      }
      for (const Id id : lists[person]) marked[id / 64] = 0;
    }
  }
  return sum;
}

Sum SameCity(const FloorGraph& graph) {
  constexpr std::size_t kCountries = 50;
  Sum counts[kCountries] = {};  // OpenMP reduces built-in arrays only.
#pragma omp parallel for reduction(+ : counts[ : kCountries])
  for (Id person = 0; person < graph.persons; ++person) {
    const std::uint16_t city = graph.city[person];
    for (const Id other : graph.knows[person]) counts[city % kCountries] += city == graph.city[other];
  }
  std::ranges::sort(counts, std::greater());
  return std::accumulate(counts, counts + 5, Sum{0});
}

Sum OneWay(const FloorGraph& graph) {
  return SumOverPersons(graph, [&](Id person) {
    return std::ssize(graph.knows[person]) - CountCommon(graph.knows[person], graph.known_by[person]);
  });
}

/// No names means all queries.
void Run(const FloorGraph& graph, const std::vector<std::string_view>& names) {
  const auto is_wanted = [&](std::string_view name) { return names.empty() || std::ranges::count(names, name) > 0; };
  const auto point = [&](std::string_view name, const auto& query) {
    if (is_wanted(name)) MeasurePoint(name, graph.persons, query);
  };
  const auto whole = [&](std::string_view name, Sum (*query)(const FloorGraph&)) {
    if (is_wanted(name)) MeasureWhole(name, [&] { return query(graph); });
  };
  PointQueries points(graph);
  point("lookup", [&](Id a, Id) { return graph.age[a]; });
  point("hop1", [&](Id a, Id) { return points.Hop1(a); });
  point("hop2", [&](Id a, Id) { return points.Hop2(a); });
  point("hop3", [&](Id a, Id) { return points.Hop3(a); });
  point("recommend", [&](Id a, Id) { return points.Recommend(a); });
  point("shortest", [&](Id a, Id b) { return points.Shortest(a, b); });
  whole("filter", Filter);
  whole("group", Group);
  whole("topk", TopK);
  whole("contains", Contains);
  whole("paths2", Paths2);
  whole("popular", Popular);
  whole("triangles", [](const FloorGraph& all) { return SharedNeighbours(all, all.knows); });
  whole("shared_tag", [](const FloorGraph& all) { return SharedNeighbours(all, all.likes); });
  whole("same_city", SameCity);
  whole("one_way", OneWay);
}

}  // namespace
}  // namespace hedgerow::bench

int main(int argc, char** argv) try {
  if (argc < 2) {
    fmt::print(stderr, "usage: {} DATA [QUERY]...\n", argv[0]);
    return 2;
  }
  hedgerow::bench::Run(hedgerow::bench::FloorGraph(argv[1]), {argv + 2, argv + argc});
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}

#include "floor_graph.h"

#include <algorithm>
#include <charconv>
#include <fstream>
#include <numeric>
#include <stdexcept>
#include <string_view>
#include <utility>

namespace hedgerow::bench {
namespace {

struct Edge {
  Id from;
  Id to;
  std::uint16_t since;
};

/// Hands out the fields of a line that has no quotes. Past its end they are empty, or zero.
class Fields {
 public:
  explicit Fields(std::string_view line) : rest_(line) {}

  std::string_view Text() {
    const std::string_view field = rest_.substr(0, rest_.find(','));
    rest_.remove_prefix(std::min(rest_.size(), field.size() + 1));
    return field;
  }

  template <class T>
  T Number() {
    const std::string_view field = Text();
    T number{};
    std::from_chars(field.begin(), field.end(), number);
    return number;
  }

 private:
  std::string_view rest_;
};

template <class Visit>
void ForEachRow(const std::string& path, const Visit& visit) {
  std::ifstream file(path);
  std::string line;
  if (!std::getline(file, line)) throw std::runtime_error("Cannot read " + path);
  while (std::getline(file, line)) visit(Fields(line));
}

std::vector<Edge> ReadEdges(const std::string& path) {
  std::vector<Edge> edges;
  ForEachRow(path,
             [&](Fields row) { edges.push_back({row.Number<Id>(), row.Number<Id>(), row.Number<std::uint16_t>()}); });
  return edges;
}

Csr MakeCsr(std::vector<Edge> edges, Id nodes) {
  std::ranges::sort(edges, {}, [](const Edge& edge) { return std::uint64_t{edge.from} << 32 | edge.to; });
  Csr csr{.offsets = std::vector<std::uint32_t>(nodes + 1)};
  for (const Edge& edge : edges) {
    ++csr.offsets[edge.from + 1];
    csr.targets.push_back(edge.to);
    csr.since.push_back(edge.since);
  }
  std::partial_sum(csr.offsets.begin(), csr.offsets.end(), csr.offsets.begin());
  return csr;
}

}  // namespace

FloorGraph::FloorGraph(const std::string& folder) {
  ForEachRow(folder + "/Person.csv", [&](Fields row) {
    persons = row.Number<Id>() + 1;
    name.emplace_back(row.Text());
    age.push_back(row.Number<std::uint8_t>());
    score.push_back(row.Number<double>());
  });
  city.resize(persons);
  for (const Edge& edge : ReadEdges(folder + "/LIVES_IN.csv")) city[edge.from] = static_cast<std::uint16_t>(edge.to);
  likes = MakeCsr(ReadEdges(folder + "/LIKES.csv"), persons);
  std::vector<Edge> edges = ReadEdges(folder + "/KNOWS.csv");
  knows = MakeCsr(edges, persons);
  for (Edge& edge : edges) std::swap(edge.from, edge.to);
  known_by = MakeCsr(std::move(edges), persons);
}

}  // namespace hedgerow::bench

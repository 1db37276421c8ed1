// Loads the generated graph, or runs queries on it, through Hedgerow's public interface alone.
#include <hedgerow/hedgerow.h>

#include <exception>
#include <span>
#include <string>

#include "measure.h"

namespace hedgerow::bench {
namespace {

constexpr std::size_t kThreads = 2;

void Load(const std::string& path, const std::string& data) {
  Measure("load", 1, false, [&](std::uint64_t) {
    ImportOptions files;
    for (const char* label : {"Person", "City", "Tag"}) files.nodes.push_back({{label}, {data + "/" + label + ".csv"}});
    for (const char* type : {"KNOWS", "LIVES_IN", "LIKES"})
      files.relationships.push_back({type, {data + "/" + type + ".csv"}});
    Database database = Database::Open(path, {.threads = kThreads});
    const ImportSummary summary = database.Import(files);
    database.Execute("CREATE CONSTRAINT FOR (p:Person) REQUIRE p.id IS UNIQUE");
    return static_cast<std::int64_t>(summary.nodes_created + summary.relationships_created);
  });
}

std::int64_t SumOfIntegers(const Result& result) {
  std::int64_t sum = 0;
  for (const Result::Row row : result) {
    for (const Value& cell : row) sum += cell.Is(ValueKind::kInteger) ? cell.AsInteger() : 0;
  }
  return sum;
}

/// `queries` holds the name, the class and the text of each.
void Query(const std::string& path, std::uint64_t persons, std::span<const std::string> queries) {
  Database database = Database::Open(path, {.read_only = true, .threads = kThreads});
  for (; queries.size() >= 3; queries = queries.subspan(3)) {
    const std::string& text = queries[2];
    if (queries[1] == "point") {
      MeasurePoint(queries[0], persons, [&](std::uint32_t a, std::uint32_t b) {
        return SumOfIntegers(database.Execute(text, {{"a", a}, {"b", b}}));
      });
    } else {
      MeasureWhole(queries[0], [&] { return SumOfIntegers(database.Execute(text)); });
    }
  }
}

}  // namespace
}  // namespace hedgerow::bench

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() == 3 && arguments[0] == "load") {
    hedgerow::bench::Load(arguments[1], arguments[2]);
  } else if (arguments.size() >= 3 && arguments[0] == "query") {
    hedgerow::bench::Query(arguments[1], std::stoull(arguments[2]), std::span(arguments).subspan(3));
  } else {
    fmt::print(stderr, "usage: {0} load DB DATA\n       {0} query DB PERSONS [NAME CLASS CYPHER]...\n", argv[0]);
    return 2;
  }
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}

// Runs the input as a statement on a small graph, part sealed and part not, and rolls it back.
#include <algorithm>
#include <cctype>

#include "fuzz/input.h"
#include "hedgerow/hedgerow.h"

namespace hedgerow::fuzz {
namespace {

Database SmallDatabase() {
  Database database = Database::Open(":memory:", {.threads = 1, .memory_limit = std::size_t{4} << 20});
  database.Execute(kSmallGraph);
  database.Execute("CREATE CONSTRAINT FOR (a:A) REQUIRE a.id IS UNIQUE");
  database.Execute("CREATE INDEX FOR ()-[r:R]-() ON (r.w)");
  database.Checkpoint();
  database.Execute("MATCH (b:B {id: 3}) SET b.x = 7 CREATE (b)-[:R]->(:A {id: 4})");
  return database;
}

/// Whether the text could spell LOAD CSV, which would read whatever place the fuzzer made up.
bool MayLoad(std::string text) {
  std::ranges::transform(text, text.begin(), [](unsigned char letter) { return std::tolower(letter); });
  return text.find("load") != std::string::npos || text.find("\\u") != std::string::npos;
}

void Run(std::string text) {
  // Names outlast a rollback, so the database is replaced now and then.
  constexpr int kRunsEach = 200;
  static std::optional<Database> database;
  static int runs = 0;
  if (runs++ % kRunsEach == 0) database = SmallDatabase();

  if (MayLoad(text)) text.insert(0, "EXPLAIN ");
  const Map parameters = {{"n", 2}, {"text", "hazel"}, {"list", List{1, "a", Value()}}, {"map", Map{{"id", 9}}}};
  try {
    for (const Result::Row row :
         database->Begin().Execute(text, parameters, {.timeout = std::chrono::milliseconds(100)})) {
      for (const Value& value : row) std::ignore = value.ToString();
    }
  } catch (const Error& error) {
    RequireUsersFault(error);
  }
}

}  // namespace
}  // namespace hedgerow::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  hedgerow::fuzz::Run(std::string(hedgerow::fuzz::TextOf(data, size)));
  return 0;
}

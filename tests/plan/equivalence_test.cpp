// No plan, index, thread count or place of storage may change a query's rows.
#include <gtest/gtest.h>

#include "plan/query_generator.h"
#include "support/random.h"
#include "support/rows.h"

namespace hedgerow {
namespace {

struct Variant {
  bool use_optimizer;
  bool has_indexes;
  bool is_sealed;
};

/// It has self-loops, parallel relationships, hubs, gaps and mixed types; sealed, it has patches and a delta too.
Database MakeGraph(int nodes, const Variant& variant) {
  Database db = Database::Open(":memory:", {.use_optimizer = variant.use_optimizer});
  const auto run = [&](std::string_view statement) { db.Execute(statement, {{"n", nodes}}); };
  const auto seal = [&] {
    if (variant.is_sealed) db.Checkpoint();
  };
  if (variant.has_indexes) {
    run("CREATE CONSTRAINT FOR (a:A) REQUIRE a.id IS UNIQUE");
    run("CREATE INDEX FOR (a:A) ON (a.x)");
    run("CREATE INDEX FOR (a:A) ON (a.s)");
    run("CREATE TEXT INDEX FOR (b:B) ON (b.s)");
    run("CREATE INDEX FOR (b:B) ON (b.x, b.id)");
    run("CREATE INDEX FOR ()-[r:R]-() ON (r.x)");
  }
  run(R"(UNWIND range(0, $n - 1) AS i CREATE (v {id: i, x: CASE WHEN i % 9 > 0 THEN i * 5 % 7 END, s: 's' + i % 13})
         FOREACH (_ IN [k IN [i] WHERE k % 4 > 0] | SET v:A) FOREACH (_ IN [k IN [i] WHERE k % 3 = 0] | SET v:B))");
  run(R"(MATCH (v) WITH v ORDER BY v.id WITH collect(v) AS all UNWIND range(0, 2 * $n) AS i
         WITH i, all[i * 7 % $n] AS a, all[(i * 7 + i * i % 5) % $n] AS b, all[i * i % 11 * i % $n] AS c
         CREATE (a)-[:R {x: i % 3}]->(b) FOREACH (_ IN [k IN [i] WHERE k % 2 = 0] | CREATE (c)-[:S {x: i % 4}]->(a)))");
  seal();
  run("MATCH (v) WHERE v.id % 10 = 1 SET v.x = [2.0, 2.5, '2', null][v.id / 10 % 4]");
  run("MATCH (a)-[r:R]->() WHERE a.id % 17 = 3 DELETE r");
  seal();
  run("MATCH (v) WHERE v.id % 23 = 5 DETACH DELETE v");
  run("MATCH (v:B) WHERE v.id % 15 = 0 SET v.x = 1, v:A CREATE (v)-[:R {x: 1}]->(v)");
  return db;
}

void ExpectSameRows(int nodes, int queries, std::uint32_t seed) {
  Database plain = MakeGraph(nodes, {false, false, false});
  std::vector<Database> others = {MakeGraph(nodes, {true, false, true}), MakeGraph(nodes, {true, true, true}),
                                  MakeGraph(nodes, {true, true, false})};
  test::QueryGenerator generator(seed);
  int with_rows = 0;
  for (int i = 0; i < queries; ++i) {
    const std::string query = generator.Query();
    SCOPED_TRACE(query);
    const std::vector<std::string> expected = test::SortedRowsOf(plain.Execute(query));
    with_rows += expected.empty() ? 0 : 1;
    for (Database& other : others) ASSERT_EQ(test::SortedRowsOf(other.Execute(query)), expected);
    // The second run reuses the first one's operators.
    ASSERT_EQ(test::SortedRowsOf(others[1].Execute(query)), expected);
  }
  EXPECT_GT(with_rows, queries / 2);
}

TEST(EquivalenceTest, SmallGraph) { ExpectSameRows(24, test::Rounds(1000), 1); }

TEST(EquivalenceTest, GraphOfManyBatches) { ExpectSameRows(600, test::Rounds(60), 2); }

}  // namespace
}  // namespace hedgerow

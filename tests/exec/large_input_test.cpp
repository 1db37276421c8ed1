// What only shows on more rows than a batch or a group holds: kernels on sealed columns, morsels and merging.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "base/simd/kernels.h"
#include "support/rows.h"
#include "value/compare.h"

namespace hedgerow {
namespace {

using test::RowsOf;

/// Columns of every width, with gaps, a patch and a delta.
Database MakeGraph(std::size_t threads) {
  Database db = Database::Open(":memory:", {.threads = threads});
  db.Execute(R"(UNWIND range(0, 79999) AS i
      CREATE (:N {id: i, same: 7, byte: i * 7 % 200 - 100, short: i * 31 % 60000, long: (i - 40000) * 100000000000000,
                  real: CASE WHEN i % 20011 = 9 THEN 0.0 / 0 ELSE (i * 37 % 1000) / 8.0 END,
                  gappy: CASE WHEN i % 3 > 0 AND i < 50000 THEN i % 11 END, rare: CASE WHEN i % 500 = 0 THEN i END,
                  text: 't' + i % 97}))");
  db.Checkpoint();
  db.Execute("MATCH (n:N) WHERE n.id % 1013 = 0 SET n.byte = 1000, n.gappy = 2.5, n.text = null");
  db.Checkpoint();
  db.Execute("MATCH (n:N) WHERE n.id % 1709 = 1 SET n.short = 'x', n.real = 3");
  db.Execute("MATCH (n:N) WHERE n.id % 2003 = 2 DELETE n");
  return db;
}

Database& Graph() {
  static Database db = MakeGraph(0);
  return db;
}

TEST(LargeInputTest, ColumnKernelsAgreeWithBoxedComparison) {
  const std::vector<std::pair<std::string, List>> cases = {
      {"same", {7, 8}},
      {"byte", {-100, 3, 99.0, 2.5, 356, nullptr}},
      {"short", {31'000, -1, "x"}},
      {"id", {65'536}},
      {"long", {-100'000'000'000'000, 1e14}},
      {"real", {3, 60.125, 1e9, std::numeric_limits<double>::quiet_NaN()}},
      {"gappy", {4, 2.5}},
      {"rare", {1000}},
      {"text", {"t5", 5}},
      {"absent", {1}}};
  for (const auto& [key, operands] : cases) {
    const Result values = Graph().Execute(fmt::format("MATCH (n:N) RETURN n.id, n.{} AS value", key));
    using enum Comparison;
    for (const auto& [op, comparison] :
         {std::pair("=", kEqual), {"<>", kNotEqual}, {"<", kLess}, {">=", kGreaterOrEqual}}) {
      for (const Value& operand : operands) {
        std::int64_t count = 0;
        std::int64_t sum = 0;
        for (const Result::Row row : values) {
          if (!value::Compare(comparison, row[1], operand).value_or(false)) continue;
          ++count;
          sum += row[0].AsInteger();
        }
        // The first is tested on the stored column, and the second on batches.
        for (const std::string_view clause : {"", "WITH n"}) {
          const Result result = Graph().Execute(
              fmt::format("MATCH (n:N) {} WHERE n.{} {} $v RETURN [count(*), sum(n.id)]", clause, key, op),
              {{"v", operand}});
          EXPECT_EQ(result[0][0], Value(List{count, sum})) << clause << key << op << operand;
        }
      }
    }
  }
}

TEST(LargeInputTest, ThreadsKeepTheOrderOfOne) {
  Database serial = MakeGraph(1);
  for (const std::string_view query :
       {"MATCH (n:N) RETURN n.short, count(*), min(n.real), count(DISTINCT n.text)",
        "MATCH (n:N) RETURN n.text, n.gappy, sum(n.id)", "MATCH (n:N) RETURN n.id ORDER BY n.byte",
        "MATCH (n:N) RETURN n.id ORDER BY n.real DESC SKIP 2 LIMIT 300",
        "MATCH (n:N) RETURN count(DISTINCT n.byte), max(n.short), avg(n.id)"}) {
    EXPECT_EQ(RowsOf(Graph().Execute(query)), RowsOf(serial.Execute(query))) << query;
  }
}

TEST(LargeInputTest, TopRowsAreThoseOfAFullSort) {
  for (const std::string_view keys :
       {"n.real", "n.real DESC", "n.byte DESC, n.long", "n.gappy DESC", "n.text, n.short DESC"}) {
    const std::string query = fmt::format("MATCH (n:N) RETURN n.id ORDER BY {}", keys);
    std::vector<std::string> sorted = RowsOf(Graph().Execute(query));
    sorted.resize(25);
    EXPECT_EQ(RowsOf(Graph().Execute(query + " LIMIT 25")), sorted) << keys;
  }
}

TEST(LargeInputTest, ProfileShowsRowsAndKernels) {
  const Result result = Graph().Execute("PROFILE MATCH (n:N) WHERE n.byte < 0 RETURN count(n.id)");
  const PlanStep& scan = result.Plan()->steps.front();
  EXPECT_EQ(Value(scan.rows), result[0][0]);
  EXPECT_EQ(scan.kernels, simd::TargetName());
  EXPECT_GE(scan.threads, 1U);
  EXPECT_EQ(result.Plan()->steps.back().rows, 1U);
}

TEST(LargeInputTest, AListThatRowsShareIsChargedOnce) {
  Database db = Database::Open(":memory:", {.memory_limit = 16 << 20});
  EXPECT_EQ(db.Execute(R"(UNWIND range(1, 10000) AS i WITH collect(i) AS numbers UNWIND numbers AS n
                          WITH numbers, n ORDER BY n DESC RETURN sum(size(numbers)))")[0][0],
            100'000'000);
}

TEST(LargeInputTest, AnErrorOnAnyThreadEndsTheQuery) {
  EXPECT_THROW(Graph().Execute("MATCH (n:N) RETURN sum(1 / (n.id - 70000))"), Error);
  EXPECT_EQ(Graph().Execute("MATCH (n:N) RETURN count(*)")[0][0], 79'960);
}

}  // namespace
}  // namespace hedgerow

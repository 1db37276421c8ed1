// Cases and dumps from outside the project.
#include "support/shared_data.h"

#include <gtest/gtest.h>

#include <fstream>
#include <iterator>

#include "cypher/script.h"
#include "hedgerow/error.h"
#include "query/scratch_database.h"
#include "value/json.h"

namespace hedgerow::test {
namespace {

Value RowsOf(const Result& result) {
  List rows;
  for (const Result::Row row : result) rows.emplace_back(List(row.begin(), row.end()));
  return rows;
}

/// A case has a `query`, its `rows` or its `error`, and perhaps another case to run `then`.
void ExpectCaseHolds(const Map& expected, ScratchDatabase& database) {
  const std::string_view query = expected.at("query").AsString();
  try {
    const Value rows = RowsOf(database.Execute(query));
    EXPECT_EQ(rows, expected.contains("rows") ? expected.at("rows") : expected.at("error")) << query;
  } catch (const Error& error) {
    EXPECT_TRUE(expected.contains("error") && error.Status().ends_with(expected.at("error").AsString()))
        << query << '\n'
        << error.Status() << ": " << error.what();
  }
  if (expected.contains("then")) ExpectCaseHolds(expected.at("then").AsMap(), database);
}

void Load(const std::string& path, ScratchDatabase& database) {
  std::ifstream file(path);
  const std::string script(std::istreambuf_iterator<char>(file), {});
  for (const cypher::ScriptStatement& statement : cypher::SplitScript(script)) database.Execute(statement.text);
}

class PitfallTest : public testing::TestWithParam<Mode> {};

TEST_P(PitfallTest, GivesNeo4jsAnswers) {
  const std::string name = "cases/cypher-pitfalls.jsonl";
  const std::optional<std::string> path = FindSharedData(name);
  if (!path) GTEST_SKIP() << MissingSharedData(name);
  std::ifstream file(*path);
  int cases = 0;
  for (std::string line; std::getline(file, line); ++cases) {
    const Map pitfall = value::FromJson(line).AsMap();
    SCOPED_TRACE(pitfall.at("name"));
    ScratchDatabase database(GetParam());
    for (const Value& statement : pitfall.at("setup").AsList()) EXPECT_NO_THROW(database.Execute(statement.AsString()));
    ExpectCaseHolds(pitfall, database);
  }
  EXPECT_GT(cases, 0);
}

INSTANTIATE_TEST_SUITE_P(Modes, PitfallTest, testing::ValuesIn(kModes), testing::PrintToStringParamName());

class DumpTest : public testing::Test {
 protected:
  std::string Answer(std::string_view query) { return RowsOf(database_.Execute(query)).ToString(); }

  ScratchDatabase database_{Mode{"Reopened", Mode::Storage::kReopened, true}};
};

TEST_F(DumpTest, MoviesLoads) {
  const std::string name = "data/neo4j-style/movies/movies.cypher";
  const std::optional<std::string> path = FindSharedData(name);
  if (!path) GTEST_SKIP() << MissingSharedData(name);
  Load(*path, database_);
  EXPECT_EQ(Answer("MATCH (n) RETURN labels(n)[0] AS label, count(*) ORDER BY label"),
            "[['Movie', 38], ['Person', 133]]");
  EXPECT_EQ(Answer("MATCH ()-[r]->() RETURN type(r) AS type, count(*) ORDER BY type"),
            "[['ACTED_IN', 172], ['DIRECTED', 44], ['FOLLOWS', 3], ['PRODUCED', 15], ['REVIEWED', 9], ['WROTE', 10]]");
  EXPECT_EQ(database_.Check().relationships, 253U);
}

TEST_F(DumpTest, AirRoutesLoads) {
  const std::string name = "data/neo4j-style/air-routes/air-routes.cypher";
  const std::optional<std::string> path = FindSharedData(name);
  if (!path) GTEST_SKIP() << MissingSharedData(name);
  Load(*path, database_);
  const CheckReport report = database_.Check();
  EXPECT_EQ(report.nodes, 3749U);
  EXPECT_EQ(report.relationships, 57645U);
  EXPECT_EQ(Answer("MATCH (a)-[r:ROUTE]->(b) RETURN a.code, b.code, r.dist ORDER BY r.dist DESC, a.code LIMIT 1"),
            "[['JFK', 'SIN', 9526]]");
  EXPECT_EQ(Answer("MATCH (a:Airport)-[:ROUTE]-() RETURN a.code, count(*) AS degree ORDER BY degree DESC LIMIT 1"),
            "[['FRA', 620]]");
}

}  // namespace
}  // namespace hedgerow::test

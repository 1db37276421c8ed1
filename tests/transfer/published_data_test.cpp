#include <gtest/gtest.h>

#include <fstream>

#include "support/shared_data.h"
#include "transfer/ascii.h"
#include "transfer/graph_text.h"

namespace hedgerow {
namespace {

using test::RowsText;

/// The figures are those of README-air-routes-latest.txt, by Kelvin R. Lawrence.
TEST(PublishedDataTest, AirRoutesGivesItsStatistics) {
  const auto folder = test::FindSharedData("data/air-routes");
  if (!folder) GTEST_SKIP() << test::MissingSharedData("data/air-routes");
  Database database = Database::Open(":memory:");
  const ImportSummary summary =
      database.Import({.nodes = {{.paths = {*folder + "/air-routes-latest-nodes.csv"}}},
                       .relationships = {{.paths = {*folder + "/air-routes-latest-edges.csv"}}}});
  using Counts = std::map<std::string, std::uint64_t>;
  EXPECT_EQ(summary.labels, (Counts{{"airport", 3504}, {"country", 237}, {"continent", 7}, {"version", 1}}));
  EXPECT_EQ(summary.types, (Counts{{"route", 50637}, {"contains", 7008}}));
  EXPECT_EQ(database.Check().nodes, 3749);

  const std::vector<std::pair<std::string, std::string>> kFirstRows = {
      {"(a)-[r:route]->(b) RETURN a.code, b.code, r.dist ORDER BY r.dist DESC, a.code", "'JFK', 'SIN', 9526"},
      {"(a)-[r:route]->(b) RETURN a.code, b.code, r.dist ORDER BY r.dist, a.code", "'PPW', 'WRY', 2"},
      {"()-[r:route]->() RETURN round(avg(r.dist), 3)", "1212.918"},
      {"(a:airport) RETURN a.code, a.longest ORDER BY a.longest DESC", "'BPX', 18045"},
      {"(a:airport) RETURN a.code, a.longest ORDER BY a.longest", "'SAB', 1300"},
      {"(a:airport) RETURN round(avg(a.runways), 5)", "1.42123"},
      {"(a:airport) RETURN a.code, a.lat ORDER BY a.lat DESC", "'LYR', 78.2461013793945"},
      {"(a:airport) RETURN a.code, a.lat ORDER BY a.lat", "'USH', -54.8433"},
      {"(a:airport) RETURN a.code, a.lon ORDER BY a.lon DESC", "'SVU', 179.341003418"},
      {"(a:airport) RETURN a.code, a.lon ORDER BY a.lon", "'TVU', -179.876998901"},
      {"(a:airport) RETURN a.code ORDER BY abs(a.lat)", "'MDK'"},
      {"(a:airport) RETURN a.code ORDER BY abs(a.lon)", "'LDE'"},
      {"(a:airport) RETURN a.code, a.elev ORDER BY a.elev DESC", "'DCY', 14472"},
      {"(a:airport) RETURN a.code, a.elev ORDER BY a.elev", "'GUW', -72"},
      {"(a:airport)-[:route]-() RETURN a.code, count(*) AS n ORDER BY n DESC", "'FRA', 620"},
      {"(a:airport) RETURN a.region, count(*) AS n ORDER BY n DESC", "'US-AK', 150"},
      {"(c:country)-->() RETURN c.desc, count(*) AS n ORDER BY n DESC", "'United States', 586"},
      {"(c:continent)-->() RETURN c.desc, count(*) AS n ORDER BY n DESC", "'North America', 989"},
  };
  for (const auto& [query, row] : kFirstRows)
    EXPECT_EQ(RowsText(database, "MATCH " + query + " LIMIT 1"), row) << query;
}

std::vector<std::string> Split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  transfer::ForEachPiece(text, separator, [&](std::string_view piece) { pieces.emplace_back(piece); });
  return pieces;
}

TEST(PublishedDataTest, SocialNetworkInAdminFormGivesItsCounts) {
  const auto folder = test::FindSharedData("data/neo4j-style/snb-admin-import");
  if (!folder) GTEST_SKIP() << test::MissingSharedData("data/neo4j-style/snb-admin-import");
  ImportOptions options;
  std::ifstream list(*folder + "/files.csv");
  for (std::string line; list >> line;) {
    const std::vector<std::string> fields = Split(line, ',');
    const std::string path = *folder + "/" + fields.at(2);
    if (fields[0] == "nodes") options.nodes.push_back({Split(fields[1], ':'), {path}});
    if (fields[0] == "relationships") options.relationships.push_back({fields[1], {path}});
  }
  Database database = Database::Open(":memory:");
  EXPECT_EQ(database.Import(options).labels.at("Person"), 222);
  options.upsert = true;
  EXPECT_EQ(database.Import(options).relationships_updated, 70842);
  const CheckReport report = database.Check();
  EXPECT_EQ(report.nodes, 34735);
  EXPECT_EQ(report.relationships, 70842);
  EXPECT_EQ(RowsText(database, "MATCH (p:Person {id: 8796093022220}) RETURN p.speaks"), "['es', 'en']");
}

}  // namespace
}  // namespace hedgerow

// Every search strategy must agree with listing all trails.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <random>

#include "support/random.h"
#include "support/rows.h"

namespace hedgerow {
namespace {

using test::SortedRowsOf;

Database RandomGraph(std::uint32_t seed) {
  constexpr std::uint32_t kNodes = 7;
  std::mt19937 random(seed);
  Database db = Database::Open(":memory:");
  Transaction transaction = db.Begin();
  std::vector<NodeId> nodes;
  for (std::uint32_t i = 0; i < kNodes; ++i) nodes.push_back(transaction.CreateNode({}, {{"id", i}}));
  for (std::uint32_t i = 0; i < 5 + seed % 5; ++i) {
    const NodeId source = nodes[random() % kNodes];
    transaction.CreateRelationship(source, "R", nodes[random() % kNodes], {{"id", i}});
  }
  transaction.Commit();
  if (seed % 2 == 0) db.Checkpoint();
  return db;
}

TEST(PathsTest, BreadthFirstSearchReachesTheEndsOfAllTrails) {
  for (std::uint32_t seed = 0; seed < 40; ++seed) {
    Database db = RandomGraph(seed);
    for (const std::string_view arrow :
         {"-[*]->", "-[*]-", "-[*1]-", "-[*..2]-", "-[*..3]-", "-[*..4]-", "<-[*0..2]-"}) {
      const std::string match = fmt::format("MATCH (a){}(b) ", arrow);
      EXPECT_EQ(SortedRowsOf(db.Execute(match + "RETURN DISTINCT a.id, b.id")),
                SortedRowsOf(db.Execute(match + "WITH a, b, count(*) AS trails RETURN a.id, b.id")))
          << arrow << " seed " << seed;
    }
  }
}

TEST(PathsTest, ShortestPathsAreTheShortestTrailsThatQualify) {
  for (std::uint32_t seed = 0; seed < 20; ++seed) {
    Database db = RandomGraph(seed);
    for (const std::string_view arrow : {"-[*]->", "-[*]-", "<-[*..2]-"}) {
      for (const std::string_view test :
           {"true", "length(p) > 2", "none(n IN nodes(p) WHERE n.id = 3)", "all(r IN relationships(p) WHERE r.id <> 1)",
            "any(r IN relationships(p) WHERE r.id = 2)"}) {
        SCOPED_TRACE(fmt::format("{} {} seed {}", arrow, test, seed));
        const auto run = [&](std::string_view function, std::string_view rest) {
          std::string pattern = fmt::format("(a){}(b)", arrow);
          if (!function.empty()) pattern = fmt::format("{}({})", function, pattern);
          return SortedRowsOf(
              db.Execute(fmt::format("MATCH (a), (b) WHERE a <> b MATCH p = {} WHERE {} {}", pattern, test, rest)));
        };
        EXPECT_EQ(run("shortestPath", "RETURN a.id, b.id, length(p)"), run("", "RETURN a.id, b.id, min(length(p))"));
        EXPECT_EQ(run("allShortestPaths", "RETURN p"),
                  run("",
                      "WITH a, b, min(length(p)) AS least, collect(p) AS paths "
                      "UNWIND [p IN paths WHERE length(p) = least] AS p RETURN p"));
      }
    }
  }
}

TEST(PathsTest, SelectorsKeepTheShortestOfAllTrails) {
  for (int seed = 0; seed < test::Rounds(10); ++seed) {
    Database db = RandomGraph(seed);
    for (const std::string_view pattern :
         {"(a)-->+(b)", "(a)--*(b)", "(a)<--{2,3}(b)", "(a)--{3,99}(b {id: 1})",
          "(a)-[*0..2]-()-->(WHERE a.id > 0)--+(b)", "(a) ((x)-[r]-()-[s]->(y) WHERE r.id < s.id AND x <> y)* (b)",
          "(a)--+(m WHERE m.id % 2 = 0)--*(b)", "((a)-[r]-+(b) WHERE size(r) % 3 = 2)"}) {
      SCOPED_TRACE(fmt::format("{} seed {}", pattern, seed));
      const auto run = [&](std::string_view selector, std::string_view rest) {
        return SortedRowsOf(db.Execute(fmt::format("MATCH p = {} {} {}", selector, pattern, rest)));
      };
      constexpr std::string_view kLengths = "WITH a, b, p ORDER BY length(p) RETURN a.id, b.id, collect(length(p))";
      EXPECT_EQ(run("SHORTEST 3", kLengths), run("", fmt::format("{}[..3]", kLengths)));
      EXPECT_EQ(run("SHORTEST 2 GROUPS", "RETURN p"),
                run("",
                    "WITH a, b, p ORDER BY length(p) WITH a, b, collect(DISTINCT length(p))[..2] AS least, collect(p) "
                    "AS paths "
                    "UNWIND [p IN paths WHERE length(p) IN least] AS p RETURN p"));
    }
  }
}

TEST(PathsTest, QuantifiedPatternsMatchWhatIsSpeltOut) {
  for (int seed = 0; seed < test::Rounds(10); ++seed) {
    Database db = RandomGraph(seed);
    for (const std::string_view end : {"()", "({id: 2})"}) {
      EXPECT_EQ(SortedRowsOf(db.Execute(fmt::format(
                    "MATCH ((a)-[r]-(b)<-[s]-(c) WHERE a.id <> c.id AND r.id < s.id + 2){{2}} {} RETURN a, r, b, s, c",
                    end))),
                SortedRowsOf(db.Execute(fmt::format("MATCH (a)-[r]-(b)<-[s]-(c)-[t]-(d)<-[u]-(e{}, (e) WHERE a.id <> "
                                                    "c.id AND r.id < s.id + 2 AND c.id <> e.id AND t.id < u.id + 2 "
                                                    "RETURN [a, c], [r, t], [b, d], [s, u], [c, e]",
                                                    end.substr(1)))))
          << seed;
    }
  }
}

TEST(PathsTest, ASelectorDoesNotListTrailsThatCannotEnd) {
  Database db = Database::Open(":memory:");
  db.Execute("UNWIND range(1, 30) AS i CREATE (:Clique {id: i})");
  db.Execute("MATCH (a:Clique), (b:Clique) WHERE a.id < b.id CREATE (a)-[:R]->(b)");
  db.Execute("MATCH (a:Clique {id: 1}) CREATE (:Leaf)-[:R]->(a)");
  // No trail leads back to the leaf, and only one to its neighbour without a detour.
  EXPECT_EQ(db.Execute("MATCH SHORTEST 2 (:Leaf)--+(b) RETURN count(*)")[0][0], 60);
}

TEST(PathsTest, ALongChainNeedsNoStack) {
  Database db = Database::Open(":memory:");
  db.Execute(R"(UNWIND range(0, 50000) AS i CREATE (n:Link {id: i}) WITH collect(n) AS chain
                UNWIND range(1, 50000) AS i WITH chain[i - 1] AS a, chain[i] AS b CREATE (a)-[:NEXT]->(b))");
  EXPECT_EQ(db.Execute("MATCH (:Link {id: 0})-[*]-(b) RETURN count(b)")[0][0], 50'000);
  EXPECT_EQ(db.Execute("MATCH (:Link {id: 0}) (()--()--())+ (b) RETURN count(b)")[0][0], 25'000);
  EXPECT_EQ(db.Execute("MATCH p = SHORTEST 2 (:Link {id: 0})-->+(:Link {id: 50000}) RETURN length(p)")[0][0], 50'000);
}

}  // namespace
}  // namespace hedgerow

// Random queries on hyperedges give the rows that they give on the same data with a node for each hyperedge.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/random.h"
#include "support/rows.h"

namespace hedgerow::test {
namespace {

constexpr std::size_t kNodes = 24;

/// A statement for each of the two databases.
struct Both {
  std::string hyper;
  std::string model;
};

/// In the model, a hyperedge or a relationship is an :E, with an :M to each member that says if it is a source or
/// target.
class Twins {
 public:
  /// One hyperedge has `most_members`, so that the operators treat it as big.
  Twins(Random& random, bool optimizes, std::size_t most_members)
      : random_(random), most_members_(most_members), hyper_(Database::Open(":memory:", {.use_optimizer = optimizes})) {
    const std::string nodes = "UNWIND range(0, $count - 1) AS k CREATE (n:N {k: k}) WITH n WHERE n.k % 3 > 0 SET n:P";
    Run({nodes, nodes}, {{"count", kNodes}});
  }

  void Change() {
    if (random_.OneIn(5))
      return Run({"MATCH ()-[h:A|B|R {id: $id}]-() DELETE h",
                  "MATCH (h:E {id: $id}) WHERE size([(h)-->(n) | n]) > 1 DETACH DELETE h"},
                 {{"id", random_.Below(next_id_ + 1)}});
    if (random_.OneIn(12)) return hyper_.Checkpoint();
    random_.OneIn(5) ? AddRelationship() : AddHyperedge();
  }

  void ExpectSameRows(const Both& query) {
    ASSERT_EQ(SortedRowsOf(hyper_.Execute(query.hyper)), SortedRowsOf(model_.Execute(query.model)))
        << query.hyper << '\n'
        << query.model;
  }
  void Check() { hyper_.Check(); }

 private:
  void Run(const Both& statement, const Map& parameters) {
    hyper_.Execute(statement.hyper, parameters);
    model_.Execute(statement.model, parameters);
  }

  static std::string NewEdgeInModel(std::string_view type) {
    return fmt::format(
        "CREATE (h:E:{} {{id: $id}}) WITH h UNWIND $members AS m MATCH (n:N {{k: m.k}}) "
        "CREATE (h)-[:M {{s: m.s, t: m.t}}]->(n)",
        type);
  }
  static Value MemberAt(std::size_t node, bool is_source, bool is_target) {
    return Map{{"k", node}, {"s", is_source}, {"t", is_target}};
  }

  void AddRelationship() {
    const std::size_t source = random_.Below(kNodes);
    const std::size_t target = (source + 1 + random_.Below(kNodes - 1)) % kNodes;
    Run({"MATCH (a:N {k: $members[0].k}), (b:N {k: $members[1].k}) CREATE (a)-[:R {id: $id}]->(b)",
         NewEdgeInModel("R")},
        {{"id", next_id_++}, {"members", List{MemberAt(source, true, false), MemberAt(target, false, true)}}});
  }

  void AddHyperedge() {
    const std::string_view type = random_.OneIn(2) ? "A" : "B";
    const bool is_directed = random_.OneIn(2);
    List members;
    for (std::size_t left = next_id_ == 3 ? most_members_ : random_.Below(5); left > 0; --left) {
      const std::size_t roles = is_directed ? 1 + random_.Below(3) : 3;
      members.push_back(MemberAt(random_.Below(kNodes), (roles & 1) != 0, (roles & 2) != 0));
    }
    Run({fmt::format(
             "CREATE HYPEREDGE :{} {{id: $id}} CONNECTING COLLECT {{ UNWIND $members AS m MATCH (n:N {{k: m.k}}) "
             "RETURN {{node: n, source: m.s, target: m.t}} }}",
             type),
         NewEdgeInModel(type)},
        {{"id", next_id_++}, {"members", members}});
  }

  Random& random_;
  std::size_t most_members_;
  Database hyper_;
  Database model_ = Database::Open(":memory:");
  std::size_t next_id_ = 0;
};

class QueryMaker {
 public:
  QueryMaker(Random& random, std::size_t most_hops) : random_(random), most_hops_(most_hops) {}

  Both Any() {
    switch (random_.Below(5)) {
      case 0:
        return Repeated();
      case 1:
        return Trails();
      case 2:
        return Shortest();
      default:
        return Hops();
    }
  }

 private:
  /// A direction, as a pattern writes it and as a test of the members at its left and right.
  struct Arrow {
    std::string_view before;
    std::string_view after;
    std::string_view left;
    std::string_view right;
  };

  Arrow AnyArrow() {
    static constexpr std::array kArrows = {Arrow{"-", "-", "", ""}, Arrow{"-", "->", " {s: true}", " {t: true}"},
                                           Arrow{"<-", "-", " {t: true}", " {s: true}"}};
    return random_.Pick(kArrows);
  }
  std::string_view AnyTypes() {
    static constexpr std::array kTypes = {"A", "B", "A|B", "A|R", "A|B|R"};
    return random_.Pick(kTypes);
  }
  std::string Node(std::string_view name, bool is_narrow = false) {
    if (is_narrow || random_.OneIn(4)) return fmt::format("({}:N {{k: {}}})", name, random_.Below(kNodes));
    return fmt::format("({}:{})", name, random_.OneIn(2) ? "P" : "N");
  }
  static Both Ending(const Both& start, std::string_view end) {
    return {start.hyper + std::string(end), start.model + std::string(end)};
  }

  /// A chain, which may close a cycle.
  Both Hops() {
    const std::size_t hops = 1 + random_.Below(most_hops_);
    Both query{"MATCH " + Node("n0", hops > 1)};
    query.model = query.hyper;
    std::string tests = " WITH * WHERE true";
    for (std::size_t i = 1; i <= hops; ++i) {
      const std::string node = i == hops && random_.OneIn(3) ? "(n0)" : Node(fmt::format("n{}", i));
      const Arrow arrow = AnyArrow();
      const std::string edge = fmt::format("h{}:{}", i, AnyTypes());
      query.hyper += fmt::format("{}[{}]{}{}", arrow.before, edge, arrow.after, node);
      query.model += fmt::format("<-[:M{}]-({})-[:M{}]->{}", arrow.left, edge, arrow.right, node);
      for (std::size_t j = 1; j < i; ++j) tests += fmt::format(" AND h{} <> h{}", j, i);
      last_ = node.substr(1, 2);
    }
    query.model += tests;
    const std::array ends = {
        std::string(" RETURN count(*)"), std::string(" RETURN n0.k, count(*)"), std::string(" RETURN h1.id, count(*)"),
        fmt::format(" RETURN n0.k, h1.id, {}.k AS last", last_), fmt::format(" RETURN count(DISTINCT {})", last_)};
    return Ending(query, random_.Pick(ends));
  }

  Both Repeated() {
    const std::string a = Node("a", true);
    const std::string b = Node("b");
    const std::string c = Node("c");
    const Arrow first = AnyArrow();
    const Arrow second = AnyArrow();
    const std::string_view type = random_.OneIn(2) ? "A" : "A|B";
    return Ending({fmt::format("MATCH {}{}[h:{}]{}{}{}[h]{}{}", a, first.before, type, first.after, b, second.before,
                               second.after, c),
                   fmt::format("MATCH {}<-[:M{}]-(h:{})-[m:M{}]->{}, (h)-[:M{}]->{} MATCH ()-[m{}]->()", a, first.left,
                               type, first.right, b, second.right, c, second.left)},
                  random_.OneIn(2) ? " RETURN count(*)" : " RETURN h.id, b.k, c.k");
  }

  /// The model's trails of `min` to `max` edges from `a` to `b`, with their nodes after `a` as `ks`.
  static std::string TrailsInModel(std::string_view a, std::string_view b, std::string_view types, const Arrow& arrow,
                                   std::size_t min, std::size_t max) {
    return fmt::format(
        "MATCH {} (()<-[:M{}]-(hs:{})-[:M{}]->(ns)){{{},{}}} {} WHERE all(h IN hs WHERE single(g IN hs WHERE g = h)) "
        "WITH a, b, [h IN hs | h.id] AS ids, [n IN ns | n.k] AS ks",
        a, arrow.left, types, arrow.right, min, max, b);
  }
  static constexpr std::string_view kPathParts =
      " WITH a, b, [h IN relationships(p) | h.id] AS ids, [n IN nodes(p)[1..] | n.k] AS ks";

  Both Trails() {
    const bool is_reversed = random_.OneIn(3);
    const std::string a = Node("a", !is_reversed);
    const std::string b = Node("b", is_reversed);
    const std::string_view types = AnyTypes();
    const Arrow arrow = AnyArrow();
    const std::size_t min = random_.Below(3);
    const std::size_t max = random_.OneIn(2) ? 2 : most_hops_;
    const std::string model = TrailsInModel(a, b, types, arrow, min, max);
    const std::string hops = random_.OneIn(3)
                                 ? fmt::format("{}[:{}]{}{{{},{}}}", arrow.before, types, arrow.after, min, max)
                                 : fmt::format("{}[:{}*{}..{}]{}", arrow.before, types, min, max, arrow.after);
    if (random_.OneIn(2)) return Ending({fmt::format("MATCH {}{}{}", a, hops, b), model}, " RETURN DISTINCT a.k, b.k");
    return Ending({fmt::format("MATCH p = {}{}{}{}", a, hops, b, kPathParts), model}, " RETURN a.k, ids, ks");
  }

  Both Shortest() {
    const std::string a = Node("a", true);
    const std::string_view types = AnyTypes();
    const Arrow arrow = AnyArrow();
    const std::string path = fmt::format("(a){}[:{}*..{}]{}(b)", arrow.before, types, most_hops_, arrow.after);
    const std::string ends = fmt::format("MATCH {}, (b:P) WHERE a <> b MATCH p = ", a);
    const std::string model = TrailsInModel(a, "(b:P)", types, arrow, 1, most_hops_) + " WHERE a <> b";
    if (random_.OneIn(2))
      return {fmt::format("{}shortestPath({}) RETURN b.k, length(p)", ends, path),
              model + " RETURN b.k, min(size(ids))"};
    return {fmt::format("{}{}({}){} RETURN ids, ks", ends, random_.OneIn(2) ? "allShortestPaths" : "ALL SHORTEST ",
                        path, kPathParts),
            model +
                " WITH b, min(size(ids)) AS least, collect([ids, ks]) AS found UNWIND found AS each "
                "WITH each, least WHERE size(each[0]) = least RETURN each[0], each[1]"};
  }

  Random& random_;
  std::size_t most_hops_;
  std::string last_;
};

TEST(HyperedgeModelTest, QueriesAgreeWithANodeForEachHyperedge) {
  for (int seed = 0; seed < Rounds(12); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const bool has_huge_one = seed % 3 == 0;
    Twins twins(random, seed % 4 != 3, has_huge_one ? 36 : 11);
    QueryMaker queries(random, has_huge_one ? 2 : 3);
    for (int round = 0; round < 6; ++round) {
      for (int change = 0; change < 6; ++change) twins.Change();
      for (int query = 0; query < 15; ++query) ASSERT_NO_FATAL_FAILURE(twins.ExpectSameRows(queries.Any()));
    }
    twins.Check();
  }
}

}  // namespace
}  // namespace hedgerow::test

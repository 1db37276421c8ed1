// What transactions that overlap may see and commit.
#include <gtest/gtest.h>

#include <barrier>
#include <map>
#include <thread>

#include "support/random.h"
#include "support/rows.h"
#include "support/scratch_directory.h"

namespace hedgerow {
namespace {

using test::SortedRowsOf;

const TransactionOptions kSerializable{Isolation::kSerializable};

/// Nodes 0 to 3 and relationships 0 and 1, in the order written. More nodes up to 49 make a label the best start.
Database SmallGraph(bool is_sealed, const OpenOptions& options = {}) {
  Database database = Database::Open(":memory:", options);
  database.Execute("CREATE (:A {k: 1, v: 0})-[:R {v: 0}]->(:B {k: 2, v: 0})-[:S {v: 0}]->({k: 3, v: 0}), (:C {k: 4})");
  database.Execute("UNWIND range(4, 49) AS id CREATE ()");
  database.Execute("CREATE INDEX FOR (a:A) ON (a.k)");
  database.Execute("CREATE INDEX FOR ()-[r:R]-() ON (r.v)");
  if (is_sealed) database.Checkpoint();
  return database;
}

/// Returns false if it lost a conflict.
bool TryCommit(Transaction& transaction, std::uint64_t* commit = nullptr) {
  try {
    const std::uint64_t number = transaction.Commit();
    if (commit != nullptr) *commit = number;
    return true;
  } catch (const Error& error) {
    EXPECT_EQ(error.Code(), ErrorCode::kConflict) << error.what();
    return false;
  }
}

using Read = std::function<void(Transaction&)>;

Read Query(const char* text) {
  return [text](Transaction& transaction) { transaction.Execute(text); };
}
Read Neighbours(const char* type) {
  return [type](Transaction& transaction) {
    transaction.ForEachNeighbour(NodeId{0}, Direction::kBoth, type, [](Neighbour) {});
  };
}
Read NodeById(std::uint64_t id) {
  return [id](Transaction& transaction) { std::ignore = transaction.FindNode(NodeId{id}); };
}

struct Overlap {
  Read read;
  const char* alters;  ///< A write that changes what was read.
  const char* spares;  ///< One that is far from it.
};

std::vector<Overlap> Overlaps() {
  const char* const set_a = "MATCH (a:A) SET a.v = 1";
  const char* const set_b = "MATCH (b:B) SET b.v = 1";
  const char* const set_c = "MATCH (c:C) SET c.v = 1";
  const char* const set_r = "MATCH ()-[r:R]->() SET r.v = 1";
  const char* const add_r = "MATCH (a:A), (c:C) CREATE (a)-[:R]->(c)";
  const char* const add_s = "MATCH (a:A), (c:C) CREATE (a)-[:S]->(c)";
  const char* const add_new = "MATCH (a:A), (c:C) CREATE (a)-[:NEW]->(c)";
  return {
      {Query("MATCH (a:A) RETURN a.v"), set_a, set_b},
      {Query("MATCH (a:A) WHERE a.v > 0 RETURN count(*)"), set_a, add_r},
      {Query("MATCH (a:A) RETURN count(a)"), "CREATE (:A)", "CREATE (:B)"},
      {Query("MATCH (a:A) RETURN count(a)"), "MATCH (c:C) SET c:A", "MATCH (c:C) SET c:B"},
      {Query("MATCH (a:A) RETURN count(a)"), "MATCH (a:A) REMOVE a:A", "MATCH (c:C) DELETE c"},
      {Query("MATCH (c:C) RETURN count(c)"), "MATCH (c:C) DELETE c", set_a},
      {Query("MATCH (n) RETURN count(n)"), "CREATE ()", add_r},
      {Query("MATCH (n {v: 1}) RETURN n"), "MATCH (n {k: 3}) SET n.v = 1", set_r},
      {Query("MATCH (a:A {k: 9}) RETURN a"), "CREATE (:A {k: 9})", "CREATE (:B {k: 9})"},
      {Query("MATCH (a:A) WHERE a.k > 5 RETURN a"), "MATCH (a:A) SET a.k = 6", set_b},
      {Query("MATCH ()-[r:R {v: 1}]->() RETURN r"), set_r, add_s},
      {Query("MATCH (:A)-[:R]->(n) RETURN count(*)"), add_r, add_s},
      {Query("MATCH (:A)-[:R]->(n) RETURN n.v"), set_b, set_c},
      {Query("MATCH (:A)-[:R]->(n) RETURN n"), set_b, set_c},
      {Query("MATCH (:A)-[:R]->(n) RETURN labels(n)"), "MATCH (b:B) SET b:D", set_c},
      {Query("MATCH (:A)-[r:R]->() RETURN r.v"), set_r, set_c},
      {Query("MATCH (:A)-->() RETURN count(*)"), add_new, set_c},
      {Query("MATCH (:A)-[:R|S*]->(n) RETURN count(n)"), "MATCH ()-[s:S]->() DELETE s", add_new},
      {Query("MATCH (a:A), (c:C) RETURN shortestPath((a)-[:R*]-(c))"), add_r, add_s},
      {Query("MATCH (a:A) WHERE NOT (a)-[:S]->() RETURN a.k"), add_s, add_r},
      {Query("MATCH (n:New) RETURN count(n)"), "CREATE (:New)", "CREATE (:B)"},
      {Query("MATCH (:A)-[:R]->(n) RETURN n:New"), "MATCH (b:B) SET b:New", set_c},
      {Query("MATCH (:A)-[:NEW]->() RETURN count(*)"), add_new, add_s},
      {Query("MATCH (:A)-[:R]->(n) RETURN n.new"), "MATCH (b:B) SET b.new = 1", set_c},
      {Query("MATCH (n) WHERE id(n) = 1 RETURN n.v"), set_b, set_a},
      {Query("MATCH (n) WHERE id(n) = 50 RETURN n"), "CREATE ()", set_a},
      {Query("SHOW INDEXES"), "CREATE INDEX FOR (b:B) ON (b.k)", set_a},
      {NodeById(1), set_b, set_a},
      {NodeById(50), "CREATE ()", set_a},
      {NodeById(65'536), "UNWIND range(1, 5000) AS i CREATE (:D)", set_a},
      {Neighbours("R"), add_r, add_s},
      {Neighbours("NEW"), add_new, add_s},
      {Neighbours(""), add_s, set_c},
      {[](Transaction& reader) { std::ignore = reader.GetProperty(NodeId{0}, "v"); }, set_a, set_b},
      {[](Transaction& reader) { std::ignore = reader.GetProperty(RelationshipId{0}, "v"); }, set_r, set_a},
      {[](Transaction& reader) { std::ignore = reader.FindRelationship(RelationshipId{2}); }, add_r, set_r},
      {[](Transaction& reader) { std::ignore = reader.FindNodes("A", "k", 9); }, "CREATE (:A {k: 9})", set_b},
  };
}

/// Whether a transaction that reads, and then adds a node, commits after `write` has.
bool Commits(const Read& read, const char* write, const TransactionOptions& options, bool is_sealed) {
  Database database = SmallGraph(is_sealed);
  // Operators that have run on this snapshot remember where its data is.
  Transaction earlier = database.Begin();
  read(earlier);
  Transaction transaction = database.Begin(options);
  read(transaction);
  Transaction reader = database.Begin(options);
  read(reader);
  database.Execute(write);
  if (is_sealed) database.Checkpoint();
  EXPECT_TRUE(TryCommit(reader)) << "one that only reads never fails";
  transaction.CreateNode({"Report"});
  return TryCommit(transaction);
}

TEST(SerializableTest, CommitFailsIfWhatWasReadHasChanged) {
  for (const bool is_sealed : {false, true}) {
    for (int row = 0; const Overlap& overlap : Overlaps()) {
      SCOPED_TRACE(testing::Message() << "row " << row++ << ", sealed " << is_sealed);
      EXPECT_FALSE(Commits(overlap.read, overlap.alters, kSerializable, is_sealed)) << overlap.alters;
      EXPECT_TRUE(Commits(overlap.read, overlap.spares, kSerializable, is_sealed)) << overlap.spares;
      EXPECT_TRUE(Commits(overlap.read, overlap.alters, {}, is_sealed)) << "under snapshot isolation";
    }
  }
}

/// A statement that names no id but those of SmallGraph(), so that it does the same in another database.
std::string AnyStatement(test::Random& random) {
  static const std::vector<std::string> kShapes = {
      "MATCH (n:@) RETURN count(n), sum(n.v)",
      "MATCH (n:@ {k: #}) RETURN n.v",
      "MATCH (n:@)-[r:%]->(m) RETURN n.k, r.v, m.v, size(labels(m))",
      "MATCH (n:@)--(m) RETURN m:@, properties(m)",
      "MATCH (n:@)-[:%*1..2]-(m) RETURN DISTINCT m.k",
      "MATCH (n:@) OPTIONAL MATCH (n)<-[:%]-(m:@) RETURN n.k, count(m)",
      "MATCH (n:@), (m:@) WHERE n.v = m.v RETURN count(*)",
      "MATCH (n) WHERE id(n) = # % 4 RETURN n.v",
      "MATCH ()-[r:% {v: #}]->() RETURN count(r)",
      "CREATE (:@ {k: #, v: #})",
      "MERGE (n:@ {k: #}) ON CREATE SET n.v = 0 RETURN n.v",
      "MATCH (n:@ {k: #}) SET n.v = #",
      "MATCH (n:@ {k: #}) SET n:@",
      "MATCH (n:@ {k: #}) REMOVE n:@",
      "MATCH (n:@ {k: #}) DETACH DELETE n",
      "MATCH (n:@ {k: #}), (m:@) MERGE (n)-[:% {v: #}]->(m)",
      "MATCH (n:@)-[r:%]->(m) SET m.v = #, r.v = #",
      "MATCH (:@ {k: #})-[r:%]-() DELETE r",
      "MATCH (n:@) WITH count(n) AS nodes CREATE (:@ {k: #, v: nodes})",
  };
  std::string text;
  for (const char letter : random.Pick(kShapes)) {
    const bool is_type = letter == '%' && text.ends_with(':');
    if (letter == '@') {
      text += "ABCDE"[random.Below(5)];
    } else if (letter == '#') {
      text += "1234"[random.Below(4)];
    } else {
      text += is_type ? "RST"[random.Below(3)] : letter;
    }
  }
  return text;
}

/// The statements of a transaction, each with its rows.
using Script = std::vector<std::pair<std::string, std::vector<std::string>>>;

/// Interleaves transactions at random, and returns by commit number those that changed something and committed.
std::map<std::uint64_t, Script> Interleave(Database& database, test::Random& random) {
  std::map<std::uint64_t, Script> committed;
  std::array<std::optional<Transaction>, 3> open;
  std::array<Script, 3> scripts;
  std::uint64_t last = database.Check().commit;
  for (int step = 0; step < 150; ++step) {
    const std::size_t turn = random.Below(open.size());
    std::optional<Transaction>& transaction = open[turn];
    if (!transaction) transaction = database.Begin(kSerializable);
    const std::string text = AnyStatement(random);
    scripts[turn].emplace_back(text, SortedRowsOf(transaction->Execute(text)));
    if (random.OneIn(20)) database.Checkpoint();
    if (random.OneIn(2)) continue;
    std::uint64_t commit = 0;
    if (TryCommit(*transaction, &commit) && commit > last) committed[last = commit] = scripts[turn];
    transaction.reset();
    scripts[turn].clear();
  }
  return committed;
}

TEST(SerializableTest, RandomTransactionsReadWhatTheyWouldOneAfterAnother) {
  std::size_t commits = 0;
  for (int seed = 0; seed < test::Rounds(12); ++seed) {
    test::Random random(seed);
    Database interleaved = SmallGraph(random.OneIn(2), {.use_optimizer = !random.OneIn(4)});
    Database serial = SmallGraph(false);
    for (const auto& [commit, script] : Interleave(interleaved, random)) {
      ++commits;
      for (const auto& [text, rows] : script) {
        ASSERT_EQ(SortedRowsOf(serial.Execute(text)), rows) << "seed " << seed << ", commit " << commit << ": " << text;
      }
    }
    const char* const everything = "MATCH (n) OPTIONAL MATCH (n)-[r]->(m) RETURN n.k, n.v, type(r), r.v, m.k";
    ASSERT_EQ(SortedRowsOf(interleaved.Execute(everything)), SortedRowsOf(serial.Execute(everything))) << seed;
  }
  EXPECT_GT(commits, 100U);
}

TEST(MergeTest, LosesToWhateverMadeItsPatternAppear) {
  const std::vector<std::pair<const char*, const char*>> races = {
      {"MERGE (:D {k: 1})", "CREATE (:D {k: 1.0})"},
      {"MERGE (:C {k: 1})", "MATCH (c:C) SET c.k = 1"},
      {"MERGE (:A:C)", "MATCH (c:C) SET c:A"},
      {"MATCH (a:A), (c:C) MERGE (a)-[:R]-(c)", "MATCH (a:A), (c:C) CREATE (c)-[:R]->(a)"},
      {"MATCH (a:A), (b:B) MERGE (a)-[:R {v: 1}]->(b)", "MATCH ()-[r:R]->() SET r.v = 1"},
      {"MATCH (a:A) MERGE (a)-[:R]->(:D)", "MATCH (a:A) MERGE (a)-[:R]->(:D)"},
      {"MATCH (a:A) MERGE (a)-[:R]->(:C {k: 4})", "MATCH (a:A), (c:C) CREATE (a)-[:R]->(c)"},
      {"MERGE (:C)-[:S]->(:A)", "MATCH (a:A), (c:C) CREATE (c)-[:S]->(a)"},
  };
  for (const auto& [merge, write] : races) {
    Database database = SmallGraph(false);
    Transaction transaction = database.Begin();
    transaction.Execute(merge);
    database.Execute(write);
    EXPECT_FALSE(TryCommit(transaction)) << merge;
  }
}

TEST(MergeTest, OthersOnTheSameHubDoNotStandInItsWay) {
  for (const char* merge :
       {"MATCH (a:A) MERGE (a)-[:R]->(:D {k: $k})", "MATCH (a:A) MERGE (d:D {k: $k}) MERGE (a)-[:R]->(d)",
        "MATCH (a:A) CREATE (d:D) MERGE (a)-[:R]->(d)", "MERGE (:D {k: $k})-[:R]->(:D {k: -$k})"}) {
    Database database = SmallGraph(false);
    Transaction transaction = database.Begin();
    transaction.Execute(merge, {{"k", 7}});
    database.Execute(merge, {{"k", 8}});
    EXPECT_TRUE(TryCommit(transaction)) << merge;
  }
}

/// Threads on one database in a real directory, so that commits wait for the disk and queue up.
class HistoryTest : public testing::Test {
 protected:
  static constexpr int kThreads = 4;
  static int Rounds() { return test::IsLongRun() ? 100 : 20; }

  /// Calls work(thread, round), and starts each round on all threads at once. Checkpoints fall in between.
  void Race(const std::function<void(int, int)>& work) {
    std::barrier start(kThreads);
    std::vector<std::jthread> threads;
    threads.reserve(kThreads);
    for (int thread = 0; thread < kThreads; ++thread) {
      threads.emplace_back([&, thread] {
        for (int round = 0; round < Rounds(); ++round) {
          start.arrive_and_wait();
          if (thread == 0 && round % 7 == 6) database_.Checkpoint();
          EXPECT_NO_THROW(work(thread, round));
        }
      });
    }
  }

  void Retry(const TransactionOptions& options, const std::function<void(Transaction&)>& work) {
    for (bool is_committed = false; !is_committed;) {
      Transaction transaction = database_.Begin(options);
      work(transaction);
      is_committed = TryCommit(transaction);
    }
  }

  Value Single(std::string_view query) { return database_.Execute(query)[0][0]; }

  test::ScratchDirectory scratch_;
  Database database_ = Database::Open(scratch_.Path());
};

TEST_F(HistoryTest, NoUpdateIsLost) {
  const auto counter = static_cast<NodeId>(Single("CREATE (c:Counter {n: 0}) RETURN id(c)").AsInteger());
  const auto increment = [&](Transaction& transaction) {
    transaction.SetProperty(counter, "n", transaction.GetProperty(counter, "n").AsInteger() + 1);
  };
  Race([&](int thread, int) {
    database_.Execute("MATCH (c:Counter) SET c.n = c.n + 1");
    Retry(thread % 2 == 0 ? kSerializable : TransactionOptions(), increment);
  });
  EXPECT_EQ(Single("MATCH (c:Counter) RETURN c.n"), Value(2 * kThreads * Rounds()));
}

TEST_F(HistoryTest, NoReadIsTornInThisProcessOrAFollower) {
  database_.Execute("UNWIND range(0, 4) AS id CREATE (:Account {id: id, balance: 0})");
  Database follower = Database::Open(scratch_.Path(), {.read_only = true});
  const auto audit = [](Transaction transaction) {
    EXPECT_EQ(transaction.Execute("MATCH (a:Account) RETURN sum(a.balance)")[0][0], Value(0));
    const Result unexplained = transaction.Execute(
        "MATCH (a:Account) WHERE a.balance <> size([(a)<-[:PAID]-() | 1]) - size([(a)-[:PAID]->() | 1]) RETURN a");
    EXPECT_EQ(unexplained.RowCount(), 0U);
  };
  Race([&](int thread, int round) {
    database_.Execute(
        "MATCH (a:Account {id: $from}), (b:Account {id: $to}) "
        "SET a.balance = a.balance - 1 CREATE (a)-[:PAID {receipt: $receipt}]->(b) SET b.balance = b.balance + 1",
        {{"from", round * thread % 5}, {"to", (round + thread) % 5}, {"receipt", List{thread, round}}});
    const Result seen =
        follower.Execute("MATCH ()-[p:PAID {receipt: $receipt}]->() RETURN p", {{"receipt", List{thread, round}}});
    EXPECT_EQ(seen.RowCount(), 1U);
    audit(database_.Begin());
    audit(follower.Begin());
  });
}

TEST_F(HistoryTest, SerializableHasNoWriteSkewAndNoPhantom) {
  database_.Execute("UNWIND range(1, $days) AS day UNWIND range(1, $each) AS id CREATE (:Duty {day: day - 1, id: id})",
                    {{"days", Rounds()}, {"each", kThreads}});
  Race([&](int thread, int round) {
    const Map parameters = {{"day", round}, {"id", thread + 1}};
    Retry(kSerializable, [&](Transaction& transaction) {
      if (transaction.Execute("MATCH (d:Duty {day: $day}) RETURN d", parameters).RowCount() < 2) return;
      transaction.Execute("MATCH (d:Duty {day: $day, id: $id}) DELETE d", parameters);
    });
    Retry(kSerializable, [&](Transaction& transaction) {
      if (transaction.FindNodes("Booking", "day", round).empty()) transaction.CreateNode({"Booking"}, parameters);
    });
  });
  for (const std::string label : {"Duty", "Booking"}) {
    EXPECT_EQ(Single("MATCH (n:" + label + ") RETURN [count(n), count(DISTINCT n.day)]"),
              Value(List{Rounds(), Rounds()}));
  }
}

TEST_F(HistoryTest, RacingMergesMakeOneAndNeverFail) {
  database_.Execute("CREATE CONSTRAINT FOR (n:Keyed) REQUIRE n.id IS UNIQUE");
  database_.Execute("CREATE CONSTRAINT FOR ()-[r:KEYED]-() REQUIRE r.id IS UNIQUE");
  database_.Execute("CREATE (:Hub)");
  Race([&](int, int round) {
    for (const char* merge : {"MERGE (:Plain {id: $id})", "MERGE (:Keyed {id: $id})",
                              "MATCH (a:Plain {id: $id}), (b:Keyed {id: $id}) MERGE (a)-[:PLAIN]->(b)",
                              "MATCH (a:Plain {id: $id}), (b:Keyed {id: $id}) MERGE (a)-[:KEYED {id: $id}]->(b)",
                              "MATCH (h:Hub) MERGE (h)-[:HAS]->(:Leaf {id: $id})"}) {
      database_.Execute(merge, {{"id", round}});
    }
  });
  for (const std::string pattern : {"(:Plain)", "(:Keyed)", "()-[:PLAIN]->()", "()-[:KEYED]->()", "(:Leaf)"}) {
    EXPECT_EQ(Single("MATCH " + pattern + " RETURN count(*)"), Value(Rounds())) << pattern;
  }
}

TEST_F(HistoryTest, StatementsOfEveryKindNeverFailForContention) {
  Race([&](int thread, int round) {
    const std::array statements = {"MERGE (h:Hub) CREATE (h)-[:HAS]->(:Leaf {id: 1})",
                                   "MATCH (h:Hub) DETACH DELETE h",
                                   "MATCH (l:Leaf) SET l.id = l.id + 1, l:Old",
                                   "MATCH (l:Old) DETACH DELETE l",
                                   "CREATE INDEX leaves IF NOT EXISTS FOR (l:Leaf) ON (l.id)",
                                   "MATCH (l:Leaf {id: 1}) MERGE (l)-[:SEES]->(l)",
                                   "DROP INDEX leaves IF EXISTS"};
    for (std::size_t i = 0; i < statements.size(); ++i) {
      database_.Execute(statements[(i + static_cast<std::size_t>(thread * round)) % statements.size()]);
    }
  });
  EXPECT_NO_THROW(database_.Check());
}

}  // namespace
}  // namespace hedgerow

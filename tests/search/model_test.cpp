// Every kind of index against a scan, under random writes, rollbacks, imports, merges and crashes. Each entity has a
// twin with the same properties, whose label or type has no index.
#include <gtest/gtest.h>

#include <fmt/core.h>

#include <array>
#include <fstream>

#include "api/instance.h"
#include "search/plans.h"
#include "support/faulty_directory.h"
#include "support/rows.h"
#include "support/scratch_directory.h"
#include "transfer/import.h"
#include "txn/versioning.h"

namespace hedgerow {
namespace {

using Run = std::function<Result(std::string_view, const Map&)>;

constexpr std::int64_t kIds = 150;
const Interrupt kNever;

constexpr std::array kIndexes = {
    "VECTOR INDEX v{0} IF NOT EXISTS FOR {1} ON e.v OPTIONS {{indexConfig: {{`vector.similarity_function`: "
    "'euclidean'}}}}",
    "FULLTEXT INDEX t{0} IF NOT EXISTS FOR {1} ON EACH [e.title, e.body]",
    "POINT INDEX p{0} IF NOT EXISTS FOR {1} ON e.at",
    "INTERVAL INDEX i{0} IF NOT EXISTS FOR {1} ON (e.from, e.to)",
};

/// Each follows a pattern that binds `e`.
constexpr std::array kQuestions = {
    "RETURN e.id ORDER BY vectorDistance(e.v, $v, 'euclidean'), e.id LIMIT $k",
    "WHERE e.id % 7 = 0 RETURN e.id ORDER BY vectorDistance(e.v, $v, 'euclidean'), e.id LIMIT $k",
    "WHERE vectorDistance(e.v, $v, 'euclidean') <= 3 RETURN e.id ORDER BY e.id",
    "WHERE search(e.body, $text) RETURN e.id ORDER BY e.id",
    "WHERE fuzzy(e.title, $text, 1) OR match_text(e.body, $text) RETURN e.id ORDER BY e.id",
    "RETURN e.id, bm25(e.body, $text) AS score ORDER BY score DESC, e.id LIMIT $k",
    "RETURN e.body ORDER BY bm25(e.body, $text) DESC, e.id LIMIT $k",
    "WITH e, point.distance(e.at, $at) AS d WHERE d < 3000000 RETURN e.id ORDER BY e.id",
    "WITH e, e.v AS v ORDER BY vectorDistance(v, $v, 'euclidean'), e.id RETURN e.id LIMIT $k",
    "WHERE search(e.title, $text) RETURN e.id ORDER BY bm25(e.body, $text) DESC, e.id LIMIT $k",
    "WHERE point.distance(e.at, $at) <= 4000000 RETURN e.id ORDER BY e.id",
    "WHERE point.withinBBox(e.at, $at, $corner) RETURN e.id ORDER BY e.id",
    "WHERE e.id % 3 > 0 RETURN e.id ORDER BY point.distance(e.at, $at), e.id LIMIT $k",
    "WHERE $from BETWEEN e.from AND e.to RETURN e.id ORDER BY e.id",
    "WHERE e.from < $to AND (e.to IS NULL OR e.to > $from) RETURN e.id ORDER BY e.id",
};

class SearchModel {
 public:
  explicit SearchModel(std::uint64_t seed) : random_(seed) {
    Open();
    On("main")("UNWIND range(1, 1500) AS i CREATE (:SoThatScansCostMore)", {});
    CreateIndexes();
  }

  void Step() {
    const std::size_t choice = random_.Below(20);
    if (choice < 10) return Write(On("main"));
    if (choice < 12) return RollBack();
    if (choice < 14) return database_->Engine().Checkpoint();
    if (choice < 16) return Crash();
    if (choice == 16) return Import();
    if (choice == 17) return WriteOnBranchAndMerge();
    if (choice == 18) return static_cast<void>(User().Optimize());
    On("main")(fmt::format("DROP INDEX {}{}", "vtpi"[random_.Below(4)], random_.Below(2)), {});
    Write(On("main"));
    CreateIndexes();
  }

  void Check() {
    Compare(On("main"));
    if (random_.OneIn(4)) std::ignore = User().Check();
  }

 private:
  void Open() { database_.emplace(disk_, OpenOptions{.threads = 1}); }
  txn::Versioning User() { return {database_->Engine(), "main", {}, database_->Pool(), kNever}; }

  Run On(const std::string& reference) {
    return [this, reference](std::string_view text, const Map& parameters) {
      return database_->AutoCommit({text, parameters, RunOptions(), nullptr, nullptr, reference});
    };
  }

  void CreateIndexes() {
    for (const char* index : kIndexes) {
      On("main")("CREATE " + fmt::format(fmt::runtime(index), 0, "(e:Indexed)"), {});
      On("main")("CREATE " + fmt::format(fmt::runtime(index), 1, "()-[e:INDEXED]-()"), {});
    }
  }

  std::int64_t Number(std::int64_t end) { return static_cast<std::int64_t>(random_.Below(end)); }
  Value Vector() { return List{Number(9), Number(9), 0.5 * static_cast<double>(Number(9))}; }
  std::string Text(std::size_t most_words) {
    static constexpr std::array kWords = {"hedge", "Hedge", "edge", "hazel", "a/b", "b", "holly", "jolly", "東京", "-"};
    std::string text;
    for (std::size_t left = 1 + random_.Below(most_words); left > 0; --left) text.append(random_.Pick(kWords)) += ' ';
    return text;
  }
  Value Place() {
    const auto longitude = static_cast<double>(15 * Number(25) - 180);
    return Point{random_.OneIn(8) ? 7203 : 4326, longitude, static_cast<double>(15 * Number(13) - 90), {}};
  }
  Value Moment() { return random_.OneIn(6) ? Value(Date{Number(20)}) : Value(Number(20)); }

  Map Properties() {
    Map all{{"v", Vector()},
            {"title", Text(2)},
            {"body", random_.OneIn(5) ? Value(List{Text(3), Text(3)}) : Value(Text(8))},
            {"at", Place()},
            {"from", Moment()},
            {"to", Moment()}};
    Map some;
    for (const auto& [key, value] : all) {
      if (random_.OneIn(4)) continue;
      some.emplace(key, random_.OneIn(6) ? Value() : key != "v" && random_.OneIn(10) ? random_.Property(0) : value);
    }
    return some;
  }

  void Write(const Run& run) {
    static constexpr std::array kWrites = {
        "MERGE (a:Indexed {id: row.id}) MERGE (b:Plain {id: row.id}) SET a += row.set, b += row.set",
        "MERGE (n:End {id: row.id}) MERGE (n)-[a:INDEXED {id: row.id}]->(n) MERGE (n)-[b:PLAIN {id: row.id}]->(n) "
        "SET a += row.set, b += row.set",
        "MATCH (n {id: row.id}) WHERE row.id % 2 = 0 DETACH DELETE n",
        "MATCH (n {id: row.id}) WHERE row.id % 2 = 1 REMOVE n:Indexed:Plain",
    };
    List rows;
    for (std::size_t left = random_.Below(40); left > 0; --left)
      rows.emplace_back(Map{{"id", Number(kIds)}, {"set", Properties()}});
    run(std::string("UNWIND $rows AS row ") + kWrites[random_.Below(random_.OneIn(2) ? 2 : 4)], {{"rows", rows}});
  }

  void RollBack() {
    txn::Transaction transaction(database_->Engine());
    const Run run = [&](std::string_view text, const Map& parameters) {
      return database_->RunIn(transaction, {text, parameters, RunOptions()});
    };
    Write(run);
    Write(run);
    Compare(run);
  }

  void Crash() {
    disk_->FailAfter(random_.Below(25), test::Fault::kForGood);
    try {
      Write(On("main"));
      database_->Engine().Checkpoint();
    } catch (const Error& error) {
      EXPECT_EQ(error.Code(), ErrorCode::kIo) << error.what();
    }
    const auto crashed = disk_->AfterPowerCut(random_);
    database_.reset();
    disk_ = crashed;
    Open();
  }

  void Import() {
    const test::ScratchDirectory scratch;
    std::ofstream file(scratch.PathOf("nodes.csv"));
    file << "id:ID{id-type:int},v:double[],body,from:int,to:int\n";
    for (std::int64_t id = Number(9); id < kIds; id += 1 + Number(9)) {
      file << fmt::format("{},{};1;2,{},{},{}\n", id, Number(9), random_.OneIn(4) ? "-" : Text(8), Number(20),
                          Number(20));
    }
    file.close();
    for (const char* label : {"Indexed", "Plain"}) {
      const ImportOptions options{.nodes = {NodeFiles{{label}, {scratch.PathOf("nodes.csv")}}}, .upsert = true};
      transfer::Import(database_->Engine(), database_->Pool(), options, {}, {});
    }
  }

  void WriteOnBranchAndMerge() {
    const std::string branch = fmt::format("b{}", ++branches_);
    User().Create(txn::Versioning::Kind::kBranch, branch, "");
    Write(On(branch));
    On("main")("MATCH (n:Indexed|Plain) WHERE n.id % 5 = 0 SET n.other = $text", {{"text", Text(2)}});
    if (random_.OneIn(2)) database_->Engine().Checkpoint();
    Compare(On(branch));
    User().Merge(branch, {.prefer = Side::kTheirs}, {});
    Compare(On("main~1"));
  }

  void Compare(const Run& run) {
    const Map parameters{{"v", Vector()},     {"text", Text(2)},  {"k", 1 + Number(12)}, {"at", Place()},
                         {"corner", Place()}, {"from", Moment()}, {"to", Moment()}};
    const bool is_of_nodes = random_.OneIn(2);
    const std::string indexed = is_of_nodes ? "MATCH (e:Indexed) " : "MATCH ()-[e:INDEXED]->() ";
    const std::string plain = is_of_nodes ? "MATCH (e:Plain) " : "MATCH ()-[e:PLAIN]->() ";
    for (const char* question : kQuestions) {
      const Result result = run("PROFILE " + indexed + question, parameters);
      EXPECT_TRUE(test::PlanHas(result, " INDEX ")) << indexed << question;
      EXPECT_EQ(test::RowsOf(result), test::RowsOf(run(plain + question, parameters)))
          << indexed << question << ' ' << Value(parameters).ToString();
    }
    const std::string yield = is_of_nodes ? "YIELD node AS e, score " : "YIELD relationship AS e, score ";
    const std::string call =
        fmt::format(".query{}('{{}}{}', ", is_of_nodes ? "Nodes" : "Relationships", !is_of_nodes + 0);
    EXPECT_EQ(test::RowsOf(run("CALL db.index.vector" + fmt::format(fmt::runtime(call), 'v') + "$k, $v) " + yield +
                                   "RETURN round(score, 4)",
                               parameters)),
              test::RowsOf(run(plain + "WHERE e.v IS NOT NULL RETURN round(vector.similarity.euclidean(e.v, $v), 4) "
                                       "AS score ORDER BY score DESC LIMIT $k",
                               parameters)));
    EXPECT_EQ(test::SortedRowsOf(run("CALL db.index.fulltext" + fmt::format(fmt::runtime(call), 't') +
                                         "'body:hedge') " + yield + "RETURN e.id, round(score, 3)",
                                     parameters)),
              test::SortedRowsOf(run(
                  plain + "WHERE search(e.body, 'hedge') RETURN e.id, round(bm25(e.body, 'hedge'), 3)", parameters)));
  }

  test::Random random_;
  std::shared_ptr<test::FaultyDirectory> disk_ = std::make_shared<test::FaultyDirectory>();
  std::optional<api::Instance> database_;
  int branches_ = 0;
};

TEST(SearchModelTest, EachIndexAgreesWithAScan) {
  for (int seed = 0; seed < test::Rounds(3); ++seed) {
    SearchModel model(seed);
    for (int step = 0; step < 60 && !HasFailure(); ++step) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", step " << step);
      model.Step();
      model.Check();
    }
  }
}

}  // namespace
}  // namespace hedgerow

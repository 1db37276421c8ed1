// Recall@10 on SIFT descriptors, through Cypher, against a search by brute force.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iostream>
#include <set>

#include "search/plans.h"
#include "support/random.h"
#include "support/shared_data.h"

namespace hedgerow {
namespace {

constexpr std::size_t kDimensions = 128;
constexpr std::size_t kWanted = 10;
constexpr const char* kFolder = "data/vectors/sift5k";

using Floats = std::array<float, kDimensions>;
using Vectors = std::map<std::int64_t, Floats>;

Value ListOf(const Floats& vector) { return List(vector.begin(), vector.end()); }

/// Spreads the ids over 1,000 lots, so that `lot < n` keeps n in a thousand.
std::int64_t LotOf(std::int64_t id) { return id * 7919 % 1000; }

class RecallTest : public testing::TestWithParam<const char*> {
 protected:
  void SetUp() override {
    const auto folder = test::FindSharedData(kFolder);
    if (!folder) GTEST_SKIP() << test::MissingSharedData(kFolder);
    std::ifstream base(*folder + "/sift-dataset-5k.tsv");
    for (Floats vector; base >> vector[0];) {
      for (float& coordinate : std::span(vector).subspan(1)) base >> coordinate;
      base.ignore(100, '\n');
      vectors_.emplace(vectors_.size(), vector);
    }
    std::ifstream queries(*folder + "/siftsmall_query.fvecs", std::ios::binary);
    for (Floats vector; queries.ignore(4).read(reinterpret_cast<char*>(vector.data()), sizeof vector);)
      queries_.push_back(vector);
    ASSERT_EQ(vectors_.size(), 5000U);
    ASSERT_EQ(queries_.size(), 100U);
    if (!test::IsLongRun()) queries_.resize(40);
    Put(main_, vectors_);
    main_.Execute(
        "CREATE VECTOR INDEX sift FOR (n:V) ON n.v "
        "OPTIONS {indexConfig: {`vector.similarity_function`: 'euclidean'}}");
  }

  static void Put(Database& database, const Vectors& vectors) {
    List rows;
    for (const auto& [id, vector] : vectors) rows.emplace_back(List{id, LotOf(id), ListOf(vector)});
    database.Execute("CREATE INDEX IF NOT EXISTS FOR (n:V) ON n.id");
    database.Execute("UNWIND $rows AS row MERGE (n:V {id: row[0]}) SET n.lot = row[1], n.v = row[2]", {{"rows", rows}});
  }

  /// Gives every third of the vectors, from `first`, other coordinates.
  static void Update(Database& database, Vectors& vectors, std::int64_t first) {
    Vectors changed;
    for (auto& [id, vector] : vectors) {
      if (id % 3 != first) continue;
      std::ranges::rotate(vector, vector.begin() + 32);
      changed.emplace(id, vector);
    }
    Put(database, changed);
  }

  static std::set<std::int64_t> Nearest(const Vectors& vectors, const Floats& target, std::int64_t lots) {
    std::vector<std::pair<float, std::int64_t>> all;
    for (const auto& [id, vector] : vectors) {
      if (LotOf(id) >= lots) continue;
      float& squares = all.emplace_back(0, id).first;
      for (std::size_t i = 0; i < kDimensions; ++i) squares += (vector[i] - target[i]) * (vector[i] - target[i]);
    }
    const auto end = all.begin() + static_cast<std::ptrdiff_t>(std::min(kWanted, all.size()));
    std::partial_sort(all.begin(), end, all.end());
    std::set<std::int64_t> ids;
    for (auto each = all.begin(); each != end; ++each) ids.insert(each->second);
    return ids;
  }

  void ExpectRecall(std::string_view when, Database database, const Vectors& vectors, const std::string& query,
                    std::int64_t lots = 1000) {
    std::size_t hits = 0;
    std::size_t wanted = 0;
    std::size_t walks = 0;
    for (const Floats& target : queries_) {
      const std::set<std::int64_t> truth = Nearest(vectors, target, lots);
      const Result result = database.Execute(std::string("PROFILE CYPHER vectorSearch=") + GetParam() + ' ' + query,
                                             {{"q", ListOf(target)}, {"lots", lots}});
      ASSERT_EQ(result.RowCount(), truth.size()) << when;
      for (const Result::Row row : result) hits += truth.count(row[0].AsInteger());
      wanted += truth.size();
      walks += test::PlanHas(result, "via HNSW") ? 1 : 0;
    }
    const double recall = static_cast<double>(hits) / static_cast<double>(wanted);
    std::cout << "recall " << recall << ", walks " << walks << ": " << when << ", " << lots << " in 1000\n";
    EXPECT_GE(recall, 0.95) << when << ' ' << lots;
    if (GetParam() == std::string_view("hnsw")) {
      EXPECT_EQ(walks, queries_.size()) << when << ' ' << lots;
    }
  }

  void ExpectRecall(std::string_view when, const Database& database, const Vectors& vectors) {
    ExpectRecall(when, database, vectors, "CALL db.index.vector.queryNodes('sift', 10, $q) YIELD node RETURN node.id");
    ExpectRecall(when, database, vectors, "MATCH (n:V) WHERE n.lot < $lots" + ranking_, 100);
  }

  std::string ranking_ = " RETURN n.id ORDER BY vectorDistance(n.v, $q, 'euclidean') LIMIT 10";
  Database main_ = Database::Open(":memory:");
  Vectors vectors_;
  std::vector<Floats> queries_;
};

TEST_P(RecallTest, WithFilters) {
  main_.Execute(
      "UNWIND range(0, 999) AS lot CREATE (l:Lot {lot: lot}) "
      "WITH l MATCH (n:V {lot: l.lot}) CREATE (l)-[:HAS]->(n)");
  for (const std::int64_t lots : {1, 10, 50, 200, 500}) {
    ExpectRecall("by property", main_, vectors_, "MATCH (n:V) WHERE n.lot < $lots" + ranking_, lots);
    ExpectRecall("by pattern", main_, vectors_, "MATCH (l:Lot)-[:HAS]->(n:V) WHERE l.lot < $lots" + ranking_, lots);
  }
}

TEST_P(RecallTest, AfterMostAreDeleted) {
  main_.Execute("MATCH (n:V) WHERE n.id % 10 <> 3 DELETE n");
  std::erase_if(vectors_, [](const auto& entry) { return entry.first % 10 != 3; });
  ExpectRecall("deleted", main_, vectors_);
  main_.Checkpoint();
  ExpectRecall("deleted and sealed", main_, vectors_);
}

TEST_P(RecallTest, AcrossHistory) {
  const Vectors original = vectors_;
  const std::string first = std::to_string(*main_.CurrentVersions().commit);
  Database branch = main_.CreateBranch("review");
  Vectors theirs = vectors_;
  Update(branch, theirs, 0);
  ExpectRecall("on a branch", branch, theirs);
  Update(main_, vectors_, 1);
  ExpectRecall("updated", main_, vectors_);

  ASSERT_TRUE(main_.Merge("review").conflicts.empty());
  for (auto& [id, vector] : vectors_) vector = id % 3 == 0 ? theirs.at(id) : vector;
  ExpectRecall("merged", main_, vectors_);
  main_.Checkpoint();
  ExpectRecall("merged and sealed", main_, vectors_);
  ExpectRecall("at an old commit", main_.At(first), original);
}

INSTANTIATE_TEST_SUITE_P(Methods, RecallTest, testing::Values("auto", "hnsw"),
                         [](const auto& each) { return std::string(each.param); });

}  // namespace
}  // namespace hedgerow

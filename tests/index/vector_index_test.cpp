#include "index/vector/vector_index.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>

#include "flipped_bytes.h"
#include "support/fails_with.h"
#include "support/shared_data.h"

namespace hedgerow::index {
namespace {

using Vector = std::vector<float>;
using Method = VectorQuery::Method;

float Uniform(test::Random& random) { return static_cast<float>(random.Below(2001)) / 1000 - 1; }

/// Near one of 20 centres.
Vector Clustered(test::Random& random, std::size_t dimensions, float spread = 0.3F) {
  test::Random centre(random.Below(20));
  Vector vector(dimensions);
  for (float& coordinate : vector) coordinate = Uniform(centre) + spread * Uniform(random);
  return vector;
}

/// An index beside a plain map of the same vectors.
class VectorIndexTest : public testing::TestWithParam<Metric> {
 protected:
  void Put(EntityId id, Vector vector) {
    ASSERT_TRUE(Prepare(GetParam(), vector));
    vectors_[id] = vector;
    index_.GetEntries().Put(id, std::move(vector));
  }
  void Erase(EntityId id) {
    vectors_.erase(id);
    index_.GetEntries().Erase(id);
  }
  void Seal() {
    const VectorIndex sealed =
        shelf_.Store([&](storage::SegmentWriter& segment) { return index_.Seal(segment, pool_, {}); });
    index_ = VectorIndex({GetParam()}, shelf_.Reopened(sealed.GetEntries()));
  }
  [[nodiscard]] const VectorRun& FirstRun() const { return *index_.GetEntries().Runs().front().run; }

  [[nodiscard]] std::vector<Neighbour> BruteForce(const VectorQuery& query) const {
    std::vector<Neighbour> all;
    for (const auto& [id, vector] : vectors_) {
      if (!query.among || std::ranges::binary_search(*query.among, id))
        all.push_back({Distance(GetParam(), query.target, vector), id});
    }
    std::ranges::sort(all);
    all.resize(std::min(all.size(), query.count));
    return all;
  }

  /// Also checks what even an approximate answer must hold to. Each query is among a new `share` of the entities.
  double Recall(std::span<const Vector> targets, Method method, double share = 1, std::size_t count = 10) {
    double wanted = 0;
    double found = 0;
    for (Vector target : targets) {
      EXPECT_TRUE(Prepare(GetParam(), target));
      VectorQuery query{.target = target, .count = count, .method = method};
      std::vector<EntityId> among;
      for (EntityId id = 0; share < 1 && id <= vectors_.rbegin()->first; ++id) {
        if (static_cast<double>(random_.Below(1'000'000)) < share * 1e6) among.push_back(id);
      }
      if (share < 1) query.among = among;
      const std::vector<Neighbour> truth = BruteForce(query);
      const VectorAnswer answer = index_.Search(query, {});
      walks_ += answer.runs_walked;
      EXPECT_TRUE(answer.runs_walked > 0 || answer.nearest == truth);
      EXPECT_EQ(answer.nearest.size(), truth.size());
      EXPECT_EQ(std::ranges::adjacent_find(answer.nearest, std::greater_equal{}), answer.nearest.end());
      for (const auto [distance, id] : answer.nearest) {
        EXPECT_EQ(distance, Distance(GetParam(), target, vectors_.at(id)));
        EXPECT_TRUE(share == 1 || std::ranges::binary_search(among, id));
        found += distance <= truth.back().distance ? 1 : 0;
      }
      wanted += static_cast<double>(truth.size());
    }
    return wanted == 0 ? 1 : found / wanted;
  }

  std::vector<Vector> Targets(std::size_t dimensions, float spread = 0.3F) {
    std::vector<Vector> targets(30);
    for (Vector& target : targets) target = Clustered(random_, dimensions, spread);
    return targets;
  }

  test::Random random_{1};
  ThreadPool pool_{2};
  Shelf shelf_;
  VectorIndex index_{{GetParam()}};
  std::map<EntityId, Vector> vectors_;
  std::size_t walks_ = 0;
};

TEST_P(VectorIndexTest, AgreesWithBruteForceUnderRandomWrites) {
  for (int round = 0; round < 11 + test::Rounds(1) && !HasFailure(); ++round) {
    const auto before = std::pair(index_, vectors_);
    for (std::size_t left = round % 6 == 0 ? 1500 : random_.Below(300); left > 0; --left) {
      const EntityId id = random_.Below(3000);
      random_.OneIn(4) ? Erase(id) : Put(id, Clustered(random_, 20));
    }
    if (!random_.OneIn(3)) Seal();
    if (round > 0 && random_.OneIn(4)) std::tie(index_, vectors_) = before;
    ASSERT_EQ(index_.GetEntries().Size(), vectors_.size());
    const std::vector<Vector> targets = Targets(20);
    EXPECT_EQ(Recall(targets, Method::kScan, 0.5), 1);
    EXPECT_GE(Recall(targets, Method::kCheaper), 0.95);
    EXPECT_GE(Recall(targets, Method::kWalk, random_.Pick(std::array{1.0, 0.3, 0.01})), 0.95);
  }
  EXPECT_GT(walks_, 0U);
}

TEST_P(VectorIndexTest, AGraphThatGrowsByMergesFindsEachNewCluster) {
  std::vector<Vector> targets;
  for (std::uint64_t cluster = 0; cluster < 16; ++cluster) {
    for (int i = 0; i <= 200; ++i) {
      test::Random centre(cluster);
      Vector vector(20);
      for (float& coordinate : vector) coordinate = Uniform(centre) + 0.3F * Uniform(random_);
      i % 50 == 0 ? targets.push_back(vector) : Put(vectors_.size(), vector);
    }
    Seal();
  }
  EXPECT_LE(index_.GetEntries().Runs().size(), 3U);
  EXPECT_GE(Recall(targets, Method::kWalk), 0.95);
}

TEST_P(VectorIndexTest, AttachedRunsAreMerged) {
  VectorIndex all({GetParam()});
  for (EntityId id = 0; id < 10; ++id) {
    index_ = VectorIndex({GetParam()});
    Put(id, Clustered(random_, 20));
    Seal();
    all.GetEntries().Attach(index_.GetEntries().Runs().front().run);
  }
  index_ = all;
  Seal();
  EXPECT_EQ(index_.GetEntries().Runs().size(), 1U);
  EXPECT_EQ(Recall(Targets(20), Method::kWalk), 1);
}

TEST_P(VectorIndexTest, RecallHoldsOnSiftWithFiltersDeletesAndUpdates) {
  const std::string name = "data/vectors/sift5k";
  const std::optional<std::string> folder = test::FindSharedData(name);
  if (!folder) GTEST_SKIP() << test::MissingSharedData(name);
  std::ifstream base(*folder + "/sift-dataset-5k.tsv");
  std::vector<Vector> vectors(5000, Vector(128));
  for (float row_id = 0; Vector & vector : vectors) {
    for (float& coordinate : vector) base >> coordinate;
    base >> row_id;
    Put(vectors_.size(), vector);
  }
  std::ifstream queries(*folder + "/siftsmall_query.fvecs", std::ios::binary);
  std::vector<Vector> targets(100, Vector(128));
  for (Vector& target : targets) queries.ignore(4).read(reinterpret_cast<char*>(target.data()), 128 * sizeof(float));
  ASSERT_TRUE(base && queries);
  Seal();
  ASSERT_NE(FirstRun().FindCodes(), nullptr);

  EXPECT_GE(Recall(targets, Method::kWalk), 0.95);
  EXPECT_EQ(walks_, targets.size());
  for (const double share : {0.5, 0.05, 0.001}) EXPECT_GE(Recall(targets, Method::kWalk, share), 0.95) << share;
  for (const std::size_t count : {1, 100}) EXPECT_GE(Recall(targets, Method::kWalk, 1, count), 0.95) << count;
  for (EntityId id = 0; id < 1000; ++id) Put(id, vectors[999 - id]);
  Seal();
  EXPECT_GE(Recall(targets, Method::kWalk), 0.95) << "after updates";
  for (EntityId id = 0; id < vectors.size(); ++id) {
    if (id % 10 != 0) Erase(id);
  }
  EXPECT_GE(Recall(targets, Method::kWalk), 0.95) << "after deletes";
  Seal();
  EXPECT_EQ(FirstRun().Ids().Size(), 500U);
}

TEST_P(VectorIndexTest, FindsEveryCopyOfAVector) {
  const std::vector<Vector> repeated = Targets(20);
  for (EntityId id = 0; id < 4000; ++id) Put(id, id % 4 == 0 ? Clustered(random_, 20) : random_.Pick(repeated));
  Seal();
  for (EntityId id = 0; id < 800; ++id) Erase(id);
  EXPECT_GE(Recall(repeated, Method::kWalk, 1, 60), 0.99);
  EXPECT_GE(Recall(Targets(20), Method::kWalk, 0.2), 0.95);
}

TEST_P(VectorIndexTest, DoesWithoutCodesThatCannotTellNeighboursApart) {
  constexpr float kTight = 0.002F;
  for (EntityId id = 0; id < 3000; ++id) Put(id, Clustered(random_, 20, kTight));
  Seal();
  EXPECT_EQ(FirstRun().FindCodes(), nullptr);
  EXPECT_GE(Recall(Targets(20, kTight), Method::kWalk), 0.95);
}

TEST_P(VectorIndexTest, OutliersHideNothingElse) {
  for (EntityId id = 0; id < 2000; ++id) Put(id, Clustered(random_, 20));
  Put(0, Vector(20, 3e38F));
  Put(1, Vector(20, -1e30F));
  Put(2, Vector(20, 1e-44F));
  Seal();
  EXPECT_GE(Recall(Targets(20), Method::kWalk, 1, 20), 0.93);
}

TEST_P(VectorIndexTest, GivesAllWhenFewerQualifyThanAreWanted) {
  for (EntityId id = 0; id < 3; ++id) {
    Put(id, Clustered(random_, 20));
    Seal();
    EXPECT_EQ(Recall(Targets(20), Method::kWalk, 1, SIZE_MAX), 1);
    EXPECT_EQ(Recall(Targets(20), Method::kWalk, 1, 0), 1);
  }
  for (EntityId id = 0; id < 3; ++id) Erase(id);
  Seal();
  EXPECT_TRUE(index_.GetEntries().Runs().empty());
}

TEST_P(VectorIndexTest, ScansWhereFewQualifyAndWalksWhereManyDo) {
  for (EntityId id = 0; id < 4000; ++id) Put(id, Clustered(random_, 8));
  Seal();
  Recall(Targets(8), Method::kCheaper, 0.02);
  EXPECT_EQ(walks_, 0U);
  Recall(Targets(8), Method::kCheaper, 0.9);
  EXPECT_EQ(walks_, 30U);
}

TEST_P(VectorIndexTest, BuildsOneGraphOnAnyNumberOfThreadsAndCanBeCancelled) {
  for (EntityId id = 0; id < 3000; ++id) Put(id, Clustered(random_, 8));
  ThreadPool one(1);
  const VectorIndex alone =
      shelf_.Store([&](storage::SegmentWriter& segment) { return index_.Seal(segment, one, {}); });
  const std::atomic<bool> cancel = true;
  EXPECT_TRUE(test::FailsWith(ErrorCode::kCancelled, "", [&] {
    shelf_.Store([&](storage::SegmentWriter& segment) { return index_.Seal(segment, pool_, {&cancel, {}}); });
  }));
  Seal();
  EXPECT_TRUE(std::ranges::equal(alone.GetEntries().Runs().front().run->Graph().ground, FirstRun().Graph().ground));
}

TEST_P(VectorIndexTest, SurvivesFlippedBytes) {
  for (EntityId id = 0; id < 60; ++id) Put(id, Clustered(random_, 20));
  Seal();
  ExpectSurvivesFlippedBytes(shelf_, index_.GetEntries(), [&](const VectorIndex::Entries& entries) {
    for (const Method method : {Method::kWalk, Method::kScan}) {
      EXPECT_LE(VectorIndex({GetParam()}, entries).Search({vectors_[0], 5, {}, method}, {}).nearest.size(), 5U);
    }
  });
}

INSTANTIATE_TEST_SUITE_P(EveryMetric, VectorIndexTest,
                         testing::Values(Metric::kCosine, Metric::kEuclidean, Metric::kDot));

TEST(MetricTest, RefusesVectorsThatHaveNoDistance) {
  for (Vector vector : {Vector{}, Vector{1, NAN}, Vector{INFINITY}, Vector(kMostDimensions + 1, 1)}) {
    EXPECT_FALSE(Prepare(Metric::kEuclidean, vector));
  }
  Vector zeros(3);
  EXPECT_TRUE(Prepare(Metric::kDot, zeros));
  EXPECT_FALSE(Prepare(Metric::kCosine, zeros));
}

TEST(MetricTest, MeasuresAsDefined) {
  Vector left{3, 4};
  Vector right{0, -2};
  EXPECT_EQ(Distance(Metric::kEuclidean, left, right), 45);
  EXPECT_EQ(Distance(Metric::kDot, left, right), 8);
  ASSERT_TRUE(Prepare(Metric::kCosine, left) && Prepare(Metric::kCosine, right));
  EXPECT_FLOAT_EQ(Distance(Metric::kCosine, left, right), 1.8F);
}

}  // namespace
}  // namespace hedgerow::index

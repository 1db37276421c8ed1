// What the model test in tests/txn cannot reach, or does not look at.
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "graph/id_allocator.h"
#include "graph/neighbour_reader.h"
#include "graph/verify.h"
#include "support/fails_with.h"

namespace hedgerow::graph {
namespace {

constexpr EntityKind kNode = EntityKind::kNode;
constexpr EntityKind kRelationship = EntityKind::kRelationship;

class SnapshotTest : public testing::Test {
 protected:
  SnapshotTest() {
    for (int token = 0; token < 8; ++token) graph_.Tokens().Intern(std::to_string(token));
  }

  void AddNode(EntityId id) { graph_.Apply(CreateEntity{kNode, id, Cow(EntityRow{})}); }
  void Join(EntityId id, EntityId source, EntityId target) {
    graph_.Apply(CreateEntity{kRelationship, id, Cow(EntityRow{{0}, {}, source, target})});
  }
  void Seal() {
    const std::unique_ptr<storage::SegmentWriter> segment = pool_.NewSegment(++segments_);
    graph_ = graph_.Seal(*segment);
    segment->Finish();
  }
  [[nodiscard]] std::multimap<EntityId, EntityId> NeighboursOf(EntityId node) const {
    NeighbourReader reader({}, Direction::kBoth);
    reader.Use(graph_);
    std::multimap<EntityId, EntityId> found;
    for (const NeighbourRun& run : reader.Read(node)) {
      for (std::size_t i = 0; i < run.size; ++i) found.emplace(run.Neighbour(i), run.Relationship(i));
    }
    return found;
  }
  [[nodiscard]] const Pieces& PiecesOfFirstGroup() const { return graph_.FindGroup(kNode, 0)->Sealed().AllPieces(); }

  storage::SegmentPool pool_{io::MakeDirectoryStore(io::MakeMemoryDirectory())};
  storage::SegmentId segments_ = 0;
  Snapshot graph_{std::make_shared<TokenTable>()};
};

TEST_F(SnapshotTest, IdsAbove32BitsWorkInTheDeltaAndSealed) {
  constexpr EntityId kFar = MakeId(70000, 65535);
  AddNode(1);
  AddNode(kFar);
  Join(kFar + 1, 1, kFar);
  Join(3, kFar, kFar);
  for (int sealings = 0; sealings < 2; ++sealings, Seal()) {
    EXPECT_EQ(NeighboursOf(1), (std::multimap<EntityId, EntityId>{{kFar, kFar + 1}}));
    EXPECT_EQ(NeighboursOf(kFar), (std::multimap<EntityId, EntityId>{{1, kFar + 1}, {kFar, 3}}));
    EXPECT_EQ(graph_.Get(kRelationship, kFar + 1).Target(), kFar);
    EXPECT_FALSE(graph_.Find(kNode, (EntityId{1} << 48) + 1).Exists());
    Verify(graph_, {});
  }
}

TEST_F(SnapshotTest, ScatteredUpdatesLeaveABigPieceAloneAndTheListShort) {
  for (EntityId id = 0; id < 20000; ++id) AddNode(id);
  Seal();
  const storage::SegmentId base = PiecesOfFirstGroup().rows.front().Where().segment->Id();
  for (EntityId round = 0; round < 100; ++round) {
    for (EntityId i = 0; i < 20; ++i) graph_.Apply(SetProperty{kNode, 0, i * 1000 + round, round});
    Seal();
    ASSERT_EQ(PiecesOfFirstGroup().rows.front().Where().segment->Id(), base);
    ASSERT_LE(PiecesOfFirstGroup().rows.size(), 8U);
  }
  EXPECT_EQ(graph_.Get(kNode, 7042).Get(0), Value(42));
}

TEST_F(SnapshotTest, VerifyFindsPartsThatDisagree) {
  AddNode(0);
  AddNode(1);
  Join(0, 0, 1);
  graph_.Apply(SetLabel{0, 5, true});
  graph_.Apply(SetProperty{kNode, 6, 0, "value"});
  Attachment miscounted;
  miscounted.counts.AddEntities(kNode, 1);
  const std::vector<std::pair<Change, std::string>> faults = {
      {DeleteEntity{.kind = kNode, .id = 1}, "neighbour lists"},
      {Attach{std::make_shared<Attachment>(miscounted)}, "counts"},
      {CreateIndex{std::make_shared<IndexDefinition>(IndexDefinition{"unfilled", kNode, 5, {6}})}, "`unfilled`"}};
  for (const auto& [change, message] : faults) {
    Snapshot broken = graph_;
    broken.Apply(change);
    EXPECT_TRUE(test::FailsWith(ErrorCode::kCorruption, message, [&] { Verify(broken, {}); }));
  }
}

TEST(IdAllocatorTest, RareLabelSetsShareGroupsAndCommonOnesGetTheirOwn) {
  IdAllocator ids;
  for (Token label = 1; label < 3000; ++label) ASSERT_EQ(GroupOf(ids.Next(kNode, {&label, 1})), 0U);
  const std::vector<Token> common = {0};
  for (std::uint32_t i = 0; i < IdAllocator::kCommonEntities; ++i) ASSERT_EQ(GroupOf(ids.Next(kNode, common)), 0U);
  for (Slot slot = 0; slot <= kGroupSlots; ++slot) ASSERT_EQ(ids.Next(kNode, common), MakeId(1, 0) + slot);
  EXPECT_EQ(GroupOf(ids.Next(kNode, {})), 0U);
}

TEST(IdAllocatorTest, RestoredClaimsAreNotHandedOutAgain) {
  std::vector<GroupClaim> claims;
  std::set<EntityId> taken;
  std::set<GroupNumber> reserved;
  for (int opening = 0; opening < 4; ++opening) {
    IdAllocator ids;
    std::ranges::reverse(claims);
    for (const GroupClaim& claim : claims) ids.Restore(claim);
    for (Token i = 0; i < 20000; ++i) {
      const Token label = i % 2;
      const EntityId id = ids.Next(kNode, {&label, 1});
      ASSERT_TRUE(taken.insert(id).second && !reserved.contains(GroupOf(id))) << id;
    }
    ASSERT_TRUE(reserved.insert(ids.ReserveGroups(kNode, 1)).second);
    for (const GroupClaim& claim : ids.TakeNewClaims()) claims.push_back(claim);
    EXPECT_TRUE(ids.TakeNewClaims().empty());
  }
}

}  // namespace
}  // namespace hedgerow::graph

#include "history/edge_index.h"

#include <gtest/gtest.h>

#include <set>

#include "base/xor_filter.h"
#include "history/edge_index_format.h"
#include "support/memory_shared_store.h"
#include "support/random.h"

namespace hedgerow::history {
namespace {

using Events = std::vector<EdgeEvent>;
using Records = std::vector<EdgeRecord>;
using Ids = std::vector<EntityId>;

constexpr LogSeq kCommits = 24;
constexpr LogSeq kCommitsPerSegment = 8;
constexpr std::size_t kEdges = 20;
constexpr std::size_t kNodes = 7;
constexpr std::array<Token, 4> kTypes = {0, 1, 7, kNoToken};

/// The graph of these tests. Endpoints change with the commit, as if ids were used again.
const auto kEndpoints = [](const EdgeRecord& record) {
  const std::uint64_t hash = CombineHashes(record.edge, record.commit / 10);
  EdgeEnds ends{{hash % kNodes}, {(hash >> 32) % kNodes}};
  // Some are hyperedges, with no target or with a member at both ends.
  if (record.edge % 5 == 0) ends.targets.clear();
  if (record.edge % 5 == 1) ends.sources.insert(ends.sources.end(), {ends.targets[0], (hash >> 16) % kNodes});
  return ends;
};
const auto kNoGraph = [](const EdgeRecord&) {
  ADD_FAILURE() << "the graph was asked";
  return EdgeEnds();
};

Events RandomEvents(test::Random& random, bool do_types_vary = true) {
  Events events;
  for (LogSeq commit = 1; commit <= kCommits; ++commit) {
    for (std::size_t left = random.Below(10); left > 0; --left) {
      const EntityId edge = random.Below(kEdges);
      const Token type = do_types_vary ? random.Pick(kTypes) : kTypes[edge % kTypes.size()];
      events.push_back({commit, edge, type, kEndpoints({commit, edge}), random.OneIn(3)});
    }
  }
  return events;
}

EdgeQuery RandomQuery(test::Random& random) {
  EdgeQuery query;
  if (random.OneIn(2)) query.after = random.Below(kCommits + 2);
  if (random.OneIn(2)) query.snapshot = random.Below(kCommits + 2);
  if (random.OneIn(3)) query.edge = random.Below(kEdges + 1);
  if (random.OneIn(2)) query.type = random.OneIn(8) ? 99 : random.Pick(kTypes);
  if (random.OneIn(2)) query.node = random.Below(kNodes + 1);
  query.direction = static_cast<Direction>(random.Below(3));
  return query;
}

bool Matches(const EdgeEvent& event, const EdgeQuery& query) {
  return query.after < event.commit && event.commit <= query.snapshot &&
         query.edge.value_or(event.edge) == event.edge && query.type.value_or(event.type) == event.type &&
         (!query.node ||
          (query.direction != Direction::kIncoming && std::ranges::count(event.ends.sources, *query.node) > 0) ||
          (query.direction != Direction::kOutgoing && std::ranges::count(event.ends.targets, *query.node) > 0));
}

Records InOrder(Records records) {
  std::ranges::stable_sort(records, {}, [](const EdgeRecord& record) { return std::pair(record.commit, record.edge); });
  return records;
}

Records ModelFind(const Events& events, const EdgeQuery& query) {
  Records records;
  for (const EdgeEvent& event : events) {
    if (Matches(event, query)) records.push_back({event.commit, event.edge, event.type, event.is_tombstone});
  }
  return InOrder(records);
}

Ids ModelLive(const Events& events, const EdgeQuery& query) {
  std::set<EntityId> live;
  for (const EdgeEvent& event : events) {
    if (event.is_tombstone && event.commit <= query.snapshot) live.erase(event.edge);
    if (!event.is_tombstone && Matches(event, query)) live.insert(event.edge);
  }
  return {live.begin(), live.end()};
}

std::optional<EdgeIndexSegment> Open(std::string_view bytes) {
  return EdgeIndexSegment::Open(std::make_unique<test::MemoryObject>(bytes));
}

/// The newest range comes first, since order must not matter.
std::vector<EdgeIndexSegment> Seal(const Events& events, EdgeIndexOptions options) {
  std::vector<EdgeIndexSegment> segments;
  for (LogSeq last = kCommits; last > 0; last -= kCommitsPerSegment) {
    const LogSeq first = last - kCommitsPerSegment + 1;
    Events range = events;
    std::erase_if(range, [&](const EdgeEvent& event) { return event.commit < first || event.commit > last; });
    for (options.shard = 0; options.shard < options.shard_count; ++options.shard) {
      segments.push_back(Open(EncodeEdgeIndex(segments.size(), first, last, range, options)).value());
    }
  }
  return segments;
}

void ExpectAnswersOfModel(const EdgeIndexOptions& options, bool do_types_vary = true) {
  const EndpointsOf graph = options.has_node_references ? EndpointsOf(kNoGraph) : EndpointsOf(kEndpoints);
  for (int seed = 0; seed < test::Rounds(20); ++seed) {
    test::Random random(seed);
    const Events events = RandomEvents(random, do_types_vary);
    const std::vector<EdgeIndexSegment> segments = Seal(events, options);
    for (int i = 0; i < 100; ++i) {
      const EdgeQuery query = RandomQuery(random);
      std::vector<const EdgeIndexSegment*> pointers;
      Records all;
      for (const EdgeIndexSegment& segment : segments) {
        const Records found = segment.Find(query, graph);
        ASSERT_EQ(found, InOrder(found)) << "seed " << seed;
        all.insert(all.end(), found.begin(), found.end());
        pointers.push_back(&segment);
      }
      ASSERT_EQ(InOrder(all), ModelFind(events, query)) << "seed " << seed << ", query " << i;
      ASSERT_EQ(LiveEdges(pointers, query, graph), ModelLive(events, query)) << "seed " << seed << ", query " << i;
    }
  }
}

TEST(EdgeIndexRule1, TheIdAloneSaysWhichEdgeItIs) { ExpectAnswersOfModel({}); }

TEST(EdgeIndexRule2, ASnapshotSeesEarlierRecordsThatNoTombstoneHides) {
  ExpectAnswersOfModel({}, /*do_types_vary=*/false);
}

TEST(EdgeIndexRule3, ALookUpNarrowsBySnapshotAndFiltersAndThenConfirms) {
  test::Random random(3);
  const EdgeIndexSegment segment =
      Open(EncodeEdgeIndex(1, 1, kCommits, RandomEvents(random), {.has_node_references = false})).value();
  EXPECT_EQ(segment.Find({.snapshot = 0, .node = 1}, kNoGraph), Records());
  EXPECT_EQ(segment.Find({.after = kCommits, .node = 1}, kNoGraph), Records());
  int scans = 0;
  for (int i = 0; i < 5000; ++i) {
    bool was_asked = false;
    const auto graph = [&](const EdgeRecord& record) {
      was_asked = true;
      return kEndpoints(record);
    };
    ASSERT_EQ(segment.Find({.node = kNodes + (random.Word() >> 1)}, graph), Records());
    scans += was_asked ? 1 : 0;
  }
  EXPECT_GT(scans, 0) << "no false yes was put to the test";
  EXPECT_LT(scans, 100);
}

TEST(EdgeIndexRule4, FiltersChangeNoAnswer) { ExpectAnswersOfModel({.has_filters = false}); }

TEST(EdgeIndexRule4, FiltersHoldNoEdgeIds) {
  test::Random random(4);
  Events events = RandomEvents(random);
  const auto filters = [&] {
    const std::string bytes = EncodeEdgeIndex(1, 1, kCommits, events);
    const auto header = LoadUnaligned<tgki::Header>(AsBytes(bytes).data());
    return bytes.substr(sizeof header, header.record_area_offset - sizeof header);
  };
  const std::string before = filters();
  for (EdgeEvent& event : events) event.edge = random.Word();
  EXPECT_NE(before, "");
  EXPECT_EQ(filters(), before);
}

TEST(EdgeIndexRule5, NodeReferencesChangeNoAnswer) {
  ExpectAnswersOfModel({.has_node_references = false});
  ExpectAnswersOfModel({.has_filters = false, .has_node_references = false});
}

TEST(EdgeIndexRule6, ShardsChangeNoAnswer) {
  ExpectAnswersOfModel({.shard_count = 2});
  ExpectAnswersOfModel({.shard_count = 5});
}

TEST(EdgeIndexRule7, TheSameInputGivesTheSameBytes) {
  for (int seed = 0; seed < test::Rounds(20); ++seed) {
    test::Random one(seed);
    test::Random other(seed);
    EXPECT_EQ(EncodeEdgeIndex(9, 1, kCommits, RandomEvents(one)), EncodeEdgeIndex(9, 1, kCommits, RandomEvents(other)));
  }
}

TEST(EdgeIndexRule7, DamageRemovesTheSegmentOrOnlyItsAcceleration) {
  test::Random random(7);
  const Events events = RandomEvents(random);
  const std::string bytes = EncodeEdgeIndex(1, 1, kCommits, events);
  const auto header = LoadUnaligned<tgki::Header>(AsBytes(bytes).data());
  const std::size_t records_end = header.record_area_offset + header.record_count * sizeof(tgki::Record);
  for (std::size_t offset = 0; offset < bytes.size(); ++offset) {
    ASSERT_FALSE(Open(bytes.substr(0, offset))) << offset;
    std::string damaged = bytes;
    damaged[offset] = static_cast<char>(damaged[offset] ^ (1 << random.Below(8)));
    const std::optional<EdgeIndexSegment> segment = Open(damaged);
    ASSERT_EQ(segment.has_value(), offset >= records_end && offset < header.footer_offset) << offset;
    if (!segment) continue;
    const EdgeQuery query{.node = random.Below(kNodes)};
    ASSERT_EQ(segment->Find(query, kEndpoints), ModelFind(events, query)) << offset;
  }
}

TEST(EdgeIndex, FieldsLieWhereTheFormatSays) {
  const Events events = {{.commit = 6, .edge = 40, .type = 3, .ends = {{11}, {12}}, .is_tombstone = true}};
  const std::string bytes = EncodeEdgeIndex(9, 5, 7, events, {.has_filters = false});
  std::vector<std::uint64_t> words(bytes.size() / 8);
  bytes.copy(reinterpret_cast<char*>(words.data()), words.size() * 8);
  const std::uint64_t checksum = Checksum(AsBytes(bytes).first(80));
  // clang-format off
  EXPECT_EQ(words, (std::vector<std::uint64_t>{
      0x0000'0001'494B4754, 9, 5, 7, 1, 56, 152,
      6, 40, 0x0001'02'01'00000003,
      6, 11, 40, 0,  6, 12, 40, 1,  Checksum(AsBytes(bytes).subspan(80, 64), checksum),
      checksum, 24, 0}));
  // clang-format on
}

TEST(XorFilter, HoldsEveryKeyAndFewOthers) {
  for (const std::uint64_t count : {0, 1, 2, 3, 50, 1000, 50'000}) {
    std::vector<std::uint64_t> keys;
    for (std::uint64_t i = 0; i < 2 * count; ++i) keys.push_back(i % count);
    const std::string filter = BuildXorFilter(keys);
    EXPECT_LE(filter.size(), count * 5 / 4 + 48);
    for (const std::uint64_t key : keys) ASSERT_TRUE(XorFilterMayContain(AsBytes(filter), key));
    int false_yeses = 0;
    for (std::uint64_t key = count; key < count + 10'000; ++key)
      false_yeses += XorFilterMayContain(AsBytes(filter), key);
    EXPECT_LT(false_yeses, 80);
  }
}

TEST(XorFilter, SaysYesWhenMalformed) {
  const std::string filter = BuildXorFilter({1, 2, 3});
  for (std::size_t size = 0; size < filter.size(); ++size) {
    EXPECT_TRUE(XorFilterMayContain(AsBytes(filter).first(size), 4));
  }
}

}  // namespace
}  // namespace hedgerow::history

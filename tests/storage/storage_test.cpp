#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "storage/adjacency_piece.h"
#include "storage/adjacency_writer.h"
#include "storage/row_piece.h"
#include "storage/row_piece_builder.h"
#include "support/fails_with.h"
#include "support/random.h"
#include "value/codec.h"

namespace hedgerow::storage {
namespace {

using test::FailsWith;
using test::Random;

struct ScratchSegment {
  /// Finishes the segment, so that `location` can be read.
  [[nodiscard]] Location Finish(Location location) const {
    writer->Finish();
    return location;
  }

  std::shared_ptr<io::Directory> directory = io::MakeMemoryDirectory();
  SegmentPool pool{io::MakeDirectoryStore(directory)};
  std::unique_ptr<SegmentWriter> writer = pool.NewSegment(1);
};

/// Unlike ==, it tells 0.0 from -0.0.
std::string Encoded(const Value& value) {
  ByteWriter out;
  value::Encode(value, out);
  return out.Take();
}

Value Decoded(std::string_view bytes) {
  ByteReader in(AsBytes(bytes), "the record");
  Value value = value::Decode(in);
  EXPECT_TRUE(in.AtEnd());
  return value;
}

std::vector<std::uint16_t> RandomSlots(Random& random, Slot end, std::size_t one_in) {
  std::vector<std::uint16_t> slots;
  for (Slot slot = 0; slot < end; ++slot) {
    if (random.OneIn(one_in)) slots.push_back(static_cast<std::uint16_t>(slot));
  }
  return slots;
}

TEST(SegmentTest, ArraysThatIndexOthersAreCheckedThoughTheirChecksumsHold) {
  ScratchSegment scratch;
  const Extent bytes = scratch.writer->Append(AsBytes("abc"));
  const StringsLayout strings{2, PackedLayout::Write(std::vector<std::uint64_t>{0, 9, 3}, *scratch.writer), bytes};
  const SlotSetLayout set{.size = 2, .end = 200, .numbers = scratch.writer->AppendArray<std::uint16_t>({300, 199})};
  const ColumnLayout codes{
      .encoding = Encoding::kDictionary,
      .present = {.size = 2, .end = 2},
      .words = PackedLayout::Write(std::vector<std::uint64_t>{0, 1}, *scratch.writer),
      .strings = {1, PackedLayout::Write(std::vector<std::uint64_t>{0, 3}, *scratch.writer), bytes}};
  const CsrLayout lists{
      .edges = 0, .slots = {.size = 2, .end = 2}, .offsets = scratch.writer->AppendArray<std::uint32_t>({0, 5, 0})};
  const Location location = scratch.Finish(scratch.writer->AppendDirectory({}));
  const Segment& segment = *location.segment;
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "strings do not fill", [&] { std::ignore = strings.Pin(segment); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "a set contradicts", [&] { std::ignore = set.Pin(segment); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "lacks some", [&] { std::ignore = Column(segment, codes); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "lists do not fill", [&] { std::ignore = Csr(segment, lists); }));
}

TEST(CodecTest, ValuesReadBackExactlyAndNoPartOfOneDoes) {
  Random random(1);
  for (int round = 0; round < test::Rounds(500); ++round) {
    const Value value = random.Property();
    const std::string bytes = Encoded(value);
    EXPECT_EQ(Decoded(bytes), value);
    EXPECT_EQ(Encoded(Decoded(bytes)), bytes);
    EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "the record is damaged",
                          [&] { Decoded(bytes.substr(0, random.Below(bytes.size()))); }));
  }
}

TEST(CodecTest, RefusesWhatCannotBeReadBack) {
  Value deepest = 1;
  for (std::size_t depth = 0; depth < value::kMaxPropertyDepth; ++depth) deepest = List{deepest};
  value::CheckStorable(deepest);
  EXPECT_EQ(Decoded(Encoded(deepest)), deepest);
  for (const Value& value : List{List{deepest}, NodeId{1}, Map{{"k", RelationshipId{1}}}, List{Value(Map{})}}) {
    EXPECT_TRUE(FailsWith(ErrorCode::kType, "cannot", [&] { value::CheckStorable(value); }));
  }
}

TEST(SlotSetTest, RanksItsMembersInEveryForm) {
  Random random(1);
  for (const Slot end : {0U, 1U, 64U, 65U, 1000U, kGroupSlots}) {
    for (const std::size_t one_in : {1, 2, 60, 500}) {
      SCOPED_TRACE(testing::Message() << end << " slots, one in " << one_in);
      const std::vector<std::uint16_t> members = RandomSlots(random, end, one_in);
      const ScratchSegment segment;
      ByteWriter directory;
      SlotSetLayout::Write(members, *segment.writer).Encode(directory);
      const Location location = segment.Finish(segment.writer->AppendDirectory(directory));
      ByteReader in = location.segment->Read(location.directory);
      const SlotSet set = SlotSetLayout::Decode(in).Pin(*location.segment);

      std::vector<std::uint16_t> listed;
      set.ForEach([&](Slot slot) { listed.push_back(static_cast<std::uint16_t>(slot)); });
      EXPECT_EQ(listed, members);
      SlotMask mask;
      set.AddTo(mask);
      Row rank = 0;
      for (Slot slot = 0; slot < kGroupSlots; ++slot) {
        const bool is_member = rank < members.size() && members[rank] == slot;
        ASSERT_TRUE(set.Contains(slot) == is_member && mask.Test(slot) == is_member) << slot;
        ASSERT_EQ(set.Rank(slot), is_member ? rank++ : kNoRow);
      }
      mask.words.fill(~std::uint64_t{0});
      set.RemoveFrom(mask);
      EXPECT_EQ(mask.Count(), kGroupSlots - members.size());
    }
  }
}

struct ColumnCase {
  Encoding encoding;
  std::uint32_t width;  // Of the words.
  Value (*make)(Random&);
};

Value Vector(Random& random, double step) { return List{step * static_cast<double>(random.Below(99)), -0.0, step}; }

const std::vector<ColumnCase> kColumnCases = {
    {Encoding::kInteger, 0, [](Random&) -> Value { return -7; }},
    {Encoding::kInteger, 1, [](Random& random) -> Value { return static_cast<int>(random.Below(256)) - 100; }},
    {Encoding::kInteger, 2, [](Random& random) -> Value { return INT64_MAX - random.Below(65536); }},
    {Encoding::kInteger, 4, [](Random& random) -> Value { return random.Word() >> 32; }},
    {Encoding::kInteger, 8, [](Random& random) -> Value { return random.OneIn(2) ? INT64_MIN : INT64_MAX; }},
    {Encoding::kFloat, 8, [](Random& random) -> Value { return std::bit_cast<double>(random.Word()); }},
    {Encoding::kBoolean, 1, [](Random& random) -> Value { return random.OneIn(2); }},
    {Encoding::kString, 0, [](Random& random) -> Value { return std::to_string(random.Word()); }},
    {Encoding::kDictionary, 1, [](Random& random) -> Value { return std::string(random.Below(4), '\0'); }},
    {Encoding::kDictionary, 0, [](Random&) -> Value { return ""; }},
    {Encoding::kFloatVector, 0, [](Random& random) { return Vector(random, 0.25); }},
    {Encoding::kDoubleVector, 0, [](Random& random) { return Vector(random, 0.1); }},
    {Encoding::kMixed, 0, [](Random& random) -> Value { return List(random.Below(3), 0.5); }},
    {Encoding::kMixed, 0, [](Random& random) -> Value { return random.OneIn(2) ? Value(1) : Value(1.0); }},
    {Encoding::kMixed, 0, [](Random& random) { return random.Property(); }},
};

/// Writes the values as one column, and checks that they read back.
ColumnLayout RoundTrip(const List& values) {
  RowPieceBuilder builder;
  for (Slot slot = 0; slot < values.size(); ++slot) builder.ColumnOf(3).Add(builder.AddNode(slot, {}), values[slot]);
  const ScratchSegment segment;
  const RowPiece piece(segment.Finish(builder.Write(*segment.writer)));
  const Column& column = *piece.FindColumn(3);
  for (Row row = 0; row < values.size(); ++row) {
    if (Encoded(column.Get(row)) == Encoded(values[row])) continue;
    ADD_FAILURE() << "row " << row << " holds " << column.Get(row) << " instead of " << values[row];
    break;
  }
  return column.Layout();
}

TEST(ColumnTest, ValuesReadBackExactlyInEveryEncoding) {
  Random random(1);
  for (const ColumnCase& expected : kColumnCases) {
    for (const std::size_t one_in : {1, 2, 10, 100}) {
      SCOPED_TRACE(testing::Message() << "like " << expected.make(random) << ", one in " << one_in);
      List values(one_in == 1 ? kGroupSlots : 6000);
      for (Value& value : values) value = random.OneIn(one_in) ? expected.make(random) : Value();
      const ColumnLayout layout = RoundTrip(values);
      EXPECT_EQ(layout.encoding, expected.encoding);
      EXPECT_EQ(layout.words.width, expected.width);
    }
  }
}

TEST(ColumnTest, OneValueOfAnotherKindLosesNothing) {
  Random random(2);
  for (const ColumnCase& first : kColumnCases) {
    for (const ColumnCase& second : kColumnCases) {
      RoundTrip({first.make(random), nullptr, first.make(random), second.make(random), first.make(random)});
    }
  }
}

TEST(ColumnTest, BoundsCoverTheValuesOnly) {
  const ColumnLayout integers = RoundTrip({5, nullptr, -3, 9});
  EXPECT_EQ(static_cast<std::int64_t>(integers.min), -3);
  EXPECT_EQ(integers.max, 9U);
  const ColumnLayout floats = RoundTrip({nullptr, 2.5, 7.0});
  EXPECT_EQ(std::bit_cast<double>(floats.min), 2.5);
  EXPECT_EQ(std::bit_cast<double>(floats.max), 7.0);
}

using EdgeFields = std::tuple<Direction, Token, Slot, EntityId, EntityId>;

std::vector<EdgeFields> ListEdges(const AdjacencyPiece& piece) {
  std::vector<EdgeFields> edges;
  for (std::size_t number = 0; number < piece.Added().Layouts().size(); ++number) {
    const Csr& csr = piece.Added().At(number);
    csr.Slots().ForEach([&](Slot slot) {
      const auto [begin, end] = csr.RangeOf(slot);
      const NeighbourRun run = csr.Edges().Slice(begin, end);
      for (std::size_t i = 0; i < run.size; ++i) {
        EXPECT_TRUE(i == 0 || run.Neighbour(i - 1) <= run.Neighbour(i));
        edges.emplace_back(csr.Layout().direction, csr.TypeAt(begin + i), slot, run.Neighbour(i), run.Relationship(i));
      }
    });
  }
  std::ranges::sort(edges);
  return edges;
}

TEST(AdjacencyTest, EdgesReadBackSortedByNeighbour) {
  constexpr GroupNumber kGroup = 2;
  for (int seed = 0; seed < test::Rounds(16); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const std::size_t rare_types = (seed & 1) != 0 ? 200 : 2;
    const EntityId far = (seed & 2) != 0 ? EntityId{1} << 40 : 0;
    const Slot slots = (seed & 4) != 0 ? kGroupSlots : 20;
    std::vector<Edge> edges;
    std::vector<EdgeFields> expected;
    for (EntityId relationship = 0; relationship < 6000; ++relationship) {
      const auto slot = static_cast<std::uint16_t>(random.Below(slots));
      const Edge& edge = edges.emplace_back(Edge{random.OneIn(9) ? MakeId(kGroup, slot) : far + random.Below(30),
                                                 relationship + (random.OneIn(2) ? far : 0),
                                                 static_cast<Token>(random.OneIn(4) ? 1 + random.Below(rare_types) : 0),
                                                 slot, random.OneIn(2) ? Direction::kOutgoing : Direction::kIncoming});
      expected.emplace_back(edge.direction, edge.type, edge.slot, edge.neighbour, edge.relationship);
    }
    std::ranges::sort(expected);
    const ScratchSegment segment;
    const AdjacencyPiece piece(
        segment.Finish(WriteAdjacency(kGroup, edges, std::span(edges).first(1), *segment.writer)));
    EXPECT_EQ(ListEdges(piece), expected);
    EXPECT_EQ(piece.Added().Layouts().size(), rare_types == 2 ? 6U : 4U) << "many rare types share one Csr a direction";
    EXPECT_TRUE(piece.Added().Layouts().front().has_self_loops);
    EXPECT_EQ(piece.Removed().At(0).Edges().Relationship(0), edges.front().relationship);
    EXPECT_TRUE(piece.Touched().Contains(edges.back().slot));
  }
}

TEST(AdjacencyTest, ConsecutiveIdsTakeNoSpace) {
  constexpr Direction kOut = Direction::kOutgoing;
  const std::vector<Edge> edges = {{5, 702, 1, 3, kOut}, {8, 700, 1, 0, kOut}, {8, 701, 1, 0, kOut}};
  const ScratchSegment segment;
  const AdjacencyPiece piece(segment.Finish(WriteAdjacency(0, edges, {}, *segment.writer)));
  EXPECT_EQ(ListEdges(piece),
            (std::vector<EdgeFields>{{kOut, 1, 0, 8, 700}, {kOut, 1, 0, 8, 701}, {kOut, 1, 3, 5, 702}}));
  EXPECT_EQ(piece.Added().Layouts().front().relationships.extent.size, 0U);
}

TEST(SegmentTest, DamageIsFoundInTheBlockThatIsRead) {
  const ScratchSegment segment;
  const Extent sound = segment.writer->Append(AsBytes(std::string(3 << 20, 'a')));
  const Extent damaged = segment.writer->Append(AsBytes(std::string(40000, 'b')));
  const Location location = segment.Finish(segment.writer->AppendDirectory({}));
  const std::string name = segment.directory->List("segment-").at(0);
  segment.directory->Open(name, io::OpenMode::kWrite)->Write((3 << 20) + 20000, AsBytes("x"));

  EXPECT_EQ(AsText(location.segment->Pin(sound)), std::string(3 << 20, 'a'));
  const std::string message = name + " is damaged at offset " + std::to_string((3 << 20) + 16384);
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, message, [&] { std::ignore = location.segment->Pin(damaged); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, message, [&] { location.segment->VerifyAll(); }));
}

TEST(SegmentTest, ShortenedFileIsAnError) {
  for (const std::uint64_t size : {0, 10, 500}) {
    const ScratchSegment segment;
    segment.writer->Append(AsBytes(std::string(1000, 'a')));
    const Location location = segment.Finish(segment.writer->AppendDirectory({}));
    segment.directory->Open(segment.directory->List("").at(0), io::OpenMode::kWrite)->Truncate(size);
    EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "is damaged", [&] { location.segment->VerifyAll(); }));
  }
}

TEST(SegmentTest, UnfinishedOneLeavesNoFile) {
  ScratchSegment segment;
  segment.writer->Append(AsBytes("abc"));
  segment.writer.reset();
  EXPECT_TRUE(segment.directory->List("").empty());
}

}  // namespace
}  // namespace hedgerow::storage

#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "index/range_index.h"
#include "support/random.h"
#include "value/compare.h"

namespace hedgerow::index {
namespace {

std::string KeyOf(const Value& value) {
  std::string key;
  AppendKey(value, key);
  return key;
}

bool Admits(const KeyRange& range, const std::string& key) { return key >= range.lower && !range.IsBelow(key); }

/// Every kind of value, and numbers around the places where doubles stop holding every integer.
List Samples() {
  test::Random random(1);
  List values = test::Random::Scalars();
  for (int i = 0; i < 200; ++i) values.push_back(random.Property());
  for (int i = 0; i < 40; ++i) {
    const std::int64_t integer = static_cast<std::int64_t>(random.Word()) >> random.Below(14);
    values.insert(values.end(), {integer, integer ^ 1, static_cast<double>(integer)});
  }
  return values;
}

TEST(KeyTest, KeysAreEqualExactlyWhenValuesAreEquivalentAndNoneStartsAnother) {
  const List values = Samples();
  for (const Value& left : values) {
    for (const Value& right : values) {
      ASSERT_EQ(KeyOf(left) == KeyOf(right), value::Equivalent(left, right)) << left << " and " << right;
      ASSERT_EQ(KeyOf(left).starts_with(KeyOf(right)), KeyOf(left) == KeyOf(right)) << left << " and " << right;
    }
  }
}

TEST(KeyTest, NumbersAndStringsSortAsTheirKeys) {
  const List values = Samples();
  for (const Value& left : values) {
    for (const Value& right : values) {
      if (!(left.IsNumber() && right.IsNumber()) && !(left.Is(ValueKind::kString) && right.Is(left.Kind()))) continue;
      ASSERT_EQ(KeyOf(left) < KeyOf(right), value::Order(left, right) < 0) << left << " and " << right;
    }
  }
}

TEST(KeyTest, RangesAdmitEveryValueThatMatches) {
  const List values = Samples();
  for (const Value& bound : values) {
    KeyRange from;
    KeyRange up_to;
    KeyRange starting;
    AppendBetween(&bound, nullptr, from);
    AppendBetween(nullptr, &bound, up_to);
    if (bound.Is(ValueKind::kString)) AppendStartsWith(bound.AsString(), starting);
    for (const Value& value : values) {
      const std::string key = KeyOf(value);
      if (value::Compare(Comparison::kGreaterOrEqual, value, bound) == true) {
        ASSERT_TRUE(Admits(from, key)) << value << " >= " << bound;
      }
      if (value::Compare(Comparison::kLessOrEqual, value, bound) == true) {
        ASSERT_TRUE(Admits(up_to, key)) << value << " <= " << bound;
      }
      if (!bound.Is(ValueKind::kString)) continue;
      ASSERT_EQ(Admits(starting, key), value.Is(ValueKind::kString) && value.AsString().starts_with(bound.AsString()))
          << value << " STARTS WITH " << bound;
    }
  }
}

/// Entities that move between a few keys, so that they often return to one whose entry is sealed and stale.
class RangeIndexTest : public testing::Test {
 protected:
  void Move(EntityId id, const std::string& key) {
    if (keys_.contains(id)) index_.Erase(keys_.extract(id).mapped(), id);
    if (key.empty()) return;
    keys_[id] = key;
    index_.Insert(key, id);
  }

  void Seal() {
    const std::unique_ptr<storage::SegmentWriter> segment = pool_.NewSegment(++segments_);
    index_ = index_.Seal([this](std::string_view key, EntityId id) { return Has(key, id); }, *segment);
    segment->Finish();
    std::uint64_t entries = 0;
    for (const SealedRun& run : index_.Runs()) entries += run->Size();
    EXPECT_EQ(entries - index_.StaleEntries(), keys_.size());
    EXPECT_LE(index_.Runs().size(), 8U);
  }

  void ExpectFinds(const KeyRange& range) const {
    std::vector<EntityId> found;
    index_.Find(range, [this](std::string_view key, EntityId id) { return Has(key, id); }, found);
    std::ranges::sort(found);
    std::vector<EntityId> expected;
    for (const auto& [id, key] : keys_) {
      if (Admits(range, key)) expected.push_back(id);
    }
    EXPECT_EQ(found, expected);
  }

 private:
  [[nodiscard]] bool Has(std::string_view key, EntityId id) const { return keys_.contains(id) && keys_.at(id) == key; }

  storage::SegmentPool pool_{io::MakeDirectoryStore(io::MakeMemoryDirectory())};
  storage::SegmentId segments_ = 0;
  RangeIndex index_;
  std::map<EntityId, std::string> keys_;
};

TEST_F(RangeIndexTest, FindsEachCurrentEntryOnceAcrossRunsAndDelta) {
  test::Random random(1);
  for (int round = 0; round < test::Rounds(100) && !HasFailure(); ++round) {
    for (std::size_t left = round % 25 == 0 ? 8000 : random.Below(400); left > 0; --left) {
      Move(random.Below(6000) << 20, random.OneIn(9) ? "" : KeyOf(random.Below(4)));
    }
    if (!random.OneIn(4)) Seal();
    ExpectFinds({});
    ExpectFinds({KeyOf(random.Below(5)), KeyOf(random.Below(5))});
  }
}

}  // namespace
}  // namespace hedgerow::index

#include "index/spatial/spatial_index.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "flipped_bytes.h"
#include "index/spatial/intervals.h"
#include "index/spatial/points.h"
#include "value/compare.h"
#include "value/reference_system.h"

namespace hedgerow::index {
namespace {

/// From -limit to limit, and often at or near either.
double Coordinate(test::Random& random, double limit) {
  const double share = static_cast<double>(random.Below(10'000)) / 10'000;
  const double inside = random.OneIn(8) ? 0 : random.OneIn(2) ? share : share / 100;
  return (random.OneIn(2) ? limit : -limit) * (1 - inside);
}

Point RandomPoint(test::Random& random, const value::ReferenceSystem& system) {
  Point point{system.srid, Coordinate(random, 180), Coordinate(random, 90)};
  if (system.has_height) point.z = Coordinate(random, 9000);
  return point;
}

/// By way of directions in space, which know no date line and no pole.
double TrueDistance(const Point& from, const Point& to) {
  const double rise = to.z.value_or(0) - from.z.value_or(0);
  if (!value::FindReferenceSystem(from.srid)->is_geographic) return std::hypot(to.x - from.x, to.y - from.y, rise);
  const auto direction = [](const Point& point) {
    const double longitude = point.x * std::numbers::pi / 180;
    const double latitude = point.y * std::numbers::pi / 180;
    return std::array{std::cos(latitude) * std::cos(longitude), std::cos(latitude) * std::sin(longitude),
                      std::sin(latitude)};
  };
  const auto [a, b] = std::pair(direction(from), direction(to));
  const double angle = 2 * std::atan2(std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]),
                                      std::hypot(a[0] + b[0], a[1] + b[1], a[2] + b[2]));
  return std::hypot(angle * (value::kEarthRadius + from.z.value_or(0) + rise / 2), rise);
}

class SpatialIndexTest : public testing::Test {
 protected:
  /// Changes the index and `model` alike. `make` gives an entry of the model, and `spot_of` its spot if it has one.
  template <class Model, class Make, class SpotOfEntry>
  void WriteAtRandom(int round, Model& model, const Make& make, const SpotOfEntry& spot_of) {
    const auto before = std::pair(index_, model);
    for (std::size_t left = round % 10 == 0 ? 6000 : random_.Below(500); left > 0; --left) {
      const EntityId id = random_.Below(6000) << 12;
      model.erase(id);
      const std::optional<Spot> spot = random_.OneIn(5) ? std::nullopt : spot_of(model[id] = make());
      spot ? index_.GetEntries().Put(id, *spot) : index_.GetEntries().Erase(id);
    }
    if (round % 3 != 2) {
      const SpatialIndex sealed = shelf_.Store([&](storage::SegmentWriter& segment) { return index_.Seal(segment); });
      index_ = SpatialIndex(shelf_.Reopened(sealed.GetEntries()));
    }
    if (round > 0 && random_.OneIn(5)) std::tie(index_, model) = before;
    EXPECT_LE(index_.GetEntries().Runs().size(), 8U);
  }
  void WritePoints(int round) {
    const auto make = [this] { return RandomPoint(random_, random_.Pick(value::kReferenceSystems)); };
    WriteAtRandom(round, points_, make, SpotOf);
  }

  [[nodiscard]] std::vector<EntityId> Found(SpatialIndex::Region region) const {
    std::vector<EntityId> found;
    index_.Find(region, found);
    std::ranges::sort(found);
    return found;
  }

  void ExpectFindsWithin(const Point& low, const Point& high, bool is_geographic) const {
    std::vector<EntityId> expected;
    for (const auto& [id, point] : points_) {
      const bool has_x = is_geographic && low.x > high.x ? point.x >= low.x || point.x <= high.x
                                                         : point.x >= low.x && point.x <= high.x;
      if (point.srid == low.srid && has_x && point.y >= low.y && point.y <= high.y && point.z >= low.z &&
          point.z <= high.z)
        expected.push_back(id);
    }
    EXPECT_EQ(Found([&](const Box& box) { return MayLieWithin(box, low, high); }), expected);
  }

  void ExpectOrdersByDistance(const Point& from) const {
    std::vector<double> least_distances;
    const auto check = [&](EntityId id, double least) {
      const double distance = TrueDistance(from, points_.at(id));
      EXPECT_LE(least, distance);
      EXPECT_GE(least, distance * (1 - 1e-6) - 1e-6);
      least_distances.push_back(least);
      return !HasFailure();
    };
    index_.ForEachNearest([&](const Box& box) { return LeastDistance(from, box); }, check);
    EXPECT_TRUE(std::ranges::is_sorted(least_distances));
    EXPECT_EQ(std::ssize(least_distances),
              std::ranges::count_if(points_, [&](const auto& entry) { return entry.second.srid == from.srid; }));
  }

  test::Random random_{1};
  Shelf shelf_;
  SpatialIndex index_;
  std::map<EntityId, Point> points_;
};

TEST_F(SpatialIndexTest, PointsAgreeWithBruteForceAcrossTheDateLineAndAtThePoles) {
  for (int round = 0; round < test::Rounds(10) && !HasFailure(); ++round) {
    WritePoints(round);
    for (int i = 0; i < 20; ++i) {
      const value::ReferenceSystem& system = random_.Pick(value::kReferenceSystems);
      const Point corner = RandomPoint(random_, system);
      ExpectFindsWithin(corner, RandomPoint(random_, system), system.is_geographic);
      ExpectOrdersByDistance(corner);
    }
  }
}

TEST_F(SpatialIndexTest, FindsTheNearestWithoutLookingAtMost) {
  WritePoints(0);
  std::size_t measured = 0;
  const auto distance = [&](const Box& box) {
    ++measured;
    return LeastDistance({4326, 10, 60}, box);
  };
  index_.ForEachNearest(distance, [](EntityId /*id*/, double /*least*/) { return false; });
  EXPECT_LT(measured, points_.size() / 10);
}

TEST_F(SpatialIndexTest, IntervalsIncludeAllThatOverlap) {
  const auto random_end = [this](std::size_t kind) {
    const auto step = static_cast<std::int64_t>(random_.Below(100));
    const std::array<Value, 5> kinds{random_.OneIn(2) ? Value(step) : Value(static_cast<double>(step) / 2), Date{step},
                                     DateTime{step, static_cast<std::int32_t>(random_.Below(2)), 0, ""},
                                     Time{step * 1'000'000'000, static_cast<std::int32_t>(random_.Below(9))}, "text"};
    return random_.OneIn(10) ? Value() : kinds[random_.OneIn(20) ? 0 : kind];
  };
  const auto make = [&] {
    const std::size_t kind = random_.Below(5);
    return std::pair{random_end(kind), random_end(kind)};
  };
  const auto is_in_order = [](const Value& early, const Value& late) {
    return early.IsNull() || late.IsNull() || value::Compare(Comparison::kLessOrEqual, early, late) == true;
  };
  std::map<EntityId, std::pair<Value, Value>> intervals;
  for (int round = 0; round < test::Rounds(10) && !HasFailure(); ++round) {
    WriteAtRandom(round, intervals, make,
                  [](const auto& interval) { return SpotOfInterval(interval.first, interval.second); });
    for (int i = 0; i < 20; ++i) {
      const auto [first, last] = make();
      const std::optional<Box> wanted = IntervalsOverlapping(first, last);
      if (!wanted) continue;
      std::vector<EntityId> expected;
      for (const auto& [id, interval] : intervals) {
        const std::optional<Spot> spot = SpotOfInterval(interval.first, interval.second);
        if (spot && (*spot)[kFamily] == wanted->low[kFamily] && is_in_order(interval.first, last) &&
            is_in_order(first, interval.second))
          expected.push_back(id);
      }
      const std::vector<EntityId> found = Found([&](const Box& box) { return box.Meets(*wanted); });
      EXPECT_TRUE(std::ranges::includes(found, expected));
      // Times of day that are one instant order by their offsets, and share a coordinate.
      EXPECT_TRUE(first.Is(ValueKind::kTime) || last.Is(ValueKind::kTime) || found == expected);
    }
  }
}

TEST_F(SpatialIndexTest, WhatHasNoOrderHasNoSpot) {
  EXPECT_FALSE(SpotOf({7203, NAN, 0}));
  EXPECT_FALSE(SpotOfInterval({}, {}));
  EXPECT_FALSE(SpotOfInterval(1, Date{2}));
  EXPECT_FALSE(SpotOfInterval("a", "b"));
  EXPECT_FALSE(SpotOfInterval(1, std::nan("")));
  EXPECT_TRUE(SpotOfInterval(1, 2.5));
}

TEST_F(SpatialIndexTest, SurvivesFlippedBytes) {
  WritePoints(0);
  ExpectSurvivesFlippedBytes(shelf_, index_.GetEntries(), [&](const SpatialIndex::Entries& entries) {
    index_ = SpatialIndex(entries);
    EXPECT_LE(Found([](const Box& /*box*/) { return true; }).size(), points_.size());
  });
}

}  // namespace
}  // namespace hedgerow::index

#include "base/persistent_set.h"

#include <gtest/gtest.h>

#include <set>

#include "support/random.h"

namespace hedgerow {
namespace {

struct Version {
  PersistentSet<int> actual;
  std::set<int> expected;
};

void ExpectSameFrom(const Version& version, int bound) {
  std::vector<int> listed;
  version.actual.ForEachFrom(bound, [&](int value) {
    listed.push_back(value);
    return true;
  });
  EXPECT_EQ(listed, std::vector(version.expected.lower_bound(bound), version.expected.end()));
  EXPECT_EQ(version.actual.Size(), version.expected.size());
  const int* least = version.actual.LowerBound(bound);
  EXPECT_EQ(least == nullptr ? -1 : *least, listed.empty() ? -1 : listed.front());
}

TEST(PersistentSetTest, ActsAsAnOrderedSetWhoseCopiesNeverChange) {
  for (int seed = 0; seed < test::Rounds(6); ++seed) {
    SCOPED_TRACE(seed);
    test::Random random(seed);
    const int range = seed % 2 == 0 ? 100 : 4000;
    std::vector<Version> copies;
    Version current;
    // It grows to three levels, shrinks to nothing, and grows again.
    for (const std::size_t inserts_in_ten : {9, 5, 0, 0, 0, 8}) {
      for (int step = 0; step < 3 * range; ++step) {
        const auto value = static_cast<int>(random.Below(range));
        if (random.Below(10) >= inserts_in_ten) {
          ASSERT_EQ(current.actual.Erase(value), current.expected.erase(value) == 1);
        } else if (current.expected.insert(value).second) {
          current.actual.Insert(value);
        }
        if (random.OneIn(range)) copies.push_back(current);
      }
      copies.push_back(current);
    }
    for (const Version& copy : copies) {
      ExpectSameFrom(copy, 0);
      ExpectSameFrom(copy, static_cast<int>(random.Below(range)));
    }
  }
}

}  // namespace
}  // namespace hedgerow

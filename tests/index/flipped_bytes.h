#pragma once

#include <gtest/gtest.h>

#include "hedgerow/error.h"
#include "shelf.h"
#include "support/random.h"

namespace hedgerow::index {

/// Calls use(entries) on many copies of a run that each have a wrong byte behind good checksums. That may give any
/// answer or report damage, but must not crash or hang.
template <class Entries, class Use>
void ExpectSurvivesFlippedBytes(Shelf& shelf, const Entries& entries, const Use& use) {
  test::Random random(1);
  int reported = 0;
  for (int round = 0; round < 250 + test::Rounds(50); ++round) {
    Entries damaged;
    damaged.Attach(shelf.Damaged(entries.Runs().front().run, [&](std::string& bytes) {
      constexpr std::size_t kAboutTheDirectory = 100;
      const std::size_t from_end = random.Below(round % 2 == 0 ? bytes.size() : kAboutTheDirectory);
      bytes[bytes.size() - 1 - from_end] ^= static_cast<char>(1 << random.Below(8));
    }));
    try {
      use(damaged);
    } catch (const Error& error) {
      ASSERT_EQ(error.Code(), ErrorCode::kCorruption) << error.what();
      ++reported;
    }
  }
  EXPECT_GT(reported, 0);
}

}  // namespace hedgerow::index

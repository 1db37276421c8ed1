#include "base/parallel.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <stdexcept>
#include <thread>

namespace hedgerow {
namespace {

TEST(ThreadPoolTest, TasksSeeWhatCameBeforeAndCallersSeeWhatTheyDid) {
  ThreadPool pool;
  const auto count_up = [&] {
    std::vector<int> counts(8);
    for (int round = 0; round < 200; ++round) {
      pool.ForEach(counts.size(), [&](std::size_t i) {
        counts[i] += round;
        std::this_thread::yield();
      });
      std::rotate(counts.begin(), counts.begin() + 1, counts.end());
    }
    EXPECT_EQ(counts, std::vector<int>(8, 199 * 200 / 2));
  };
  const std::jthread other(count_up);
  count_up();
}

TEST(ThreadPoolTest, ExceptionOfAnyTaskReachesTheCaller) {
  ThreadPool pool;
  for (std::size_t failing = 0; failing < 50; ++failing) {
    const auto task = [&](std::size_t i) {
      std::this_thread::yield();
      if (i == failing) throw std::out_of_range("task");
    };
    EXPECT_THROW(pool.ForEach(50, task), std::out_of_range);
  }
}

}  // namespace
}  // namespace hedgerow

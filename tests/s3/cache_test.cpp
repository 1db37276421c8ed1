#include "io/s3/cache.h"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <thread>

#include "support/fails_with.h"

namespace hedgerow::io::s3 {
namespace {

constexpr std::uint64_t kBlock = SparseCopy::kBlockBytes;
using Runs = std::vector<std::pair<std::uint64_t, std::uint64_t>>;

class SparseCopyTest : public testing::Test {
 protected:
  static std::string Contents() {
    std::string bytes;
    while (bytes.size() < 400 * kBlock) bytes += std::to_string(bytes.size());
    bytes.resize(400 * kBlock);
    return bytes;
  }

  void ExpectFetch(std::uint64_t offset, std::uint64_t size) {
    const ByteSpan got = copy_.Fetch(offset, size, [this](std::uint64_t at, std::uint64_t count) {
      const std::lock_guard lock(mutex_);
      runs_.emplace_back(at / kBlock, count / kBlock);
      return bytes_.substr(at, count);
    });
    EXPECT_TRUE(AsText(got) == std::string_view(bytes_).substr(offset, size));
    [[maybe_unused]] const volatile auto slack = LoadUnaligned<std::uint64_t>(got.data() + size);
  }

  const std::string bytes_ = Contents();
  SparseCopy copy_{testing::TempDir(), bytes_.size()};
  std::mutex mutex_;
  Runs runs_;
};

TEST_F(SparseCopyTest, LoadsOnlyTheMissingRuns) {
  copy_.KeepTail(std::string_view(bytes_).substr(399 * kBlock - 5));
  ExpectFetch(bytes_.size() - 16, 16);
  ExpectFetch(5 * kBlock + 1, 2);
  ExpectFetch(2 * kBlock, 8 * kBlock);
  ExpectFetch(3 * kBlock, kBlock);
  EXPECT_EQ(runs_, (Runs{{5, 1}, {2, 3}, {6, 4}}));
  EXPECT_EQ(copy_.HeldBytes(), 9 * kBlock);
}

TEST_F(SparseCopyTest, ReadsAheadOfAScan) {
  for (std::uint64_t block = 0; block < 200; ++block) ExpectFetch(block * kBlock, kBlock);
  EXPECT_LT(runs_.size(), 20);
  EXPECT_LE(copy_.HeldBytes(), 300 * kBlock);
}

TEST_F(SparseCopyTest, ThreadsLoadEachBlockOnce) {
  const auto read = [this](std::uint64_t step) {
    for (std::uint64_t i = 0; i < 399; ++i) ExpectFetch(i * step % 399 * kBlock + 1, kBlock);
  };
  {
    const std::jthread one(read, 1);
    const std::jthread other(read, 11);
    read(1);
  }
  std::uint64_t blocks = 0;
  for (const auto& run : runs_) blocks += run.second;
  EXPECT_EQ(blocks, 400);
}

TEST_F(SparseCopyTest, AFailedWriteIsAnErrorThatPasses) {
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit low{kBlock, limit.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &low);
  const auto failed = test::FailsWith(ErrorCode::kIo, "HEDGEROW_CACHE_DIR", [&] { ExpectFetch(0, 2 * kBlock); });
  setrlimit(RLIMIT_FSIZE, &limit);
  std::signal(SIGXFSZ, handler);
  EXPECT_TRUE(failed);
  ExpectFetch(0, 2 * kBlock);
}

TEST(Cache, DropsTheLeastRecentlyUsedOfTheClosed) {
  Cache cache(30);
  const auto open = [&](const std::string& name) {
    auto copy = std::make_shared<SparseCopy>(testing::TempDir(), 10);
    copy->KeepTail("0123456789");
    cache.Add({name, "", copy});
    return copy;
  };
  const auto kept = [&] {
    std::string names;
    for (const char* name : {"a", "b", "c", "d"}) names += cache.Find(name) ? name : "";
    return names;
  };
  const std::shared_ptr<SparseCopy> held = open("a");
  cache.Release(open("b"));
  cache.Release(open("c"));
  cache.Release(cache.Find("b").value().copy);
  EXPECT_EQ(kept(), "abc");
  cache.Release(open("d"));
  EXPECT_EQ(kept(), "abd");
  cache.MakeRoom(100);
  EXPECT_EQ(kept(), "a");
}

}  // namespace
}  // namespace hedgerow::io::s3

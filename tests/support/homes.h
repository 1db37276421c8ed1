#pragma once

#include <gtest/gtest.h>

#include <optional>
#include <string>

#include "history/repository.h"
#include "support/faulty_directory.h"
#include "support/memory_shared_store.h"
#include "support/test_bucket.h"

namespace hedgerow::test {

/// A bucket in memory, whose log has short times.
inline history::Home SharedHome(
    const std::shared_ptr<MemorySharedStore>& store = std::make_shared<MemorySharedStore>()) {
  history::Home home(store);
  home.log_times.freshness = std::chrono::milliseconds(2);
  return home;
}

/// A test that runs on each kind of place where a database can live.
class OnEachHome : public testing::TestWithParam<std::string> {
 public:
  static auto All() { return testing::Values("Directory", "Shared", "S3"); }
  static std::string NameOf(const testing::TestParamInfo<std::string>& info) { return info.param; }

 protected:
  void SetUp() override {
    if (IsOnS3() && FreshBucketUrl().empty()) GTEST_SKIP() << kNoTestBucket;
  }

  static bool IsOnS3() { return GetParam() == "S3"; }

  static history::Home NewHome() {
    if (GetParam() == "Directory") return std::make_shared<FaultyDirectory>();
    if (!IsOnS3()) return SharedHome();
    history::Home home(OpenTestBucket());
    home.log_times.freshness = std::chrono::milliseconds(100);
    return home;
  }
};

}  // namespace hedgerow::test

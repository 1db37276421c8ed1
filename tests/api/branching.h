#pragma once

#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <vector>

#include "hedgerow/hedgerow.h"
#include "support/fails_with.h"
#include "support/rows.h"
#include "support/scratch_directory.h"
#include "support/test_bucket.h"

namespace hedgerow::test {

using Rows = std::vector<std::string>;

/// A small graph on `main` and on `review`, in a directory or in S3.
class BranchingTest : public testing::TestWithParam<std::string> {
 public:
  static auto Homes() { return testing::Values("Directory", "S3"); }
  static std::string NameOf(const testing::TestParamInfo<std::string>& info) { return info.param; }

 protected:
  void SetUp() override {
    path_ = NewPath("graph");
    if (path_.empty()) GTEST_SKIP() << kNoTestBucket;
    main_ = Database::Open(path_);
    main_->Execute("CREATE CONSTRAINT names FOR (p:Plant) REQUIRE p.name IS UNIQUE");
    main_->Execute(
        "CREATE (:Plant {name: 'hazel', height: 1})-[:BESIDE]->(:Plant {name: 'holly'}), (:Plant {name: 'ivy'})");
    review_ = main_->CreateBranch("review");
  }

  std::string NewPath(const std::string& name) const {
    return GetParam() == "S3" ? FreshBucketUrl() : scratch_.PathOf(name);
  }
  static Rows RowsAt(Database database, std::string_view query) { return SortedRowsOf(database.Execute(query)); }

  void Diverge(std::string_view ours, std::string_view theirs) {
    main_->Execute(ours);
    review_->Execute(theirs);
  }

  ScratchDirectory scratch_;
  std::string path_;
  std::optional<Database> main_;
  std::optional<Database> review_;
};

}  // namespace hedgerow::test

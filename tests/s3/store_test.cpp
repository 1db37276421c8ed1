#include "io/s3/store.h"

#include <gmock/gmock.h>

#include <future>

#include "support/fails_with.h"
#include "support/test_bucket.h"

namespace hedgerow::io::s3 {
namespace {

using Names = std::vector<std::string>;
using test::FailsWith;

std::string Pattern(std::size_t size) {
  std::vector<std::uint64_t> words(size / 8 + 1);
  std::ranges::generate(words, std::mt19937_64(size));
  return std::string(AsText(std::as_bytes(std::span(words)).first(size)));
}

class S3Store : public testing::Test {
 protected:
  void SetUp() override {
    if (url_.empty()) GTEST_SKIP() << test::kNoTestBucket;
    store_ = OpenStore(url_);
  }

  const std::string url_ = test::FreshBucketUrl();
  std::shared_ptr<SharedStore> store_;
};

TEST_F(S3Store, KeepsObjectsOfAnyNameAndSize) {
  const Names names = {"a b+c", "empty", "x&y=<z>%41?#", "~tilde*'(!)", "é 木 🌳"};
  const std::vector<std::size_t> sizes = {1, 0, 32768, 32769, 100'000};
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string bytes = Pattern(sizes[i]);
    store_->Put(names[i], AsBytes(bytes));
    EXPECT_TRUE(store_->Get(names[i]) == bytes);
    const std::unique_ptr<const Object> object = store_->Open(names[i]);
    ASSERT_EQ(object->Size(), bytes.size());
    EXPECT_TRUE(AsText(object->Fetch(0, bytes.size())) == bytes);
  }
  EXPECT_EQ(store_->List(""), names);
  EXPECT_EQ(store_->ListAfter("é ", "a b+c"), Names{names.back()});
  for (const std::string& name : names) store_->Remove(name);
  EXPECT_EQ(store_->List(""), Names());
}

TEST_F(S3Store, KnowsWhatIsMissingOrReplaced) {
  EXPECT_EQ(store_->Get("x"), std::nullopt);
  store_->Remove("x");
  store_->Put("x", AsBytes(Pattern(100'000)));
  const std::unique_ptr<const Object> old = store_->Open("x");
  const std::shared_ptr<SharedStore> other = OpenStore(url_);
  other->Put("x", AsBytes("new"));
  EXPECT_TRUE(FailsWith(ErrorCode::kIo, "replaced", [&] { std::ignore = old->Fetch(0, 1); }));
  EXPECT_EQ(AsText(store_->Open("x")->Fetch(0, 3)), "new");
  other->Remove("x");
  EXPECT_TRUE(
      FailsWith(ErrorCode::kIo, url_ + "/x: there is no such object", [&] { std::ignore = store_->Open("x"); }));
}

TEST_F(S3Store, ListsDirectChildrenAcrossPages) {
  Names names;
  for (int i = 10; i < 27; ++i) store_->Put(names.emplace_back(fmt::format("n-{}", i)), {});
  store_->Put("n-15/deeper", {});
  store_->Put("other", {});
  OpenStore(url_ + "-sibling")->Put("n-0", {});
  EXPECT_EQ(store_->List("n-"), names);
  EXPECT_EQ(store_->ListAfter("n-", "n-12"), Names(names.begin() + 3, names.end()));
  EXPECT_EQ(store_->List("").size(), names.size() + 1);
}

TEST_F(S3Store, UploadsInPartsAndFetchesLazily) {
  const std::string bytes = Pattern((17 << 20) + 5);
  store_->Put("large", AsBytes(bytes));
  for (int opening = 0; opening < 2; ++opening) {
    const std::unique_ptr<const Object> object = store_->Open("large");
    ASSERT_EQ(object->Size(), bytes.size());
    for (const std::size_t offset : {bytes.size() - 100, std::size_t{0}, std::size_t{8 << 20} - 50}) {
      EXPECT_EQ(AsText(object->Fetch(offset, 100)), bytes.substr(offset, 100));
    }
  }
}

TEST_F(S3Store, ADroppedWriterLeavesNothing) {
  store_->Create("small")->Append(AsBytes("x"));
  store_->Create("large")->Append(AsBytes(Pattern(9 << 20)));
  EXPECT_EQ(store_->List(""), Names());
}

TEST_F(S3Store, OneRacerWinsAConditionalPut) {
  for (const char* name : {"a", "b", "c", "d", "e"}) {
    std::vector<std::future<bool>> racers;
    for (int i = 0; i < 4; ++i) {
      racers.push_back(std::async([=, this] { return store_->PutIfAbsent(name, AsBytes(std::to_string(i))); }));
    }
    Names winners;
    for (int i = 0; i < 4; ++i) {
      if (racers[i].get()) winners.push_back(std::to_string(i));
    }
    ASSERT_EQ(winners, Names{store_->Get(name).value()});
    EXPECT_TRUE(store_->PutIfAbsent(name, AsBytes(winners[0])));
  }
}

TEST_F(S3Store, RemembersAProbe) {
  store_->ProbeConditionalPut();
  store_->ProbeConditionalPut();
  OpenStore(url_)->ProbeConditionalPut();
  EXPECT_THAT(store_->List(""), testing::ElementsAre(testing::MatchesRegex("PROBED-[0-9a-f]{16}")));
}

TEST_F(S3Store, SaysWhyItIsRefused) {
  Settings settings = ReadSettings(url_);
  settings.credentials.secret = "not the secret";
  try {
    std::ignore = OpenStore(settings)->Get("x");
    FAIL();
  } catch (const Error& error) {
    EXPECT_THAT(error.what(), testing::HasSubstr("403 (SignatureDoesNotMatch"));
    for (const std::string& secret : {settings.credentials.key_id, settings.credentials.session_token}) {
      EXPECT_TRUE(secret.empty() || std::string_view(error.what()).find(secret) == std::string_view::npos);
    }
  }
}

/// These need a server that behaves as the test's name says, which HEDGEROW_TEST_S3_SERVER repeats.
class S3Server : public S3Store {
 protected:
  void SetUp() override {
    const char* server = std::getenv("HEDGEROW_TEST_S3_SERVER");
    const std::string name = testing::UnitTest::GetInstance()->current_test_info()->name();
    if (server == nullptr || server != name) GTEST_SKIP() << "it needs a special server; tests/s3 runs it with one";
    S3Store::SetUp();
  }
};

TEST_F(S3Server, IgnoresConditions) {
  EXPECT_TRUE(FailsWith(ErrorCode::kUnsupported, "conditional PUT", [&] { store_->ProbeConditionalPut(); }));
  EXPECT_EQ(store_->List(""), Names());
}

TEST_F(S3Server, LacksTheBucket) {
  const auto fails = [](const std::function<void()>& action) {
    return FailsWith(ErrorCode::kDatabaseNotFound, "does not exist", action);
  };
  EXPECT_TRUE(fails([&] { std::ignore = store_->Get("x"); }));
  EXPECT_TRUE(fails([&] { std::ignore = store_->Open("x"); }));
  EXPECT_TRUE(fails([&] { std::ignore = store_->List(""); }));
  EXPECT_TRUE(fails([&] { std::ignore = store_->PutIfAbsent("x", {}); }));
}

TEST_F(S3Server, AlwaysFails) {
  EXPECT_TRUE(FailsWith(ErrorCode::kIo, "after 10 attempts, the HTTP status is 503", [&] { store_->Put("x", {}); }));
}

TEST_F(S3Server, SpeaksLikeGoogle) {
  Settings settings = ReadSettings(url_);
  settings.is_google = true;
  store_ = OpenStore(settings);
  store_->ProbeConditionalPut();
  EXPECT_TRUE(store_->PutIfAbsent("x", AsBytes("1")));
  EXPECT_FALSE(store_->PutIfAbsent("x", AsBytes("2")));
}

}  // namespace
}  // namespace hedgerow::io::s3

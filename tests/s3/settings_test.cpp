#include "io/s3/settings.h"

#include <gtest/gtest.h>

#include <map>

#include "io/s3/signature.h"
#include "support/fails_with.h"

namespace hedgerow::io::s3 {
namespace {

using Variables = std::map<std::string, std::string>;

Settings Read(const std::string& url, Variables variables) {
  variables.emplace("AWS_ACCESS_KEY_ID", "id");
  variables.emplace("AWS_SECRET_ACCESS_KEY", "hush");
  return ReadSettings(url, [&](const char* name) { return variables[name]; });
}

std::string Address(const std::string& url, const Variables& variables = {}) {
  return Sign(Read(url, variables), {.name = "x"}, 0).url;
}

TEST(Settings, ChooseTheAddress) {
  EXPECT_EQ(Address("s3://b"), "https://b.s3.us-east-1.amazonaws.com/x");
  EXPECT_EQ(Address("s3://b/p//é q/", {{"AWS_REGION", "eu-west-2"}}),
            "https://b.s3.eu-west-2.amazonaws.com/p/%C3%A9%20q/x");
  EXPECT_EQ(Address("s3://a.b/p"), "https://s3.us-east-1.amazonaws.com/a.b/p/x");
  EXPECT_EQ(Address("s3://b", {{"AWS_S3_FORCE_PATH_STYLE", "TRUE"}}), "https://s3.us-east-1.amazonaws.com/b/x");
  EXPECT_EQ(Address("s3://b", {{"AWS_ENDPOINT_URL", "https://no.test"}, {"AWS_ENDPOINT_URL_S3", "https://s.test/a/"}}),
            "https://s.test/a/b/x");
  EXPECT_EQ(Address("s3://b", {{"AWS_ENDPOINT_URL", "https://s.test:9"}, {"AWS_S3_FORCE_PATH_STYLE", "false"}}),
            "https://b.s.test:9/x");
  EXPECT_EQ(Address("s3://b", {{"AWS_ENDPOINT_URL", "http://[::1]:9"}, {"AWS_ALLOW_HTTP", "1"}}), "http://[::1]:9/b/x");
}

TEST(Settings, KnowGoogleByItsHost) {
  EXPECT_TRUE(Read("s3://b", {{"AWS_ENDPOINT_URL", "https://storage.googleapis.com"}}).is_google);
  EXPECT_FALSE(Read("s3://b", {{"AWS_ENDPOINT_URL", "https://storage.googleapis.com.test"}}).is_google);
}

TEST(Settings, TakeAmountsWithUnits) {
  const Settings settings =
      Read("s3://b", {{"HEDGEROW_S3_TIMEOUT", "2s"}, {"HEDGEROW_CACHE_SIZE", "3KB"}, {"HEDGEROW_CACHE_DIR", "d"}});
  EXPECT_EQ(settings.timeout.count(), 2000);
  EXPECT_EQ(settings.cache_bytes, 3072);
  EXPECT_EQ(settings.cache_directory, "d");
}

TEST(Settings, NameTheVariableThatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"AWS_ACCESS_KEY_ID", ""},          {"AWS_SECRET_ACCESS_KEY", ""},
      {"AWS_SESSION_TOKEN", "a\r\nb: c"}, {"AWS_REGION", "a/b"},
      {"AWS_ENDPOINT_URL", "s.test"},     {"AWS_ENDPOINT_URL", "https://me:hush@s.test"},
      {"AWS_S3_FORCE_PATH_STYLE", "eh"},  {"HEDGEROW_S3_TIMEOUT", "soon"},
      {"HEDGEROW_CACHE_SIZE", "-1"}};
  for (const auto& wrong : cases) {
    EXPECT_TRUE(test::FailsWith(ErrorCode::kIo, wrong.first, [&] { Read("s3://b", {wrong}); }));
  }
  const Variables plain = {{"AWS_ENDPOINT_URL", "http://s.test"}};
  EXPECT_TRUE(test::FailsWith(ErrorCode::kIo, "AWS_ALLOW_HTTP", [&] { Read("s3://b", plain); }));
}

TEST(Settings, RefuseMalformedUrls) {
  for (const char* url : {"s3://", "s3:///p", "s3://../p", "s3://a b", "gs://b", "s3://b/../p"}) {
    EXPECT_TRUE(test::FailsWith(ErrorCode::kIo, url, [&] { Read(url, {}); }));
  }
  for (const char* url : {"s3://id:hush@b/p", "s3://id:hu/sh@b"}) {
    EXPECT_TRUE(test::FailsWith(ErrorCode::kIo, "cannot hold credentials", [&] { Read(url, {}); }));
  }
}

}  // namespace
}  // namespace hedgerow::io::s3

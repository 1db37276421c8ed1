#pragma once

#include <fmt/core.h>

#include <cstdlib>
#include <memory>
#include <random>
#include <string>

#include "io/s3/store.h"

namespace hedgerow::test {

/// What a test says when it skips for want of a bucket.
inline constexpr const char* kNoTestBucket =
    "HEDGEROW_TEST_S3 names no s3://bucket/prefix; tests/s3 runs this with one";

/// An unused URL below HEDGEROW_TEST_S3, or nothing if that is not set. What is written there stays.
inline std::string FreshBucketUrl() {
  const char* url = std::getenv("HEDGEROW_TEST_S3");
  if (url == nullptr || *url == '\0') return "";
  std::random_device entropy;
  return fmt::format("{}/{:08x}{:08x}", url, entropy(), entropy());
}

/// A store at such a URL, or nullptr.
inline std::shared_ptr<io::SharedStore> OpenTestBucket() {
  const std::string url = FreshBucketUrl();
  return url.empty() ? nullptr : io::s3::OpenStore(url);
}

}  // namespace hedgerow::test

#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "base/function_ref.h"

namespace hedgerow::io::s3 {

struct Credentials {
  std::string key_id;
  std::string secret;
  std::string session_token;
};

/// docs/s3.md says where each comes from.
struct Settings {
  std::string bucket;
  std::string prefix;       ///< Empty, or ends with a slash.
  std::string scheme;       ///< http or https.
  std::string host;         ///< With any port, and the bucket unless that is in the path.
  std::string bucket_path;  ///< Empty, or starts with a slash. Not escaped.
  std::string region;
  bool is_google = false;
  Credentials credentials;
  std::chrono::milliseconds timeout = std::chrono::seconds(30);
  std::uint64_t cache_bytes = std::uint64_t{1} << 30;
  std::string cache_directory;
};

/// Gives a variable's value, or nothing.
using Environment = FunctionRef<std::string(const char* name)>;

/// `url` is s3://bucket/prefix. Throws Error(kIo), naming what is missing or wrong.
[[nodiscard]] Settings ReadSettings(const std::string& url, Environment environment);
/// From the environment of the process.
[[nodiscard]] Settings ReadSettings(const std::string& url);

}  // namespace hedgerow::io::s3

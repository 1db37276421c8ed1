#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "hedgerow/options.h"
#include "server/net/address.h"

namespace hedgerow::server {

/// docs/server.md says what each means.
struct Limits {
  std::size_t connections = 1000;
  std::size_t message_bytes = std::size_t{128} << 20;
  std::chrono::milliseconds login_time = std::chrono::seconds(10);
  std::chrono::milliseconds transaction_time{0};  ///< Zero means none.
  std::chrono::milliseconds idle_time = std::chrono::minutes(30);
  std::chrono::milliseconds http_idle_time = std::chrono::seconds(60);
  std::chrono::milliseconds stop_time = std::chrono::seconds(5);
};

/// Of one message or request, until its sender is known.
inline constexpr std::size_t kAnonymousMessageBytes = std::size_t{16} << 10;

struct Config {
  [[nodiscard]] bool RequiresTls() const { return !certificate.empty() && is_tls_required; }
  [[nodiscard]] bool IsInS3() const { return path.starts_with("s3://"); }
  [[nodiscard]] Address HttpAddress() const;
  [[nodiscard]] bool AllowsOrigin(std::string_view origin) const;

  std::string path;
  std::string backup_folder;  ///< Below which hedgerow.backup() writes. Without one it is refused.
  OpenOptions open;           ///< For each database.

  Address bolt{"127.0.0.1", 7687};
  std::optional<Address> http;
  std::vector<std::string> origins;  ///< Of the web pages that may send requests.
  bool requires_login = true;

  std::string certificate;  ///< These two name PEM files.
  std::string private_key;
  bool is_tls_required = true;

  Limits limits;
  std::chrono::milliseconds slow_query_time = std::chrono::seconds(1);
};

/// Sets what the TOML file names. Throws Error(kInvalidInput), with file and line, on a key or a value that is wrong.
void ReadConfigFile(const std::string& path, Config& config);

}  // namespace hedgerow::server

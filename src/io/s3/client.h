#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/http_client.h"
#include "io/s3/settings.h"
#include "io/s3/signature.h"

namespace hedgerow::io::s3 {

/// Counts the attempts at one request.
class Backoff {
 public:
  /// Sleeps for a random time that grows with each call. Returns false at once when the attempts are used up.
  [[nodiscard]] bool Wait();

 private:
  int failures_ = 0;
};

/// What came of one attempt.
struct Outcome {
  HttpResponse response;  ///< Its status is 0 if no answer came.
  std::string code;       ///< The server's name for a failure.
  std::string cause;      ///< Empty after a success. It holds no secret.
  bool is_transient = false;

  [[nodiscard]] bool IsSuccess() const { return cause.empty(); }
  [[nodiscard]] bool IsMissingObject() const { return response.status == 404 && code != "NoSuchBucket"; }
};

/// Sends signed requests to one bucket. Thread-safe.
class Client {
 public:
  explicit Client(Settings settings) : settings_(std::move(settings)), http_(settings_.timeout) {}

  [[nodiscard]] const Settings& GetSettings() const { return settings_; }
  [[nodiscard]] std::string PathOf(std::string_view name) const;

  [[nodiscard]] Outcome TryOnce(const Request& request) const;
  /// Repeats the request while its failure is transient, and attempts are left.
  [[nodiscard]] Outcome Try(const Request& request) const;
  /// Likewise, but throws unless it succeeds.
  HttpResponse Send(const Request& request) const;
  /// Likewise, but returns nullopt if the object is missing.
  std::optional<HttpResponse> SendIfPresent(const Request& request) const;

  /// Throws Error(kDatabaseNotFound) for a missing bucket, and otherwise Error(kIo).
  [[noreturn]] void Fail(const Request& request, const Outcome& outcome) const;
  [[noreturn]] void Fail(const Request& request, std::string_view cause) const;

 private:
  [[nodiscard]] std::string Describe(const HttpResponse& response, std::string said) const;

  Settings settings_;
  HttpClient http_;
};

/// 32 hexadecimal digits that nobody else will choose.
[[nodiscard]] std::string Nonce();

}  // namespace hedgerow::io::s3

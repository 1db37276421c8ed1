#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "hedgerow/error.h"

namespace hedgerow::io {

using HttpHeaders = std::map<std::string, std::string, std::less<>>;

struct HttpRequest {
  std::string method = "GET";
  std::string url;  ///< http or https.
  HttpHeaders headers;
  std::string_view body;
  bool accepts_compression = false;
};

struct HttpResponse {
  [[nodiscard]] bool IsSuccess() const { return status / 100 == 2; }
  /// Empty if there is none. `name` is in lower case.
  [[nodiscard]] std::string_view Header(std::string_view name) const {
    const auto found = headers.find(name);
    return found != headers.end() ? std::string_view(found->second) : std::string_view();
  }

  int status = 0;
  HttpHeaders headers;
  std::string body;
  std::string redirect_url;  ///< Absolute; empty unless this is a redirect.
};

/// No whole answer came, though the server may have acted. The message is the bare cause, without the URL.
class HttpFailure : public Error {
 public:
  HttpFailure(const std::string& cause, bool is_transient)
      : Error(ErrorCode::kIo, cause), is_transient_(is_transient) {}

  /// Whether trying again may help, as after a time-out or a dropped connection.
  [[nodiscard]] bool IsTransient() const { return is_transient_; }

 private:
  bool is_transient_;
};

/// Keeps connections alive, follows no redirect, and never sends a body twice. Thread-safe.
class HttpClient {
 public:
  /// A request fails once nothing has moved for `timeout`. Zero is no limit, except on connecting.
  explicit HttpClient(std::chrono::milliseconds timeout);
  ~HttpClient();

  /// Returns an answer of any status, or throws HttpFailure.
  [[nodiscard]] HttpResponse Send(const HttpRequest& request) const;

  /// Likewise, but the body of a success goes to `receive`, and any other is dropped. `receive` also gets empty pieces
  /// while it waits, and may throw to stop.
  [[nodiscard]] HttpResponse Stream(const HttpRequest& request, FunctionRef<void(std::string_view)> receive) const;

 private:
  struct Connection;
  HttpResponse Perform(const HttpRequest& request, const FunctionRef<void(std::string_view)>* receive) const;

  std::chrono::milliseconds timeout_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Connection>> idle_;
};

}  // namespace hedgerow::io

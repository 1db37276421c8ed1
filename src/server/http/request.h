#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "server/refusal.h"

namespace hedgerow::server::http {

/// A refusal with an HTTP status of its own.
class Rejection : public Refusal {
 public:
  Rejection(int code, const std::string& message) : Refusal(status::kInvalidRequest, message), code_(code) {}

  [[nodiscard]] int HttpStatus() const { return code_; }

 private:
  int code_;
};

struct Request {
  /// Empty if it is absent. `name` is in small letters.
  [[nodiscard]] std::string_view Header(std::string_view name) const {
    const auto found = headers.find(name);
    return found != headers.end() ? std::string_view(found->second) : std::string_view();
  }

  std::string method;
  std::string path;                                         ///< Without a query, and not yet decoded.
  std::map<std::string, std::string, std::less<>> headers;  ///< Those that repeat are joined with commas.
  std::string body;
  bool keeps_alive = false;
  bool takes_chunks = false;
};

/// Reads one request. Each step erases what it uses from the front of `input`, returns whether it is complete, and
/// throws Rejection.
class RequestParser {
 public:
  RequestParser();
  ~RequestParser();

  [[nodiscard]] bool ReadHead(std::string& input);
  [[nodiscard]] bool ReadBody(std::string& input, std::size_t limit);

  /// Whether nothing of the request is left to read.
  [[nodiscard]] bool IsDone() const;
  [[nodiscard]] const Request& Get() const { return request_; }
  [[nodiscard]] std::string TakeBody() { return std::move(request_.body); }

 private:
  struct State;
  Request request_;
  std::unique_ptr<State> state_;
};

}  // namespace hedgerow::server::http

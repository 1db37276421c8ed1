#pragma once

#include <string>
#include <string_view>

#include "server/http/request.h"
#include "server/transaction.h"

namespace hedgerow::server::http {

inline constexpr std::string_view kJson = "application/json";

struct Response {
  int status = 200;
  std::string_view type = kJson;
  std::string body;
  std::string headers;  ///< Further ones, each with its line end.
};

/// One request and its response, as a route sees them.
class Exchange {
 public:
  virtual ~Exchange() = default;

  /// Its body is empty until ReadBody().
  [[nodiscard]] virtual const Request& Head() const = 0;
  /// Checks the credentials, and returns who sent them.
  virtual const Client& LogOn() = 0;
  /// Requires: LogOn() has passed.
  [[nodiscard]] virtual std::string ReadBody() = 0;

  /// Calls `work`, and terminates the transaction if the client goes meanwhile.
  virtual void WhileWatching(Transaction& transaction, FunctionRef<void()> work) = 0;
  /// Sends the body so far, if the client takes one in pieces, and then empties it. The status is fixed from then on.
  virtual void SendPart(Response& response, Transaction& transaction) = 0;
  [[nodiscard]] virtual bool HasSentPart() const = 0;
};

/// The member `"errors":[...]` of a response.
[[nodiscard]] std::string ErrorsMember(const Failure& failure);

}  // namespace hedgerow::server::http

#pragma once

#include <exception>
#include <string>
#include <string_view>

#include "base/error.h"
#include "hedgerow/value.h"

namespace hedgerow::server {

/// Neo4j's status codes for what only a server refuses.
namespace status {
inline constexpr std::string_view kUnauthorized = "Neo.ClientError.Security.Unauthorized";
inline constexpr std::string_view kRateLimit = "Neo.ClientError.Security.AuthenticationRateLimit";
inline constexpr std::string_view kCredentialsExpired = "Neo.ClientError.Security.CredentialsExpired";
inline constexpr std::string_view kForbidden = "Neo.ClientError.Security.Forbidden";
inline constexpr std::string_view kInvalidRequest = "Neo.ClientError.Request.Invalid";
inline constexpr std::string_view kInvalidFormat = "Neo.ClientError.Request.InvalidFormat";
inline constexpr std::string_view kInvalidBookmark = "Neo.ClientError.Transaction.InvalidBookmark";
inline constexpr std::string_view kTimedOut = "Neo.ClientError.Transaction.TransactionTimedOut";
inline constexpr std::string_view kAccessedConcurrently = "Neo.ClientError.Transaction.TransactionAccessedConcurrently";
inline constexpr std::string_view kTooManyTransactions =
    "Neo.TransientError.Transaction.MaximumTransactionLimitReached";
inline constexpr std::string_view kDatabaseExists = "Neo.ClientError.Database.ExistingDatabaseFound";
}  // namespace status

/// An error with one of those codes.
class Refusal : public Error {
 public:
  Refusal(std::string_view status, const std::string& message)
      : Error(ErrorCode::kArgument, message), status_(status) {}

  [[nodiscard]] std::string_view OwnStatus() const { return status_; }

 private:
  std::string_view status_;
};

template <class... Args>
[[noreturn]] void Refuse(std::string_view status, fmt::format_string<const Args&...> format, const Args&... arguments) {
  throw Refusal(status, fmt::vformat(format, fmt::make_format_args(arguments...)));
}

/// An exception as a client is told of it.
struct Failure {
  explicit Failure(const std::exception& exception);

  std::string_view status;
  std::string message;
  Map details;  ///< For a failed expectation, `expected` and `actual`.
};

}  // namespace hedgerow::server

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "server/http/exchange.h"

namespace hedgerow::server::http {

/// Neo4j's Query API v2, with the transactions that are open between its requests. Thread-safe.
class QueryApi {
 public:
  enum class Ending : std::uint8_t { kStayOpen, kCommit, kRollback };

  explicit QueryApi(Services& services) : services_(services) {}

  [[nodiscard]] Response AutoCommit(Exchange& exchange, const std::string& database);
  [[nodiscard]] Response Begin(Exchange& exchange, const std::string& database);
  [[nodiscard]] Response Continue(Exchange& exchange, const std::string& database, const std::string& id,
                                  Ending ending);

  /// Rolls back those that have been idle too long, have run out of time or have been terminated.
  void EndExpiredTransactions();

 private:
  struct Parked {
    std::unique_ptr<Transaction> transaction;  ///< Null while a request has it.
    std::string database;                      ///< As in the path that began it.
    std::uint64_t owner;                       ///< The serial of a user.
    Deadline expiry;
  };
  class Lease;

  Services& services_;
  std::mutex mutex_;
  std::map<std::string, Parked> parked_;
};

}  // namespace hedgerow::server::http

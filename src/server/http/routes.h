#pragma once

#include <cstdint>

#include "server/http/exchange.h"
#include "server/http/query_api.h"

namespace hedgerow::server::http {

/// All that the server answers over HTTP. Thread-safe.
class Routes {
 public:
  Routes(Services& services, std::uint16_t bolt_port)
      : services_(services), bolt_port_(bolt_port), queries_(services) {}

  /// What it throws is the response.
  [[nodiscard]] Response Answer(Exchange& exchange);

  void EndExpiredTransactions() { queries_.EndExpiredTransactions(); }

 private:
  [[nodiscard]] Response Discover(const Request& request) const;
  [[nodiscard]] Response AnswerQuery(Exchange& exchange, std::span<const std::string> path);

  Services& services_;
  std::uint16_t bolt_port_;
  QueryApi queries_;
};

}  // namespace hedgerow::server::http

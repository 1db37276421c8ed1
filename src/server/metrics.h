#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <string>

namespace hedgerow::server {

struct Services;

/// What a server counts. Thread-safe.
struct Metrics {
  using Counter = std::atomic<std::uint64_t>;
  static constexpr std::array kBucketSeconds = {0.0001, 0.001, 0.01, 0.1, 1.0, 10.0, 100.0};

  void CountStatement(std::chrono::nanoseconds time, bool has_failed);

  Counter connections_opened{0};
  Counter connections_closed{0};
  Counter connections_refused{0};
  Counter protocol_errors{0};
  Counter failed_logins{0};
  Counter commits{0};
  Counter rollbacks{0};
  Counter conflicts{0};
  Counter failed_statements{0};
  Counter statement_nanoseconds{0};
  std::array<Counter, kBucketSeconds.size() + 1> statements{};  ///< By the first bucket that their time fits.
};

/// In Prometheus's text format.
[[nodiscard]] std::string RenderMetrics(const Services& services);

}  // namespace hedgerow::server

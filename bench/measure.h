#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <string_view>
#include <vector>

/// How the C++ programs run a query of the workload. peer.py does the same.
namespace hedgerow::bench {

inline constexpr std::uint64_t kPointRuns = 200;
inline constexpr std::uint64_t kWholeRuns = 5;

/// Prints one JSON line with the median time of `runs` calls, and a checksum: the sum of what they all return, or else
/// what the last does.
inline void Measure(std::string_view name, std::uint64_t runs, bool sums_runs,
                    const std::function<std::int64_t(std::uint64_t)>& query) {
  std::vector<double> micros;
  std::int64_t checksum = 0;
  for (std::uint64_t run = 0; run < runs; ++run) {
    const auto start = std::chrono::steady_clock::now();
    const std::int64_t result = query(run);
    micros.push_back(std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count());
    checksum = sums_runs ? checksum + result : result;
  }
  std::ranges::sort(micros);
  fmt::print("{{\"name\": \"{}\", \"micros\": {:.3f}, \"checksum\": {}}}\n", name, micros[runs / 2], checksum);
  std::fflush(stdout);
}

/// `query` is given the parameters $a and $b, and returns the sum of every integer in its result.
template <class Query>
void MeasurePoint(std::string_view name, std::uint64_t persons, const Query& query) {
  Measure(name, kPointRuns, true, [&](std::uint64_t run) {
    return query(static_cast<std::uint32_t>((7919 * run + 13) % persons),
                 static_cast<std::uint32_t>((104729 * run + 71) % persons));
  });
}

template <class Query>
void MeasureWhole(std::string_view name, const Query& query) {
  Measure(name, kWholeRuns, false, [&](std::uint64_t) { return query(); });
}

}  // namespace hedgerow::bench

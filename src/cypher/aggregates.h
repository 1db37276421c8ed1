#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "cypher/bound_query.h"

namespace hedgerow::cypher {

struct AggregateFunction {
  std::string_view name;
  bound::AggregateKind kind;
  std::size_t arity;
  functions::KindSet argument;
  functions::KindSet result;
};

/// All but count(*), which is syntax.
inline constexpr auto kAggregateFunctions = [] {
  using enum bound::AggregateKind;
  using namespace functions::kinds;
  return std::to_array<AggregateFunction>({
      {"count", kCount, 1, kAny, kInteger},
      {"sum", kSum, 1, kNumber | kDuration, kNumber | kDuration},
      {"avg", kAverage, 1, kNumber | kDuration, kNumber | kDuration},
      {"min", kMin, 1, kAny, kAny},
      {"max", kMax, 1, kAny, kAny},
      {"collect", kCollect, 1, kAny, kList},
      {"stDev", kSampleDeviation, 1, kNumber, kFloat},
      {"stDevP", kPopulationDeviation, 1, kNumber, kFloat},
      {"percentileCont", kPercentileContinuous, 2, kNumber, kNumber},
      {"percentileDisc", kPercentileDiscrete, 2, kNumber, kNumber},
  });
}();

}  // namespace hedgerow::cypher

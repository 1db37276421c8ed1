#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "base/comparison.h"

namespace hedgerow::simd {

/// The kernels of kernels.h and distances.h, compiled for one instruction set.
struct KernelSet {
  template <class T>
  using KeepWhere = void (*)(std::span<const T>, Comparison, T, std::uint64_t*);
  template <class T>
  using KeepWherePairs = void (*)(std::span<const T>, Comparison, std::span<const T>, std::uint64_t*);
  template <class T>
  using Widen = void (*)(std::span<const T>, std::uint64_t, std::uint64_t*);

  std::int64_t target;  ///< Highway's bit for the instruction set.
  KeepWhere<std::uint8_t> keep_where_u8;
  KeepWhere<std::uint16_t> keep_where_u16;
  KeepWhere<std::uint32_t> keep_where_u32;
  KeepWhere<std::int64_t> keep_where_i64;
  KeepWhere<double> keep_where_f64;
  KeepWherePairs<std::int64_t> keep_where_pairs_i64;
  KeepWherePairs<double> keep_where_pairs_f64;
  std::size_t (*positions_of_bits)(std::span<const std::uint64_t>, std::uint32_t*);
  std::size_t (*positions_of_bytes)(std::string_view, std::span<const char, 4>, std::uint32_t*);
  std::size_t (*intersect)(std::span<const std::uint32_t>, std::span<const std::uint32_t>, std::uint32_t*);
  Widen<std::uint8_t> widen_u8;
  Widen<std::uint16_t> widen_u16;
  Widen<std::uint32_t> widen_u32;
  float (*squared_distance)(std::span<const float>, std::span<const float>);
  float (*dot_product)(std::span<const float>, std::span<const float>);
  void (*dot_products)(std::span<const std::int8_t>, const std::int8_t*, std::span<const std::uint32_t>, std::int32_t*);
};

/// Every set in this build, best first, whether or not the processor can run it.
[[nodiscard]] std::vector<const KernelSet*> CompiledKernelSets();

/// Makes kernels.h use the best set among the Highway `targets`; zero means those that the processor has.
void UseTargetsForTest(std::int64_t targets);

}  // namespace hedgerow::simd

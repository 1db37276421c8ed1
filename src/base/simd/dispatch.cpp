// Sends each call to the best kernels that the processor can run.

#include <hwy/targets.h>

#include <atomic>

#include "base/simd/distances.h"
#include "base/simd/kernel_set.h"
#include "base/simd/kernels.h"

namespace hedgerow::simd {
namespace {

#if HWY_ARCH_X86
// Loading libhwy 1.0.3 calibrates a timer for milliseconds. Asking the compiler's runtime instead of
// hwy::SupportedTargets() leaves only Highway's headers in use, so the linker drops the library.
std::int64_t ProcessorTargets() {
  __builtin_cpu_init();
  std::int64_t targets = HWY_SCALAR | HWY_EMU128;
  if (!__builtin_cpu_supports("ssse3")) return targets;
  targets |= HWY_SSSE3;
  if (!(__builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("aes"))) {
    return targets;
  }
  targets |= HWY_SSE4;
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
        __builtin_cpu_supports("fma"))) {
    return targets;
  }
  targets |= HWY_AVX2;
  if (!(__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw"))) {
    return targets;
  }
  return targets | HWY_AVX3;
}
#else
std::int64_t ProcessorTargets() { return hwy::SupportedTargets(); }
#endif

constinit std::atomic<const KernelSet*> chosen{nullptr};

[[gnu::cold, gnu::noinline]] const KernelSet& Choose(std::int64_t targets) {
  if (targets == 0) targets = ProcessorTargets();
  const KernelSet* best = nullptr;
  for (const KernelSet* set : CompiledKernelSets()) {
    best = set;
    if ((set->target & targets) != 0) break;
  }
  chosen.store(best, std::memory_order_relaxed);  // The sets are constants, so there is nothing else to publish.
  return *best;
}

const KernelSet& Kernels() {
  const KernelSet* set = chosen.load(std::memory_order_relaxed);
  return set != nullptr ? *set : Choose(0);
}

}  // namespace

void UseTargetsForTest(std::int64_t targets) { Choose(targets); }

std::string_view TargetName() { return hwy::TargetName(Kernels().target); }

void KeepWhere(std::span<const std::uint8_t> values, Comparison comparison, std::uint8_t operand, std::uint64_t* mask) {
  Kernels().keep_where_u8(values, comparison, operand, mask);
}

void KeepWhere(std::span<const std::uint16_t> values, Comparison comparison, std::uint16_t operand,
               std::uint64_t* mask) {
  Kernels().keep_where_u16(values, comparison, operand, mask);
}

void KeepWhere(std::span<const std::uint32_t> values, Comparison comparison, std::uint32_t operand,
               std::uint64_t* mask) {
  Kernels().keep_where_u32(values, comparison, operand, mask);
}

void KeepWhere(std::span<const std::int64_t> values, Comparison comparison, std::int64_t operand, std::uint64_t* mask) {
  Kernels().keep_where_i64(values, comparison, operand, mask);
}

void KeepWhere(std::span<const double> values, Comparison comparison, double operand, std::uint64_t* mask) {
  Kernels().keep_where_f64(values, comparison, operand, mask);
}

void KeepWherePairs(std::span<const std::int64_t> left, Comparison comparison, std::span<const std::int64_t> right,
                    std::uint64_t* mask) {
  Kernels().keep_where_pairs_i64(left, comparison, right, mask);
}

void KeepWherePairs(std::span<const double> left, Comparison comparison, std::span<const double> right,
                    std::uint64_t* mask) {
  Kernels().keep_where_pairs_f64(left, comparison, right, mask);
}

std::size_t PositionsOfBits(std::span<const std::uint64_t> mask, std::uint32_t* positions) {
  return Kernels().positions_of_bits(mask, positions);
}

std::size_t PositionsOfBytes(std::string_view text, std::span<const char, 4> wanted, std::uint32_t* positions) {
  return Kernels().positions_of_bytes(text, wanted, positions);
}

std::size_t Intersect(std::span<const std::uint32_t> left, std::span<const std::uint32_t> right,
                      std::uint32_t* positions) {
  return Kernels().intersect(left, right, positions);
}

void Widen(std::span<const std::uint8_t> values, std::uint64_t base, std::uint64_t* out) {
  Kernels().widen_u8(values, base, out);
}

void Widen(std::span<const std::uint16_t> values, std::uint64_t base, std::uint64_t* out) {
  Kernels().widen_u16(values, base, out);
}

void Widen(std::span<const std::uint32_t> values, std::uint64_t base, std::uint64_t* out) {
  Kernels().widen_u32(values, base, out);
}

float SquaredDistance(std::span<const float> left, std::span<const float> right) {
  return Kernels().squared_distance(left, right);
}

float DotProduct(std::span<const float> left, std::span<const float> right) {
  return Kernels().dot_product(left, right);
}

void DotProducts(std::span<const std::int8_t> target, const std::int8_t* table, std::span<const std::uint32_t> rows,
                 std::int32_t* out) {
  Kernels().dot_products(target, table, rows, out);
}

}  // namespace hedgerow::simd

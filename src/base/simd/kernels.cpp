// Highway compiles this file once for each instruction set, into namespaces such as hedgerow::simd::N_AVX3.

#include <algorithm>
#include <bit>
#include <type_traits>

#include "base/simd/distances.h"
#include "base/simd/kernel_set.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hedgerow::simd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

static_assert(std::endian::native == std::endian::little, "mask bytes are read as words");

constexpr std::size_t kWordBits = 64;

using Ids = std::span<const std::uint32_t>;
using IdLanes = hn::CappedTag<std::uint32_t, 16>;

template <class D>
HWY_INLINE std::uint64_t BitsOf(D lanes, hn::Mask<D> mask) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(lanes, mask, reinterpret_cast<std::uint8_t*>(&bits));
  // g++ 12 may spill an AVX-512 mask at its own width and read it back as a word, taking the rest for zeros.
  asm("" : "+r"(bits));
  return bits & (~std::uint64_t{0} >> (kWordBits - std::min(hn::Lanes(lanes), kWordBits)));
}

/// Highway's integers lack <= and >=, and its != is false for NaN on some targets, so those are negations.
template <Comparison kComparison, class D>
HWY_INLINE hn::Mask<D> Compare(D /*lanes*/, hn::Vec<D> left, hn::Vec<D> right) {
  if constexpr (kComparison == Comparison::kEqual) {
    return hn::Eq(left, right);
  } else if constexpr (kComparison == Comparison::kNotEqual) {
    return hn::Not(hn::Eq(left, right));
  } else if constexpr (kComparison == Comparison::kLess) {
    return hn::Lt(left, right);
  } else if constexpr (kComparison == Comparison::kGreater) {
    return hn::Lt(right, left);
  } else if constexpr (std::is_floating_point_v<hn::TFromD<D>>) {
    return kComparison == Comparison::kLessOrEqual ? hn::Le(left, right) : hn::Le(right, left);
  } else {
    return hn::Not(kComparison == Comparison::kLessOrEqual ? hn::Lt(right, left) : hn::Lt(left, right));
  }
}

/// `Right` is either one operand or a pointer to one for each value.
template <Comparison kComparison, class T, class Right>
HWY_INLINE void KeepComparing(std::span<const T> left, Right right, std::uint64_t* mask) {
  const hn::CappedTag<T, kWordBits> lanes;
  const T* values = left.data();
  const std::size_t words = left.size() / kWordBits;
  for (std::size_t word = 0; word < words; ++word) {
    if (mask[word] == 0) continue;
    std::uint64_t keep = 0;
#pragma GCC unroll 8
    for (std::size_t bit = 0; bit < kWordBits; bit += hn::Lanes(lanes)) {
      const std::size_t i = (word * kWordBits) + bit;
      const auto block = hn::LoadU(lanes, values + i);
      if constexpr (std::is_pointer_v<Right>) {
        keep |= BitsOf(lanes, Compare<kComparison>(lanes, block, hn::LoadU(lanes, right + i))) << bit;
      } else {
        keep |= BitsOf(lanes, Compare<kComparison>(lanes, block, hn::Set(lanes, right))) << bit;
      }
    }
    mask[word] &= keep;
  }
  std::uint64_t drop = 0;
  for (std::size_t i = words * kWordBits; i < left.size(); ++i) {
    if constexpr (std::is_pointer_v<Right>) {
      drop |= std::uint64_t{!Holds(kComparison, values[i], right[i])} << (i % kWordBits);
    } else {
      drop |= std::uint64_t{!Holds(kComparison, values[i], right)} << (i % kWordBits);
    }
  }
  if (drop != 0) mask[words] &= ~drop;
}

template <class T, class Right>
HWY_INLINE void Keep(std::span<const T> left, Comparison comparison, Right right, std::uint64_t* mask) {
  switch (comparison) {
    case Comparison::kEqual:
      return KeepComparing<Comparison::kEqual>(left, right, mask);
    case Comparison::kNotEqual:
      return KeepComparing<Comparison::kNotEqual>(left, right, mask);
    case Comparison::kLess:
      return KeepComparing<Comparison::kLess>(left, right, mask);
    case Comparison::kLessOrEqual:
      return KeepComparing<Comparison::kLessOrEqual>(left, right, mask);
    case Comparison::kGreater:
      return KeepComparing<Comparison::kGreater>(left, right, mask);
    case Comparison::kGreaterOrEqual:
      return KeepComparing<Comparison::kGreaterOrEqual>(left, right, mask);
  }
}

template <class T>
void KeepWhere(std::span<const T> values, Comparison comparison, T operand, std::uint64_t* mask) {
  Keep(values, comparison, operand, mask);
}

template <class T>
void KeepWherePairs(std::span<const T> left, Comparison comparison, std::span<const T> right, std::uint64_t* mask) {
  Keep(left, comparison, right.data(), mask);
}

/// Writes `first` plus the position of each set bit, and returns the end of what it wrote.
HWY_INLINE std::uint32_t* AppendPositions(std::uint64_t word, std::size_t first, std::uint32_t* out) {
  const IdLanes lanes;
  const std::size_t width = hn::Lanes(lanes);
  if (width < 8 || hwy::PopCount(word) * width <= kWordBits) {
    for (; word != 0; word &= word - 1) *out++ = static_cast<std::uint32_t>(first + std::countr_zero(word));
    return out;
  }
  auto positions = hn::Add(hn::Iota(lanes, 0), hn::Set(lanes, static_cast<std::uint32_t>(first)));
#pragma GCC unroll 8
  for (std::size_t bit = 0; bit < kWordBits; bit += width) {
    const std::uint64_t bits = (word >> bit) & ((std::uint64_t{1} << width) - 1);
    hn::StoreU(hn::CompressBits(positions, reinterpret_cast<const std::uint8_t*>(&bits)), lanes, out);
    out += hwy::PopCount(bits);
    positions = hn::Add(positions, hn::Set(lanes, static_cast<std::uint32_t>(width)));
  }
  return out;
}

std::size_t PositionsOfBits(std::span<const std::uint64_t> mask, std::uint32_t* positions) {
  std::uint32_t* out = positions;
  for (std::size_t word = 0; word < mask.size(); ++word) out = AppendPositions(mask[word], word * kWordBits, out);
  return static_cast<std::size_t>(out - positions);
}

std::size_t PositionsOfBytes(std::string_view text, std::span<const char, 4> wanted, std::uint32_t* positions) {
  const hn::CappedTag<std::uint8_t, kWordBits> lanes;
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  const auto a = hn::Set(lanes, static_cast<std::uint8_t>(wanted[0]));
  const auto b = hn::Set(lanes, static_cast<std::uint8_t>(wanted[1]));
  const auto c = hn::Set(lanes, static_cast<std::uint8_t>(wanted[2]));
  const auto d = hn::Set(lanes, static_cast<std::uint8_t>(wanted[3]));
  std::uint32_t* out = positions;
  std::size_t i = 0;
  for (; i + kWordBits <= text.size(); i += kWordBits) {
    std::uint64_t word = 0;
    for (std::size_t bit = 0; bit < kWordBits; bit += hn::Lanes(lanes)) {
      const auto block = hn::LoadU(lanes, bytes + i + bit);
      const auto found = hn::Or(hn::Or(hn::Eq(block, a), hn::Eq(block, b)), hn::Or(hn::Eq(block, c), hn::Eq(block, d)));
      word |= BitsOf(lanes, found) << bit;
    }
    out = AppendPositions(word, i, out);
  }
  for (; i < text.size(); ++i) {
    if (std::find(wanted.begin(), wanted.end(), text[i]) != wanted.end()) *out++ = static_cast<std::uint32_t>(i);
  }
  return static_cast<std::size_t>(out - positions);
}

/// The first position from `from` on whose id is at least `wanted`, in time logarithmic in the distance to it.
HWY_INLINE std::size_t Gallop(Ids ids, std::size_t from, std::uint32_t wanted) {
  std::size_t step = 16;
  while (from + step < ids.size() && ids[from + step - 1] < wanted) {
    from += step;
    step *= 2;
  }
  std::size_t length = std::min(step, ids.size() - from);
  if (length == 0) return from;
  while (length > 1) {
    const std::size_t half = length / 2;
    from += ids[from + half - 1] < wanted ? half : 0;
    length -= half;
  }
  return from + (ids[from] < wanted ? 1 : 0);
}

HWY_NOINLINE std::size_t IntersectGallopingRight(Ids left, Ids right, std::uint32_t* positions) {
  std::size_t count = 0;
  std::size_t j = 0;
  for (std::size_t i = 0; i < left.size(); ++i) {
    j = Gallop(right, j, left[i]);
    if (j == right.size()) break;
    if (right[j] == left[i]) positions[count++] = static_cast<std::uint32_t>(i);
  }
  return count;
}

HWY_NOINLINE std::size_t IntersectGallopingLeft(Ids left, Ids right, std::uint32_t* positions) {
  std::size_t count = 0;
  std::size_t i = 0;
  for (const std::uint32_t wanted : right) {
    for (i = Gallop(left, i, wanted); i < left.size() && left[i] == wanted; ++i) {
      positions[count++] = static_cast<std::uint32_t>(i);
    }
  }
  return count;
}

/// Loads `count` ids, at least one, and reads no further. The other lanes hold anything.
HWY_INLINE hn::Vec<IdLanes> LoadFirst(const std::uint32_t* ids, std::size_t count) {
  const IdLanes lanes;
#if HWY_MEM_OPS_MIGHT_FAULT
  if (count == hn::Lanes(lanes)) return hn::LoadU(lanes, ids);
  const hn::RebindToSigned<IdLanes> indexes;
  const auto last = hn::Set(indexes, static_cast<std::int32_t>(count - 1));
  return hn::GatherIndex(lanes, ids, hn::Min(hn::Iota(indexes, 0), last));
#else
  return hn::MaskedLoad(hn::FirstN(lanes, count), lanes, ids);
#endif
}

/// Merges the lists a block at a time, comparing a vector of `left` with each id of a block of `right`. A short
/// block repeats its last id, so that two short lists take no branch that depends on their lengths or contents.
HWY_INLINE std::size_t IntersectBlocks(Ids left_ids, Ids right_ids, std::uint32_t* positions) {
  const IdLanes lanes;
  constexpr std::size_t kBlock = hn::MaxLanes(IdLanes());
  const std::uint32_t* left = left_ids.data();
  const std::uint32_t* right = right_ids.data();
  const std::uint32_t* right_last = right + right_ids.size() - 1;
  std::size_t count = 0;
  for (std::size_t i = 0; i < left_ids.size(); i += hn::Lanes(lanes)) {
    const std::size_t used = std::min(hn::Lanes(lanes), left_ids.size() - i);
    const auto block = LoadFirst(left + i, used);
    auto found = hn::FirstN(lanes, 0);
    for (;; right += kBlock) {
      const auto last = static_cast<std::size_t>(right_last - right);
#pragma GCC unroll 16
      for (std::size_t k = 0; k < kBlock; ++k) {
        found = hn::Or(found, hn::Eq(block, hn::Set(lanes, right[k < last ? k : last])));
      }
      if (last < kBlock || right[kBlock - 1] >= left[i + used - 1]) break;
    }
    found = hn::And(found, hn::FirstN(lanes, used));
    const auto numbers = hn::Add(hn::Iota(lanes, 0), hn::Set(lanes, static_cast<std::uint32_t>(i)));
    hn::StoreU(hn::Compress(numbers, found), lanes, positions + count);
    count += hn::CountTrue(lanes, found);
  }
  return count;
}

std::size_t Intersect(Ids left, Ids right, std::uint32_t* positions) {
  // Blocks cost about a cycle for each id of the longer list, galloping some dozens for each id of the shorter.
  constexpr std::size_t kSkew = 32;
  if (left.empty() || right.empty()) return 0;
  if (right.size() > kSkew * (left.size() + 1)) return IntersectGallopingRight(left, right, positions);
  if (left.size() > kSkew * (right.size() + 1)) return IntersectGallopingLeft(left, right, positions);
  return IntersectBlocks(left, right, positions);
}

template <class T>
void Widen(std::span<const T> values, std::uint64_t base, std::uint64_t* out) {
  const hn::ScalableTag<std::uint64_t> wide;
  const hn::Rebind<std::uint32_t, decltype(wide)> half;
  const hn::Rebind<T, decltype(wide)> narrow;
  std::size_t i = 0;
  for (; i + hn::Lanes(wide) <= values.size(); i += hn::Lanes(wide)) {
    const auto block = hn::LoadU(narrow, values.data() + i);
    if constexpr (std::is_same_v<T, std::uint32_t>) {
      hn::StoreU(hn::Add(hn::PromoteTo(wide, block), hn::Set(wide, base)), wide, out + i);
    } else {
      hn::StoreU(hn::Add(hn::PromoteTo(wide, hn::PromoteTo(half, block)), hn::Set(wide, base)), wide, out + i);
    }
  }
  for (; i < values.size(); ++i) out[i] = base + values[i];
}

template <bool kOfDifferences, class D>
HWY_INLINE hn::Vec<D> AddProducts(D lanes, const float* left, const float* right, hn::Vec<D> sum) {
  const auto first = hn::LoadU(lanes, left);
  const auto second = hn::LoadU(lanes, right);
  if constexpr (kOfDifferences) return hn::MulAdd(hn::Sub(first, second), hn::Sub(first, second), sum);
  return hn::MulAdd(first, second, sum);
}

template <bool kOfDifferences>
float SumOfProducts(std::span<const float> left, std::span<const float> right) {
  const hn::ScalableTag<float> lanes;
  const std::size_t step = hn::Lanes(lanes);
  auto even = hn::Zero(lanes);  // Two sums, so that each addition need not wait for the last.
  auto odd = hn::Zero(lanes);
  std::size_t i = 0;
  for (; i + 2 * step <= left.size(); i += 2 * step) {
    even = AddProducts<kOfDifferences>(lanes, &left[i], &right[i], even);
    odd = AddProducts<kOfDifferences>(lanes, &left[i + step], &right[i + step], odd);
  }
  if (i + step <= left.size()) {
    even = AddProducts<kOfDifferences>(lanes, &left[i], &right[i], even);
    i += step;
  }
  float sum = hn::GetLane(hn::SumOfLanes(lanes, hn::Add(even, odd)));
  for (; i < left.size(); ++i) sum += kOfDifferences ? (left[i] - right[i]) * (left[i] - right[i]) : left[i] * right[i];
  return sum;
}

void DotProducts(std::span<const std::int8_t> target, const std::int8_t* table, Ids rows, std::int32_t* out) {
  const hn::CappedTag<std::int16_t, kCodeBlock> factors;
  const hn::Rebind<std::int8_t, decltype(factors)> codes;
  const hn::RepartitionToWide<decltype(factors)> sums;
  for (const std::uint32_t row : rows) {
    const std::int8_t* other = table + row * target.size();
    auto sum = hn::Zero(sums);
    auto rest = hn::Zero(sums);
    for (std::size_t i = 0; i < target.size(); i += hn::Lanes(factors)) {
      sum = hn::ReorderWidenMulAccumulate(sums, hn::PromoteTo(factors, hn::LoadU(codes, &target[i])),
                                          hn::PromoteTo(factors, hn::LoadU(codes, other + i)), sum, rest);
    }
    *out++ = hn::GetLane(hn::SumOfLanes(sums, hn::Add(sum, rest)));
  }
}

constexpr KernelSet kKernels{
    .target = HWY_TARGET,
    .keep_where_u8 = KeepWhere<std::uint8_t>,
    .keep_where_u16 = KeepWhere<std::uint16_t>,
    .keep_where_u32 = KeepWhere<std::uint32_t>,
    .keep_where_i64 = KeepWhere<std::int64_t>,
    .keep_where_f64 = KeepWhere<double>,
    .keep_where_pairs_i64 = KeepWherePairs<std::int64_t>,
    .keep_where_pairs_f64 = KeepWherePairs<double>,
    .positions_of_bits = PositionsOfBits,
    .positions_of_bytes = PositionsOfBytes,
    .intersect = Intersect,
    .widen_u8 = Widen<std::uint8_t>,
    .widen_u16 = Widen<std::uint16_t>,
    .widen_u32 = Widen<std::uint32_t>,
    .squared_distance = SumOfProducts<true>,
    .dot_product = SumOfProducts<false>,
    .dot_products = DotProducts,
};

}  // namespace
}  // namespace hedgerow::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hedgerow::simd {

std::vector<const KernelSet*> CompiledKernelSets() {
  std::vector<const KernelSet*> sets{HWY_CHOOSE_TARGET_LIST(kKernels), HWY_CHOOSE_FALLBACK(kKernels)};
  std::erase(sets, nullptr);
  return sets;
}

}  // namespace hedgerow::simd
#endif

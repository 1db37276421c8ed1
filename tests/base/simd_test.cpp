#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <limits>
#include <random>
#include <vector>

#include "base/simd/distances.h"
#include "base/simd/kernel_set.h"
#include "base/simd/kernels.h"

namespace hedgerow::simd {
namespace {

constexpr std::array kComparisons{Comparison::kEqual,       Comparison::kNotEqual, Comparison::kLess,
                                  Comparison::kLessOrEqual, Comparison::kGreater,  Comparison::kGreaterOrEqual};
constexpr std::size_t kLongest = 200;  // Every tail after zero, one and two whole mask words.

/// A copy that ends at an inaccessible page, so that reading or writing past it crashes.
template <class T>
class Fenced {
 public:
  explicit Fenced(const std::vector<T>& values) {
    const auto page = static_cast<std::size_t>(getpagesize());
    const std::size_t usable = (values.size() * sizeof(T) + page - 1) / page * page;
    bytes_ = usable + page;
    memory_ = static_cast<char*>(mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    mprotect(memory_ + usable, page, PROT_NONE);
    values_ = {reinterpret_cast<T*>(memory_ + usable) - values.size(), values.size()};
    std::copy(values.begin(), values.end(), values_.begin());
  }
  Fenced(const Fenced&) = delete;
  Fenced& operator=(const Fenced&) = delete;
  ~Fenced() { munmap(memory_, bytes_); }

  [[nodiscard]] std::span<const T> Span() const { return values_; }
  [[nodiscard]] T* Data() const { return values_.data(); }
  [[nodiscard]] std::vector<T> First(std::size_t count) const { return {Data(), Data() + count}; }

 private:
  char* memory_;
  std::size_t bytes_;
  std::span<T> values_;
};

template <class T>
std::vector<T> Extremes() {
  using Limits = std::numeric_limits<T>;
  const T middle = Limits::max() / 2;
  std::vector<T> values{
      0, 1, 2, static_cast<T>(-1), middle, static_cast<T>(middle + 1), Limits::lowest(), Limits::max()};
  if constexpr (std::is_floating_point_v<T>) {
    values.insert(values.end(), {Limits::quiet_NaN(), Limits::infinity(), -Limits::infinity(), -0.0});
  } else if constexpr (sizeof(T) == 8) {
    values.insert(values.end(), {T{1} << 31, T{1} << 32, -(T{1} << 32)});  // SSSE3 compares by halves.
  }
  return values;
}

class SimdTest : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override {
    UseTargetsForTest(GetParam());
    ASSERT_EQ(TargetName(), hwy::TargetName(GetParam()));
  }
  void TearDown() override { UseTargetsForTest(0); }

  template <class T>
  std::vector<T> Pick(const std::vector<T>& choices, std::size_t count) {
    std::vector<T> values(count);
    for (T& value : values) value = choices[random_() % choices.size()];
    return values;
  }

  /// Checks that `kernel` clears exactly those of the first `size` bits for which `holds` is false.
  void CheckMask(std::size_t size, const auto& kernel, const auto& holds) {
    std::vector<std::uint64_t> expected = Pick<std::uint64_t>({0, ~0ULL, ~0ULL, random_()}, (size + 63) / 64);
    const Fenced mask(expected);
    for (std::size_t i = 0; i < size; ++i) {
      if (!holds(i)) expected[i / 64] &= ~(std::uint64_t{1} << (i % 64));
    }
    kernel(mask.Data());
    ASSERT_EQ(mask.First(expected.size()), expected) << size << " values";
  }

  template <class T>
  void CheckKeepWhere() {
    for (std::size_t size = 0; size <= kLongest; ++size) {
      const Fenced left(Pick(Extremes<T>(), size));
      const Fenced right(Pick(Extremes<T>(), size));
      for (const Comparison comparison : kComparisons) {
        const T operand = Pick(Extremes<T>(), 1)[0];
        CheckMask(
            size, [&](std::uint64_t* mask) { KeepWhere(left.Span(), comparison, operand, mask); },
            [&](std::size_t i) { return Holds(comparison, left.Span()[i], operand); });
        if constexpr (sizeof(T) == 8) {
          CheckMask(
              size, [&](std::uint64_t* mask) { KeepWherePairs(left.Span(), comparison, right.Span(), mask); },
              [&](std::size_t i) { return Holds(comparison, left.Span()[i], right.Span()[i]); });
        }
      }
    }
  }

  template <class T>
  void CheckWiden() {
    for (std::size_t size = 0; size <= kLongest; ++size) {
      const Fenced values(Pick(Extremes<T>(), size));
      const std::uint64_t base = Pick(Extremes<std::uint64_t>(), 1)[0];
      const Fenced out((std::vector<std::uint64_t>(size)));
      Widen(values.Span(), base, out.Data());
      for (std::size_t i = 0; i < size; ++i) ASSERT_EQ(out.Span()[i], base + values.Span()[i]);
    }
  }

  /// Checks that `kernel` lists exactly the positions below `size` for which `holds` is true.
  static void CheckPositions(std::size_t size, const auto& kernel, const auto& holds) {
    std::vector<std::uint32_t> expected;
    for (std::uint32_t i = 0; i < size; ++i) {
      if (holds(i)) expected.push_back(i);
    }
    const Fenced positions(std::vector<std::uint32_t>(expected.size() + kOutputSlack));
    ASSERT_EQ(positions.First(kernel(positions.Data())), expected) << size << " values";
  }

  void CheckIntersect(std::size_t left_size, std::size_t right_size, std::uint32_t range) {
    const std::uint32_t first = Pick<std::uint32_t>({0, (1U << 31) - (range / 2), 0U - range}, 1)[0];
    const auto sorted = [&](std::size_t size) {
      std::vector<std::uint32_t> ids(size);
      for (std::uint32_t& id : ids) id = first + static_cast<std::uint32_t>(random_() % range);
      std::sort(ids.begin(), ids.end());
      return ids;
    };
    const Fenced left(sorted(left_size));
    const Fenced right(sorted(right_size));
    CheckPositions(
        left_size, [&](std::uint32_t* out) { return Intersect(left.Span(), right.Span(), out); },
        [&](std::size_t i) { return std::binary_search(right.Span().begin(), right.Span().end(), left.Span()[i]); });
  }

  std::mt19937_64 random_{1};
};

TEST_P(SimdTest, KeepWhereMatchesScalarCode) {
  CheckKeepWhere<std::uint8_t>();
  CheckKeepWhere<std::uint16_t>();
  CheckKeepWhere<std::uint32_t>();
  CheckKeepWhere<std::int64_t>();
  CheckKeepWhere<double>();
}

TEST_P(SimdTest, WidenMatchesScalarCode) {
  CheckWiden<std::uint8_t>();
  CheckWiden<std::uint16_t>();
  CheckWiden<std::uint32_t>();
}

TEST_P(SimdTest, PositionsOfBitsMatchesScalarCode) {
  for (std::size_t words = 0; words < 40; ++words) {
    const std::uint64_t half = random_();
    const Fenced mask(Pick<std::uint64_t>({0, 1, 1ULL << 63, ~0ULL, half, half & random_()}, words));
    CheckPositions(
        words * 64, [&](std::uint32_t* out) { return PositionsOfBits(mask.Span(), out); },
        [&](std::size_t i) { return ((mask.Span()[i / 64] >> (i % 64)) & 1) != 0; });
  }
}

TEST_P(SimdTest, PositionsOfBytesMatchesScalarCode) {
  static constexpr std::array kWanted{',', '\n', '\0', '\xff'};
  for (std::size_t size = 0; size <= kLongest; ++size) {
    std::vector<char> alphabet(size % 7 * 20, 'a');
    alphabet.insert(alphabet.end(), kWanted.begin(), kWanted.end());
    const Fenced text(Pick(alphabet, size));
    CheckPositions(
        size, [&](std::uint32_t* out) { return PositionsOfBytes({text.Data(), size}, kWanted, out); },
        [&](std::size_t i) { return text.Span()[i] != 'a'; });
  }
}

TEST_P(SimdTest, IntersectMatchesScalarCode) {
  for (std::size_t left = 0; left <= 35; ++left) {
    for (std::size_t right = 0; right <= 35; ++right) {
      for (const std::uint32_t range : {3, 60}) CheckIntersect(left, right, range);
    }
    for (const std::uint32_t range : {1, 40, 3000}) {
      CheckIntersect(left, 1500 + left, range);
      CheckIntersect(1500 + left, left, range);
      CheckIntersect(300 + left, 500, range);
    }
  }
}

TEST_P(SimdTest, DistancesMatchScalarCode) {
  for (std::size_t size = 0; size <= kLongest; ++size) {
    const std::vector<float> choices{-3, -0.5F, 0, 1, 7};  // Their sums are exact in any order.
    const Fenced left(Pick(choices, size));
    const Fenced right(Pick(choices, size));
    float squares = 0;
    float product = 0;
    for (std::size_t i = 0; i < size; ++i) {
      squares += (left.Span()[i] - right.Span()[i]) * (left.Span()[i] - right.Span()[i]);
      product += left.Span()[i] * right.Span()[i];
    }
    ASSERT_EQ(SquaredDistance(left.Span(), right.Span()), squares) << size;
    ASSERT_EQ(DotProduct(left.Span(), right.Span()), product) << size;
  }
}

TEST_P(SimdTest, DotProductsOfBytesMatchScalarCode) {
  const std::vector<std::uint32_t> rows{2, 0, 2, 1};
  for (const std::size_t size : {kCodeBlock, 3 * kCodeBlock, 128 * kCodeBlock}) {
    const Fenced target(Pick(Extremes<std::int8_t>(), size));
    const Fenced table(Pick(Extremes<std::int8_t>(), 3 * size));
    std::vector<std::int32_t> expected(rows.size());
    const Fenced products(expected);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t at = 0; at < size; ++at) expected[i] += target.Span()[at] * table.Span()[rows[i] * size + at];
    }
    DotProducts(target.Span(), table.Data(), rows, products.Data());
    ASSERT_EQ(products.First(rows.size()), expected) << size;
  }
}

INSTANTIATE_TEST_SUITE_P(EveryTarget, SimdTest, testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

TEST(SimdDispatchTest, ChoosesWhatHighwayWould) {
  EXPECT_EQ(TargetName(), hwy::TargetName(hwy::SupportedAndGeneratedTargets().front()));
}

}  // namespace
}  // namespace hedgerow::simd

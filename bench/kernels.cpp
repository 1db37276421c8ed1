// Each SIMD kernel beside the plain loop that does its work, on input that fits the cache.
#include "base/simd/kernels.h"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <bit>
#include <random>
#include <string>
#include <vector>

namespace hedgerow::bench {
namespace {

constexpr std::size_t kElements = 4096;
constexpr std::size_t kWordBits = 64;

/// Numbers below `end`.
template <class T>
std::vector<T> RandomNumbers(std::size_t count, std::uint64_t end) {
  static std::mt19937_64 engine(1);
  std::vector<T> numbers(count);
  for (T& number : numbers) number = static_cast<T>(engine() % end);
  return numbers;
}

/// Both forms are called with a place for their output, and own their input.
template <class Output, class Simd, class Scalar>
void AddPair(const std::string& name, const Simd& simd, const Scalar& scalar) {
  const auto add = [&](const char* form, const auto& run) {
    benchmark::RegisterBenchmark((name + form).c_str(), [run](benchmark::State& state) {
      std::vector<Output> output(kElements + simd::kOutputSlack, ~Output{0});
      for ([[maybe_unused]] const auto iteration : state) {
        run(output.data());
        benchmark::DoNotOptimize(output.data());
        benchmark::ClobberMemory();
      }
      state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kElements));
    });
  };
  add("/simd", simd);
  add("/scalar", scalar);
}

template <class Holds>
void KeepScalar(std::uint64_t* mask, const Holds& holds) {
  for (std::size_t word = 0; word < kElements / kWordBits; ++word) {
    std::uint64_t bits = 0;
    for (std::size_t bit = 0; bit < kWordBits; ++bit) bits |= std::uint64_t{holds(word * kWordBits + bit)} << bit;
    mask[word] &= bits;
  }
}

template <class T>
void AddKeepWhere(const std::string& type) {
  const auto values = RandomNumbers<T>(kElements, 100);
  AddPair<std::uint64_t>(
      "KeepWhere/" + type, [=](std::uint64_t* mask) { simd::KeepWhere(values, Comparison::kLess, T{50}, mask); },
      [=](std::uint64_t* mask) { KeepScalar(mask, [&](std::size_t i) { return values[i] < T{50}; }); });
}

template <class T>
void AddKeepWherePairs(const std::string& type) {
  const auto left = RandomNumbers<T>(kElements, 100);
  const auto right = RandomNumbers<T>(kElements, 100);
  AddPair<std::uint64_t>(
      "KeepWherePairs/" + type,
      [=](std::uint64_t* mask) { simd::KeepWherePairs(left, Comparison::kLess, right, mask); },
      [=](std::uint64_t* mask) { KeepScalar(mask, [&](std::size_t i) { return left[i] < right[i]; }); });
}

template <class T>
void AddWiden(const std::string& type) {
  const auto values = RandomNumbers<T>(kElements, 100);
  AddPair<std::uint64_t>(
      "Widen/" + type, [=](std::uint64_t* out) { simd::Widen(values, 7, out); },
      [=](std::uint64_t* out) {
        std::ranges::transform(values, out, [](T value) { return value + std::uint64_t{7}; });
      });
}

void AddPositionsOfBits() {
  const auto mask = RandomNumbers<std::uint64_t>(kElements / kWordBits, UINT64_MAX);
  AddPair<std::uint32_t>(
      "PositionsOfBits", [=](std::uint32_t* out) { simd::PositionsOfBits(mask, out); },
      [=](std::uint32_t* out) {
        for (std::uint32_t word = 0; word < mask.size(); ++word) {
          for (std::uint64_t bits = mask[word]; bits != 0; bits &= bits - 1)
            *out++ = word * kWordBits + std::countr_zero(bits);
        }
      });
}

void AddPositionsOfBytes() {
  static constexpr std::array kWanted{',', '"', '\n', '\r'};
  std::string text;
  for (const std::size_t pick : RandomNumbers<std::size_t>(kElements, 12)) text += "0123456789,\n"[pick];
  AddPair<std::uint32_t>(
      "PositionsOfBytes", [=](std::uint32_t* out) { simd::PositionsOfBytes(text, kWanted, out); },
      [=](std::uint32_t* out) {
        for (std::uint32_t i = 0; i < text.size(); ++i) {
          *out = i;
          out += std::ranges::count(kWanted, text[i]);
        }
      });
}

void AddIntersect() {
  auto left = RandomNumbers<std::uint32_t>(kElements, 8 * kElements);
  auto right = RandomNumbers<std::uint32_t>(kElements, 8 * kElements);
  std::ranges::sort(left);
  std::ranges::sort(right);
  AddPair<std::uint32_t>(
      "Intersect", [=](std::uint32_t* out) { simd::Intersect(left, right, out); },
      [=](std::uint32_t* out) {
        for (std::uint32_t i = 0, j = 0; i < left.size() && j < right.size();) {
          *out = i;
          out += left[i] == right[j];
          ++(left[i] <= right[j] ? i : j);
        }
      });
}

void AddAll() {
  AddKeepWhere<std::uint8_t>("u8");
  AddKeepWhere<std::uint16_t>("u16");
  AddKeepWhere<std::uint32_t>("u32");
  AddKeepWhere<std::int64_t>("i64");
  AddKeepWhere<double>("f64");
  AddKeepWherePairs<std::int64_t>("i64");
  AddKeepWherePairs<double>("f64");
  AddPositionsOfBits();
  AddPositionsOfBytes();
  AddIntersect();
  AddWiden<std::uint8_t>("u8");
  AddWiden<std::uint16_t>("u16");
  AddWiden<std::uint32_t>("u32");
}

}  // namespace
}  // namespace hedgerow::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  benchmark::AddCustomContext("instruction set", std::string(hedgerow::simd::TargetName()));
  hedgerow::bench::AddAll();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}

#include "base/xor_filter.h"

#include <algorithm>
#include <array>
#include <bit>
#include <optional>

#include "base/hash.h"

namespace hedgerow {
namespace {

struct Shape {
  std::uint32_t seed;
  std::uint32_t third;  // Of the cells. A key has one cell in each.

  [[nodiscard]] std::size_t Cells() const { return std::size_t{3} * third; }
  /// One to one, so distinct keys have distinct hashes.
  [[nodiscard]] std::uint64_t Hash(std::uint64_t key) const { return CombineHashes(seed, HashWord(key)); }
  [[nodiscard]] std::array<std::size_t, 3> CellsOf(std::uint64_t hash) const {
    const auto cell = [&](unsigned part) {
      const std::uint64_t bits = std::rotl(hash, static_cast<int>(21 * part)) & UINT32_MAX;
      return std::size_t{part} * third + (bits * third >> 32);
    };
    return {cell(0), cell(1), cell(2)};
  }
};

/// Zero if the filter takes the key for a member.
char Mismatch(const Shape& shape, std::string_view cells, std::uint64_t hash) {
  const auto [first, second, third] = shape.CellsOf(hash);
  return static_cast<char>(static_cast<char>(hash ^ hash >> 32) ^ cells[first] ^ cells[second] ^ cells[third]);
}

/// Takes away, one by one, keys that have a cell to themselves, and then fills those cells in the reverse order.
std::optional<std::string> Solve(const Shape& shape, const std::vector<std::uint64_t>& keys) {
  std::vector<std::uint32_t> users(shape.Cells());
  std::vector<std::uint64_t> hashes(shape.Cells());  // The xor of the users' hashes.
  for (const std::uint64_t key : keys) {
    const std::uint64_t hash = shape.Hash(key);
    for (const std::size_t cell : shape.CellsOf(hash)) {
      ++users[cell];
      hashes[cell] ^= hash;
    }
  }
  std::vector<std::size_t> pending;
  std::vector<std::size_t> owned;
  for (std::size_t cell = 0; cell < users.size(); ++cell) {
    if (users[cell] == 1) pending.push_back(cell);
  }
  while (!pending.empty()) {
    const std::size_t own = pending.back();
    pending.pop_back();
    if (users[own] != 1) continue;
    owned.push_back(own);
    for (const std::size_t cell : shape.CellsOf(hashes[own])) {
      if (cell != own) hashes[cell] ^= hashes[own];
      if (--users[cell] == 1) pending.push_back(cell);
    }
  }
  if (owned.size() != keys.size()) return std::nullopt;
  std::string cells(shape.Cells(), '\0');
  for (; !owned.empty(); owned.pop_back()) cells[owned.back()] = Mismatch(shape, cells, hashes[owned.back()]);
  return cells;
}

}  // namespace

std::string BuildXorFilter(std::vector<std::uint64_t> keys) {
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  // With 1.23 cells a key, and a few more for small sets, most seeds succeed.
  for (Shape shape{0, static_cast<std::uint32_t>(keys.size() * 41 / 100 + 11)};; ++shape.seed) {
    if (const std::optional<std::string> cells = Solve(shape, keys)) {
      ByteWriter out;
      out.Fixed(shape);
      out.Raw(AsBytes(*cells));
      return out.Take();
    }
  }
}

bool XorFilterMayContain(ByteSpan filter, std::uint64_t key) {
  if (filter.size() <= sizeof(Shape)) return true;
  const auto shape = LoadUnaligned<Shape>(filter.data());
  const std::string_view cells = AsText(filter.subspan(sizeof(Shape)));
  return cells.size() != shape.Cells() || Mismatch(shape, cells, shape.Hash(key)) == 0;
}

}  // namespace hedgerow

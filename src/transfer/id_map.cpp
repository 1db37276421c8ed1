#include "transfer/id_map.h"

#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "base/bytes.h"

namespace hedgerow::transfer {
namespace {

/// An array is no larger than a table while at least one of this many integers in its range is an id.
constexpr std::uint64_t kDenseRatio = 4;
constexpr std::uint64_t kPositionMask = (std::uint64_t{1} << 40) - 1;
using Length = std::uint32_t;

std::size_t BucketsFor(std::size_t entries) { return std::bit_ceil(entries + entries / 2 + 2); }

}  // namespace

void IdCensus::Add(const IdCensus& other) {
  ids += other.ids;
  integers += other.integers;
  min = std::min(min, other.min);
  max = std::max(max, other.max);
}

IdMap::IdMap(const IdCensus& census) : first_dense_(static_cast<std::uint64_t>(census.min)), arena_(1) {
  const std::uint64_t spread = static_cast<std::uint64_t>(census.max) - first_dense_;
  if (spread / kDenseRatio < census.integers) dense_.assign(spread + 1, kAbsent);
  Resize(BucketsFor(census.ids - (dense_.empty() ? 0 : census.integers)));
}

std::string_view IdMap::IdIn(std::uint64_t bucket) const {
  const auto* bytes = reinterpret_cast<const std::byte*>(&arena_[(bucket & kPositionMask) + 1]);
  return AsText({bytes + sizeof(Length), LoadUnaligned<Length>(bytes)});
}

std::size_t IdMap::Probe(std::string_view id, std::uint64_t hash) const {
  const std::size_t mask = buckets_.size() - 1;
  for (std::size_t i = hash & mask;; i = (i + 1) & mask) {
    const std::uint64_t bucket = buckets_[i];
    if (bucket == 0 || ((bucket ^ hash) <= kPositionMask && IdIn(bucket) == id)) return i;
  }
}

EntityId IdMap::FindInTable(std::string_view id, std::uint64_t hash) const {
  const std::uint64_t bucket = buckets_[Probe(id, hash)];
  return bucket == 0 ? kAbsent : arena_[bucket & kPositionMask];
}

void IdMap::FindAll(std::span<const std::string_view> ids, std::span<EntityId> nodes) const {
  constexpr std::size_t kAtOnce = 64;
  std::array<std::size_t, kAtOnce> positions{};
  std::array<std::uint64_t, kAtOnce> hashes{};
  const std::size_t mask = buckets_.size() - 1;
  for (std::size_t first = 0; first < ids.size(); first += kAtOnce) {
    const std::size_t count = std::min(kAtOnce, ids.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      positions[i] = DensePosition(ids[first + i]);
      const bool is_dense = positions[i] < dense_.size();
      hashes[i] = is_dense ? 0 : HashText(ids[first + i]);
      __builtin_prefetch(is_dense ? &dense_[positions[i]] : &buckets_[hashes[i] & mask]);
    }
    for (std::size_t i = 0; i < count && entries_ > 0; ++i) {
      __builtin_prefetch(&arena_[buckets_[hashes[i] & mask] & kPositionMask]);
    }
    for (std::size_t i = 0; i < count; ++i) {
      nodes[first + i] = positions[i] < dense_.size() ? dense_[positions[i]] : FindInTable(ids[first + i], hashes[i]);
    }
  }
}

EntityId& IdMap::At(std::string_view id) {
  if (const std::size_t position = DensePosition(id); position < dense_.size()) return dense_[position];
  if (BucketsFor(entries_) > buckets_.size()) Resize(BucketsFor(entries_));
  const std::uint64_t hash = HashText(id);
  std::uint64_t& bucket = buckets_[Probe(id, hash)];
  if (bucket != 0) return arena_[bucket & kPositionMask];

  const std::size_t position = arena_.size();
  const auto length = static_cast<Length>(id.size());
  arena_.resize(position + 1 + (sizeof length + length + sizeof(std::uint64_t) - 1) / sizeof(std::uint64_t));
  auto* bytes = reinterpret_cast<char*>(&arena_[position + 1]);
  std::memcpy(bytes, &length, sizeof length);
  id.copy(bytes + sizeof length, length);
  bucket = (hash & ~kPositionMask) | position;
  ++entries_;
  return arena_[position] = kAbsent;
}

void IdMap::Resize(std::size_t buckets) {
  for (const std::uint64_t bucket : std::exchange(buckets_, std::vector<std::uint64_t>(buckets))) {
    if (bucket != 0) buckets_[Probe(IdIn(bucket), HashText(IdIn(bucket)))] = bucket;
  }
}

}  // namespace hedgerow::transfer

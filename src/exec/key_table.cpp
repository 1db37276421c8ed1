#include "exec/key_table.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/hash.h"
#include "base/prefetch.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

constexpr std::size_t kPrefetchDistance = 16;
/// Tables up to this many buckets keep their memory when cleared.
constexpr std::size_t kRetainedBuckets = 4 * kBatchRows;

/// Agrees with how HashAt() hashes the typed forms of the same value.
std::uint64_t HashValue(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kInteger:
      return HashWord(static_cast<std::uint64_t>(value.AsInteger()));
    case ValueKind::kFloat:
      if (const auto integer = value::ExactInteger(value.AsFloat()))
        return HashWord(static_cast<std::uint64_t>(*integer));
      return value::Hash(value);
    case ValueKind::kBoolean:
      return HashWord(value.AsBoolean() ? 1 : 0);
    case ValueKind::kNode:
      return HashWord(Raw(value.AsNodeId()));
    case ValueKind::kRelationship:
      return HashWord(Raw(value.AsRelationshipId()));
    case ValueKind::kString:
      return HashText(value.AsString());
    default:
      return value::Hash(value);
  }
}

bool HashesAsWords(const Vector& column) {
  return column.HoldsWords() && column.Type() != VectorType::kFloat && !column.MayHaveNulls();
}

std::uint64_t HashAt(const Vector& column, std::size_t row) {
  if (column.Type() == VectorType::kValue) return HashValue(column.Boxed(row));
  if (column.Type() == VectorType::kString && !column.IsNull(row)) return HashText(column.String(row));
  return HashValue(column.Get(row));
}

}  // namespace

void KeyTable::HashRows(Columns columns, std::size_t rows) {
  hashes_.resize(rows);
  if (columns.empty()) std::ranges::fill(hashes_, 0);
  std::uint64_t* hashes = hashes_.data();
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Vector& column = *columns[i];
    const auto mix = [&](const auto& hash_of) {
      if (i == 0) {
        for (std::size_t row = 0; row < rows; ++row) hashes[row] = hash_of(row);
      } else {
        for (std::size_t row = 0; row < rows; ++row) hashes[row] = CombineHashes(hashes[row], hash_of(row));
      }
    };
    if (HashesAsWords(column)) {
      mix([&](std::size_t row) { return HashWord(column.Word(row)); });
    } else {
      mix([&](std::size_t row) { return HashAt(column, row); });
    }
  }
}

void KeyTable::MakeRoomFor(std::size_t keys) {
  if (2 * keys <= buckets_.size()) return;
  const std::size_t size = std::bit_ceil(2 * keys);
  charge_.Set(size * sizeof(Bucket));
  if (Size() == 0) return buckets_.assign(size, Bucket());
  for (const Bucket& bucket : std::exchange(buckets_, std::vector<Bucket>(size))) {
    if (bucket.number == kAbsent) continue;
    std::size_t place = bucket.hash & (size - 1);
    while (buckets_[place].number != kAbsent) place = (place + 1) & (size - 1);
    buckets_[place] = bucket;
  }
}

/// HashWord() is one to one, so among single words of one type equal hashes mean equal keys.
bool KeyTable::HashDecides(Columns columns) const {
  return columns.size() == 1 && HashesAsWords(*columns[0]) && (Size() == 0 || keys_[0].IsPlain(columns[0]->Type()));
}

bool KeyTable::Matches(Columns columns, std::size_t row, std::uint32_t number) const {
  // Keys that are new in this batch have not been stored yet.
  const bool is_stored = number < Size();
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (OrderRows(*columns[i], row, is_stored ? keys_[i] : *columns[i],
                  is_stored ? number : newcomers_[number - Size()]) != 0) {
      return false;
    }
  }
  return true;
}

template <bool kAdds, class IsMatch>
void KeyTable::Probe(std::size_t rows, const IsMatch& is_match) {
  Bucket* buckets = buckets_.data();
  const std::uint64_t* hashes = hashes_.data();
  std::uint32_t* numbers = numbers_.data();
  const std::size_t mask = buckets_.size() - 1;
  for (std::size_t row = 0; row < rows; ++row) {
    if (row + kPrefetchDistance < rows) Prefetch(buckets + (hashes[row + kPrefetchDistance] & mask));
    std::size_t place = hashes[row] & mask;
    while (buckets[place].number != kAbsent &&
           !(buckets[place].hash == hashes[row] && is_match(row, buckets[place].number))) {
      place = (place + 1) & mask;
    }
    if (kAdds && buckets[place].number == kAbsent) {
      buckets[place] = {hashes[row], static_cast<std::uint32_t>(Size() + newcomers_.size())};
      newcomers_.push_back(static_cast<std::uint32_t>(row));
    }
    numbers[row] = buckets[place].number;
  }
}

template <bool kAdds>
void KeyTable::ProbeAll(Columns columns, std::size_t rows) {
  HashRows(columns, rows);
  MakeRoomFor(Size() + (kAdds ? rows : 1));
  numbers_.resize(rows);
  newcomers_.clear();
  if (HashDecides(columns)) {
    Probe<kAdds>(rows, [](std::size_t, std::uint32_t) { return true; });
  } else {
    Probe<kAdds>(rows, [&](std::size_t row, std::uint32_t number) { return Matches(columns, row, number); });
  }
}

std::span<const std::uint32_t> KeyTable::Add(Columns columns, std::size_t rows) {
  ProbeAll<true>(columns, rows);
  if (newcomers_.empty()) return numbers_;
  for (std::size_t i = 0; i < columns.size(); ++i) keys_.Stage(i, *columns[i], Newcomers());
  keys_.Commit(newcomers_.size());
  return numbers_;
}

std::span<const std::uint32_t> KeyTable::Find(Columns columns, std::size_t rows) {
  ProbeAll<false>(columns, rows);
  return numbers_;
}

void KeyTable::Clear() {
  keys_.Clear();
  buckets_.clear();
  if (buckets_.capacity() > kRetainedBuckets) buckets_.shrink_to_fit();
  charge_.Set(0);
}

}  // namespace hedgerow::exec

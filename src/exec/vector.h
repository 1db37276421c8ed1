#pragma once

#include <bit>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "base/ids.h"
#include "hedgerow/value.h"

namespace hedgerow::exec {

/// The most rows in a batch.
inline constexpr std::size_t kBatchRows = 2048;

/// Some rows of a batch, by position.
struct Selection {
  static Selection All(std::size_t count) { return {nullptr, count}; }
  static Selection Of(std::span<const std::uint32_t> positions) { return {positions.data(), positions.size()}; }

  [[nodiscard]] std::uint32_t operator[](std::size_t i) const {
    return rows != nullptr ? rows[i] : static_cast<std::uint32_t>(i);
  }

  const std::uint32_t* rows;  ///< Null for the first `size` rows.
  std::size_t size;
};

enum class VectorType : std::uint8_t {
  kInteger,
  kFloat,
  kBoolean,
  kNode,
  kRelationship,  ///< Up to here, one word a row.
  kString,        ///< Views, which last only while their batch is being pushed.
  kValue,         ///< Anything, boxed.
};

/// One column of a batch. Properties have no schema, so its type is known only once it is filled, and may differ from
/// batch to batch. It does not know its own length. Buffers are reused, so refilling allocates nothing.
class Vector {
 public:
  /// Makes room for `rows` values of `type`, none of them null.
  void Reset(VectorType type, std::size_t rows);
  /// Makes every row the same as the first. Such a vector serves for a batch of any length.
  void MarkConstant() noexcept { index_mask_ = 0; }
  void SetConstant(const Value& value);

  [[nodiscard]] VectorType Type() const noexcept { return type_; }
  [[nodiscard]] bool HoldsWords() const noexcept { return type_ < VectorType::kString; }
  [[nodiscard]] bool IsConstant() const noexcept { return index_mask_ == 0; }
  /// Whether it is of the word or string `type`, with no nulls.
  [[nodiscard]] bool IsPlain(VectorType type) const noexcept { return type_ == type && !has_nulls_; }

  [[nodiscard]] bool IsNull(std::size_t row) const noexcept {
    if (type_ == VectorType::kValue) return values_[row & index_mask_].IsNull();
    return has_nulls_ && nulls_[row & index_mask_] != 0;
  }
  [[nodiscard]] bool MayHaveNulls() const noexcept { return has_nulls_ || type_ == VectorType::kValue; }

  /// Each of these requires the matching type.
  [[nodiscard]] std::uint64_t Word(std::size_t row) const noexcept { return words_[row & index_mask_]; }
  [[nodiscard]] std::int64_t Integer(std::size_t row) const noexcept { return static_cast<std::int64_t>(Word(row)); }
  [[nodiscard]] double Float(std::size_t row) const noexcept { return std::bit_cast<double>(Word(row)); }
  [[nodiscard]] std::string_view String(std::size_t row) const noexcept { return strings_[row & index_mask_]; }
  [[nodiscard]] const Value& Boxed(std::size_t row) const noexcept { return values_[row & index_mask_]; }

  /// Requires: HoldsWords(), and T is 8 bytes wide.
  template <class T>
  [[nodiscard]] std::span<const T> Array(std::size_t rows) const noexcept {
    return {reinterpret_cast<const T*>(words_.data()), rows};
  }
  [[nodiscard]] std::uint64_t* MutableWords() noexcept { return words_.data(); }
  [[nodiscard]] std::string_view* MutableStrings() noexcept { return strings_.data(); }

  [[nodiscard]] Value Get(std::size_t row) const;

  /// Sets rows in ascending order, after a Reset(). The vector changes its type if it must: to the value's if all
  /// before is null, and otherwise to kValue.
  void Put(std::size_t row, Value value);
  void PutNull(std::size_t row);

  /// Becomes `values`, typed if they allow.
  void Load(std::span<const Value> values);
  /// Becomes the selected rows of `source`.
  void Gather(const Vector& source, Selection rows);
  /// Becomes rows `first` to `first + rows - 1` of `source`.
  void Slice(const Vector& source, std::size_t first, std::size_t rows);
  /// Keeps the first `size` rows and adds the selected rows of `source`, in a form that outlasts it.
  /// Returns about how many bytes that took.
  std::size_t Append(std::size_t size, const Vector& source, Selection rows);

  /// Lets go of boxed values, and of buffers that have outgrown a batch.
  void Release();

 private:
  void Reserve(std::size_t rows);
  void Retype(VectorType type, std::size_t filled_rows);
  template <class Index>
  void CopyFrom(const Vector& source, std::size_t rows, const Index& index);

  VectorType type_ = VectorType::kValue;
  bool has_nulls_ = false;
  std::size_t index_mask_ = ~std::size_t{0};
  std::size_t capacity_ = 0;
  std::vector<std::uint64_t> words_;
  std::vector<std::string_view> strings_;
  std::vector<Value> values_;  // In a string vector, what some of the views point into.
  std::vector<std::uint8_t> nulls_;
};

/// As value::Order() of the two rows.
[[nodiscard]] std::weak_ordering OrderRows(const Vector& left, std::size_t left_row, const Vector& right,
                                           std::size_t right_row);

/// Stands for null among ids. No entity has it.
inline constexpr EntityId kNullId = ~EntityId{0};

/// The ids in the first `rows` rows, in place if possible and otherwise in `scratch`.
/// Throws Error(kType) on a value that is neither null nor an entity of the kind.
[[nodiscard]] std::span<const EntityId> IdsOf(const Vector& vector, std::size_t rows, EntityKind kind,
                                              std::vector<EntityId>& scratch);

constexpr VectorType TypeOf(EntityKind kind) {
  return kind == EntityKind::kNode ? VectorType::kNode : VectorType::kRelationship;
}
inline Value ValueOf(EntityKind kind, EntityId id) {
  return kind == EntityKind::kNode ? Value(NodeId{id}) : Value(RelationshipId{id});
}

}  // namespace hedgerow::exec

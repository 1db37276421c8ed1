#pragma once

#include <cstdint>
#include <string_view>

#include "hedgerow/value.h"
#include "transfer/arrow/type.h"

namespace hedgerow::transfer::arrow {

/// One element of an Arrow array. The interface gives no buffer's size, so its layout is the producer's word.
/// What Cypher cannot hold is thrown as an Error.
class Cell {
 public:
  /// Follows dictionaries, runs and unions to the element that holds the value.
  Cell(const Type& type, const ArrowArray& array, std::int64_t index);

  [[nodiscard]] bool IsNull() const { return is_null_; }

  /// Each requires a cell that is not null, of a layout that suits it.
  [[nodiscard]] std::int64_t Integer() const;
  [[nodiscard]] double Float() const;
  /// Lives as long as the array.
  [[nodiscard]] std::string_view Text() const;
  [[nodiscard]] Cell Field(std::size_t field) const;

  [[nodiscard]] Value ToValue() const;

 private:
  struct Range {
    std::int64_t begin;
    std::int64_t end;
  };

  [[nodiscard]] const char* Buffer(std::int64_t buffer) const {
    return static_cast<const char*>(array_->buffers[buffer]);
  }
  [[nodiscard]] const char* Fixed() const { return Buffer(1) + (position_ * type_->width); }
  /// Moves to the element that this one refers to, if it is such a one.
  bool Follow();
  [[nodiscard]] std::int64_t RunOf() const;
  [[nodiscard]] Range Extents() const;
  [[nodiscard]] std::string_view RawBytes() const;
  [[nodiscard]] Value Temporal() const;
  [[nodiscard]] Value Entries() const;

  const Type* type_;
  const ArrowArray* array_;
  std::int64_t position_;  // In the array's buffers, so with its offset.
  bool is_null_ = false;
};

}  // namespace hedgerow::transfer::arrow

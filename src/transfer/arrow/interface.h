#pragma once

#include <cstdint>
#include <utility>

// The structures of Arrow's C data and stream interfaces, whose names and layout its specification fixes.
// NOLINTBEGIN(readability-identifier-naming)
#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

struct ArrowSchema {
  const char* format;
  const char* name;
  const char* metadata;
  std::int64_t flags;
  std::int64_t n_children;
  ArrowSchema** children;
  ArrowSchema* dictionary;
  void (*release)(ArrowSchema*);
  void* private_data;
};

struct ArrowArray {
  std::int64_t length;
  std::int64_t null_count;
  std::int64_t offset;
  std::int64_t n_buffers;
  std::int64_t n_children;
  const void** buffers;
  ArrowArray** children;
  ArrowArray* dictionary;
  void (*release)(ArrowArray*);
  void* private_data;
};
#endif

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
  int (*get_schema)(ArrowArrayStream*, ArrowSchema*);
  int (*get_next)(ArrowArrayStream*, ArrowArray*);
  const char* (*get_last_error)(ArrowArrayStream*);
  void (*release)(ArrowArrayStream*);
  void* private_data;
};
#endif
// NOLINTEND(readability-identifier-naming)

namespace hedgerow::transfer::arrow {

/// Owns one of those structures, and releases it unless it has been moved out as the specification allows.
template <class Structure>
class Owned {
 public:
  Owned() = default;
  Owned(Owned&& other) noexcept : structure_(std::exchange(other.structure_, {})) {}
  Owned& operator=(Owned&&) = delete;
  ~Owned() {
    if (structure_.release != nullptr) structure_.release(&structure_);
  }

  Structure& operator*() { return structure_; }
  const Structure& operator*() const { return structure_; }
  Structure* operator->() { return &structure_; }
  const Structure* operator->() const { return &structure_; }

 private:
  Structure structure_{};
};

}  // namespace hedgerow::transfer::arrow

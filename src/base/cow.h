#pragma once

#include <atomic>
#include <cstddef>
#include <utility>

namespace hedgerow {

/// A copy-on-write pointer, which may be null. Copies share the T until one of them asks to change it, so a sole
/// owner changes it in place. Different copies may be used by different threads.
template <class T>
class Cow {
 public:
  Cow() noexcept = default;
  explicit Cow(T value) : box_(new Box{std::move(value)}) {}
  Cow(const Cow& other) noexcept : box_(other.box_) {
    if (box_ != nullptr) box_->owners.fetch_add(1, std::memory_order_relaxed);
  }
  Cow(Cow&& other) noexcept : box_(std::exchange(other.box_, nullptr)) {}
  Cow& operator=(Cow other) noexcept {
    std::swap(box_, other.box_);
    return *this;
  }
  ~Cow() {
    if (box_ != nullptr && box_->owners.fetch_sub(1, std::memory_order_acq_rel) == 1) delete box_;
  }

  [[nodiscard]] const T* Get() const noexcept { return box_ == nullptr ? nullptr : &box_->value; }
  const T& operator*() const noexcept { return box_->value; }
  const T* operator->() const noexcept { return &box_->value; }
  explicit operator bool() const noexcept { return box_ != nullptr; }

  /// Returns a T that no other copy sees; a default one if this was null.
  T& Mutable() {
    if (box_ == nullptr) {
      box_ = new Box{T()};
    } else if (box_->owners.load(std::memory_order_acquire) > 1) {
      *this = Cow(box_->value);
    }
    return box_->value;
  }

 private:
  struct Box {
    T value;
    std::atomic<std::size_t> owners{1};
  };
  Box* box_ = nullptr;
};

}  // namespace hedgerow

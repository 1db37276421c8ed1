#pragma once

#include <atomic>

namespace hedgerow {

/// A value made on first use. Threads that race may each make one, and all then use the same. If making it throws,
/// the next use tries again.
template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;
  /// Not thread-safe; for filling containers.
  Lazy(Lazy&& other) noexcept : value_(other.value_.exchange(nullptr)) {}
  ~Lazy() { delete value_.load(std::memory_order_relaxed); }

  template <class Make>
  const T& Get(const Make& make) const {
    const T* value = value_.load(std::memory_order_acquire);
    return value != nullptr ? *value : Publish(new T(make()));
  }

 private:
  const T& Publish(const T* made) const {
    const T* winner = nullptr;
    if (value_.compare_exchange_strong(winner, made, std::memory_order_acq_rel)) return *made;
    delete made;
    return *winner;
  }

  mutable std::atomic<const T*> value_{nullptr};
};

}  // namespace hedgerow

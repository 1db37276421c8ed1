#pragma once

#include <memory>
#include <utility>

#include "base/lazy.h"
#include "storage/segment.h"

namespace hedgerow::storage {

/// A piece or run that is read from its location when it is first used. Copies share it.
template <class T>
class Sealed {
 public:
  explicit Sealed(Location location) : state_(std::make_shared<const State>(State{std::move(location), {}})) {}

  [[nodiscard]] const Location& Where() const noexcept { return state_->location; }

  const T& operator*() const {
    return state_->opened.Get([this] { return T(state_->location); });
  }
  const T* operator->() const { return &**this; }

 private:
  struct State {
    Location location;
    Lazy<T> opened;
  };
  std::shared_ptr<const State> state_;
};

}  // namespace hedgerow::storage

#pragma once

#include <memory>

#include "base/lazy.h"
#include "storage/segment.h"

namespace hedgerow::storage {

/// A piece or run that is read from its location when it is first used. All that name one location share it.
template <class T>
class Sealed {
 public:
  explicit Sealed(const Location& location)
      : state_(location.segment->template Share<State>(
            location.directory.offset, [&] { return std::make_shared<const State>(State{location, {}}); })) {}

  bool operator==(const Sealed&) const = default;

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

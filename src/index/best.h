#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace hedgerow::index {

/// Keeps the least `count` of the things that it is offered.
template <class T>
class Best {
 public:
  /// Requires: `count` is positive.
  explicit Best(std::size_t count) : count_(count) {}

  [[nodiscard]] bool IsFull() const { return heap_.size() == count_; }
  /// Requires: there is one.
  [[nodiscard]] const T& Worst() const { return heap_.front(); }
  [[nodiscard]] bool Admits(const T& offer) const { return !IsFull() || offer < Worst(); }

  void Offer(const T& offer) {
    if (!IsFull()) {
      heap_.push_back(offer);
      std::push_heap(heap_.begin(), heap_.end());
    } else if (offer < Worst()) {
      ReplaceWorst(offer);
    }
  }

  /// Least first.
  [[nodiscard]] std::vector<T> Take() {
    std::sort(heap_.begin(), heap_.end());
    return std::exchange(heap_, {});
  }

 private:
  void ReplaceWorst(const T& offer) {
    std::size_t hole = 0;
    for (std::size_t child = 1; child < heap_.size(); child = 2 * hole + 1) {
      child += static_cast<std::size_t>(child + 1 < heap_.size() && heap_[child] < heap_[child + 1]);
      if (!(offer < heap_[child])) break;
      heap_[std::exchange(hole, child)] = heap_[child];
    }
    heap_[hole] = offer;
  }

  std::size_t count_;
  std::vector<T> heap_;
};

}  // namespace hedgerow::index

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "base/cow.h"

namespace hedgerow {

/// A sparse array whose copies share their pages and elements.
template <class T>
class PagedArray {
 public:
  [[nodiscard]] const T* Find(std::size_t index) const noexcept {
    const std::size_t page = index / kPageSize;
    return page < pages_.size() && pages_[page] ? (*pages_[page])[index % kPageSize].Get() : nullptr;
  }

  /// The cell at `index`, private to this array. It is null until something is put there.
  Cow<T>& Cell(std::size_t index) {
    const std::size_t page = index / kPageSize;
    if (page >= pages_.size()) pages_.resize(page + 1);
    return pages_[page].Mutable()[index % kPageSize];
  }

  /// Calls visit(index, element) in ascending order.
  template <class Visit>
  void ForEach(const Visit& visit) const {
    for (std::size_t page = 0; page < pages_.size(); ++page) {
      if (!pages_[page]) continue;
      for (std::size_t i = 0; i < kPageSize; ++i) {
        if (const T* element = (*pages_[page])[i].Get()) visit(page * kPageSize + i, *element);
      }
    }
  }

  /// Calls visit(index), in ascending order, wherever the two arrays do not share their element.
  template <class Visit>
  void ForEachUnshared(const PagedArray& other, const Visit& visit) const {
    for (std::size_t page = 0; page < std::max(pages_.size(), other.pages_.size()); ++page) {
      if (PageAt(page) == other.PageAt(page)) continue;
      for (std::size_t index = page * kPageSize; index < (page + 1) * kPageSize; ++index) {
        if (Find(index) != other.Find(index)) visit(index);
      }
    }
  }

 private:
  [[nodiscard]] const void* PageAt(std::size_t page) const {
    return page < pages_.size() ? pages_[page].Get() : nullptr;
  }

  static constexpr std::size_t kPageSize = 256;
  std::vector<Cow<std::array<Cow<T>, kPageSize>>> pages_;
};

}  // namespace hedgerow

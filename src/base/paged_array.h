#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "base/cow.h"

namespace hedgerow {

/// A sparse array whose copies share their pages and elements. Pages are small and kept in books, so that the first
/// change to a copy costs little however the elements are scattered.
template <class T>
class PagedArray {
 public:
  [[nodiscard]] const T* Find(std::size_t index) const noexcept {
    return At(At(BookAt(index / kBookSize), index / kFanOut % kFanOut), index % kFanOut);
  }

  /// The cell at `index`, private to this array. It is null until something is put there.
  Cow<T>& Cell(std::size_t index) {
    const std::size_t book = index / kBookSize;
    if (book >= books_.size()) books_.resize(book + 1);
    return books_[book].Mutable()[index / kFanOut % kFanOut].Mutable()[index % kFanOut];
  }

  /// Calls visit(index, element) in ascending order.
  template <class Visit>
  void ForEach(const Visit& visit) const {
    Compare(PagedArray(), [&](std::size_t index, const T* element) { visit(index, *element); });
  }

  /// Calls visit(index), in ascending order, wherever the two arrays do not share their element.
  template <class Visit>
  void ForEachUnshared(const PagedArray& other, const Visit& visit) const {
    Compare(other, [&](std::size_t index, const T*) { visit(index); });
  }

 private:
  static constexpr std::size_t kFanOut = 32;
  static constexpr std::size_t kBookSize = kFanOut * kFanOut;
  using Page = std::array<Cow<T>, kFanOut>;
  using Book = std::array<Cow<Page>, kFanOut>;

  template <class Child>
  static const Child* At(const std::array<Cow<Child>, kFanOut>* parent, std::size_t place) noexcept {
    return parent != nullptr ? (*parent)[place].Get() : nullptr;
  }
  [[nodiscard]] const Book* BookAt(std::size_t place) const noexcept {
    return place < books_.size() ? books_[place].Get() : nullptr;
  }

  /// Calls visit(index, own element or nullptr) for what is not shared.
  template <class Visit>
  void Compare(const PagedArray& other, const Visit& visit) const {
    for (std::size_t book = 0; book < std::max(books_.size(), other.books_.size()); ++book) {
      const Book* our_book = BookAt(book);
      const Book* their_book = other.BookAt(book);
      for (std::size_t page = 0; our_book != their_book && page < kFanOut; ++page) {
        const Page* ours = At(our_book, page);
        const Page* theirs = At(their_book, page);
        for (std::size_t i = 0; ours != theirs && i < kFanOut; ++i) {
          if (At(ours, i) != At(theirs, i)) visit(book * kBookSize + page * kFanOut + i, At(ours, i));
        }
      }
    }
  }

  std::vector<Cow<Book>> books_;
};

}  // namespace hedgerow

#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

#include "base/cow.h"
#include "base/prefetch.h"

namespace hedgerow {

/// An ordered set whose copies share structure: a copy-on-write B+ tree. It backs deltas, which are short-lived, so
/// erasing drops empty nodes but does not rebalance.
template <class T>
class PersistentSet {
 public:
  [[nodiscard]] std::size_t Size() const noexcept { return size_; }

  /// Fetches what an Insert() into a small set will touch.
  void PrefetchRoot() const noexcept {
    if (!root_) return;
    const std::vector<T>& values = root_->values;
    constexpr std::size_t kPerCacheLine = std::max<std::size_t>(64 / sizeof(T), 1);
    for (std::size_t i = 0; i <= values.size(); i += kPerCacheLine) Prefetch(values.data() + i);
  }

  /// Requires: `value` is not in the set.
  void Insert(T value) {
    ++size_;
    std::optional<Split> split = InsertBelow(root_.Mutable(), std::move(value));
    if (!split) return;
    Node root;
    root.values.push_back(std::move(split->separator));
    root.children.push_back(std::move(root_));
    root.children.push_back(std::move(split->right));
    root_ = Cow<Node>(std::move(root));
  }

  /// Returns whether `value` was in the set.
  bool Erase(const T& value) {
    const T* found = LowerBound(value);
    if (found == nullptr || value < *found) return false;
    --size_;
    if (EraseBelow(root_.Mutable(), value)) root_ = {};
    return true;
  }

  /// The least element that is not below `bound`, or nullptr.
  template <class Bound>
  [[nodiscard]] const T* LowerBound(const Bound& bound) const {
    const T* found = nullptr;
    ForEachFrom(bound, [&](const T& value) {
      found = &value;
      return false;
    });
    return found;
  }

  /// Visits the elements that are not below `bound` in ascending order, until `visit` returns false.
  template <class Bound, class Visit>
  void ForEachFrom(const Bound& bound, const Visit& visit) const {
    if (root_) VisitBelow(*root_, bound, visit);
  }

 private:
  static constexpr std::size_t kMaxValues = 32;

  /// In an inner node, values[i] is above all of children[i] and not above any of children[i + 1].
  struct Node {
    std::vector<T> values;
    std::vector<Cow<Node>> children;
  };
  struct Split {
    T separator;
    Cow<Node> right;
  };

  static std::ptrdiff_t PositionAfter(const Node& node, const T& value) {
    return std::upper_bound(node.values.begin(), node.values.end(), value) - node.values.begin();
  }

  template <class Element>
  static std::vector<Element> TakeFrom(std::vector<Element>& elements, std::ptrdiff_t first) {
    std::vector<Element> tail(std::make_move_iterator(elements.begin() + first),
                              std::make_move_iterator(elements.end()));
    elements.erase(elements.begin() + first, elements.end());
    return tail;
  }

  static Split SplitOff(Node& node) {
    constexpr std::ptrdiff_t kHalf = kMaxValues / 2;
    Node right;
    if (node.children.empty()) {
      right.values = TakeFrom(node.values, kHalf);
      T separator = right.values.front();
      return {std::move(separator), Cow<Node>(std::move(right))};
    }
    right.values = TakeFrom(node.values, kHalf + 1);
    right.children = TakeFrom(node.children, kHalf + 1);
    T separator = std::move(node.values.back());
    node.values.pop_back();
    return {std::move(separator), Cow<Node>(std::move(right))};
  }

  static std::optional<Split> InsertBelow(Node& node, T value) {
    const std::ptrdiff_t position = PositionAfter(node, value);
    if (node.children.empty()) {
      // Most sets are tiny, and the others should not be moved at every size on their way.
      const std::size_t size = node.values.size();
      if (size == node.values.capacity()) node.values.reserve(std::clamp<std::size_t>(4 * size, 1, kMaxValues + 1));
      node.values.insert(node.values.begin() + position, std::move(value));
    } else if (std::optional<Split> split = InsertBelow(node.children[position].Mutable(), std::move(value))) {
      node.values.insert(node.values.begin() + position, std::move(split->separator));
      node.children.insert(node.children.begin() + position + 1, std::move(split->right));
    }
    if (node.values.size() <= kMaxValues) return std::nullopt;
    return SplitOff(node);
  }

  /// Returns whether `node` is left empty.
  static bool EraseBelow(Node& node, const T& value) {
    const std::ptrdiff_t position = PositionAfter(node, value);
    if (node.children.empty()) {
      node.values.erase(node.values.begin() + position - 1);
      return node.values.empty();
    }
    if (!EraseBelow(node.children[position].Mutable(), value)) return false;
    node.children.erase(node.children.begin() + position);
    if (node.children.empty()) return true;
    node.values.erase(node.values.begin() + std::max<std::ptrdiff_t>(position - 1, 0));
    return false;
  }

  template <class Bound, class Visit>
  static bool VisitBelow(const Node& node, const Bound& bound, const Visit& visit) {
    const auto first = std::lower_bound(node.values.begin(), node.values.end(), bound);
    if (node.children.empty()) return std::all_of(first, node.values.end(), std::cref(visit));
    for (auto child = node.children.begin() + (first - node.values.begin()); child != node.children.end(); ++child) {
      if (!VisitBelow(**child, bound, visit)) return false;
    }
    return true;
  }

  Cow<Node> root_;
  std::size_t size_ = 0;
};

}  // namespace hedgerow

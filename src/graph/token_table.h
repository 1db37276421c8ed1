#pragma once

#include <atomic>
#include <cstddef>
#include <deque>
#include <shared_mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/ids.h"

namespace hedgerow::graph {

/// The names of labels, types and keys. One append-only table serves every snapshot of a database. Thread-safe.
class TokenTable {
 public:
  /// Returns kNoToken for a name that was never added.
  [[nodiscard]] Token Find(std::string_view name) const;

  /// Returns the token of `name`, adding it if need be. Throws Error(kInvalidName) if it is empty or holds a NUL.
  Token Intern(std::string_view name);

  /// The view lives as long as the table. Throws Error(kCorruption) if `token` did not come from it.
  [[nodiscard]] std::string_view Name(Token token) const;

  [[nodiscard]] std::size_t Size() const noexcept { return size_.load(std::memory_order_acquire); }

  /// No other table of this process has the same.
  [[nodiscard]] std::uint64_t Identity() const noexcept { return identity_; }

  /// The names from token `first` on, in token order.
  [[nodiscard]] std::vector<std::string> NamesFrom(Token first) const;

 private:
  static inline std::atomic<std::uint64_t> tables_made{0};

  std::uint64_t identity_ = ++tables_made;
  mutable std::shared_mutex mutex_;
  std::deque<std::string> names_;  // A deque, so that growing moves no name.
  std::unordered_map<std::string_view, Token> tokens_;
  std::atomic<std::size_t> size_{0};
};

}  // namespace hedgerow::graph

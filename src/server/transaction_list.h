#pragma once

#include <cstdint>
#include <map>
#include <mutex>

#include "base/function_ref.h"

namespace hedgerow::server {

class Transaction;

/// The open transactions of a server. Thread-safe.
class TransactionList {
 public:
  /// `id` is set to a number that no other has had, before anyone can visit it.
  void Add(Transaction& transaction, std::uint64_t& id) {
    const std::lock_guard lock(mutex_);
    id = ++last_id_;
    open_.emplace_hint(open_.end(), id, &transaction);
  }
  void Remove(std::uint64_t id) {
    const std::lock_guard lock(mutex_);
    open_.erase(id);
  }

  /// Visits them from the oldest. None ends meanwhile, so `visit` must be quick.
  void ForEach(FunctionRef<void(Transaction&)> visit) const {
    const std::lock_guard lock(mutex_);
    for (const auto& [id, transaction] : open_) visit(*transaction);
  }
  [[nodiscard]] std::size_t Count() const {
    const std::lock_guard lock(mutex_);
    return open_.size();
  }

 private:
  mutable std::mutex mutex_;
  std::uint64_t last_id_ = 0;
  std::map<std::uint64_t, Transaction*> open_;
};

}  // namespace hedgerow::server

#include "api/plan_cache.h"

namespace hedgerow::api {
namespace {

constexpr std::size_t kMaxEntries = 256;
/// Longer statements carry their data in their text, and are not run twice.
constexpr std::size_t kMaxTextBytes = 32 << 10;

}  // namespace

std::shared_ptr<PreparedStatement> PlanCache::Get(std::string_view text, const exec::RunInputs& inputs) {
  const bool is_cacheable = text.size() <= kMaxTextBytes;
  std::shared_ptr<PreparedStatement> statement = is_cacheable ? Find(text) : nullptr;
  if (statement != nullptr && statement->Suits(*inputs.snapshot)) return statement;
  statement = std::make_shared<PreparedStatement>(text, *inputs.snapshot, options_, inputs.interrupt);
  if (is_cacheable) Put(text, statement);
  return statement;
}

std::shared_ptr<PreparedStatement> PlanCache::Find(std::string_view text) {
  const std::lock_guard lock(mutex_);
  const auto found = by_text_.find(text);
  if (found == by_text_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, found->second);
  return found->second->statement;
}

void PlanCache::Put(std::string_view text, std::shared_ptr<PreparedStatement> statement) {
  const std::lock_guard lock(mutex_);
  if (const auto found = by_text_.find(text); found != by_text_.end()) {
    found->second->statement = std::move(statement);
    return;
  }
  entries_.push_front({std::string(text), std::move(statement)});
  by_text_.emplace(entries_.front().text, entries_.begin());
  if (entries_.size() <= kMaxEntries) return;
  by_text_.erase(entries_.back().text);
  entries_.pop_back();
}

}  // namespace hedgerow::api

#include "graph/token_table.h"

#include <mutex>

#include "base/error.h"

namespace hedgerow::graph {

Token TokenTable::Find(std::string_view name) const {
  const std::shared_lock lock(mutex_);
  const auto found = tokens_.find(name);
  return found == tokens_.end() ? kNoToken : found->second;
}

Token TokenTable::Intern(std::string_view name) {
  if (const Token known = Find(name); known != kNoToken) return known;
  if (name.empty() || name.find('\0') != std::string_view::npos) {
    Throw(ErrorCode::kInvalidName, "The name of a label, type or property cannot be empty or contain a null byte");
  }
  const std::unique_lock lock(mutex_);
  if (const auto found = tokens_.find(name); found != tokens_.end()) return found->second;
  const auto token = static_cast<Token>(names_.size());
  tokens_.emplace(names_.emplace_back(name), token);
  size_.store(names_.size(), std::memory_order_release);
  return token;
}

std::string_view TokenTable::Name(Token token) const {
  const std::shared_lock lock(mutex_);
  if (token >= names_.size()) Throw(ErrorCode::kCorruption, "The graph is inconsistent: token {} has no name", token);
  return names_[token];
}

std::vector<std::string> TokenTable::NamesFrom(Token first) const {
  const std::shared_lock lock(mutex_);
  return {names_.begin() + first, names_.end()};
}

}  // namespace hedgerow::graph

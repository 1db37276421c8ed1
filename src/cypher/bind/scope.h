#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "cypher/bound_expression.h"

namespace hedgerow::cypher {

/// A variable under a name, which lives in the syntax tree.
struct Column {
  std::string_view name;
  bound::Variable variable = 0;
  std::size_t offset = 0;
};

/// The names that one query or comprehension declares. It also sees those of its parent, which must outlive it.
class Scope {
 public:
  explicit Scope(const Scope* parent = nullptr) : parent_(parent) {}

  [[nodiscard]] std::optional<bound::Variable> Find(std::string_view name) const {
    const auto found = variables_.find(name);
    return found != variables_.end() ? found->second : FindInParent(name);
  }
  [[nodiscard]] std::optional<bound::Variable> FindInParent(std::string_view name) const {
    return parent_ != nullptr ? parent_->Find(name) : std::nullopt;
  }

  void Set(std::string_view name, bound::Variable variable) { variables_[name] = variable; }
  void Clear() { variables_ = decltype(variables_)(); }

  /// Takes as its own every name that `other` sees.
  void AddAll(const Scope& other) {
    for (const Scope* each = &other; each != nullptr; each = each->parent_) {
      variables_.insert(each->variables_.begin(), each->variables_.end());
    }
  }

  /// What `*` at `offset` stands for: this scope's own names, sorted.
  [[nodiscard]] std::vector<Column> Columns(std::size_t offset) const {
    std::vector<Column> columns;
    columns.reserve(variables_.size());
    for (const auto& [name, variable] : variables_) columns.push_back({name, variable, offset});
    std::ranges::sort(columns, {}, &Column::name);
    return columns;
  }

 private:
  const Scope* parent_;
  std::unordered_map<std::string_view, bound::Variable> variables_;
};

}  // namespace hedgerow::cypher

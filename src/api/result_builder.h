#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "hedgerow/database.h"

namespace hedgerow {

/// Collects a Result, or streams its rows.
class ResultBuilder {
 public:
  /// With `on_row`, rows go there instead of into the result.
  explicit ResultBuilder(const RowHandler* on_row = nullptr) : on_row_(on_row) {}

  void SetColumns(std::shared_ptr<const std::vector<std::string>> columns) { result_.columns_ = std::move(columns); }
  /// May move from `row`.
  void AddRow(std::span<Value> row);
  [[nodiscard]] std::size_t KeptBytes() const { return bytes_; }
  void SetChanges(const Counters& changes) { result_.changes_ = changes; }
  void SetCommit(std::uint64_t commit) { result_.commit_ = commit; }
  void SetPlan(QueryPlan plan) { result_.plan_ = std::move(plan); }

  /// Hands the rows that were kept to `on_row`, and forgets them.
  void Drain(const RowHandler& on_row);

  [[nodiscard]] Result Take() { return std::move(result_); }

 private:
  const RowHandler* on_row_;
  Result result_;
  std::size_t bytes_ = 0;
};

}  // namespace hedgerow

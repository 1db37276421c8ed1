#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hedgerow/counters.h"
#include "hedgerow/value.h"

struct ArrowArrayStream;

namespace hedgerow {

/// One operator of a plan. Names and details are for people, and may change between releases.
struct PlanStep {
  std::string name;
  std::string details;
  std::size_t depth = 0;  ///< A step runs the deeper steps that directly follow it.
  double estimated_rows = 0;

  /// The rest is set by PROFILE only.
  std::uint64_t rows = 0;
  std::chrono::nanoseconds time{0};  ///< Summed over threads, without that of later steps.
  std::size_t threads = 0;           ///< How many passed rows through it.
  std::string kernels;               ///< The instruction set of the SIMD kernels that it used, if any.
};

/// The steps in the order in which rows pass through them.
struct QueryPlan {
  bool is_profiled = false;
  std::vector<PlanStep> steps;
};

/// What a statement returned and did. It does not depend on its database.
class Result {
 public:
  /// Valid as long as the result.
  using Row = std::span<const Value>;

  class Iterator {
   public:
    Row operator*() const { return (*result_)[row_]; }
    Iterator& operator++() {
      ++row_;
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    friend class Result;
    Iterator(const Result* result, std::size_t row) : result_(result), row_(row) {}
    const Result* result_;
    std::size_t row_;
  };

  [[nodiscard]] std::span<const std::string> Columns() const {
    return columns_ != nullptr ? std::span(*columns_) : std::span<const std::string>();
  }
  [[nodiscard]] std::size_t RowCount() const { return cells_.empty() ? 0 : cells_.size() / Columns().size(); }
  /// Requires: `row` is below RowCount().
  Row operator[](std::size_t row) const { return Row(cells_).subspan(row * Columns().size(), Columns().size()); }
  /// Throws Error(kArgument) if there is no such row or column.
  [[nodiscard]] const Value& At(std::size_t row, std::string_view column) const;

  // NOLINTBEGIN(readability-identifier-naming): for range-based for.
  [[nodiscard]] Iterator begin() const { return {this, 0}; }
  [[nodiscard]] Iterator end() const { return {this, RowCount()}; }
  // NOLINTEND(readability-identifier-naming)

  [[nodiscard]] const Counters& Changes() const { return changes_; }
  /// The commit that the statement made; or if it made none, the one that it read.
  [[nodiscard]] std::uint64_t Commit() const { return commit_; }
  /// Set under EXPLAIN and PROFILE.
  [[nodiscard]] const std::optional<QueryPlan>& Plan() const { return plan_; }

  /// Fills `stream`, of Arrow's C stream interface, with a copy of the rows. The caller releases it.
  void ToArrow(ArrowArrayStream* stream) const;

 private:
  friend class ResultBuilder;

  std::shared_ptr<const std::vector<std::string>> columns_;
  std::vector<Value> cells_;
  Counters changes_;
  std::uint64_t commit_ = 0;
  std::optional<QueryPlan> plan_;
};

}  // namespace hedgerow

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "exec/run_context.h"
#include "graph/adaptive/auto_indexes.h"
#include "plan/plan.h"

namespace hedgerow::exec {

/// Whether some stored value could be `=` to it. Keys go by equivalence, under which null and NaN would match too.
[[nodiscard]] bool CanEqualProperty(const Value& value);

/// Lets a scan with tests use an automatic index, and tells when it could have done with one. `operands` has a value
/// for each test.
class AutoSeek {
 public:
  AutoSeek(const RunContext& context, std::optional<Token> label, std::vector<plan::ColumnTest> tests);

  /// If not, the other methods do nothing.
  [[nodiscard]] bool IsApplicable() const { return !shape_.keys.empty() && context_.AutoIndexes() != nullptr; }

  /// Sets `found` to what the scan would give, in its order. Returns false if the scan is needed.
  bool Find(std::span<const Value> operands, std::vector<EntityId>& found) const;
  /// Says that a scan has kept `kept` of `scanned` nodes, which may be only some of them.
  void NoteScan(std::span<const Value> operands, std::uint64_t scanned, std::uint64_t kept) const;

  [[nodiscard]] std::uint64_t CountNodes() const;

 private:
  /// Absent if nothing can pass.
  [[nodiscard]] std::optional<index::KeyRange> RangeFor(std::span<const Value> operands) const;
  /// How many of `nodes` an index can list and confirm in the time that scanning them takes.
  [[nodiscard]] static std::uint64_t BreakEven(std::span<const Value> operands, std::uint64_t nodes);

  const RunContext& context_;
  std::vector<plan::ColumnTest> tests_;
  graph::IndexShape shape_;  // The keys that are tested for equality, or else the first that has a bound.
  bool is_for_equality_;
};

}  // namespace hedgerow::exec

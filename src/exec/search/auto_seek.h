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
/// for each test, and then for any later test.
class AutoSeek {
 public:
  using Operands = std::span<const Value>;

  AutoSeek(const RunContext& context, plan::ScanEntities scan);

  /// If not, the other methods do nothing.
  [[nodiscard]] bool IsApplicable() const { return !shape_.keys.empty() && context_.AutoIndexes() != nullptr; }

  /// Sets `found` to what the scan would give, in its order. Returns false if the scan is needed.
  bool Find(Operands operands, std::vector<EntityId>& found) const;
  /// Says that a scan has kept `kept` of `scanned` entities, which may be only some of them.
  void NoteScan(Operands operands, std::uint64_t scanned, std::uint64_t kept) const;

  [[nodiscard]] std::uint64_t CountAll() const { return shape_.CountLabelled(context_.Graph()); }

 private:
  /// Which tests the index is for, by preference. With the last it has the first key that has a bound.
  enum class Use : std::uint8_t { kEqualities, kLaterTest, kBounds };

  /// They hold the keys of all that can pass. Absent if the later test's operand is of the wrong kind.
  [[nodiscard]] std::optional<std::vector<index::KeyRange>> RangesFor(Operands operands) const;
  [[nodiscard]] std::vector<index::KeyRange> RangeOfEqualities(Operands operands) const;
  [[nodiscard]] std::vector<index::KeyRange> RangeOfBounds(Operands operands) const;
  [[nodiscard]] bool Passes(const graph::EntityView& entity, Operands operands) const;
  /// The scan does not see how many pass the later test, so a sample must tell.
  [[nodiscard]] bool DoFewPassLaterTest(Operands operands) const;
  /// How many entities an index can list and confirm in the time that scanning `scanned` takes.
  [[nodiscard]] static std::uint64_t BreakEven(Operands operands, std::uint64_t scanned);

  const RunContext& context_;
  plan::ScanEntities scan_;
  Use use_;
  graph::IndexShape shape_;
};

}  // namespace hedgerow::exec

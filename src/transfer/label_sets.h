#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "base/ids.h"
#include "txn/bulk_load.h"

namespace hedgerow::transfer {

/// Numbers the label sets of an import, and gives their nodes ids. A common set fills groups of its own, in the order
/// asked. A rare one takes a run of slots in a group that it shares, so that its columns are dense there too.
class LabelSets {
 public:
  /// `labels` may be in any order, and repeat.
  [[nodiscard]] std::uint32_t NumberOf(std::vector<Token> labels);
  /// Sorted.
  [[nodiscard]] const std::vector<Token>& Labels(std::uint32_t set) const { return sets_[set].labels; }

  /// Announces a node. All are announced before the first gets its id.
  void Expect(std::uint32_t set) { ++sets_[set].expected; }
  [[nodiscard]] EntityId NewNode(std::uint32_t set, txn::BulkLoad& load);

 private:
  struct Run {
    EntityId next = 0;
    EntityId end = 0;
  };
  struct Set {
    std::vector<Token> labels;
    std::uint64_t expected = 0;
    Run free;
  };

  std::map<std::vector<Token>, std::uint32_t> numbers_;
  std::vector<Set> sets_;
  Run shared_;
};

}  // namespace hedgerow::transfer

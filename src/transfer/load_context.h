#pragma once

#include <vector>

#include "base/parallel.h"
#include "hedgerow/transfer.h"
#include "transfer/partitions.h"
#include "transfer/progress_meter.h"
#include "txn/bulk_load.h"

namespace hedgerow::transfer {

/// In eighths of the buffer. Nodes are written before relationships are read, so they have it to themselves.
enum class BufferShare : std::uint8_t { kNodeRows = 8, kBySource = 4, kByTarget = 3, kRelationshipRows = 1 };

/// What the parts of one import share.
struct LoadContext {
  [[nodiscard]] const graph::Snapshot& Base() const { return load.Base(); }
  [[nodiscard]] graph::TokenTable& Tokens() const { return Base().Tokens(); }

  [[nodiscard]] Partitions NewPartitions(BufferShare share) const {
    return {options.buffer_bytes / 8 * static_cast<std::size_t>(share), options.scratch_directory};
  }

  /// Runs `task` on the pool for each of the groups, as one stage of the progress.
  void ForEachGroup(std::string_view stage, const std::vector<Partitions::Size>& sizes,
                    FunctionRef<void(std::size_t)> task) const {
    std::uint64_t records = 0;
    for (const Partitions::Size& size : sizes) records += size.records;
    if (records > 0) meter.Start(stage, records);
    pool.ForEach(sizes.size(), [&](std::size_t i) {
      task(i);
      meter.Advance(sizes[i].records);
    });
  }

  const ImportOptions& options;
  txn::BulkLoad& load;
  ThreadPool& pool;
  ProgressMeter& meter;
  ImportSummary& summary;
  bool keeps_origins = false;  ///< There is a constraint, whose error is to name the row at fault.
};

}  // namespace hedgerow::transfer

#pragma once

#include <memory>

#include "base/interrupt.h"
#include "base/parallel.h"
#include "transfer/table_source.h"

namespace hedgerow::transfer::arrow {

/// Each reads the table's stream to its end and keeps the batches, since an import makes several passes.
/// `pool` must outlive the result.
[[nodiscard]] std::unique_ptr<TableSource> ReadTable(const NodeTable& table, ThreadPool& pool,
                                                     const Interrupt& interrupt);
[[nodiscard]] std::unique_ptr<TableSource> ReadTable(const RelationshipTable& table, ThreadPool& pool,
                                                     const Interrupt& interrupt);

}  // namespace hedgerow::transfer::arrow

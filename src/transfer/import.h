#pragma once

#include "base/interrupt.h"
#include "base/parallel.h"
#include "hedgerow/transfer.h"
#include "txn/transaction.h"

namespace hedgerow::transfer {

/// Loads the files and tables as one commit. If it throws, the graph is unchanged; a fault in the files is
/// Error(kInvalidInput), or Error(kConstraintViolation), with its place. An empty options.scratch_directory means the
/// system's.
ImportSummary Import(txn::Engine& engine, ThreadPool& pool, ImportOptions options, const txn::Purpose& purpose,
                     const Interrupt& interrupt, const Versions& expected = {});

}  // namespace hedgerow::transfer

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/parallel.h"
#include "transfer/chunk_scan.h"
#include "transfer/table.h"

namespace hedgerow::transfer {

/// What a TableReader knows about its files.
struct Table {
  ReadOptions options;
  std::vector<TableFile> files;
  std::vector<Column> columns;
  std::vector<std::string> notes;
};

/// The part of reading that differs between CSV and JSON Lines.
class TableFormat {
 public:
  virtual ~TableFormat() = default;

  /// A pass over the table's files, without its callbacks.
  [[nodiscard]] virtual ChunkScan NewScan() const = 0;

  /// Fills the lines and cells of `batch` from its chunk. Threads may call this at once.
  virtual void Parse(RowBatch& batch) const = 0;
};

/// Each works out the rest of `table` from its options and files. The table must outlive the result.
[[nodiscard]] std::unique_ptr<TableFormat> OpenCsv(Table& table, ThreadPool& pool, const Progress& progress);
[[nodiscard]] std::unique_ptr<TableFormat> OpenJsonLines(Table& table, ThreadPool& pool, const Progress& progress);

}  // namespace hedgerow::transfer

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/parallel.h"
#include "transfer/byte_source.h"
#include "transfer/table_source.h"

namespace hedgerow::transfer {

/// A file of a table, and where its rows start.
struct TableFile {
  InputFile input;
  std::size_t skipped_bytes = 0;
  bool starts_with_header = false;  ///< After the skipped bytes.
};

/// One pass over a table's files in waves of a few chunks a thread, which bounds its memory.
struct ChunkScan {
  std::span<const TableFile> files;
  std::string encoding;
  std::optional<char> delimiter;  ///< Set for CSV.
  std::size_t chunk_bytes = 0;

  /// Runs in parallel on each batch once its `file` and `chunk` are set, with its position in the wave.
  std::function<void(RowBatch&, std::size_t)> parse;
  /// Runs on the caller's thread, on each wave in file order.
  std::function<void(std::span<RowBatch>)> consume;

  [[nodiscard]] static std::size_t WaveSize(const ThreadPool& pool) { return 8 * pool.Threads(); }

  /// Of several chunks' errors it throws the earliest. Notes an encoding that was guessed, once for each file.
  void Run(ThreadPool& pool, const Progress& progress, std::vector<std::string>& notes) const;
};

}  // namespace hedgerow::transfer

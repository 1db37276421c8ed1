#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/parallel.h"
#include "transfer/input_error.h"
#include "transfer/table.h"
#include "transfer/table_format.h"

namespace hedgerow::transfer {

/// Reads CSV or JSON Lines files that share a header as one table of typed columns, in parallel and in bounded
/// memory. Whatever is wrong or ambiguous in them is thrown as Error(kInvalidInput), with its place.
class TableReader {
 public:
  /// Settles the columns' roles and types. Where the header does not, that takes a pass over the files, which
  /// `progress` follows. In CSV the first file has the header, and each later one repeats it or has none.
  TableReader(std::span<const std::string> paths, ReadOptions options, ThreadPool& pool, const Progress& progress = {});
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;

  [[nodiscard]] const std::vector<Column>& Columns() const { return table_.columns; }

  [[nodiscard]] bool IsJson() const { return is_json_; }
  [[nodiscard]] const std::string& PathOf(std::size_t file) const { return table_.files[file].input.Path(); }

  /// The first column with the role. Relationships have both endpoints; the other roles may be missing.
  [[nodiscard]] std::optional<std::size_t> Find(Role role) const;

  /// The files' size on disk, which is where progress ends.
  [[nodiscard]] std::uint64_t RawBytes() const;

  /// Hands all rows to `consume` in file order, a few batches a thread at a time. It runs on the caller's thread and
  /// may use the pool. The batches are reused once it returns. May be called again.
  void Scan(const std::function<void(std::span<const RowBatch>)>& consume, const Progress& progress = {});

  /// For the caller's own errors, such as a duplicate id.
  [[nodiscard]] Place PlaceOf(std::size_t file, std::uint64_t line, std::size_t column) const;

  /// What was assumed or left out, for the user to see. Complete after a scan.
  [[nodiscard]] const std::vector<std::string>& Notes() const { return table_.notes; }

 private:
  void CheckKeys(const RowBatch& batch) const;

  ThreadPool& pool_;
  Table table_;
  bool is_json_ = false;
  std::unique_ptr<TableFormat> format_;
};

}  // namespace hedgerow::transfer

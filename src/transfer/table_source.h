#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "transfer/input_error.h"
#include "transfer/table.h"

namespace hedgerow::transfer {

/// Is told how much of a table's raw size a pass has read. It may throw to cancel.
using Progress = std::function<void(std::uint64_t)>;

enum class SourceFormat : std::uint8_t { kCsv, kJsonLines, kArrow };

/// The rows of one table of an import, as typed columns. Whatever is wrong or ambiguous in them is thrown as
/// Error(kInvalidInput), with its place.
class TableSource {
 public:
  using Consume = std::function<void(std::span<const RowBatch>)>;

  TableSource() = default;
  TableSource(const TableSource&) = delete;
  TableSource& operator=(const TableSource&) = delete;
  virtual ~TableSource() = default;

  [[nodiscard]] virtual SourceFormat Format() const = 0;
  [[nodiscard]] virtual const std::vector<Column>& Columns() const = 0;
  [[nodiscard]] virtual std::size_t FileCount() const = 0;
  /// What messages call the file.
  [[nodiscard]] virtual const std::string& PathOf(std::size_t file) const = 0;
  /// Where progress ends: the size of files on disk, or the rows of a table in memory.
  [[nodiscard]] virtual std::uint64_t RawSize() const = 0;

  /// Hands all rows to `consume` in order, a few batches a thread at a time. It runs on the caller's thread and
  /// may use the pool. The batches are reused once it returns. May be called again.
  virtual void Scan(const Consume& consume, const Progress& progress) = 0;

  /// What was assumed or left out, for the user to see. Complete after a scan.
  [[nodiscard]] virtual const std::vector<std::string>& Notes() const = 0;

  /// The first column with the role. Relationships have both endpoints; the other roles may be missing.
  [[nodiscard]] std::optional<std::size_t> Find(Role role) const;

  /// For the caller's own errors, such as a duplicate id.
  [[nodiscard]] Place PlaceOf(std::size_t file, std::uint64_t line) const;
  [[nodiscard]] Place PlaceOf(std::size_t file, std::uint64_t line, std::size_t column) const;

 protected:
  /// Throws if a row lacks its id or an endpoint.
  void CheckKeys(const RowBatch& batch) const;
};

}  // namespace hedgerow::transfer

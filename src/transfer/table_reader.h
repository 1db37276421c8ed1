#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/parallel.h"
#include "transfer/table_format.h"
#include "transfer/table_source.h"

namespace hedgerow::transfer {

/// Reads CSV or JSON Lines files that share a header as one table, in parallel and in bounded memory.
class TableReader final : public TableSource {
 public:
  /// Settles the columns' roles and types. Where the header does not, that takes a pass over the files, which
  /// `progress` follows. In CSV the first file has the header, and each later one repeats it or has none.
  TableReader(std::span<const std::string> paths, ReadOptions options, ThreadPool& pool, const Progress& progress = {});

  [[nodiscard]] SourceFormat Format() const override {
    return is_json_ ? SourceFormat::kJsonLines : SourceFormat::kCsv;
  }
  [[nodiscard]] const std::vector<Column>& Columns() const override { return table_.columns; }
  [[nodiscard]] std::size_t FileCount() const override { return table_.files.size(); }
  [[nodiscard]] const std::string& PathOf(std::size_t file) const override { return table_.files[file].input.Path(); }
  [[nodiscard]] std::uint64_t RawSize() const override;
  void Scan(const Consume& consume, const Progress& progress) override;
  [[nodiscard]] const std::vector<std::string>& Notes() const override { return table_.notes; }

 private:
  ThreadPool& pool_;
  Table table_;
  bool is_json_ = false;
  std::unique_ptr<TableFormat> format_;
};

}  // namespace hedgerow::transfer

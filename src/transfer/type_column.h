#pragma once

#include <absl/container/flat_hash_map.h>

#include <optional>
#include <string_view>

#include "transfer/input_table.h"

namespace hedgerow::transfer {

/// The types of a table's rows: from their cells, or else as given, or else from the file's name. Thread-safe.
class TypeColumn {
 public:
  /// For the rows of one batch.
  using Cache = absl::flat_hash_map<std::string_view, Token>;

  /// `flag` is the one that could have given a type.
  TypeColumn(const LoadContext& context, const InputTable& table, std::string_view flag);

  [[nodiscard]] Token Of(const RowBatch& batch, std::size_t row, Cache& cache) const {
    return position_ ? InCell(batch, row, cache) : default_;
  }

 private:
  [[nodiscard]] Token InCell(const RowBatch& batch, std::size_t row, Cache& cache) const;

  const InputTable& table_;
  std::optional<std::size_t> position_;
  Token default_ = kNoToken;
};

}  // namespace hedgerow::transfer

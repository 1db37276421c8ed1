#include <algorithm>
#include <iterator>

#include "api/result_builder.h"
#include "base/error.h"
#include "value/codec.h"

namespace hedgerow {

const Value& Result::At(std::size_t row, std::string_view column) const {
  const auto found = std::ranges::find(Columns(), column);
  if (found == Columns().end()) Throw(ErrorCode::kArgument, "The result has no column `{}`", column);
  if (row >= RowCount()) Throw(ErrorCode::kArgument, "The result has no row {}; it has {}", row, RowCount());
  return (*this)[row][found - Columns().begin()];
}

void ResultBuilder::AddRow(std::span<Value> row) {
  if (on_row_ != nullptr) return (*on_row_)(result_.Columns(), row);
  for (const Value& cell : row) bytes_ += sizeof(Value) + value::HeapBytes(cell);
  std::ranges::move(row, std::back_inserter(result_.cells_));
}

void ResultBuilder::Drain(const RowHandler& on_row) {
  for (const Result::Row row : result_) on_row(result_.Columns(), row);
  result_.cells_ = List();
}

}  // namespace hedgerow

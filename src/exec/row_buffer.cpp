#include "exec/row_buffer.h"

#include "base/error.h"

namespace hedgerow::exec {

void RowBuffer::Commit(std::size_t rows) {
  size_ += rows;
  if (!columns_.empty() && size_ >= UINT32_MAX) {
    Throw(ErrorCode::kMemoryLimit, "The query holds more than the limit of {} rows in one step", UINT32_MAX);
  }
  charge_.Set(bytes_);
}

void RowBuffer::Keep(Selection rows) {
  bytes_ = 0;
  for (Vector& column : columns_) {
    Vector kept;
    bytes_ += kept.Append(0, column, rows);
    column = std::move(kept);
  }
  size_ = 0;
  Commit(rows.size);
}

void RowBuffer::Clear() {
  for (Vector& column : columns_) column.Release();
  size_ = bytes_ = 0;
  charge_.Set(0);
}

void BufferReader::Load(const RowBuffer& buffer, std::size_t first, std::size_t rows) const {
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    outputs_[i].second->Slice(buffer[i], first, rows);
    frame_.Bind(outputs_[i].first, *outputs_[i].second);
  }
}

void BufferReader::Load(const RowBuffer& buffer, Selection rows) const {
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    outputs_[i].second->Gather(buffer[i], rows);
    frame_.Bind(outputs_[i].first, *outputs_[i].second);
  }
}

}  // namespace hedgerow::exec

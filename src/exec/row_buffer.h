#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "exec/frame.h"

namespace hedgerow::exec {

/// Any number of rows, by column, charged to the query's memory.
class RowBuffer {
 public:
  RowBuffer(MemoryBudget& budget, std::size_t columns) : columns_(columns), charge_(budget) {}

  [[nodiscard]] std::size_t Size() const noexcept { return size_; }
  [[nodiscard]] std::size_t Width() const noexcept { return columns_.size(); }
  [[nodiscard]] const Vector& operator[](std::size_t column) const noexcept { return columns_[column]; }

  /// Fills one column of the next rows. Once all are filled, Commit() adds the rows.
  void Stage(std::size_t column, const Vector& source, Selection rows) {
    bytes_ += columns_[column].Append(size_, source, rows);
  }
  /// Fills the columns from `first` on with those of `variables`.
  void Stage(std::size_t first, const Frame& frame, std::span<const Variable> variables, Selection rows) {
    for (const Variable variable : variables) Stage(first++, frame[variable], rows);
  }
  void Commit(std::size_t rows);

  /// Keeps only the selected rows, in that order.
  void Keep(Selection rows);
  void Clear();

 private:
  std::vector<Vector> columns_;
  std::size_t size_ = 0;
  std::size_t bytes_ = 0;
  MemoryCharge charge_;
};

/// Hands buffered rows back to the frame, a batch at a time.
class BufferReader {
 public:
  /// `variables` are held in the buffer's first columns.
  BufferReader(Frame& frame, std::span<const Variable> variables) : frame_(frame) {
    for (const Variable variable : variables) outputs_.emplace_back(variable, &frame.NewVector());
  }

  void Load(const RowBuffer& buffer, std::size_t first, std::size_t rows) const;
  void Load(const RowBuffer& buffer, Selection rows) const;

 private:
  Frame& frame_;
  std::vector<std::pair<Variable, Vector*>> outputs_;
};

}  // namespace hedgerow::exec

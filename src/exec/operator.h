#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "exec/frame.h"

namespace hedgerow::exec {

/// One step of a pipeline, on one thread. It receives batches through the frame and pushes its own to the next.
class Operator {
 public:
  explicit Operator(Frame& frame) : frame_(frame) {}
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;
  virtual ~Operator() = default;

  /// Takes the frame's batch of 1 to kBatchRows rows. Returns false if it wants no more.
  virtual bool Push(std::size_t rows) = 0;

  /// No more will come: pushes whatever was held back, and gets ready for another run.
  virtual void Finish() {}

  /// Takes over what the same step holds on another thread. Only steps that end a parallel section can.
  virtual void MergeFrom(Operator& /*other*/) {}

  void SetNext(Operator& next) noexcept { next_ = &next; }

 protected:
  bool Emit(std::size_t rows) { return next_->Push(rows); }
  [[nodiscard]] Frame& Batch() const noexcept { return frame_; }
  [[nodiscard]] RunContext& Context() const noexcept { return frame_.Context(); }
  [[nodiscard]] const graph::Snapshot& Graph() const noexcept { return frame_.Graph(); }

 private:
  Frame& frame_;
  Operator* next_ = nullptr;
};

using OperatorPtr = std::unique_ptr<Operator>;

/// An operator that gives any number of rows for each that it receives, in their order.
class FanOut : public Operator {
 public:
  FanOut(Frame& frame, const plan::Step& step) : Operator(frame), carrier_(frame, step.carried) {}

  bool Push(std::size_t rows) final {
    carrier_.Capture();
    size_ = 0;
    return Produce(rows) && Flush();
  }

 protected:
  /// Adds the rows for a received batch. Returns false as soon as adding one does.
  virtual bool Produce(std::size_t rows) = 0;
  /// Points the frame at the operator's own columns, just before they are pushed.
  virtual void BindOutputs() = 0;

  /// The position of the next row.
  [[nodiscard]] std::size_t Size() const noexcept { return size_; }
  [[nodiscard]] std::size_t Room() const noexcept { return kBatchRows - size_; }

  /// Adds `count` rows, which the operator has just filled in, as coming from received row `parent`.
  /// Returns false if no more are wanted. Requires: count <= Room().
  bool AddRows(std::size_t parent, std::size_t count = 1) {
    if (parents_.size() < size_ + count) parents_.resize(size_ + count);
    std::fill_n(parents_.data() + size_, count, static_cast<std::uint32_t>(parent));
    size_ += count;
    return size_ < kBatchRows || Flush();
  }

  bool Flush() {
    Context().CheckInterrupt();
    if (size_ == 0) return true;
    carrier_.Gather({parents_.data(), size_});
    BindOutputs();
    return Emit(std::exchange(size_, 0));
  }

 private:
  Carrier carrier_;
  std::vector<std::uint32_t> parents_;
  std::size_t size_ = 0;
};

/// A column of ids or counts that a FanOut fills, unless no later step reads it.
class WordColumn {
 public:
  WordColumn(const plan::Step& step, std::optional<Variable> variable, VectorType type)
      : variable_(variable && step.IsLive(*variable) ? variable : std::nullopt) {
    if (variable_) vector_.Reset(type, kBatchRows);
  }

  [[nodiscard]] bool IsWanted() const noexcept { return variable_.has_value(); }
  /// Requires: IsWanted().
  [[nodiscard]] std::uint64_t* From(std::size_t row) noexcept { return vector_.MutableWords() + row; }
  void Set(std::size_t row, std::uint64_t word) noexcept {
    if (variable_) *From(row) = word;
  }
  void BindTo(Frame& frame) const noexcept {
    if (variable_) frame.Bind(*variable_, vector_);
  }

 private:
  std::optional<Variable> variable_;
  Vector vector_;
};

}  // namespace hedgerow::exec

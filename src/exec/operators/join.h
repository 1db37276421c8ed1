#pragma once

#include "exec/operator.h"
#include "exec/row_buffer.h"

namespace hedgerow::exec {

/// Joins each received row to the results of a nested plan. They are copied into whole batches, since the plan may give
/// one at a time.
class Join : public FanOut {
 public:
  Join(Frame& frame, const plan::Step& step, std::span<const Variable> outputs) : FanOut(frame, step) {
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      if (step.IsLive(outputs[i])) columns_.push_back({i, outputs[i], nullptr, &frame.NewVector()});
    }
  }

 protected:
  /// Notes where the frame holds a batch of the plan's results.
  void CaptureResults(const plan::Plan& plan) {
    for (Column& column : columns_) column.source = &Batch()[plan.outputs[column.position]];
  }
  /// The same for results in a buffer, which has a column for each output.
  void CaptureResults(const RowBuffer& buffer) {
    for (Column& column : columns_) column.source = &buffer[column.position];
  }

  /// Adds a captured result; or nulls, if `result` is nullopt.
  bool Add(std::size_t parent, std::optional<std::size_t> result) {
    for (const Column& column : columns_) {
      if (Size() == 0) column.output->Reset(VectorType::kInteger, kBatchRows);
      column.output->Put(Size(), result ? column.source->Get(*result) : Value());
    }
    return AddRows(parent);
  }

 private:
  struct Column {
    std::size_t position;
    Variable variable;
    const Vector* source;
    Vector* output;
  };

  void BindOutputs() final {
    for (const Column& column : columns_) Batch().Bind(column.variable, *column.output);
  }

  std::vector<Column> columns_;
};

}  // namespace hedgerow::exec

#include <algorithm>
#include <numeric>

#include "base/error.h"
#include "exec/expression/evaluator.h"
#include "exec/operators/operators.h"
#include "exec/pipeline.h"
#include "exec/row_buffer.h"
#include "txn/transaction_series.h"

namespace hedgerow::exec {
namespace {

/// Whether the fault lies with one lot of rows, so that the next may fare better.
bool IsRecoverable(const Error& error) {
  using enum ErrorCode;
  const ErrorCode code = error.Code();
  return code != kCancelled && code != kTimedOut && code != kCorruption && code != kIo && code != kInternal;
}

/// The carried columns, then the others that the nested plan reads.
plan::Variables InputsOf(const plan::Step& step, const plan::Plan& plan) {
  plan::Variables inputs = step.carried;
  std::ranges::set_difference(plan.imports, step.carried, std::back_inserter(inputs));
  return inputs;
}

class InTransactions final : public Operator {
 public:
  InTransactions(Frame& frame, const plan::Step& step, const plan::InTransactions& batches)
      : Operator(frame),
        batches_(batches),
        inputs_(InputsOf(step, batches.plan)),
        lot_size_(Compile(frame, batches.batching.rows)),
        waiting_(frame.Context().Budget(), inputs_.size()),
        results_(frame.Context().Budget(), batches.outputs.size()),
        carried_reader_(frame, step.carried),
        results_reader_(frame, batches.outputs),
        status_(frame.NewVector()) {
    null_.SetConstant({});
  }

  bool Push(std::size_t rows) override {
    waiting_.Stage(0, Batch(), inputs_, Selection::All(rows));
    waiting_.Commit(rows);
    const std::size_t lot = LotSize();
    std::size_t first = 0;
    for (; waiting_.Size() - first >= lot; first += lot) RunLot(first, lot);
    if (first == 0) return true;
    std::vector<std::uint32_t> rest(waiting_.Size() - first);
    std::iota(rest.begin(), rest.end(), first);
    waiting_.Keep(Selection::Of(rest));
    return true;
  }

  void Finish() override {
    if (waiting_.Size() > 0) RunLot(0, waiting_.Size());
    waiting_.Clear();
    worker_.reset();
    has_stopped_ = false;
    // What comes after cannot be run again if it meets a conflict, since the lots are committed.
    Context().Series().Restart(batches_.precedes_writes);
  }

 private:
  /// The nested operators, on a frame of their own so that they can be replaced after one throws.
  struct Worker {
    Worker(const Frame& outer, const plan::Plan& plan, std::span<const Variable> variables)
        : frame(outer.Context(), outer.Program(), outer.Scopes(), outer.Profiler()),
          inputs(frame, variables),
          nested(frame, plan) {}

    Frame frame;
    BufferReader inputs;
    NestedPlan nested;
  };

  [[nodiscard]] std::size_t LotSize() const {
    const Value size = lot_size_->EvaluateRow(0);
    if (!size.Is(ValueKind::kInteger) || size.AsInteger() < 1)
      Throw(ErrorCode::kArgument, "Invalid input: OF ... ROWS must be a positive integer, but was {}", size.ToString());
    return static_cast<std::size_t>(size.AsInteger());
  }

  void RunLot(std::size_t first, std::size_t rows) {
    const bool is_started = !has_stopped_;
    const Value error = is_started ? Commit(first, rows) : Value();
    const bool is_committed = is_started && error.IsNull();
    if (!is_committed) {
      has_stopped_ = batches_.batching.on_error == bound::OnError::kBreak;
      ClearResults();
      for (std::size_t row = first; row < first + rows; ++row) AddNulls(row);
    }
    const Value id = is_started ? Value(fmt::format("neo4j-transaction-{}", Context().Series().Number())) : Value();
    status_.SetConstant(
        Map{{"started", is_started}, {"committed", is_committed}, {"transactionId", id}, {"errorMessage", error}});
    EmitResults();
  }

  /// Returns null, or the message of an error that the statement outlives. After a conflict it takes the write lock.
  Value Commit(std::size_t first, std::size_t rows) {
    txn::TransactionSeries& series = Context().Series();
    Value failure;
    for (bool takes_lock = false;; takes_lock = true) {
      series.Restart(takes_lock);
      try {
        Run(first, rows);
        series.Commit();
      } catch (const Error& error) {
        worker_.reset();
        if (error.Code() == ErrorCode::kConflict && !takes_lock) continue;
        if (batches_.batching.on_error == bound::OnError::kFail || !IsRecoverable(error)) throw;
        failure = error.what();
      }
      break;
    }
    series.Restart(false);
    Context().ChargeChanges();
    return failure;
  }

  void Run(std::size_t first, std::size_t rows) {
    ClearResults();
    if (!worker_) worker_.emplace(Batch(), batches_.plan, inputs_);
    for (std::size_t row = first; row < first + rows; ++row) {
      const std::size_t results_before = origins_.size();
      worker_->inputs.Load(waiting_, row, 1);
      worker_->nested.Run(Selection::All(1), [&](Selection found) {
        if (batches_.outputs.empty()) return true;
        results_.Stage(0, worker_->frame, batches_.plan.outputs, Selection::All(found.size));
        results_.Commit(found.size);
        origins_.insert(origins_.end(), found.size, static_cast<std::uint32_t>(row));
        return true;
      });
      if (origins_.size() == results_before && (batches_.outputs.empty() || batches_.is_optional)) AddNulls(row);
    }
  }

  void ClearResults() {
    results_.Clear();
    origins_.clear();
  }

  void AddNulls(std::size_t row) {
    for (std::size_t column = 0; column < results_.Width(); ++column) results_.Stage(column, null_, Selection::All(1));
    results_.Commit(1);
    origins_.push_back(static_cast<std::uint32_t>(row));
  }

  void EmitResults() {
    for (std::size_t first = 0; first < origins_.size(); first += kBatchRows) {
      const std::size_t count = std::min(kBatchRows, origins_.size() - first);
      carried_reader_.Load(waiting_, Selection::Of(std::span(origins_).subspan(first, count)));
      results_reader_.Load(results_, first, count);
      if (batches_.batching.status) Batch().Bind(*batches_.batching.status, status_);
      Emit(count);
    }
    ClearResults();
  }

  const plan::InTransactions& batches_;
  plan::Variables inputs_;
  EvaluatorPtr lot_size_;
  RowBuffer waiting_;
  RowBuffer results_;                   // Of one lot.
  std::vector<std::uint32_t> origins_;  // For each result, its row in `waiting_`.
  BufferReader carried_reader_;
  BufferReader results_reader_;
  Vector& status_;
  Vector null_;
  std::optional<Worker> worker_;
  bool has_stopped_ = false;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::InTransactions& operation) {
  return std::make_unique<InTransactions>(frame, step, operation);
}

}  // namespace hedgerow::exec

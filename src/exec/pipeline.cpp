#include "exec/pipeline.h"

#include <chrono>
#include <numeric>

#include "exec/operators/operators.h"
#include "exec/profile.h"

namespace hedgerow::exec {
namespace {

using Clock = std::chrono::steady_clock;

/// Wraps an operator to measure it for PROFILE.
class Probe final : public Operator {
 public:
  Probe(Frame& frame, const plan::Step& step, OperatorPtr measured)
      : Operator(frame), step_(step), measured_(std::move(measured)), outlet_(*this) {
    measured_->SetNext(outlet_);
  }

  bool Push(std::size_t rows) override {
    bool wants_more = false;
    Measure([&] { wants_more = measured_->Push(rows); }, true);
    return wants_more;
  }
  void Finish() override {
    Measure([&] { measured_->Finish(); }, false);
  }
  void MergeFrom(Operator& other) override {
    Measure([&] { measured_->MergeFrom(*static_cast<Probe&>(other).measured_); }, false);
  }

 private:
  /// Counts what the operator gives, and the time that later steps take over it.
  class Outlet final : public Operator {
   public:
    explicit Outlet(Probe& probe) : Operator(probe.Batch()), probe_(probe) {}
    bool Push(std::size_t rows) override {
      probe_.rows_ += rows;
      const Clock::time_point start = Clock::now();
      const bool wants_more = probe_.Emit(rows);
      probe_.later_time_ += Clock::now() - start;
      return wants_more;
    }

   private:
    Probe& probe_;
  };

  void Measure(FunctionRef<void()> work, bool counts_thread) {
    const bool callers_note = Batch().ExchangeKernelNote(false);
    const unsigned callers_methods = Profile::ExchangeNotes(0);
    const Clock::time_point start = Clock::now();
    work();
    Batch().Profiler()->Update(step_, [&](Profile::Measures& measures) {
      measures.time += Clock::now() - start - std::exchange(later_time_, {});
      measures.rows += std::exchange(rows_, 0);
      measures.used_kernels |= Batch().ExchangeKernelNote(callers_note);
      measures.methods |= Profile::ExchangeNotes(callers_methods);
      if (counts_thread) measures.threads.insert(std::this_thread::get_id());
    });
  }

  const plan::Step& step_;
  OperatorPtr measured_;
  Outlet outlet_;
  std::uint64_t rows_ = 0;
  Clock::duration later_time_{};
};

}  // namespace

Pipeline::Pipeline(Frame& frame, std::span<const plan::Step> steps, Operator& sink, MorselQueue* morsels)
    : entry_(&sink) {
  for (const plan::Step& step : steps) {
    OperatorPtr made =
        morsels != nullptr && operators_.empty()
            ? MakeScan(frame, step, std::get<plan::ScanEntities>(step.operation), morsels)
            : std::visit([&](const auto& operation) { return Make(frame, step, operation); }, step.operation);
    if (frame.Profiler() != nullptr) made = std::make_unique<Probe>(frame, step, std::move(made));
    made->SetNext(sink);
    if (operators_.empty()) {
      entry_ = made.get();
    } else {
      operators_.back()->SetNext(*made);
    }
    operators_.push_back(std::move(made));
  }
}

void Pipeline::Finish() {
  for (const OperatorPtr& each : operators_) each->Finish();
}

NestedPlan::NestedPlan(Frame& frame, const plan::Plan& plan)
    : Operator(frame),
      plan_(plan),
      imports_(frame, plan.imports),
      origin_column_(frame.NewVector()),
      pipeline_(frame, plan.steps, *this) {}

void NestedPlan::Run(Selection rows, Consume consume) {
  consume_ = &consume;
  imports_.Capture();
  if (IsBatched()) {
    imports_.Gather(rows);
    origin_column_.Reset(VectorType::kInteger, rows.size);
    std::iota(origin_column_.MutableWords(), origin_column_.MutableWords() + rows.size, 0);
    Batch().Bind(*plan_.origin, origin_column_);
    pipeline_.Push(rows.size);
    pipeline_.Finish();
  } else {
    for (current_origin_ = 0; current_origin_ < rows.size; ++current_origin_) {
      imports_.Pin(rows[current_origin_]);
      pipeline_.Push(1);
      pipeline_.Finish();
    }
  }
  imports_.Restore();
}

bool NestedPlan::Push(std::size_t rows) {
  if (IsBatched()) {
    origins_.resize(rows);
    const Vector& column = Batch()[*plan_.origin];
    for (std::size_t row = 0; row < rows; ++row) origins_[row] = static_cast<std::uint32_t>(column.Word(row));
    return (*consume_)(Selection::Of(origins_));
  }
  origins_.assign(rows, current_origin_);
  const bool wants_more = (*consume_)(Selection::Of(origins_));
  // The plan's own operators do not carry its imports, and the consumer may have repointed them.
  imports_.Repin();
  return wants_more;
}

}  // namespace hedgerow::exec

#include "exec/executor.h"

#include "exec/entities.h"
#include "exec/pipeline.h"

namespace hedgerow::exec {
namespace {

class ResultSink final : public Operator {
 public:
  using Operator::Operator;

  void SendTo(const Executor::OnRow& on_row) { on_row_ = &on_row; }

  bool Push(std::size_t rows) override {
    const std::vector<Variable>& outputs = Batch().Program().plan.outputs;
    if (outputs.empty()) return true;
    row_.resize(outputs.size());
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t i = 0; i < outputs.size(); ++i) row_[i] = WithContents(Batch()[outputs[i]].Get(row), Graph());
      (*on_row_)(row_);
    }
    row_.clear();
    return true;
  }

 private:
  const Executor::OnRow* on_row_ = nullptr;
  List row_;
};

/// About what the operators take before any row flows, which only a statement of very many clauses notices.
std::size_t BytesOfOperators(const plan::Plan& plan) {
  std::size_t columns = 0;
  for (const plan::Step& step : plan.steps) columns += step.carried.size();
  return columns * 2 * sizeof(Vector);
}

}  // namespace

class Executor::Worker {
 public:
  Worker(Executor& executor, std::size_t steps, MorselQueue* morsels)
      : frame(executor.context_, executor.program_, executor.scopes_, executor.profile_),
        sink(frame),
        pipeline(frame, std::span(executor.program_.plan.steps).first(steps), sink, morsels) {}

  Frame frame;
  ResultSink sink;
  Pipeline pipeline;
};

Executor::Executor(const plan::Program& program, const plan::Scopes& scopes, ThreadPool& pool, Profile* profile)
    : program_(program), scopes_(scopes), pool_(pool), profile_(profile), context_(program.vector_search) {}

Executor::~Executor() = default;

void Executor::Run(const RunInputs& inputs, OnRow on_row) {
  context_.Start(inputs);
  context_.CheckInterrupt();
  if (workers_.empty()) context_.CheckRoomFor(BytesOfOperators(program_.plan));
  const bool is_parallel = program_.parallel_steps > 0 && pool_.Threads() > 1;
  while (workers_.size() < (is_parallel ? pool_.Threads() : 1)) {
    const std::size_t steps = workers_.empty() ? program_.plan.steps.size() : program_.parallel_steps;
    workers_.push_back(std::make_unique<Worker>(*this, steps, is_parallel ? &morsels_ : nullptr));
  }
  Worker& main = *workers_.front();
  main.sink.SendTo(on_row);
  if (is_parallel) {
    RunInParallel();
  } else {
    main.pipeline.Push(1);
  }
  main.pipeline.Finish();
  for (const auto& worker : workers_) worker->frame.ReleaseValues();
  context_.End();
}

void Executor::RunInParallel() {
  const auto& scan = std::get<plan::ScanEntities>(program_.plan.steps.front().operation);
  morsels_.Start(context_.Graph(), scan.kind, scan.label, workers_.size());
  pool_.ForEach(workers_.size(), [this](std::size_t index) {
    try {
      workers_[index]->pipeline.Push(1);
    } catch (...) {
      morsels_.Abandon();
      throw;
    }
  });
  const std::size_t merging = program_.parallel_steps - 1;
  for (const auto& worker : std::span(workers_).subspan(1)) {
    for (std::size_t i = 0; i < merging; ++i) worker->pipeline.At(i).Finish();
    workers_.front()->pipeline.At(merging).MergeFrom(worker->pipeline.At(merging));
  }
}

}  // namespace hedgerow::exec

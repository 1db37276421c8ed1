#include "base/error.h"
#include "exec/expression/evaluator.h"
#include "exec/operators/operators.h"
#include "value/codec.h"

namespace hedgerow::exec {
namespace {

using functions::Procedure;

Value Admit(Value argument, const Procedure::Field& input, const Procedure& procedure) {
  if (input.type.Holds(argument)) return argument;
  if (argument.Is(ValueKind::kInteger) && input.type.Holds(0.0)) return argument.AsFloat();
  Throw(ErrorCode::kType, "Type mismatch: the argument `{}` of {} must be {} but was {}", input.name, procedure.name,
        input.type.ToString(), KindName(argument.Kind()));
}

class ProcedureCall final : public FanOut {
 public:
  ProcedureCall(Frame& frame, const plan::Step& step, const bound::ProcedureCall& call)
      : FanOut(frame, step), procedure_(*call.procedure), arguments_(Compile(frame, call.arguments)) {
    for (const bound::ProcedureCall::Output& output : call.outputs) {
      if (step.IsLive(output.variable)) outputs_.emplace_back(output, &frame.NewVector());
    }
  }

 private:
  /// Rows may be big, so a batch goes out early once it holds this much.
  static constexpr std::size_t kMaxBatchBytes = std::size_t{4} << 20;

  bool Produce(std::size_t rows) override {
    std::vector<const Vector*> columns;
    for (const EvaluatorPtr& argument : arguments_) columns.push_back(&argument->Evaluate(Selection::All(rows)));
    List values(columns.size());
    bool wants_more = true;
    for (std::size_t row = 0; row < rows && wants_more; ++row) {
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = Admit(columns[i]->Get(row), procedure_.inputs[i], procedure_);
      std::size_t yielded = 0;
      procedure_.call(values, Context(), [&](List result) {
        result_ = std::move(result);
        wants_more = wants_more && Add(row);
        if (rows == 1 && std::ranges::count(functions::kEarlyRows, ++yielded) > 0) wants_more = wants_more && Flush();
        return wants_more;
      });
      if (procedure_.outputs.empty()) wants_more = AddRows(row);
      if (procedure_.mode == Procedure::Mode::kWrite) Context().ChargeChanges();
    }
    result_.clear();
    return wants_more;
  }

  bool Add(std::size_t row) {
    if (Size() == 0) bytes_ = 0;
    for (const auto& [output, column] : outputs_) {
      if (Size() == 0) column->Reset(VectorType::kInteger, kBatchRows);
      bytes_ += value::HeapBytes(result_[output.field]);
      column->Put(Size(), result_[output.field]);
    }
    Context().CheckRoomFor(bytes_);
    return AddRows(row) && (bytes_ < kMaxBatchBytes || Flush());
  }

  void BindOutputs() override {
    for (const auto& [output, column] : outputs_) Batch().Bind(output.variable, *column);
  }

  const Procedure& procedure_;
  Evaluators arguments_;
  std::vector<std::pair<bound::ProcedureCall::Output, Vector*>> outputs_;
  List result_;            // The last that was yielded.
  std::size_t bytes_ = 0;  // Of the batch so far.
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::ProcedureCall& operation) {
  return std::make_unique<ProcedureCall>(frame, step, operation);
}

}  // namespace hedgerow::exec

// Operators that change the graph. The planner puts an Eager on each side, so nothing reads while they run.
#include "exec/entities.h"
#include "exec/operators/operators.h"
#include "exec/pipeline.h"
#include "exec/row_buffer.h"
#include "exec/writers.h"
#include "plan/dataflow.h"
#include "txn/transaction.h"

namespace hedgerow::exec {
namespace {

template <class Writer>
class Write final : public Operator {
 public:
  template <class... Arguments>
  explicit Write(Frame& frame, const Arguments&... arguments) : Operator(frame), writer_(frame, arguments...) {}

  bool Push(std::size_t rows) override {
    writer_.Apply(rows);
    return Emit(rows);
  }

 private:
  Writer writer_;
};

class EntityDeleter {
 public:
  EntityDeleter(Frame& frame, const bound::Delete& deletion)
      : frame_(frame), targets_(Compile(frame, deletion.targets)), detaches_(deletion.detaches) {}

  void Apply(std::size_t rows) {
    // All targets are found first, since finding one may read an entity that another deletes.
    List doomed;
    for (const EvaluatorPtr& target : targets_) {
      const Vector& values = target->Evaluate(Selection::All(rows));
      for (std::size_t row = 0; row < rows; ++row) doomed.push_back(values.Get(row));
    }
    for (const Value& value : doomed) Delete(value);
    frame_.Context().ChargeChanges();
  }

 private:
  void Delete(const Value& value) {
    if (value.IsNull()) return;
    if (value.Is(ValueKind::kPath)) {
      for (const Value& relationship : value.AsPath().relationships) Delete(relationship);
      for (const Value& node : value.AsPath().nodes) Delete(node);
      return;
    }
    const auto [kind, id] = ReferenceOf(value);
    txn::Transaction& writer = frame_.Context().Writer();
    if (kind == EntityKind::kNode && detaches_) writer.DeleteRelationshipsOf(id);
    writer.Delete(kind, id);
  }

  Frame& frame_;
  Evaluators targets_;
  bool detaches_;
};

/// Goes row by row, since each row must find what the ones before it created.
class Merge final : public FanOut {
 public:
  Merge(Frame& frame, const plan::Step& step, const plan::Merge& merge)
      : FanOut(frame, step),
        introduced_(merge.match.outputs),
        outer_(frame, plan::Reads(step.operation, frame.Scopes())),
        match_(frame, merge.match),
        creator_(frame, merge.create, true),
        on_create_(frame, merge.on_create),
        on_match_(frame, merge.on_match),
        found_(frame.Context().Budget(), introduced_.size()),
        found_reader_(frame, introduced_) {
    for (std::size_t i = 0; i < introduced_.size(); ++i) {
      if (step.IsLive(introduced_[i])) outputs_.emplace_back(i, &frame.NewVector());
    }
  }

 private:
  bool Produce(std::size_t rows) override {
    outer_.Capture();
    for (std::size_t row = 0; row < rows; ++row) {
      outer_.Pin(row);
      match_.Run(Selection::All(1), [this](Selection origins) { return Keep(origins.size); });
      const bool is_matched = found_.Size() > 0;
      if (!is_matched) {
        creator_.Apply(1);
        Keep(1);
      }
      for (std::size_t i = 0; i < found_.Size(); ++i) {
        outer_.Repin();
        found_reader_.Load(found_, i, 1);
        (is_matched ? on_match_ : on_create_).Apply(1);
        Add(row, i);
      }
      found_.Clear();
    }
    outer_.Restore();
    return true;
  }

  bool Keep(std::size_t rows) {
    found_.Stage(0, Batch(), introduced_, Selection::All(rows));
    found_.Commit(rows);
    return true;
  }

  void Add(std::size_t parent, std::size_t match) {
    for (const auto& [column, output] : outputs_) {
      if (Size() == 0) output->Reset(VectorType::kNode, kBatchRows);
      output->Put(Size(), found_[column].Get(match));
    }
    AddRows(parent);
  }

  void BindOutputs() override {
    for (const auto& [column, output] : outputs_) Batch().Bind(introduced_[column], *output);
  }

  std::span<const Variable> introduced_;
  Carrier outer_;
  NestedPlan match_;
  EntityCreator creator_;
  EntityUpdater on_create_;
  EntityUpdater on_match_;
  RowBuffer found_;  // For one received row.
  BufferReader found_reader_;
  std::vector<std::pair<std::size_t, Vector*>> outputs_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& /*step*/, const bound::Create& operation) {
  return std::make_unique<Write<EntityCreator>>(frame, operation, false);
}

OperatorPtr Make(Frame& frame, const plan::Step& /*step*/, const bound::Update& operation) {
  return std::make_unique<Write<EntityUpdater>>(frame, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& /*step*/, const bound::Delete& operation) {
  return std::make_unique<Write<EntityDeleter>>(frame, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Merge& operation) {
  return std::make_unique<Merge>(frame, step, operation);
}

}  // namespace hedgerow::exec

#include "exec/entities.h"
#include "exec/expression/families.h"
#include "exec/property_reader.h"
#include "graph/label_reader.h"

namespace hedgerow::exec {
namespace {

std::optional<EntityKind> EntityKindOf(const Vector& vector) {
  if (vector.Type() == VectorType::kNode) return EntityKind::kNode;
  if (vector.Type() == VectorType::kRelationship) return EntityKind::kRelationship;
  return std::nullopt;
}

class PropertyRead final : public Evaluator {
 public:
  PropertyRead(Frame& frame, const bound::Expression& expression)
      : Evaluator(frame),
        subject_(Compile(frame, expression.operands[0])),
        name_(expression.names[0]),
        reader_(expression.token),
        result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) override {
    const Vector& subjects = subject_->Evaluate(rows);
    const std::size_t count = subjects.IsConstant() ? 1 : rows.size;
    if (const std::optional<EntityKind> kind = EntityKindOf(subjects)) {
      reader_.Read(Batch().Graph(), *kind, IdsOf(subjects, count, *kind, ids_), result_);
    } else {
      result_.Reset(VectorType::kInteger, count);
      for (std::size_t i = 0; i < count; ++i)
        result_.Put(i, functions::ReadField(subjects.Get(i), name_, Batch().Context()));
    }
    if (subjects.IsConstant()) result_.MarkConstant();
    return result_;
  }

 private:
  EvaluatorPtr subject_;
  std::string_view name_;
  PropertyReader reader_;
  std::vector<EntityId> ids_;
  Vector& result_;
};

class LabelTest final : public Evaluator {
 public:
  LabelTest(Frame& frame, const bound::Expression& expression)
      : Evaluator(frame), subject_(Compile(frame, expression.operands[0])), label_(expression.token), reader_(label_) {}

  const Vector& Evaluate(Selection rows) override {
    const Vector& subjects = subject_->Evaluate(rows);
    result_.Reset(VectorType::kBoolean, rows.size);
    if (const std::optional<EntityKind> kind = EntityKindOf(subjects); kind && !subjects.MayHaveNulls()) {
      reader_.Use(Batch().Graph(), *kind);
      std::uint64_t* truths = result_.MutableWords();
      for (std::size_t i = 0; i < rows.size; ++i) truths[i] = reader_.Has(subjects.Word(i)) ? 1 : 0;
      return result_;
    }
    for (std::size_t i = 0; i < rows.size; ++i) {
      if (subjects.IsNull(i)) {
        PutTruth(result_, i, std::nullopt);
        continue;
      }
      const auto [kind, id] = ReferenceOf(subjects.Get(i));
      PutTruth(result_, i, Batch().Graph().Find(kind, id).HasLabel(label_));
    }
    return result_;
  }

 private:
  EvaluatorPtr subject_;
  Token label_;
  graph::LabelReader reader_;
  Vector result_;
};

}  // namespace

EvaluatorPtr CompileEntityRead(Frame& frame, const bound::Expression& expression) {
  if (expression.op == bound::Op::kProperty) return std::make_unique<PropertyRead>(frame, expression);
  return std::make_unique<LabelTest>(frame, expression);
}

}  // namespace hedgerow::exec

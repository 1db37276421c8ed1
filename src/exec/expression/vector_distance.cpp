// vectorDistance(), reading stored vectors in place.
#include <algorithm>

#include "exec/entities.h"
#include "exec/expression/families.h"
#include "functions/search.h"
#include "graph/search/vector_entries.h"
#include "hedgerow/error.h"
#include "value/floats.h"

namespace hedgerow::exec {
namespace {

class VectorOperand {
 public:
  VectorOperand(Frame& frame, const bound::Expression& expression)
      : frame_(frame),
        expression_(expression),
        source_(frame.Scopes().SourceOf(expression)),
        is_property_(expression.op == bound::Op::kProperty),
        evaluator_(Compile(frame, is_property_ ? *expression.operands[0] : expression)) {}

  void Prepare(Selection rows) {
    column_ = &evaluator_->Evaluate(rows);
    is_read_ = false;
  }

  /// Returns false if it is null.
  bool Read(std::size_t row) {
    if (std::exchange(is_read_, true) && column_->IsConstant()) return !floats_.empty() || !boxed_.IsNull();
    floats_ = {};
    boxed_ = {};
    if (column_->IsNull(row)) return false;
    const VectorType type = column_->Type();
    if (is_property_ && (type == VectorType::kNode || type == VectorType::kRelationship)) {
      const EntityKind kind = type == VectorType::kNode ? EntityKind::kNode : EntityKind::kRelationship;
      floats_ = frame_.Graph().Get(kind, column_->Word(row)).Floats(expression_.token, scratch_);
      if (!floats_.empty()) return true;
    }
    boxed_ = column_->Get(row);
    if (is_property_) boxed_ = functions::ReadField(boxed_, expression_.names[0], frame_.Context());
    return !boxed_.IsNull();
  }

  /// What was read. Throws if that is no vector.
  std::span<const float> Floats() {
    if (floats_.empty()) floats_ = functions::VectorArgument(boxed_, scratch_);
    return floats_;
  }

  /// Whether what was read is stored under a vector index that could be searched for `target`, and would pass it over.
  bool IsPassedOver(std::size_t row, VectorOperand& target) {
    const Value owner = is_property_ ? column_->Get(row) : Value();
    std::vector<float> own = Copy();
    std::vector<float> wanted = target.Copy();
    return std::ranges::any_of(frame_.Graph().SearchIndexes(), [&](const graph::SearchIndex& index) {
      const graph::IndexDefinition& definition = *index.definition;
      if (definition.kind != graph::IndexKind::kVector || definition.keys[0] != source_.key ||
          !IsUnder(definition, owner))
        return false;
      const auto& entries = frame_.Graph().Read<graph::VectorEntries>(index);
      return entries.Prepare(wanted) && entries.IsFor(wanted.size()) &&
             (own.size() != wanted.size() || !entries.Prepare(own));
    });
  }

 private:
  std::vector<float> Copy() {
    const std::span<const float> floats = floats_.empty() ? value::FloatsOf(boxed_, scratch_) : floats_;
    return {floats.begin(), floats.end()};
  }

  [[nodiscard]] bool IsUnder(const graph::IndexDefinition& index, const Value& owner) const {
    if (!owner.Is(ValueKind::kNode) && !owner.Is(ValueKind::kRelationship))
      return source_.kind == index.entity && source_.label == index.label;
    const auto [kind, id] = ReferenceOf(owner);
    return kind == index.entity && index.Covers(frame_.Graph().Find(kind, id));
  }

  Frame& frame_;
  const bound::Expression& expression_;
  plan::Scopes::Source source_;
  bool is_property_;
  EvaluatorPtr evaluator_;  // Of a property's subject, or else of the whole.
  const Vector* column_ = nullptr;
  bool is_read_ = false;
  Value boxed_;
  std::span<const float> floats_;
  std::vector<float> scratch_;
};

class VectorDistance final : public Evaluator {
 public:
  VectorDistance(Frame& frame, const bound::Expression& call)
      : Evaluator(frame),
        left_(frame, *call.operands[0]),
        right_(frame, *call.operands[1]),
        metric_(Compile(frame, call.operands.size() > 2 ? call.operands[2] : bound::MakeConstant("cosine"))),
        result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) override {
    left_.Prepare(rows);
    right_.Prepare(rows);
    const Vector& names = metric_->Evaluate(rows);
    std::optional<index::Metric> metric;
    result_.Reset(VectorType::kFloat, rows.size);
    for (std::size_t row = 0; row < rows.size; ++row) {
      if (!left_.Read(row) || !right_.Read(row) || names.IsNull(row)) {
        result_.PutNull(row);
        continue;
      }
      if (!metric || !names.IsConstant()) metric = functions::MetricArgument(names.Get(row));
      try {
        result_.MutableWords()[row] =
            std::bit_cast<std::uint64_t>(functions::VectorDistance(*metric, left_.Floats(), right_.Floats()));
      } catch (const Error&) {
        // So that a query does not fail or succeed by whether its plan uses the index.
        if (!left_.IsPassedOver(row, right_) && !right_.IsPassedOver(row, left_)) throw;
        result_.PutNull(row);
      }
    }
    return result_;
  }

 private:
  VectorOperand left_;
  VectorOperand right_;
  EvaluatorPtr metric_;
  Vector& result_;
};

}  // namespace

EvaluatorPtr CompileVectorDistance(Frame& frame, const bound::Expression& call) {
  return std::make_unique<VectorDistance>(frame, call);
}

}  // namespace hedgerow::exec

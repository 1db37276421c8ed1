// bm25() of an entity's property, among the same property of all that have its label.
#include "exec/expression/families.h"
#include "functions/search.h"
#include "graph/search/text_entries.h"
#include "plan/index_probes.h"

namespace hedgerow::exec {
namespace {

class TextScore final : public Evaluator {
 public:
  TextScore(Frame& frame, const bound::Expression& call)
      : Evaluator(frame),
        variable_(call.operands[0]->operands[0]->variable),
        key_(call.operands[0]->token),
        label_(frame.Scopes().LabelOf(variable_)),
        operands_(Compile(frame, call.operands)),
        charge_(frame.Context().Budget()),
        result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) override {
    const Vector& subjects = operands_[0]->Evaluate(rows);
    const Vector& texts = operands_[1]->Evaluate(rows);
    result_.Reset(VectorType::kFloat, rows.size);
    for (std::size_t row = 0; row < rows.size; ++row) {
      Batch().Context().CheckInterrupt();
      const Value text = texts.Get(row);
      const Value owner = Batch()[variable_].Get(rows[row]);
      result_.Put(row, text.IsNull() ? Value() : Value(Score(owner, subjects.Get(row), functions::TextArgument(text))));
    }
    return result_;
  }

 private:
  double Score(const Value& owner, const Value& subject, std::string_view text) {
    if (!owner.Is(ValueKind::kNode) && !owner.Is(ValueKind::kRelationship)) return functions::ScoreAlone(subject, text);
    const EntityKind kind = owner.Is(ValueKind::kNode) ? EntityKind::kNode : EntityKind::kRelationship;
    const std::pair collection(Batch().Context().RunNumber(), kind);
    if (std::exchange(collection_, collection) != collection) {
      counts_.reset();
      scorer_.reset();
    }
    if (!scorer_ || text != text_) scorer_ = MakeScorer(kind, text_ = text);
    return scorer_->Score(index::StringsOf(subject));
  }

  index::PlainScorer MakeScorer(EntityKind kind, std::string_view text) {
    const graph::Snapshot& graph = Batch().Graph();
    if (const auto found = label_ ? plan::FindCollection(graph, kind, *label_, key_) : std::nullopt) {
      const index::TextIndex& index = graph.Read<graph::TextEntries>(graph.SearchIndexes()[found->index]).Documents();
      const auto field = static_cast<index::Field>(found->field);
      return {text, index.Totals(field), [&](std::string_view term) { return index.CountHaving(field, term); }};
    }
    if (!counts_) {
      counts_.emplace();
      graph.ForEach(kind, label_, [&](EntityId id) {
        Batch().Context().CheckInterrupt();
        const Value value = graph.Find(kind, id).Get(key_);
        counts_->Add(index::StringsOf(value));
        charge_.Set(counts_->Bytes());
      });
    }
    return {text, counts_->Totals(), [&](std::string_view term) { return counts_->Having(term); }};
  }

  Variable variable_;
  Token key_;
  std::optional<Token> label_;
  Evaluators operands_;
  std::pair<std::uint64_t, EntityKind> collection_;  // The run and the kind that the next two are for.
  std::optional<index::TermCounts> counts_;          // Without an index.
  std::optional<index::PlainScorer> scorer_;
  std::string text_;  // Of the scorer.
  MemoryCharge charge_;
  Vector& result_;
};

}  // namespace

EvaluatorPtr CompileScore(Frame& frame, const bound::Expression& call) {
  const bound::Expression& subject = *call.operands[0];
  if (subject.op != bound::Op::kProperty || subject.operands[0]->op != bound::Op::kVariable) return nullptr;
  return std::make_unique<TextScore>(frame, call);
}

}  // namespace hedgerow::exec

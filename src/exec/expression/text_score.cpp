// bm25() of an entity's property, among the same property of all that have its label.
#include <algorithm>

#include "exec/expression/families.h"
#include "functions/search.h"
#include "graph/search/text_entries.h"
#include "plan/index_probes.h"

namespace hedgerow::exec {
namespace {

class TextScore final : public Evaluator {
 public:
  TextScore(Frame& frame, const bound::Expression& call, const plan::Scopes::Source& source)
      : Evaluator(frame),
        source_(source),
        operands_(Compile(frame, call.operands)),
        owner_(call.operands[0]->op == bound::Op::kProperty ? Compile(frame, call.operands[0]->operands[0]) : nullptr),
        charge_(frame.Context().Budget()),
        result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) override {
    const Vector& subjects = operands_[0]->Evaluate(rows);
    const Vector& texts = operands_[1]->Evaluate(rows);
    const Vector* owners = owner_ != nullptr ? &owner_->Evaluate(rows) : nullptr;
    result_.Reset(VectorType::kFloat, rows.size);
    for (std::size_t row = 0; row < rows.size; ++row) {
      Batch().Context().CheckInterrupt();
      if (texts.IsNull(row)) {
        result_.PutNull(row);
        continue;
      }
      const Value text = texts.Get(row);
      const Value owner = owners != nullptr ? owners->Get(row) : Value();
      const std::optional<EntityKind> kind = source_.kind ? source_.kind : KindOf(owner);
      if (kind) Aim(*kind, functions::TextArgument(text));
      result_.Put(row, !kind                ? functions::ScoreAlone(subjects.Get(row), functions::TextArgument(text))
                       : IsKnownMiss(owner) ? 0.0
                                            : Score(subjects.Get(row)));
    }
    return result_;
  }

 private:
  /// After so many texts it pays to ask the index which can score at all.
  static constexpr std::size_t kTextsBeforeMatching = 1024;

  static std::optional<EntityKind> KindOf(const Value& value) {
    if (value.Is(ValueKind::kNode)) return EntityKind::kNode;
    return value.Is(ValueKind::kRelationship) ? std::optional(EntityKind::kRelationship) : std::nullopt;
  }

  double Score(const Value& subject) {
    ++scored_;
    return scorer_->Score(index::StringsOf(subject));
  }

  /// Returns nullptr if the collection has none.
  [[nodiscard]] const index::TextIndex* FindIndex(index::Field& field) const {
    const graph::Snapshot& graph = Batch().Graph();
    const auto found = source_.label ? plan::FindCollection(graph, kind_, *source_.label, *source_.key) : std::nullopt;
    if (!found) return nullptr;
    field = static_cast<index::Field>(found->field);
    return &graph.Read<graph::TextEntries>(graph.SearchIndexes()[found->index]).Documents();
  }

  /// The collection is measured when the text changes, so that a statement which writes does not do so for each row.
  void Aim(EntityKind kind, std::string_view text) {
    const RunContext& context = Batch().Context();
    if (run_ == context.RunNumber() && kind == kind_ && text == text_) return;
    if (revision_ != context.Graph().Revision() || kind != kind_ || run_ != context.RunNumber()) counts_.reset();
    std::tie(run_, revision_, kind_, text_) = std::tuple(context.RunNumber(), context.Graph().Revision(), kind, text);
    scored_ = 0;
    matches_.reset();
    index::Field field = 0;
    if (const index::TextIndex* index = FindIndex(field)) {
      scorer_.emplace(text, index->Totals(field),
                      [&](std::string_view term) { return index->CountHaving(field, term); });
      return;
    }
    if (!counts_) Count();
    scorer_.emplace(text, counts_->Totals(), [&](std::string_view term) { return counts_->Having(term); });
  }

  void Count() {
    counts_.emplace();
    Batch().Graph().ForEach(kind_, source_.label, [&](EntityId id) {
      Batch().Context().CheckInterrupt();
      const Value value = Batch().Graph().Find(kind_, id).Get(*source_.key);
      counts_->Add(index::StringsOf(value));
      charge_.Set(counts_->Bytes());
    });
  }

  bool IsKnownMiss(const Value& owner) {
    if (scored_ < kTextsBeforeMatching || counts_ || !KindOf(owner) || revision_ != Batch().Graph().Revision())
      return false;
    if (index::Field field = 0; !matches_) {
      const index::TextIndex& index = *FindIndex(field);
      index.FindAll(index::AnyTermOf(text_, index::Analyzer::Default(), field, field), Batch().Context().Interruption(),
                    matches_.emplace());
      std::ranges::sort(*matches_);
      charge_.Set(matches_->capacity() * sizeof(EntityId));
    }
    const EntityId id = kind_ == EntityKind::kNode ? Raw(owner.AsNodeId()) : Raw(owner.AsRelationshipId());
    return !std::ranges::binary_search(*matches_, id) && Batch().Graph().Find(kind_, id).HasLabel(*source_.label);
  }

  plan::Scopes::Source source_;
  Evaluators operands_;
  EvaluatorPtr owner_;  // nullptr if the property comes by way of a variable.

  // What the scorer was made for.
  std::uint64_t run_ = 0;
  std::uint64_t revision_ = 0;
  EntityKind kind_ = EntityKind::kNode;
  std::string text_;

  std::optional<index::PlainScorer> scorer_;
  std::optional<index::TermCounts> counts_;  // Without an index.
  std::size_t scored_ = 0;
  std::optional<std::vector<EntityId>> matches_;
  MemoryCharge charge_;
  Vector& result_;
};

}  // namespace

EvaluatorPtr CompileScore(Frame& frame, const bound::Expression& call) {
  const plan::Scopes::Source source = frame.Scopes().SourceOf(*call.operands[0]);
  return source.key ? std::make_unique<TextScore>(frame, call, source) : nullptr;
}

}  // namespace hedgerow::exec

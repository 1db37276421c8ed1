#include "plan/index_probes.h"

namespace hedgerow::plan {
namespace {

using bound::Op;
using functions::Intrinsic;
using graph::IndexDefinition;
using graph::IndexKind;

bool IsPlainText(const IndexDefinition& index) {
  return index.kind == IndexKind::kFullText && index.settings.analyzer == graph::IndexSettings().analyzer;
}

/// A metric that is not constant is looked at when the query runs.
bool MayHaveMetric(const bound::Expression& call, index::Metric metric) {
  if (call.operands.size() < 3) return metric == index::Metric::kCosine;
  const bound::Expression& name = *call.operands[2];
  return name.op != Op::kConstant ||
         (name.constant.Is(ValueKind::kString) && index::MetricNamed(name.constant.AsString()) == metric);
}

bool Answers(const IndexDefinition& index, const bound::Expression& call, bool may_approximate) {
  switch (call.function->intrinsic) {
    case Intrinsic::kVectorDistance:
      return may_approximate && index.kind == IndexKind::kVector && MayHaveMetric(call, index.settings.metric);
    case Intrinsic::kPointDistance:
    case Intrinsic::kWithinBox:
      return index.kind == IndexKind::kPoint;
    case Intrinsic::kSearch:
    case Intrinsic::kFuzzy:
    case Intrinsic::kMatchText:
      return IsPlainText(index);
    case Intrinsic::kBm25:
      return IsPlainText(index) && index.other_labels.empty();
    default:
      return false;
  }
}

std::optional<IndexProbe> FindIndex(const graph::Snapshot& snapshot, EntityKind kind, Token key,
                                    FunctionRef<bool(const IndexDefinition&)> fits) {
  for (std::size_t i = 0; i < snapshot.SearchIndexes().size(); ++i) {
    const IndexDefinition& index = *snapshot.SearchIndexes()[i].definition;
    const auto field = std::ranges::find(index.keys, key);
    if (index.entity == kind && field != index.keys.end() && fits(index))
      return IndexProbe{i, static_cast<std::size_t>(field - index.keys.begin()), nullptr};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Token> KeyReadBy(const bound::Expression& expression, Variable entity) {
  const bool reads = expression.op == Op::kProperty && expression.operands[0]->op == Op::kVariable &&
                     expression.operands[0]->variable == entity;
  return reads ? std::optional(expression.token) : std::nullopt;
}

bool MayRead(const bound::Expression& expression, Variable variable) {
  return (expression.op == Op::kVariable && expression.variable == variable) || expression.subquery != nullptr ||
         std::ranges::any_of(expression.operands, [&](const ExpressionPtr& each) { return MayRead(*each, variable); });
}

std::optional<IndexProbe> ProbeFor(const bound::Expression& call, const Subject& subject,
                                   const graph::Snapshot& snapshot, bool may_approximate) {
  if (call.op != Op::kCall || call.operands.size() < 2) return std::nullopt;
  const Intrinsic intrinsic = call.function->intrinsic;
  std::vector<ExpressionPtr> operands = call.operands;
  const bool is_symmetric = intrinsic == Intrinsic::kVectorDistance || intrinsic == Intrinsic::kPointDistance;
  if (is_symmetric && !KeyReadBy(*operands[0], subject.variable)) std::swap(operands[0], operands[1]);
  const std::optional<Token> key = KeyReadBy(*operands[0], subject.variable);
  operands.erase(operands.begin());
  if (!key || std::ranges::any_of(operands, [&](const auto& each) { return MayRead(*each, subject.variable); }))
    return std::nullopt;

  std::optional<IndexProbe> probe = FindIndex(snapshot, subject.kind, *key, [&](const IndexDefinition& index) {
    return Answers(index, call, may_approximate) &&
           std::ranges::any_of(subject.labels, [&](Token label) { return index.IsOn(label); });
  });
  if (!probe) return std::nullopt;
  probe->function = call.function;
  probe->operands = std::move(operands);
  return probe;
}

std::optional<IndexProbe> FindCollection(const graph::Snapshot& snapshot, EntityKind kind, Token label, Token key) {
  return FindIndex(snapshot, kind, key, [&](const IndexDefinition& index) {
    return IsPlainText(index) && index.label == label && index.other_labels.empty();
  });
}

}  // namespace hedgerow::plan

#include "plan/scopes.h"

#include <algorithm>

#include "base/overloaded.h"
#include "functions/procedure.h"

namespace hedgerow::plan {
namespace {

using bound::Op;
using Visit = FunctionRef<void(const ExpressionPtr&)>;

bool HasElement(Op op) { return op == Op::kComprehension || op == Op::kQuantifier || op == Op::kReduce; }

void VisitIfSet(const ExpressionPtr& expression, Visit visit) {
  if (expression != nullptr) visit(expression);
}

void VisitAll(const std::vector<ExpressionPtr>& expressions, Visit visit) {
  for (const ExpressionPtr& expression : expressions) visit(expression);
}

void VisitAll(const std::vector<bound::Assignment>& assignments, Visit visit) {
  for (const bound::Assignment& assignment : assignments) visit(assignment.value);
}

void VisitMatch(const bound::Match& match, Visit visit) {
  for (const bound::PatternRelationship& relationship : match.relationships) {
    if (!relationship.repetition) continue;
    VisitAll(relationship.repetition->step_predicates, visit);
    if (relationship.repetition->path) VisitAll(relationship.repetition->path->predicates, visit);
  }
  if (match.selector) VisitAll(match.selector->predicates, visit);
  VisitAll(match.paths, visit);
  VisitAll(match.predicates, visit);
}

}  // namespace

void Normalise(Variables& variables) {
  std::sort(variables.begin(), variables.end());
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
}

bool Contains(const Variables& variables, Variable variable) {
  return std::binary_search(variables.begin(), variables.end(), variable);
}

bool Step::IsLive(Variable variable) const { return Contains(live, variable); }

void ForEachExpression(const bound::Create& create, Visit visit) {
  for (const bound::NewEntity& entity : create.entities) {
    for (const bound::PropertyInitializer& property : entity.properties) visit(property.value);
    VisitIfSet(entity.property_map, visit);
    VisitAll(entity.dynamic_labels, visit);
    VisitIfSet(entity.members, visit);
  }
  VisitAll(create.paths, visit);
}

void ForEachExpression(const bound::Update& update, Visit visit) {
  for (const bound::UpdateItem& item : update.items) {
    visit(item.entity);
    VisitIfSet(item.name, visit);
    VisitIfSet(item.value, visit);
  }
}

void ForEachExpression(const bound::Clause& clause, Visit visit) {
  std::visit(Overloaded{[&](const bound::Match& match) { VisitMatch(match, visit); },
                        [&](const bound::Unwind& unwind) { visit(unwind.list); },
                        [&](const bound::Filter& filter) { VisitAll(filter.predicates, visit); },
                        [&](const bound::Project& project) { VisitAll(project.assignments, visit); },
                        [&](const bound::Aggregate& aggregate) {
                          for (const bound::AggregateCall& call : aggregate.calls) VisitAll(call.arguments, visit);
                        },
                        [&](const bound::Sort& sort) {
                          for (const bound::SortKey& key : sort.keys) visit(key.value);
                        },
                        [&](const bound::Slice& slice) {
                          VisitIfSet(slice.skip, visit);
                          VisitIfSet(slice.limit, visit);
                        },
                        [&](const bound::Create& create) { ForEachExpression(create, visit); },
                        [&](const bound::Update& update) { ForEachExpression(update, visit); },
                        [&](const bound::Delete& deletion) { VisitAll(deletion.targets, visit); },
                        [&](const bound::Merge& merge) {
                          VisitMatch(merge.match, visit);
                          ForEachExpression(merge.create, visit);
                          ForEachExpression(merge.on_create, visit);
                          ForEachExpression(merge.on_match, visit);
                        },
                        [&](const bound::ProcedureCall& call) { VisitAll(call.arguments, visit); },
                        [&](const bound::Subquery& subquery) {
                          if (subquery.batching) visit(subquery.batching->rows);
                        },
                        [](const bound::Distinct&) {}},
             clause);
}

bool IsDeterministic(const bound::Expression& expression) {
  bool is_deterministic = expression.op != Op::kCall || expression.function->is_deterministic;
  const auto check = [&](const ExpressionPtr& part) { is_deterministic = is_deterministic && IsDeterministic(*part); };
  VisitAll(expression.operands, check);
  if (expression.subquery == nullptr) return is_deterministic;
  for (const bound::Clause& clause : expression.subquery->clauses) {
    if (std::holds_alternative<bound::Subquery>(clause)) return false;
    ForEachExpression(clause, check);
  }
  return is_deterministic;
}

bool HasSubquery(const bound::Expression& expression) {
  return expression.subquery != nullptr ||
         std::ranges::any_of(expression.operands, [](const ExpressionPtr& operand) { return HasSubquery(*operand); });
}

Scopes::Scopes(const bound::Query& query, std::size_t variable_count)
    : order_(variable_count, kNotYet), introducer_(variable_count) {
  Walk(query);
}

void Scopes::AddReads(const bound::Expression& expression, Variables& reads) const {
  const auto first = static_cast<std::ptrdiff_t>(reads.size());
  if (expression.op == Op::kVariable) reads.push_back(expression.variable);
  if (expression.subquery != nullptr) std::ranges::copy(Imports(*expression.subquery), std::back_inserter(reads));
  for (const ExpressionPtr& operand : expression.operands) AddReads(*operand, reads);
  if (!HasElement(expression.op)) return;
  const auto is_local = [&](Variable variable) {
    return variable == expression.variable || (expression.op == Op::kReduce && variable == expression.accumulator);
  };
  reads.erase(std::remove_if(reads.begin() + first, reads.end(), is_local), reads.end());
}

Variables Scopes::Reads(const bound::Expression& expression) const {
  Variables reads;
  AddReads(expression, reads);
  Normalise(reads);
  return reads;
}

void Scopes::Introduce(Variable variable) {
  if (order_[variable] == kNotYet) order_[variable] = introduced_++;
}

void Scopes::Walk(const bound::Query& query) {
  if (imports_.contains(&query)) return;
  const std::size_t introduced_outside = introduced_;
  Variables mentioned = query.outputs;
  for (const bound::Clause& clause : query.clauses) Walk(clause, mentioned);
  std::erase_if(mentioned, [&](Variable variable) { return order_[variable] >= introduced_outside; });
  Normalise(mentioned);
  imports_.emplace(&query, std::move(mentioned));
}

void Scopes::WalkPattern(const bound::Match& match, Variables& mentioned) {
  for (const Variable node : match.nodes) {
    if (order_[node] == kNotYet) introducer_[node] = &match;
    Introduce(node);
    mentioned.push_back(node);
  }
  for (const bound::PatternRelationship& relationship : match.relationships) {
    Introduce(relationship.variable);
    if (!relationship.repetition) continue;
    Introduce(relationship.repetition->step);
    if (!relationship.repetition->path) continue;
    for (const Variable node : relationship.repetition->path->nodes) Introduce(node);
    for (const bound::RepeatedPath::Hop& hop : relationship.repetition->path->hops) Introduce(hop.relationship);
  }
  for (const bound::PatternHyperedge& hyperedge : match.hyperedges) Introduce(hyperedge.variable);
  for (const bound::Assignment& path : match.paths) Introduce(path.variable);
}

void Scopes::WalkPattern(const bound::Create& create, Variables& mentioned) {
  for (const bound::NewEntity& entity : create.entities) {
    Introduce(entity.variable);
    if (entity.HasEnds()) mentioned.insert(mentioned.end(), {entity.source, entity.target});
  }
  for (const bound::Assignment& path : create.paths) Introduce(path.variable);
}

Scopes::Source Scopes::SourceOf(const bound::Expression& expression) const {
  if (expression.op == Op::kVariable) return SourceOf(expression.variable);
  if (expression.op != Op::kProperty || expression.operands[0]->op != Op::kVariable) return {};
  const Source owner = SourceOf(expression.operands[0]->variable);
  return owner.key ? Source() : Source{owner.kind, owner.label, expression.token};
}

void Scopes::NoteSources(const bound::Clause& clause) {
  const auto of_match = [this](const bound::Match& match) {
    for (const Variable node : match.nodes) sources_[node].kind = EntityKind::kNode;
    for (const ExpressionPtr& test : match.predicates) {
      if (test->op != Op::kHasLabel || test->operands[0]->op != Op::kVariable) continue;
      const Variable node = test->operands[0]->variable;
      if (Introduces(match, node) && !sources_[node].label) sources_[node].label = test->token;
    }
    const auto of_edge = [this](const auto& edge) {
      sources_[edge.variable] = {EntityKind::kRelationship,
                                 edge.types.size() == 1 ? std::optional(edge.types[0]) : std::nullopt};
    };
    std::ranges::for_each(match.relationships, of_edge);
    std::ranges::for_each(match.hyperedges, of_edge);
  };
  const auto of_project = [this](const bound::Project& project) {
    for (const bound::Assignment& each : project.assignments) {
      if (const Source source = SourceOf(*each.value); source.kind) sources_[each.variable] = source;
    }
  };
  const auto of_subquery = [this](const bound::Subquery& subquery) {
    for (std::size_t i = 0; i < subquery.outputs.size() && subquery.branches.size() == 1; ++i)
      sources_[subquery.outputs[i]] = SourceOf(subquery.branches[0].outputs[i]);
  };
  const auto of_call = [this](const bound::ProcedureCall& call) {
    for (const bound::ProcedureCall::Output& output : call.outputs) {
      const value::CypherType type = call.procedure->outputs[output.field].type.NotNull();
      if (type == value::CypherType::Of(ValueKind::kNode)) sources_[output.variable].kind = EntityKind::kNode;
      if (type == value::CypherType::Of(ValueKind::kRelationship))
        sources_[output.variable].kind = EntityKind::kRelationship;
    }
  };
  std::visit(Overloaded{of_match, of_project, of_subquery, of_call, [](const auto&) {}}, clause);
}

void Scopes::Walk(const bound::Clause& clause, Variables& mentioned) {
  const auto mention = [&](const Variables& variables) { std::ranges::copy(variables, std::back_inserter(mentioned)); };
  std::visit(Overloaded{[&](const bound::Match& match) { WalkPattern(match, mentioned); },
                        [&](const bound::Create& create) { WalkPattern(create, mentioned); },
                        [&](const bound::Merge& merge) {
                          WalkPattern(merge.match, mentioned);
                          WalkPattern(merge.create, mentioned);
                        },
                        [&](const bound::Unwind& unwind) { Introduce(unwind.variable); },
                        [&](const bound::Project& project) {
                          for (const bound::Assignment& assignment : project.assignments)
                            Introduce(assignment.variable);
                        },
                        [&](const bound::Aggregate& aggregate) {
                          mention(aggregate.keys);
                          for (const bound::AggregateCall& call : aggregate.calls) Introduce(call.variable);
                        },
                        [&](const bound::Distinct& distinct) { mention(distinct.keys); },
                        [&](const bound::Subquery& subquery) {
                          for (const bound::Query& branch : subquery.branches) {
                            Walk(branch);
                            mention(Imports(branch));
                          }
                          for (const Variable output : subquery.outputs) Introduce(output);
                          if (subquery.batching && subquery.batching->status) Introduce(*subquery.batching->status);
                        },
                        [&](const bound::ProcedureCall& call) {
                          for (const bound::ProcedureCall::Output& output : call.outputs) Introduce(output.variable);
                        },
                        [](const auto&) {}},
             clause);
  NoteSources(clause);
  ForEachExpression(clause, [&](const ExpressionPtr& expression) {
    Walk(*expression);
    AddReads(*expression, mentioned);
  });
}

void Scopes::Walk(const bound::Expression& expression) {
  if (HasElement(expression.op)) Introduce(expression.variable);
  if (expression.op == Op::kReduce) Introduce(expression.accumulator);
  if (expression.subquery != nullptr) Walk(*expression.subquery);
  for (const ExpressionPtr& operand : expression.operands) Walk(*operand);
}

}  // namespace hedgerow::plan

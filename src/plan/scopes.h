#pragma once

#include <unordered_map>

#include "base/function_ref.h"
#include "plan/plan.h"

namespace hedgerow::plan {

void Normalise(Variables& variables);
[[nodiscard]] bool Contains(const Variables& variables, Variable variable);

/// Visits the expressions that a clause holds directly.
void ForEachExpression(const bound::Clause& clause, FunctionRef<void(const ExpressionPtr&)> visit);
void ForEachExpression(const bound::Create& create, FunctionRef<void(const ExpressionPtr&)> visit);
void ForEachExpression(const bound::Update& update, FunctionRef<void(const ExpressionPtr&)> visit);

/// Whether two evaluations on the same row and graph agree.
[[nodiscard]] bool IsDeterministic(const bound::Expression& expression);
[[nodiscard]] bool HasSubquery(const bound::Expression& expression);

/// Knows where each variable of a statement is introduced, and so what expressions and subqueries take from outside.
class Scopes {
 public:
  Scopes(const bound::Query& query, std::size_t variable_count);

  /// Whether `node`, one of the match's, is first bound there.
  [[nodiscard]] bool Introduces(const bound::Match& match, Variable node) const { return introducer_[node] == &match; }
  /// What the statement's text tells of where a value comes from.
  struct Source {
    std::optional<EntityKind> kind;
    std::optional<Token> label;  ///< The first that the entity's pattern gives it, or its one type.
    std::optional<Token> key;    ///< Set if the value is that property of the entity.
  };
  [[nodiscard]] Source SourceOf(Variable variable) const {
    return sources_.contains(variable) ? sources_.at(variable) : Source();
  }
  [[nodiscard]] Source SourceOf(const bound::Expression& expression) const;
  [[nodiscard]] const Variables& Imports(const bound::Query& subquery) const { return imports_.at(&subquery); }

  /// Appends the variables that `expression` reads from outside itself.
  void AddReads(const bound::Expression& expression, Variables& reads) const;
  [[nodiscard]] Variables Reads(const bound::Expression& expression) const;

 private:
  static constexpr std::size_t kNotYet = SIZE_MAX;

  void Introduce(Variable variable);
  void Walk(const bound::Query& query);
  void Walk(const bound::Clause& clause, Variables& mentioned);
  void Walk(const bound::Expression& expression);
  void NoteSources(const bound::Clause& clause);
  void WalkPattern(const bound::Match& match, Variables& mentioned);
  void WalkPattern(const bound::Create& create, Variables& mentioned);

  std::vector<std::size_t> order_;  // In which variables are introduced.
  std::size_t introduced_ = 0;
  std::vector<const bound::Match*> introducer_;
  std::unordered_map<Variable, Source> sources_;
  std::unordered_map<const bound::Query*, Variables> imports_;
};

}  // namespace hedgerow::plan

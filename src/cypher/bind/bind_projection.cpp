#include <unordered_set>

#include "cypher/bind/statement_binder.h"
#include "functions/text.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;
using bound::Op;
using bound::Variable;
using namespace functions::kinds;

bool HasAggregate(const ast::Expression& expression) {
  return expression.form == Form::kCountRows || FindAggregate(expression) != nullptr ||
         std::ranges::any_of(expression.operands, HasAggregate);
}

bool IsAggregating(const ast::Projection& clause, const ast::ProjectionItem& item) {
  return clause.allows_aggregates && HasAggregate(item.value);
}

bool IsPropertyOfVariable(const bound::Expression& expression) {
  return expression.op == Op::kProperty &&
         (expression.operands[0]->op == Op::kVariable || IsPropertyOfVariable(*expression.operands[0]));
}

bool IsSameCall(const bound::AggregateCall& left, const bound::AggregateCall& right) {
  return left.kind == right.kind && left.is_distinct == right.is_distinct &&
         std::ranges::equal(left.arguments, right.arguments,
                            [](const auto& a, const auto& b) { return IsSame(*a, *b); });
}

bool HasRepeatableArguments(const bound::AggregateCall& call) {
  return std::ranges::all_of(call.arguments, [](const auto& argument) { return IsRepeatable(*argument); });
}

/// In order, without repeats.
std::vector<Variable> VariablesOf(std::span<const Column> columns) {
  std::vector<Variable> variables;
  std::unordered_set<Variable> seen;
  for (const Column& column : columns) {
    if (seen.insert(column.variable).second) variables.push_back(column.variable);
  }
  return variables;
}

}  // namespace

const AggregateFunction* FindAggregate(const ast::Expression& call) {
  if (call.form != Form::kCall) return nullptr;
  const auto* found = std::ranges::find_if(kAggregateFunctions, [&](const AggregateFunction& function) {
    return functions::EqualsIgnoringCase(function.name, call.name);
  });
  return found == kAggregateFunctions.end() ? nullptr : found;
}

void StatementBinder::BindProjection(const ast::Projection& clause, std::size_t offset, Block& block) {
  CheckColumnNames(clause, block.role);
  Projection projection{projection_, scope_, static_cast<Variable>(types_.size())};
  const ScopedValue in_projection(projection_, &projection);
  const bool aggregates =
      std::ranges::any_of(clause.items, [&](const auto& item) { return IsAggregating(clause, item); });
  const bool groups = aggregates || clause.is_distinct;

  // A plain WITH * keeps the scope as it is, without listing it.
  std::vector<Column> columns;
  if (clause.includes_all && (groups || clause.is_return)) columns = StarColumns(clause, offset, block.role);
  std::vector<Column> keys = columns;
  for (const ast::ProjectionItem& item : clause.items) {
    Column& column = columns.emplace_back(Column{item.column.text, 0, item.column.offset});
    if (IsAggregating(clause, item)) continue;
    column.variable = BindItem(item, projection.items);
    keys.push_back(column);
  }
  if (!projection.items.assignments.empty()) block.clauses.emplace_back(projection.items);
  if (aggregates) {
    projection.aggregate.keys = VariablesOf(keys);
    BindAggregatingItems(clause, std::span(columns).last(clause.items.size()), block);
  }
  if (clause.is_distinct) {
    const bound::Distinct distinct{VariablesOf(columns)};
    // Aggregates that are only parts of columns cannot be read past here.
    std::erase_if(projection.aggregate.calls,
                  [&](const auto& call) { return std::ranges::count(distinct.keys, call.variable) == 0; });
    block.clauses.emplace_back(distinct);
  }
  if (groups) csv_place_.reset();
  BindModifiers(clause, columns, groups, block);

  if (clause.is_return) {
    block.columns = std::move(columns);
    return;
  }
  if (!clause.includes_all) scope_->Clear();
  for (const Column& column : columns) {
    if (scope_->FindInParent(column.name).value_or(column.variable) != column.variable) {
      source_.Fail(column.offset, "The variable `{}` is shadowing a variable with the same name in the outer scope",
                   column.name);
    }
    scope_->Set(column.name, column.variable);
  }
}

void StatementBinder::CheckColumnNames(const ast::Projection& clause, Role role) const {
  std::unordered_set<std::string_view> names;
  for (const ast::ProjectionItem& item : clause.items) {
    if (!item.is_named && (!clause.is_return || role == Role::kCall)) {
      source_.Fail(item.column.offset, "Expression in {} must be aliased (use AS)",
                   clause.is_return ? "CALL { RETURN ... }" : "WITH");
    }
    if (!names.insert(item.column.text).second) {
      source_.Fail(item.column.offset, "Multiple result columns with the same name are not supported: `{}`",
                   item.column.text);
    }
  }
}

std::vector<Column> StatementBinder::StarColumns(const ast::Projection& clause, std::size_t offset, Role role) const {
  std::vector<Column> columns = scope_->Columns(offset);
  if (columns.empty() && clause.is_return && role != Role::kExistsOrCount && clause.items.empty()) {
    source_.Fail(offset, "RETURN * is not allowed when there are no variables in scope");
  }
  std::erase_if(columns, [&](const Column& column) {
    return std::ranges::any_of(clause.items, [&](const auto& item) { return item.column.text == column.name; });
  });
  return columns;
}

Variable StatementBinder::BindItem(const ast::ProjectionItem& item, bound::Project& project) {
  const std::string_view name = item.is_named ? std::string_view(item.column.text) : "";
  ExpressionPtr value = BindExpression(item.value);
  if (value->op == Op::kVariable) {
    if (statement_.variable_names[value->variable].empty()) statement_.variable_names[value->variable] = name;
    return value->variable;
  }
  const Variable variable = NewVariable(name, Type(value));
  project.assignments.push_back({variable, std::move(value)});
  return variable;
}

/// `columns` has one for each item. Beside its aggregates, an item may use only keys that are variables or properties.
void StatementBinder::BindAggregatingItems(const ast::Projection& clause, std::span<Column> columns, Block& block) {
  const ScopedValue adding(aggregates_, Aggregates::kAdded);
  const ScopedValue reusing(projection_->reuse, Reuse::kProperties);
  projection_->reads.clear();
  bound::Project results;
  for (std::size_t i = 0; i < clause.items.size(); ++i) {
    if (IsAggregating(clause, clause.items[i])) columns[i].variable = BindItem(clause.items[i], results);
  }
  if (const Column* read = FindUngroupedRead(projection_->aggregate.keys)) {
    source_.Fail(read->offset,
                 "Aggregation column contains implicit grouping expressions: `{}` is not a grouping key. Make it a "
                 "column of its own, or compute the expression in a preceding WITH",
                 read->name);
  }
  block.clauses.emplace_back(projection_->aggregate);
  if (results.assignments.empty()) return;
  std::ranges::copy(results.assignments, std::back_inserter(projection_->items.assignments));
  block.clauses.emplace_back(std::move(results));
}

/// ORDER BY and WHERE see the new columns and, unless the rows were grouped, the variables from before too.
void StatementBinder::BindModifiers(const ast::Projection& clause, std::span<const Column> columns, bool groups,
                                    Block& block) {
  Scope scope(scope_);
  bool hides_input = false;
  for (const Column& column : columns) {
    hides_input |= scope_->Find(column.name).value_or(column.variable) != column.variable;
    scope.Set(column.name, column.variable);
  }
  const ScopedValue in_scope(scope_, &scope);
  bound::Slice slice{BindRowCount(clause.skip, "SKIP"), BindRowCount(clause.limit, "LIMIT")};

  projection_->reads.clear();
  bound::Sort sort;
  for (const ast::SortItem& key : clause.order) {
    // Going by the text also finds items with comprehensions and subqueries, which are never the same once bound.
    const auto item = std::ranges::find(clause.items, key.text, &ast::ProjectionItem::text);
    const bool is_item = !hides_input && item != clause.items.end();
    sort.keys.push_back(
        {is_item ? bound::MakeVariable(*scope.Find(item->column.text)) : BindAfterProjection(key.value, kAny),
         key.is_descending});
  }
  bound::Filter filter;
  if (clause.where) AppendConjuncts(BindAfterProjection(*clause.where, kBoolean), filter.predicates);
  if (const Column* read = groups ? FindUngroupedRead(VariablesOf(columns)) : nullptr) {
    source_.Fail(read->offset,
                 "In a WITH/RETURN with DISTINCT or an aggregation, it is not possible to access variables declared "
                 "before the WITH/RETURN: {}",
                 read->name);
  }
  if (!sort.keys.empty()) block.clauses.emplace_back(std::move(sort));
  if (slice.skip || slice.limit) block.clauses.emplace_back(std::move(slice));
  if (!filter.predicates.empty()) block.clauses.emplace_back(std::move(filter));
}

bound::ExpressionPtr StatementBinder::BindAfterProjection(const ast::Expression& expression, KindSet expected) {
  const ScopedValue repeating(aggregates_, Aggregates::kRepeated);
  const ScopedValue reusing(projection_->reuse, HasAggregate(expression) ? Reuse::kProperties : Reuse::kAll);
  return BindAs(expression, expected);
}

const Column* StatementBinder::FindUngroupedRead(std::span<const Variable> kept) const {
  const auto found = std::ranges::find_if(projection_->reads, [&](const Column& read) {
    return read.variable >= first_local_ && read.variable < projection_->first_new &&
           std::ranges::find(kept, read.variable) == kept.end();
  });
  return found == projection_->reads.end() ? nullptr : &*found;
}

bound::ExpressionPtr StatementBinder::BindRowCount(const ast::OptionalExpression& count, std::string_view keyword,
                                                   std::int64_t min) {
  if (!count) return nullptr;
  projection_->reads.clear();
  const std::size_t first_new = types_.size();
  const std::size_t subqueries_before = subquery_expressions_;
  ExpressionPtr value = BindAs(*count, kInteger);
  const bool reads_row =
      std::ranges::any_of(projection_->reads, [&](const Column& read) { return read.variable < first_new; });
  if (reads_row || subquery_expressions_ != subqueries_before) {
    source_.Fail(count->offset, "It is not allowed to refer to variables or patterns in {}", keyword);
  }
  if (value->op == Op::kConstant && (value->constant.IsNull() || value->constant.AsInteger() < min)) {
    source_.Fail(count->offset, "Invalid input: {} must be a {} integer, but was {}", keyword,
                 min > 0 ? "positive" : "non-negative", value->constant.ToString());
  }
  return value;
}

bound::ExpressionPtr StatementBinder::BindAggregate(const ast::Expression& call, const AggregateFunction* function) {
  const std::string_view name = function != nullptr ? function->name : "count";
  if (aggregates_ == Aggregates::kNested)
    source_.Fail(call.offset, "Can't use aggregate functions inside of aggregate functions");
  if (aggregates_ == Aggregates::kForbidden)
    source_.Fail(call.offset, "Invalid use of aggregating function {}(...) in this context", name);
  bound::AggregateCall aggregate{0, bound::AggregateKind::kCountRows, call.is_distinct};
  StaticType type{kInteger};
  if (function != nullptr) {
    CheckArity(call, function->arity, function->arity);
    const ScopedValue in_input(scope_, projection_->input);
    const ScopedValue nested(aggregates_, Aggregates::kNested);
    const ScopedValue no_reuse(projection_->reuse, Reuse::kNone);
    const ScopedValue unrecorded(projection_->reads, {});
    aggregate.arguments = BindOperands(call, function->argument);
    aggregate.kind = function->kind;
    type = {function->result};
    if (aggregate.kind == bound::AggregateKind::kCollect) type.elements = Type(aggregate.arguments[0]).kinds;
  }
  for (const bound::AggregateCall& other : projection_->aggregate.calls) {
    if (IsSameCall(other, aggregate) && (aggregates_ == Aggregates::kRepeated || HasRepeatableArguments(other))) {
      return bound::MakeVariable(other.variable);
    }
  }
  if (aggregates_ == Aggregates::kRepeated) {
    source_.Fail(call.offset,
                 "Invalid use of aggregating function {}(...): it must also be a column of the WITH or RETURN", name);
  }
  aggregate.variable = NewVariable({}, type);
  return bound::MakeVariable(projection_->aggregate.calls.emplace_back(std::move(aggregate)).variable);
}

bound::ExpressionPtr StatementBinder::FindReusableItem(const bound::Expression& expression) const {
  if (projection_->reuse == Reuse::kNone || expression.operands.empty()) return nullptr;
  const std::vector<bound::Assignment>& items = projection_->items.assignments;
  for (const bound::Assignment& item : items) {
    if (projection_->reuse == Reuse::kProperties && !IsPropertyOfVariable(*item.value)) continue;
    if (IsSame(expression, *item.value, items)) return bound::MakeVariable(item.variable);
  }
  return nullptr;
}

}  // namespace hedgerow::cypher

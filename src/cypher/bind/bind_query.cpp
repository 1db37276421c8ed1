#include "base/overloaded.h"
#include "cypher/bind/statement_binder.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;

template <class... Bodies>
bool IsOneOf(const ast::Clause& clause) {
  return (std::holds_alternative<Bodies>(clause.body) || ...);
}

bool IsUpdating(const ast::Clause& clause) {
  return IsOneOf<ast::Create, ast::Merge, ast::Update, ast::Delete, ast::Foreach>(clause);
}

bool IsFinal(const ast::Clause& clause) {
  const auto* projection = std::get_if<ast::Projection>(&clause.body);
  return IsOneOf<ast::Finish>(clause) || (projection != nullptr && projection->is_return);
}

}  // namespace

bound::Query StatementBinder::Block::ToQuery() && {
  bound::Query query{std::move(clauses)};
  for (const Column& column : columns) query.outputs.push_back(column.variable);
  return query;
}

StatementBinder::Block StatementBinder::BindQuery(const ast::Query& query, Role role, const Scope* enclosing,
                                                  const Scope* importable) {
  std::vector<Block> branches;
  branches.reserve(query.branches.size());
  const Block empty{.role = role, .may_batch = role == Role::kStatement && query.branches.size() == 1};
  for (const auto& clauses : query.branches) branches.push_back(BindBranch(clauses, empty, enclosing, importable));
  if (branches.size() == 1) return std::move(branches.front());
  return Unite(query, std::move(branches));
}

StatementBinder::Block StatementBinder::BindBranch(std::span<const ast::Clause> clauses, Block block,
                                                   const Scope* enclosing, const Scope* importable) {
  Scope scope(enclosing);
  const ScopedValue in_scope(scope_, &scope);
  const ScopedValue locals(first_local_, static_cast<Variable>(types_.size()));
  const ScopedValue no_aggregates(aggregates_, Aggregates::kForbidden);
  if (importable != nullptr) Import(clauses.front(), *importable);
  const ScopedValue outer_place(csv_place_, csv_place_);
  BindClauses(clauses, block);
  CheckEnding(clauses.back(), block);
  return block;
}

void StatementBinder::Import(const ast::Clause& first, const Scope& importable) {
  const auto* with = std::get_if<ast::Projection>(&first.body);
  if (with == nullptr || with->is_return) return;
  const auto is_reference = [](const ast::ProjectionItem& item) {
    return item.value.form == Form::kVariable && item.value.name == item.column.text;
  };
  if (!with->includes_all && std::ranges::none_of(with->items, is_reference)) return;
  if (!std::ranges::all_of(with->items, is_reference) || with->is_distinct || !with->order.empty() || with->skip ||
      with->limit || with->where) {
    source_.Fail(first.keyword.offset, "Importing WITH should consist only of simple references to outside variables");
  }
  if (with->includes_all) scope_->AddAll(importable);
  for (const ast::ProjectionItem& item : with->items) {
    if (const auto variable = importable.Find(item.value.name)) scope_->Set(item.value.name, *variable);
  }
}

void StatementBinder::BindClauses(std::span<const ast::Clause> clauses, Block& block) {
  const ast::Clause* previous = nullptr;
  for (const ast::Clause& clause : clauses) {
    interrupt_.Check();
    const ast::Name& keyword = clause.keyword;
    if (block.role == Role::kForeach && !IsUpdating(clause))
      source_.Fail(keyword.offset, "Invalid use of {} inside FOREACH", keyword.text);
    if (previous != nullptr && IsFinal(*previous)) {
      source_.Fail(previous->keyword.offset, "{} can only be used at the end of the query", previous->keyword.text);
    }
    if (previous != nullptr && IsUpdating(*previous) && IsOneOf<ast::Match, ast::Unwind, ast::LoadCsv>(clause)) {
      source_.Fail(keyword.offset, "WITH is required between {} and {}", previous->keyword.text, keyword.text);
    }
    if (IsUpdating(clause)) ++writing_clauses_;
    BindClause(clause, block);
    previous = &clause;
  }
}

void StatementBinder::BindClause(const ast::Clause& clause, Block& block) {
  std::vector<bound::Clause>& out = block.clauses;
  std::visit(Overloaded{
                 [&](const ast::Match& match) { out.emplace_back(BindMatch(match)); },
                 [&](const ast::Unwind& unwind) {
                   const ExpressionPtr list = BindExpression(unwind.list);
                   out.emplace_back(bound::Unwind{list, Declare(unwind.variable, {Type(list).elements})});
                 },
                 [&](const ast::Projection& projection) { BindProjection(projection, clause.keyword.offset, block); },
                 [](const ast::Finish& /*finish*/) {},
                 [&](const ast::Create& create) { BindCreate(create, block); },
                 [&](const ast::Update& update) { BindUpdateClause(update, block); },
                 [&](const ast::Delete& deletion) { out.emplace_back(BindDelete(deletion)); },
                 [&](const ast::Merge& merge) { out.emplace_back(BindMerge(merge)); },
                 [&](const ast::Foreach& loop) { out.emplace_back(BindForeach(loop)); },
                 [&](const ast::CallSubquery& call) { out.emplace_back(BindCall(call, clause.keyword.offset, block)); },
                 [&](const ast::CallProcedure& call) { BindProcedure(call, block); },
                 [&](const ast::LoadCsv& load) { out.emplace_back(BindLoadCsv(load)); },
             },
             clause.body);
}

void StatementBinder::CheckEnding(const ast::Clause& last, const Block& block) const {
  if (block.role == Role::kExistsOrCount) {
    if (IsOneOf<ast::Finish>(last)) source_.Fail(last.keyword.offset, "A subquery expression cannot end with FINISH");
    return;
  }
  if (block.role == Role::kCollect && block.columns.size() != 1) {
    source_.Fail(last.keyword.offset, "A COLLECT subquery must end with a RETURN of a single column");
  }
  const auto* procedure = std::get_if<ast::CallProcedure>(&last.body);
  const bool is_unit_call = IsOneOf<ast::CallSubquery>(last)
                                ? std::get<bound::Subquery>(block.clauses.back()).outputs.empty()
                                : procedure != nullptr && procedure->yields.empty();
  if (!IsFinal(last) && !IsUpdating(last) && !is_unit_call && block.columns.empty()) {
    source_.Fail(last.keyword.offset,
                 "Query cannot conclude with {} (must be a RETURN clause, a FINISH clause, an update clause, a unit "
                 "subquery call, or a procedure call with no YIELD)",
                 last.keyword.text);
  }
}

StatementBinder::Block StatementBinder::Unite(const ast::Query& query, std::vector<Block> branches) {
  Block united{branches.front().role, {}, branches.front().columns};
  for (std::size_t i = 1; i < branches.size(); ++i)
    AlignColumns(united.columns, branches[i], query.branches[i].back().keyword.offset);
  const bool is_distinct = query.is_distinct && !united.columns.empty();
  if (united.columns.empty() && united.role == Role::kExistsOrCount) {
    // Without an output, a Subquery would hide how many rows its branches have.
    for (Block& branch : branches) {
      const Variable marker = NewVariable({}, {});
      branch.clauses.emplace_back(bound::Project{{{marker, bound::MakeConstant(true)}}});
      branch.columns.push_back({.variable = marker});
    }
    united.columns = branches.front().columns;
  }
  bound::Subquery subquery;
  for (std::size_t i = 0; i < united.columns.size(); ++i) {
    StaticType type = types_[united.columns[i].variable];
    for (const Block& branch : branches) type = Either(type, types_[branch.columns[i].variable]);
    united.columns[i].variable = subquery.outputs.emplace_back(NewVariable(united.columns[i].name, type));
  }
  for (Block& branch : branches) subquery.branches.push_back(std::move(branch).ToQuery());
  bound::Distinct distinct{subquery.outputs};
  united.clauses.emplace_back(std::move(subquery));
  if (is_distinct) united.clauses.emplace_back(std::move(distinct));
  return united;
}

void StatementBinder::AlignColumns(const std::vector<Column>& expected, Block& branch, std::size_t offset) const {
  std::vector<Column> aligned;
  for (const Column& column : expected) {
    const auto found = std::ranges::find(branch.columns, column.name, &Column::name);
    if (found != branch.columns.end()) aligned.push_back(*found);
  }
  if (aligned.size() != expected.size() || aligned.size() != branch.columns.size()) {
    source_.Fail(offset, "All sub queries in an UNION must have the same return column names");
  }
  branch.columns = std::move(aligned);
}

bound::Subquery StatementBinder::BindForeach(const ast::Foreach& loop) {
  const ExpressionPtr list = BindExpression(loop.loop.list);
  Scope scope(scope_);
  const ScopedValue in_scope(scope_, &scope);
  const bound::Unwind unwind{list, DeclareLocal(loop.loop.variable, {Type(list).elements})};
  const std::size_t subqueries_before = subquery_expressions_;
  Block body{Role::kForeach};
  BindClauses(loop.body, body);
  const auto run_for_each_row = [](std::vector<bound::Clause> clauses) {
    bound::Subquery subquery;
    subquery.branches.push_back({std::move(clauses)});
    return subquery;
  };
  // Each element sees all that the body did for those before. A single clause can take them together.
  const bool is_single = body.clauses.size() == 1 && subquery_expressions_ == subqueries_before;
  std::vector<bound::Clause> clauses{unwind};
  clauses.push_back(is_single ? std::move(body.clauses.front()) : run_for_each_row(std::move(body.clauses)));
  return run_for_each_row(std::move(clauses));
}

bound::ExpressionPtr StatementBinder::BindSubquery(const ast::Expression& expression) {
  ++subquery_expressions_;
  const bool collects = expression.form == Form::kCollect;
  const auto first_new = static_cast<Variable>(types_.size());
  const std::size_t writes_before = writing_clauses_;
  Block body = BindQuery(*expression.subquery, collects ? Role::kCollect : Role::kExistsOrCount, scope_);
  if (writing_clauses_ != writes_before)
    source_.Fail(expression.offset, "A subquery expression cannot call a procedure that writes");
  if (expression.form == Form::kPattern) {
    const bound::Match& match = std::get<bound::Match>(body.clauses.front());
    const auto check = [&](Variable variable) {
      const std::string& name = statement_.variable_names[variable];
      if (variable < first_new || name.empty()) return;
      source_.Fail(expression.offset, "A pattern expression cannot introduce the new variable `{}`: use EXISTS {{...}}",
                   name);
    };
    std::ranges::for_each(match.nodes, check);
    std::ranges::for_each(match.relationships, check, &bound::PatternRelationship::variable);
  }
  if (!collects) body.columns.clear();
  const bound::Op test = expression.form == Form::kCount ? bound::Op::kCount : bound::Op::kExists;
  return std::make_shared<bound::Expression>(
      bound::Expression{.op = collects ? bound::Op::kCollect : test,
                        .subquery = std::make_shared<bound::Query>(std::move(body).ToQuery())});
}

}  // namespace hedgerow::cypher

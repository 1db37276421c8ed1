// CALL of a subquery or a procedure, and LOAD CSV.
#include "base/near_miss.h"
#include "cypher/bind/statement_binder.h"
#include "functions/text.h"

namespace hedgerow::cypher {
namespace {

using functions::Procedure;
using namespace functions::kinds;

constexpr std::int64_t kDefaultBatchRows = 1000;

functions::KindSet KindsOf(const value::CypherType& type) {
  const functions::KindSet kinds = type.NotNull().Kinds();
  return type.OrNull() == value::CypherType::Any() || kinds == 0 ? kAny : kinds;
}

std::vector<std::string_view> NamesOf(const std::vector<Procedure::Field>& fields) {
  std::vector<std::string_view> names;
  names.reserve(fields.size());
  for (const Procedure::Field& field : fields) names.emplace_back(field.name);
  return names;
}

}  // namespace

bound::Subquery StatementBinder::BindCall(const ast::CallSubquery& call, std::size_t offset, const Block& block) {
  if (call.batching && !block.may_batch)
    source_.Fail(offset, "CALL {{ ... }} IN TRANSACTIONS cannot be nested in another query, or be part of a UNION");
  if (call.batching && writing_clauses_ > 0)
    source_.Fail(offset, "CALL {{ ... }} IN TRANSACTIONS cannot come after a clause that writes");
  if (call.batching && statement_.commits_apart)
    source_.Fail(offset, "CALL {{ ... }} IN TRANSACTIONS cannot be used with a procedure that commits by itself");
  Scope imports(call.imports_all ? scope_ : nullptr);
  for (const ast::Name& name : call.imports) {
    const std::optional<Variable> variable = Read(name.text, name.offset);
    if (!variable) FailUndefined(name.text, name.offset);
    imports.Set(name.text, *variable);
  }
  Block body = BindQuery(*call.query, Role::kCall, &imports, call.has_scope ? nullptr : scope_);
  const ast::Clause& last = call.query->branches.front().back();
  if (const auto* projection = std::get_if<ast::Projection>(&last.body);
      projection != nullptr && projection->is_return && projection->includes_all) {
    std::erase_if(body.columns, [&](const Column& column) { return scope_->Find(column.name) == column.variable; });
    if (body.columns.empty())
      source_.Fail(last.keyword.offset, "RETURN * in a subquery needs a variable that was not imported");
  }
  bound::Subquery subquery{.is_optional = call.is_optional};
  for (const Column& column : body.columns) {
    if (scope_->Find(column.name))
      source_.Fail(column.offset, "Variable `{}` already declared in outer scope", column.name);
    scope_->Set(column.name, subquery.outputs.emplace_back(NewVariable(column.name, types_[column.variable])));
  }
  subquery.branches.push_back(std::move(body).ToQuery());
  if (call.batching) subquery.batching = BindBatching(*call.batching);
  return subquery;
}

/// Batches run one after another, which is one way for concurrent ones to run.
bound::Batching StatementBinder::BindBatching(const ast::Batching& batching) {
  statement_.commits_in_batches = true;
  writing_clauses_ = 0;
  Projection reader{projection_, scope_};
  const ScopedValue reading(projection_, &reader);
  BindRowCount(batching.concurrency, "IN ... CONCURRENT", INT64_MIN);
  bound::Batching result{BindRowCount(batching.rows, "OF ... ROWS", 1), batching.on_error};
  if (!result.rows) result.rows = bound::MakeConstant(kDefaultBatchRows);
  if (!batching.status) return result;
  if (batching.on_error == bound::OnError::kFail)
    source_.Fail(batching.status->offset, "REPORT STATUS can only be used with ON ERROR CONTINUE or ON ERROR BREAK");
  result.status = Declare(*batching.status, {kMap});
  return result;
}

void StatementBinder::BindProcedure(const ast::CallProcedure& call, Block& block) {
  const Procedure& procedure = FindProcedure(call.name);
  if (procedure.mode == Procedure::Mode::kWrite) ++writing_clauses_;
  bound::ProcedureCall bound_call{&procedure, BindArguments(call, procedure)};
  std::vector<Column> columns = BindYields(call, bound_call);
  Block own{block.role};
  Block& target = call.is_optional ? own : block;
  target.clauses.emplace_back(std::move(bound_call));
  if (call.where) {
    bound::Filter filter;
    AppendConjuncts(BindAs(*call.where, kBoolean), filter.predicates);
    target.clauses.emplace_back(std::move(filter));
  }
  if (call.is_optional) {
    own.columns = columns;
    bound::Subquery subquery{.is_optional = true};
    subquery.branches.push_back(std::move(own).ToQuery());
    for (Column& column : columns) {
      column.variable = subquery.outputs.emplace_back(NewVariable(column.name, types_[column.variable]));
      scope_->Set(column.name, column.variable);
    }
    block.clauses.emplace_back(std::move(subquery));
  }
  if (call.is_standalone) block.columns = std::move(columns);
}

const Procedure& StatementBinder::FindProcedure(const ast::Name& name) const {
  if (const Procedure* procedure = procedures_.Find(name.text)) return *procedure;
  if (name.text.find(' ') != std::string::npos)
    source_.Unsupported(name.offset, fmt::format("{} in an embedded database. It needs `hedgerow serve`", name.text));
  std::vector<std::string_view> known;
  for (const auto& [each, procedure] : procedures_.All()) {
    if (!procedure.IsCommand()) known.emplace_back(each);
  }
  source_.FailAs(ErrorCode::kProcedureNotFound, name.offset,
                 fmt::format("There is no procedure with the name `{}` registered for this database instance{}",
                             name.text, SuggestNearMiss(name.text, known)));
}

/// Without brackets, a call that is the whole statement takes its arguments from the parameters.
std::vector<bound::ExpressionPtr> StatementBinder::BindArguments(const ast::CallProcedure& call,
                                                                 const Procedure& procedure) {
  if (!call.arguments && !call.is_standalone && !procedure.inputs.empty())
    source_.Fail(call.name.offset, "A procedure call inside a query must give its arguments in brackets");
  const std::size_t given = call.arguments ? call.arguments->size() : 0;
  if (given > procedure.inputs.size())
    source_.Fail(call.name.offset, "Too many arguments for the procedure {}: it takes at most {}", procedure.name,
                 procedure.inputs.size());
  std::vector<ExpressionPtr> arguments;
  for (const Procedure::Field& input : procedure.inputs) {
    if (arguments.size() < given) {
      const KindSet kinds = KindsOf(input.type);
      arguments.push_back(
          BindAs((*call.arguments)[arguments.size()], (kinds & kFloat) != 0 ? kinds | kInteger : kinds));
    } else if (input.default_value) {
      arguments.push_back(bound::MakeConstant(*input.default_value));
    } else if (!call.arguments) {
      statement_.has_implicit_arguments = true;
      arguments.push_back(BindParameter({.form = ast::Form::kParameter, .name = input.name}));
    } else {
      source_.Fail(call.name.offset, "The call of {} lacks the argument `{}` of type {}", procedure.name, input.name,
                   input.type.ToString());
    }
  }
  return arguments;
}

std::vector<Column> StatementBinder::BindYields(const ast::CallProcedure& call, bound::ProcedureCall& bound_call) {
  const std::vector<Procedure::Field>& fields = bound_call.procedure->outputs;
  if (!call.is_standalone && (call.yields_all || (call.yields.empty() && !fields.empty())))
    source_.Fail(call.name.offset, "A procedure call inside a query must name the columns that it wants, after YIELD");
  std::vector<Column> columns;
  const auto add = [&](std::size_t field, std::string_view name, std::size_t offset) {
    if (scope_->Find(name)) source_.Fail(offset, "Variable `{}` already declared", name);
    const Variable variable = NewVariable(name, {KindsOf(fields[field].type)});
    scope_->Set(name, variable);
    bound_call.outputs.push_back({field, variable});
    columns.push_back({name, variable, offset});
  };
  for (const auto& [field, variable] : call.yields) {
    const auto found = std::ranges::find(fields, field.text, &Procedure::Field::name);
    if (found == fields.end())
      source_.Fail(field.offset, "Unknown procedure output: `{}`{}", field.text,
                   SuggestNearMiss(field.text, NamesOf(fields)));
    add(static_cast<std::size_t>(found - fields.begin()), variable.text, variable.offset);
  }
  for (std::size_t i = 0; i < fields.size() && call.yields.empty(); ++i) {
    if (call.yields_all || !fields[i].is_verbose) add(i, fields[i].name, call.name.offset);
  }
  return columns;
}

bound::ProcedureCall StatementBinder::BindLoadCsv(const ast::LoadCsv& load) {
  bound::ProcedureCall call{&FindProcedure({"LOAD CSV", load.url.offset})};
  call.arguments = {BindAs(load.url, kString), bound::MakeConstant(load.has_headers),
                    bound::MakeConstant(load.delimiter)};
  const Variable row = Declare(load.variable, load.has_headers ? StaticType{kMap} : StaticType{kList, kString});
  csv_place_ = {NewVariable({}, {kInteger}), NewVariable({}, {kString})};
  call.outputs = {{0, row}, {1, csv_place_->line}, {2, csv_place_->file}};
  return call;
}

/// linenumber() or file().
bound::ExpressionPtr StatementBinder::BindCsvPlace(const ast::Expression& call) {
  CheckArity(call, 0, 0);
  if (!csv_place_) return bound::MakeConstant({});
  const Variable variable = functions::EqualsIgnoringCase(call.name, "file") ? csv_place_->file : csv_place_->line;
  NoteRead({call.name, variable, call.offset});
  return bound::MakeVariable(variable);
}

}  // namespace hedgerow::cypher

#include <limits>

#include "base/near_miss.h"
#include "cypher/bind/statement_binder.h"
#include "functions/manual.h"
#include "functions/operand_kinds.h"
#include "functions/text.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;
using bound::ExpressionPtr;
using bound::MakeCall;
using bound::MakeConstant;
using bound::MakeOperation;
using bound::Op;
using functions::EqualsIgnoringCase;
using namespace functions::kinds;

ExpressionPtr Wrap(bound::Expression expression) { return std::make_shared<bound::Expression>(std::move(expression)); }

std::string SuggestFunction(std::string_view name) {
  std::vector<std::string_view> known;
  for (const functions::ManualEntry& function : functions::Manual()) known.push_back(function.name);
  return SuggestNearMiss(name, known);
}

bool IsLiteralArithmetic(const ast::Expression& expression) {
  if (expression.form == Form::kLiteral) return expression.literal.IsNumber();
  return expression.form == Form::kOperator &&
         std::string_view("+-*/%^").find(expression.name.back()) != std::string_view::npos &&
         std::ranges::all_of(expression.operands, IsLiteralArithmetic);
}

/// NOT, AND or OR. The last two take in the operands of those that are the same operation.
ExpressionPtr MakeLogic(Form form, std::vector<ExpressionPtr> operands) {
  if (form == Form::kNot) return MakeOperation(Op::kNot, std::move(operands));
  if (operands.size() == 1) return operands.front();
  const Op op = form == Form::kAnd ? Op::kAnd : Op::kOr;
  std::vector<ExpressionPtr> flat;
  for (const ExpressionPtr& operand : operands) {
    if (operand->op == op) {
      flat.insert(flat.end(), operand->operands.begin(), operand->operands.end());
    } else {
      flat.push_back(operand);
    }
  }
  return MakeOperation(op, std::move(flat));
}

bool AreConstants(const std::vector<ExpressionPtr>& expressions) {
  return std::ranges::all_of(expressions, [](const ExpressionPtr& each) { return each->op == Op::kConstant; });
}

ExpressionPtr MakeList(std::vector<ExpressionPtr> elements) {
  if (!AreConstants(elements)) return MakeOperation(Op::kList, std::move(elements));
  List list;
  list.reserve(elements.size());
  for (const ExpressionPtr& element : elements) list.push_back(element->constant);
  return MakeConstant(std::move(list));
}

/// Of entries with one key only the last counts.
ExpressionPtr MakeMap(const std::vector<ast::Name>& keys, const std::vector<ExpressionPtr>& values) {
  if (AreConstants(values)) {
    Map map;
    for (std::size_t i = 0; i < keys.size(); ++i) map[keys[i].text] = values[i]->constant;
    return MakeConstant(std::move(map));
  }
  std::map<std::string_view, ExpressionPtr> entries;
  for (std::size_t i = 0; i < keys.size(); ++i) entries[keys[i].text] = values[i];
  bound::Expression map{.op = Op::kMap};
  for (const auto& [key, value] : entries) {
    map.names.emplace_back(key);
    map.operands.push_back(value);
  }
  return Wrap(std::move(map));
}

}  // namespace

ExpressionPtr StatementBinder::BindExpression(const ast::Expression& expression) {
  interrupt_.Check();
  if (projection_ == nullptr) return BindForm(expression);
  const std::size_t reads_before = projection_->reads.size();
  ExpressionPtr result = BindForm(expression);
  ExpressionPtr item = FindReusableItem(*result);
  if (!item) return result;
  projection_->reads.resize(reads_before);
  return item;
}

/// A pattern is an expression only where a boolean is called for.
ExpressionPtr StatementBinder::BindAs(const ast::Expression& expression, KindSet expected) {
  if (expression.form == Form::kPattern && expected == kBoolean) return BindSubquery(expression);
  ExpressionPtr result = BindExpression(expression);
  RequireKinds(result, expected, expression.offset);
  return result;
}

ExpressionPtr StatementBinder::BindForm(const ast::Expression& expression) {
  switch (expression.form) {
    case Form::kLiteral:
      return MakeConstant(expression.literal);
    case Form::kParameter:
      return BindParameter(expression);
    case Form::kVariable:
      return BindVariable(expression);
    case Form::kProperty:
      return BindProperty(expression);
    case Form::kLabelTest:
    case Form::kSimpleCase:
      return BindWithSubject(expression);
    case Form::kAnd:
    case Form::kOr:
    case Form::kNot:
      return MakeLogic(expression.form, BindOperands(expression, kBoolean));
    case Form::kIsNull:
      return MakeOperation(Op::kIsNull, BindOperands(expression));
    case Form::kTypeTest:
      return Wrap({.op = Op::kHasType, .type = expression.type, .operands = BindOperands(expression)});
    case Form::kComparisons:
      return BindComparisons(expression);
    case Form::kOperator:
    case Form::kCall:
      return BindFunction(expression);
    case Form::kCountRows:
      return BindAggregate(expression, nullptr);
    case Form::kList:
      return MakeList(BindOperands(expression));
    case Form::kMap:
      return MakeMap(expression.names, BindOperands(expression));
    case Form::kMapProjection:
      return BindMapProjection(expression);
    case Form::kCase:
      return BindCase(expression);
    case Form::kCaseSubject:
      return case_subject_;
    case Form::kComprehension:
      return BindIteration(expression, Op::kComprehension);
    case Form::kQuantifier:
      return BindIteration(expression, Op::kQuantifier);
    case Form::kReduce:
      return BindIteration(expression, Op::kReduce);
    case Form::kExists:
    case Form::kCount:
    case Form::kCollect:
      return BindSubquery(expression);
    case Form::kPattern:
      source_.Fail(
          expression.offset,
          "A pattern can be used only as a predicate: use EXISTS {{...}}, COUNT {{...}} or a pattern comprehension");
    case Form::kLabel:
    case Form::kAnyLabel:
    case Form::kDynamicLabel:
      break;
  }
  Throw(ErrorCode::kInternal, "A label stands outside a label expression");
}

std::vector<ExpressionPtr> StatementBinder::BindOperands(const ast::Expression& expression, KindSet expected) {
  std::vector<ExpressionPtr> operands;
  operands.reserve(expression.operands.size());
  for (const ast::Expression& operand : expression.operands) operands.push_back(BindAs(operand, expected));
  return operands;
}

ExpressionPtr StatementBinder::BindVariable(const ast::Expression& variable) {
  const std::string_view name = variable.name;
  if (const std::optional<Variable> found = Read(name, variable.offset)) return bound::MakeVariable(*found);
  if (EqualsIgnoringCase(name, "NaN")) return MakeConstant(std::numeric_limits<double>::quiet_NaN());
  if (EqualsIgnoringCase(name, "Infinity") || EqualsIgnoringCase(name, "Inf"))
    return MakeConstant(std::numeric_limits<double>::infinity());
  FailUndefined(name, variable.offset);
}

ExpressionPtr StatementBinder::BindParameter(const ast::Expression& parameter) {
  const auto [entry, is_new] = parameters_.try_emplace(parameter.name, static_cast<std::uint32_t>(parameters_.size()));
  if (is_new) statement_.parameters.push_back(parameter.name);
  return Wrap({.op = Op::kParameter, .parameter = entry->second});
}

ExpressionPtr StatementBinder::BindProperty(const ast::Expression& property) {
  ExpressionPtr subject = BindExpression(property.operands[0]);
  // A path has no fields either, but openCypher calls that a syntax error.
  RequireKinds(subject, kWithFields, property.offset,
               Type(subject).kinds == kPath ? ErrorCode::kSyntax : ErrorCode::kType);
  if (!IsTokenName(property.name)) {  // Only a map can have such a key.
    return Wrap({.op = Op::kProperty, .names = {property.name}, .operands = {std::move(subject)}});
  }
  return MakeTokenOperation(Op::kProperty, std::move(subject), property.name, property.offset);
}

ExpressionPtr StatementBinder::MakeTokenOperation(Op op, ExpressionPtr subject, const std::string& name,
                                                  std::size_t offset) {
  return Wrap({.op = op, .token = TokenFor(name, offset), .names = {name}, .operands = {std::move(subject)}});
}

/// A label test or a simple CASE, which may mention its subject many times.
ExpressionPtr StatementBinder::BindWithSubject(const ast::Expression& expression) {
  const bool is_case = expression.form == Form::kSimpleCase;
  const ast::Expression& rest = expression.operands[1];
  ExpressionPtr subject = BindAs(expression.operands[0], is_case ? kAny : kEntity);
  std::vector<bound::Assignment> bindings;
  if (rest.form != Form::kLabel) subject = Share(subject, bindings);
  if (!is_case) return WithBindings(bindings, BindLabels(rest, subject));
  const ScopedValue in_case(case_subject_, subject);
  return WithBindings(bindings, BindCase(rest));
}

ExpressionPtr StatementBinder::BindLabels(const ast::Expression& labels, const ExpressionPtr& subject) {
  if (labels.form == Form::kLabel) return MakeTokenOperation(Op::kHasLabel, subject, labels.name, labels.offset);
  if (labels.form == Form::kAnyLabel) return MakeCall(":%", {subject});
  if (labels.form == Form::kDynamicLabel) {
    const ExpressionPtr names = BindNames(labels.operands[0], true);
    if (names->constant.Is(ValueKind::kString))
      return MakeTokenOperation(Op::kHasLabel, subject, std::string(names->constant.AsString()), labels.offset);
    return MakeCall(labels.quantifier == bound::Quantifier::kAny ? ":$any" : ":$all", {subject, names});
  }
  std::vector<ExpressionPtr> operands;
  operands.reserve(labels.operands.size());
  for (const ast::Expression& operand : labels.operands) operands.push_back(BindLabels(operand, subject));
  return MakeLogic(labels.form, std::move(operands));
}

ExpressionPtr StatementBinder::BindNames(const ast::Expression& names, bool allows_list) {
  ExpressionPtr result = BindAs(names, allows_list ? kString | kList : kString);
  if (result->op != Op::kConstant) return result;
  const Value& constant = result->constant;
  for (const Value& name : constant.Is(ValueKind::kList) ? std::span(constant.AsList()) : std::span(&constant, 1)) {
    if (!name.Is(ValueKind::kString) || !IsTokenName(name.AsString()))
      source_.Fail(names.offset, "{} is not a valid name for a label, type or property", name.ToString());
  }
  return result;
}

ExpressionPtr StatementBinder::BindComparisons(const ast::Expression& chain) {
  std::vector<ExpressionPtr> operands = BindOperands(chain);
  std::vector<bound::Assignment> bindings;
  for (std::size_t i = 1; i + 1 < operands.size(); ++i) operands[i] = Share(operands[i], bindings);
  std::vector<ExpressionPtr> links;
  links.reserve(chain.comparisons.size());
  for (std::size_t i = 0; i < chain.comparisons.size(); ++i) {
    links.push_back(bound::MakeComparison(chain.comparisons[i], operands[i], operands[i + 1]));
  }
  return WithBindings(bindings, MakeLogic(Form::kAnd, std::move(links)));
}

ExpressionPtr StatementBinder::BindFunction(const ast::Expression& call) {
  if (const AggregateFunction* aggregate = FindAggregate(call)) return BindAggregate(call, aggregate);
  if (call.is_distinct) source_.Fail(call.offset, "Invalid use of DISTINCT with function '{}'", call.name);
  if (EqualsIgnoringCase(call.name, "coalesce")) {
    CheckArity(call, 1, functions::kAnyArity);
    return MakeOperation(Op::kCoalesce, BindOperands(call));
  }
  if (EqualsIgnoringCase(call.name, "linenumber") || EqualsIgnoringCase(call.name, "file")) return BindCsvPlace(call);
  if (EqualsIgnoringCase(call.name, "exists")) {
    CheckArity(call, 1, 1);
    if (call.operands[0].form == Form::kPattern) return BindSubquery(call.operands[0]);
    source_.Fail(call.offset,
                 "The argument of exists() must be a pattern. For a property, use `variable.property IS NOT NULL`");
  }
  const functions::Function* function = functions::FindFunction(call.name);
  if (function == nullptr || (call.form == Form::kCall && function->notation != functions::Notation::kCall)) {
    source_.Fail(call.offset, "Unknown function '{}'{}", call.name, SuggestFunction(call.name));
  }
  CheckArity(call, function->min_arguments, function->max_arguments);
  if (aggregates_ == Aggregates::kNested && function->name == "rand") {
    source_.Fail(call.offset, "Can't use non-deterministic (random) functions inside of aggregate functions");
  }
  std::vector<ExpressionPtr> arguments;
  arguments.reserve(call.operands.size());
  for (const ast::Expression& operand : call.operands) {
    const auto& parameters = function->signature.parameters;
    const KindSet expected = arguments.size() < parameters.size() ? parameters[arguments.size()] : 0;
    arguments.push_back(BindAs(operand, expected != 0 ? expected : kAny));
  }
  if (function->notation == functions::Notation::kInfix) CheckOperands(call, arguments);
  // Dividing by the integer 0 is an error, except where Neo4j works out literals ahead, and does so in floats.
  if (function->name == "/" && Type(arguments[0]).kinds == kFloat &&
      std::ranges::all_of(call.operands, IsLiteralArithmetic))
    arguments[1] = MakeCall("toFloat", {arguments[1]});
  if (function->name == "unary -" && arguments[0]->constant.Is(ValueKind::kFloat))
    return MakeConstant(-arguments[0]->constant.AsFloat());
  if (function->name == "size" && arguments[0]->function == functions::FindFunction("members"))
    return MakeCall("{member count}", arguments[0]->operands);
  return Wrap({.op = Op::kCall, .function = function, .operands = std::move(arguments)});
}

void StatementBinder::CheckOperands(const ast::Expression& operation, std::span<const ExpressionPtr> operands) const {
  const KindSet left = Type(operands[0]).kinds;
  const KindSet right = Type(operands[1]).kinds;
  if (functions::KindsOfOperation(operation.name, left, right) != 0) return;
  source_.Fail(operation.offset, "Type mismatch: '{}' cannot take {} and {}", operation.name,
               functions::KindNames(left), functions::KindNames(right));
}

void StatementBinder::CheckArity(const ast::Expression& call, std::size_t min, std::size_t max) const {
  if (call.operands.size() < min)
    source_.Fail(call.offset, "Insufficient parameters for function '{}': expected at least {}", call.name, min);
  if (call.operands.size() > max)
    source_.Fail(call.offset, "Too many parameters for function '{}': expected at most {}", call.name, max);
}

ExpressionPtr StatementBinder::BindMapProjection(const ast::Expression& projection) {
  const ExpressionPtr subject = BindAs(projection.operands[0], kMapLike);
  const ExpressionPtr entries = BindExpression(projection.operands[1]);
  if (projection.includes_all) return MakeCall("{.*}", {subject, entries});
  return MakeOperation(Op::kCase, {MakeOperation(Op::kIsNull, {subject}), MakeConstant({}), entries});
}

ExpressionPtr StatementBinder::BindCase(const ast::Expression& choice) {
  std::vector<ExpressionPtr> operands;
  for (const ast::Expression& operand : choice.operands) {
    const bool is_condition = operands.size() % 2 == 0 && operands.size() + 1 < choice.operands.size();
    operands.push_back(BindAs(operand, is_condition ? kBoolean : kAny));
  }
  return MakeOperation(Op::kCase, std::move(operands));
}

ExpressionPtr StatementBinder::BindIteration(const ast::Expression& expression, Op op) {
  bound::Expression loop{.op = op, .quantifier = expression.quantifier};
  loop.operands.push_back(BindAs(expression.operands[0], kList));
  if (op == Op::kReduce) loop.operands.push_back(BindExpression(expression.operands[1]));
  Scope scope(scope_);
  const ScopedValue in_scope(scope_, &scope);
  const ScopedValue no_aggregates(aggregates_, Aggregates::kForbidden);
  loop.variable = DeclareLocal(expression.names[0], {Type(loop.operands[0]).elements});
  if (op == Op::kReduce) {
    loop.accumulator = DeclareLocal(expression.names[1], {});
  } else {
    loop.operands.push_back(BindAs(expression.operands[1], kBoolean));
  }
  if (op != Op::kQuantifier) loop.operands.push_back(BindExpression(expression.operands[2]));
  return Wrap(std::move(loop));
}

ExpressionPtr StatementBinder::Share(ExpressionPtr value, std::vector<bound::Assignment>& bindings) {
  if (IsRepeatable(*value)) return value;
  bindings.push_back({NewVariable({}, Type(value)), std::move(value)});
  return bound::MakeVariable(bindings.back().variable);
}

/// Each becomes reduce(unused = null, variable IN [value] | body).
ExpressionPtr StatementBinder::WithBindings(std::span<const bound::Assignment> bindings, ExpressionPtr body) {
  for (const bound::Assignment& binding : bindings) {
    body = Wrap({.op = Op::kReduce,
                 .variable = binding.variable,
                 .accumulator = NewVariable({}, {}),
                 .operands = {MakeOperation(Op::kList, {binding.value}), MakeConstant({}), body}});
  }
  return body;
}

}  // namespace hedgerow::cypher

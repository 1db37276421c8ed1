#include "cypher/bound_text.h"

#include <fmt/core.h>

#include <array>

#include "value/literal.h"

namespace hedgerow::cypher {
namespace {

using bound::Expression;
using bound::Op;
using functions::Notation;

/// Higher binds more tightly. Operators that are calls share one level, so they are bracketed inside each other.
int Tightness(const Expression& expression) {
  switch (expression.op) {
    case Op::kOr:
      return 1;
    case Op::kAnd:
      return 2;
    case Op::kNot:
      return 3;
    case Op::kCompare:
    case Op::kIsNull:
    case Op::kHasType:
      return 4;
    case Op::kCall:
      if (expression.function->notation != Notation::kInfix) return 6;
      if (expression.function->name == "XOR") return 1;
      return expression.function->signature.result == functions::kinds::kBoolean ? 4 : 5;
    default:
      return 6;
  }
}

struct Describer {
  std::span<const std::string> variable_names;
  std::span<const std::string> parameter_names;

  [[nodiscard]] std::string Name(bound::Variable variable) const {
    if (variable >= variable_names.size() || variable_names[variable].empty()) return fmt::format("anon_{}", variable);
    return value::QuoteName(variable_names[variable]);
  }

  /// Brackets `expression` unless it binds more tightly than `around`.
  [[nodiscard]] std::string Within(int around, const Expression& expression) const {
    return Tightness(expression) > around ? Text(expression) : '(' + Text(expression) + ')';
  }

  /// The operands, after their keys if they have any.
  [[nodiscard]] std::string Join(const Expression& parent, std::string_view separator = ", ", int around = 0) const {
    std::string text;
    for (std::size_t i = 0; i < parent.operands.size(); ++i) {
      if (i > 0) text += separator;
      if (parent.op == Op::kMap) text += value::QuoteName(parent.names[i]) + ": ";
      text += Within(around, *parent.operands[i]);
    }
    return text;
  }

  [[nodiscard]] std::string Infix(const Expression& parent, std::string_view symbol) const {
    return Join(parent, fmt::format(" {} ", symbol), Tightness(parent));
  }

  [[nodiscard]] std::string Subject(const Expression& parent) const { return Within(5, *parent.operands[0]); }

  [[nodiscard]] std::string Call(const Expression& call) const {
    const std::string_view name = call.function->name;
    if (call.function->notation == Notation::kCall || (name.starts_with('{') && name != "{.*}"))
      return fmt::format("{}({})", name, Join(call));
    if (call.function->notation == Notation::kInfix) return Infix(call, name);
    if (call.function->notation == Notation::kPrefix) return name.back() + Subject(call);
    if (name == "[]") return fmt::format("{}[{}]", Subject(call), Text(*call.operands[1]));
    if (name == "[..]")
      return fmt::format("{}[{}..{}]", Subject(call), Text(*call.operands[1]), Text(*call.operands[2]));
    std::string text = Subject(call) + (name.starts_with("IS") ? " " : "") + std::string(name);
    for (std::size_t i = 1; i < call.operands.size(); ++i) text += (i == 1 ? "(" : ", ") + Text(*call.operands[i]);
    return call.operands.size() > 1 ? text + ')' : text;
  }

  [[nodiscard]] std::string Case(const Expression& choice) const {
    std::string text = "CASE";
    for (std::size_t i = 0; i + 1 < choice.operands.size(); i += 2) {
      text += fmt::format(" WHEN {} THEN {}", Text(*choice.operands[i]), Text(*choice.operands[i + 1]));
    }
    return fmt::format("{} ELSE {} END", text, Text(*choice.operands.back()));
  }

  [[nodiscard]] std::string Text(const Expression& expression) const {
    static constexpr std::array<std::string_view, 6> kComparisons = {"=", "<>", "<", "<=", ">", ">="};
    static constexpr std::array<std::string_view, 4> kQuantifiers = {"all", "any", "none", "single"};
    const auto operand = [&](std::size_t index) { return Text(*expression.operands[index]); };
    const auto loop = [&] { return Name(expression.variable) + " IN " + operand(0); };
    switch (expression.op) {
      case Op::kConstant:
        return expression.constant.ToString();
      case Op::kParameter:
        return '$' + parameter_names[expression.parameter];
      case Op::kVariable:
        return Name(expression.variable);
      case Op::kProperty:
        return Subject(expression) + '.' + value::QuoteName(expression.names[0]);
      case Op::kHasLabel:
        return Subject(expression) + ':' + value::QuoteName(expression.names[0]);
      case Op::kAnd:
        return Infix(expression, "AND");
      case Op::kOr:
        return Infix(expression, "OR");
      case Op::kNot:
        if (expression.operands[0]->op == Op::kIsNull) return Subject(*expression.operands[0]) + " IS NOT NULL";
        return "NOT " + Within(2, *expression.operands[0]);
      case Op::kIsNull:
        return Subject(expression) + " IS NULL";
      case Op::kHasType:
        return Subject(expression) + " IS :: " + expression.type->ToString();
      case Op::kCompare:
        return Infix(expression, kComparisons[static_cast<std::size_t>(expression.comparison)]);
      case Op::kCall:
        return Call(expression);
      case Op::kList:
        return '[' + Join(expression) + ']';
      case Op::kMap:
        return '{' + Join(expression) + '}';
      case Op::kCase:
        return Case(expression);
      case Op::kCoalesce:
        return fmt::format("coalesce({})", Join(expression));
      case Op::kComprehension:
        return fmt::format("[{} WHERE {} | {}]", loop(), operand(1), operand(2));
      case Op::kQuantifier:
        return fmt::format("{}({} WHERE {})", kQuantifiers[static_cast<std::size_t>(expression.quantifier)], loop(),
                           operand(1));
      case Op::kReduce:
        return fmt::format("reduce({} = {}, {} | {})", Name(expression.accumulator), operand(1), loop(), operand(2));
      case Op::kPath:
        return fmt::format("path({})", Join(expression));
      case Op::kExists:
        return "EXISTS {...}";
      case Op::kCount:
        return "COUNT {...}";
      case Op::kCollect:
        return "COLLECT {...}";
    }
    return {};
  }
};

}  // namespace

std::string Describe(const bound::Expression& expression, std::span<const std::string> variable_names,
                     std::span<const std::string> parameter_names) {
  return Describer{variable_names, parameter_names}.Text(expression);
}

}  // namespace hedgerow::cypher

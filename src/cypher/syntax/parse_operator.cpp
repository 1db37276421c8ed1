#include <array>
#include <limits>

#include "cypher/syntax/literals.h"
#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;

std::optional<Comparison> ComparisonOf(std::string_view symbol) {
  static constexpr std::array<std::pair<std::string_view, Comparison>, 7> kSymbols = {{
      {"=", Comparison::kEqual},
      {"<>", Comparison::kNotEqual},
      {"!=", Comparison::kNotEqual},
      {"<", Comparison::kLess},
      {"<=", Comparison::kLessOrEqual},
      {">", Comparison::kGreater},
      {">=", Comparison::kGreaterOrEqual},
  }};
  for (const auto& [text, comparison] : kSymbols) {
    if (text == symbol) return comparison;
  }
  return std::nullopt;
}

}  // namespace

/// Takes the operators that bind more tightly than `above`.
ast::Expression Parser::ParseExpression(Precedence above) {
  const auto level = Descend();
  Expression left = ParsePrefix();
  for (Precedence next = InfixPrecedence(); next > above; next = InfixPrecedence())
    left = ParseInfix(std::move(left), next);
  return left;
}

bool Parser::AtWordUsedAsVariable() const {
  if (in_.Is(LexemeKind::kSymbol, 1)) return !in_.AtAny({"(", "[", "{", "$", "-", "+"}, 1);
  return in_.Is(LexemeKind::kEnd, 1) || (in_.At("AS", 1) && in_.IsName(2) && !in_.At("AS", 2));
}

ast::Expression Parser::ParsePrefix() {
  const std::size_t offset = in_.Offset();
  if (in_.At("NOT") && !AtWordUsedAsVariable()) {
    in_.Skip();
    return Make(Form::kNot, offset, ParseExpression(Precedence::kNot));
  }
  if (!in_.At("-") && !in_.At("+")) return ParsePostfix(ParseAtom());
  const bool is_minus = in_.Skip() == "-";
  if (in_.Is(LexemeKind::kNumber))
    return ParsePostfix(MakeLiteral(DecodeNumber(source_, in_.Skip(), is_minus), offset));
  Expression sign = Make(Form::kOperator, offset, ParseExpression(Precedence::kSign));
  sign.name = is_minus ? "unary -" : "unary +";
  return sign;
}

Parser::Precedence Parser::InfixPrecedence() const {
  if (in_.Is(LexemeKind::kWord)) {
    if (in_.At("OR")) return Precedence::kOr;
    if (in_.At("XOR")) return Precedence::kXor;
    if (in_.At("AND")) return Precedence::kAnd;
    const bool is_predicate =
        in_.AtAny({"IN", "IS", "STARTS", "ENDS", "CONTAINS", "BETWEEN"}) || (in_.At("NOT") && in_.At("BETWEEN", 1));
    return is_predicate ? Precedence::kPredicate : Precedence::kNone;
  }
  if (ComparisonOf(in_.Peek().text)) return Precedence::kComparison;
  if (in_.AtAny({"=~", "::"})) return Precedence::kPredicate;
  if (in_.AtAny({"+", "-", "||"})) return Precedence::kSum;
  if (in_.AtAny({"*", "/", "%"})) return Precedence::kProduct;
  return in_.At("^") ? Precedence::kPower : Precedence::kNone;
}

ast::Expression Parser::ParseInfix(Expression left, Precedence precedence) {
  if (precedence == Precedence::kComparison) return ParseComparisons(std::move(left));
  if (in_.AtAny({"IS", "::"})) return ParseIs(std::move(left));
  if (in_.AtAny({"BETWEEN", "NOT"})) return ParseBetween(std::move(left));
  Expression operation = Make(Form::kOperator, in_.Offset(), std::move(left));
  if (precedence == Precedence::kOr || precedence == Precedence::kAnd) {
    operation.form = precedence == Precedence::kOr ? Form::kOr : Form::kAnd;
    while (in_.Accept(precedence == Precedence::kOr ? "OR" : "AND")) Attach(operation, ParseExpression(precedence));
    return operation;
  }
  const bool takes_with = in_.AtAny({"STARTS", "ENDS"});
  operation.name = in_.Skip();
  if (takes_with) {
    in_.Expect("WITH");
    operation.name += " WITH";
  }
  Attach(operation, ParseExpression(precedence));
  return operation;
}

ast::Expression Parser::ParseComparisons(Expression first) {
  Expression chain = Make(Form::kComparisons, in_.Offset(), std::move(first));
  while (const std::optional<Comparison> comparison = ComparisonOf(in_.Peek().text)) {
    in_.Skip();
    chain.comparisons.push_back(*comparison);
    Attach(chain, ParseExpression(Precedence::kComparison));
  }
  // Binding may nest the links of a chain.
  chain.height += static_cast<std::uint32_t>(chain.comparisons.size() - 1);
  CheckDepth(chain.height);
  tallest_ = std::max(tallest_, chain.height);
  return chain;
}

/// `x BETWEEN a AND b` is `a <= x <= b`.
ast::Expression Parser::ParseBetween(Expression subject) {
  const std::size_t offset = in_.Offset();
  const bool is_negated = in_.Accept("NOT");
  in_.Expect("BETWEEN");
  Expression chain = Make(Form::kComparisons, offset, ParseExpression(Precedence::kPredicate));
  chain.comparisons = {Comparison::kLessOrEqual, Comparison::kLessOrEqual};
  Attach(chain, std::move(subject));
  in_.Expect("AND");
  Attach(chain, ParseExpression(Precedence::kPredicate));
  ++chain.height;  // As in ParseComparisons().
  return is_negated ? Make(Form::kNot, offset, std::move(chain)) : std::move(chain);
}

ast::Expression Parser::ParseIs(Expression subject) {
  const std::size_t offset = in_.Offset();
  in_.Accept("IS");
  if (in_.Accept("NOT")) return Make(Form::kNot, offset, ParseIsTest(std::move(subject), offset));
  if (in_.AtAny({"NULL", "::", "TYPED", "NORMALIZED"}) || in_.At("NORMALIZED", 1))
    return ParseIsTest(std::move(subject), offset);
  return Make(Form::kLabelTest, offset, std::move(subject), ParseLabelAlternatives());
}

/// What may follow IS NOT.
ast::Expression Parser::ParseIsTest(Expression subject, std::size_t offset) {
  Expression test = Make(Form::kIsNull, offset, std::move(subject));
  if (in_.Accept("NULL")) return test;
  if (in_.Accept("::") || in_.Accept("TYPED")) {
    test.form = Form::kTypeTest;
    test.type = std::make_shared<const value::CypherType>(ParseType());
    return test;
  }
  test.form = Form::kOperator;
  test.name = "IS NORMALIZED";
  Attach(test, MakeLiteral(AcceptNormalForm().value_or("NFC"), offset));
  if (!in_.Accept("NORMALIZED")) in_.FailExpecting("'NULL', 'NORMALIZED', or '::' and a type");
  return test;
}

std::optional<std::string_view> Parser::AcceptNormalForm() {
  for (const std::string_view form : {"NFC", "NFD", "NFKC", "NFKD"}) {
    if (in_.Accept(form)) return form;
  }
  return std::nullopt;
}

ast::Expression Parser::ParsePostfix(Expression subject) {
  while (true) {
    const std::size_t offset = subject.offset;
    if (in_.Accept(".")) {
      subject = Make(Form::kProperty, offset, std::move(subject));
      subject.name = in_.ExpectName("a property key");
    } else if (in_.At("[")) {
      subject = ParseSubscript(std::move(subject));
    } else if (in_.Accept(":")) {
      return Make(Form::kLabelTest, offset, std::move(subject), ParseLabels(EntityKind::kNode));
    } else {
      return subject;
    }
  }
}

ast::Expression Parser::ParseSubscript(Expression subject) {
  const std::size_t offset = in_.Offset();
  in_.Expect("[");
  Expression subscript = Make(Form::kOperator, offset, std::move(subject));
  subscript.name = "[]";
  Attach(subscript, in_.At("..") ? MakeLiteral(0, offset) : ParseExpression());
  if (in_.Accept("..")) {
    subscript.name = "[..]";
    Attach(subscript, in_.At("]") ? MakeLiteral(std::numeric_limits<std::int64_t>::max(), offset) : ParseExpression());
  }
  in_.Expect("]");
  return subscript;
}

}  // namespace hedgerow::cypher

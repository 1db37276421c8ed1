#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {

using ast::Form;

/// What follows the first colon.
ast::Expression Parser::ParseLabels(EntityKind kind) {
  Expression first = ParseLabelAlternatives();
  if (!in_.At(":")) return first;
  if (kind == EntityKind::kRelationship)
    source_.Fail(in_.Offset(), "A relationship has one type: join alternatives with '|', not ':'");
  const std::size_t offset = first.offset;
  Expression all = Make(Form::kAnd, offset, std::move(first));
  while (in_.Accept(":")) Attach(all, ParseLabelAlternatives());
  if (std::ranges::any_of(all.operands, [](const Expression& label) {
        return label.form != Form::kLabel && label.form != Form::kDynamicLabel;
      })) {
    source_.Fail(offset, "Mixing label expression symbols ('|', '&', '!' and '%') with ':' is not allowed");
  }
  return all;
}

ast::Expression Parser::ParseLabelAlternatives() {
  const auto unwrap_single = [](Expression& group) {
    return std::move(group.operands.size() == 1 ? group.operands[0] : group);
  };
  Expression any = Make(Form::kOr, in_.Offset());
  while (true) {
    Expression all = Make(Form::kAnd, in_.Offset());
    do {
      Attach(all, ParseLabelFactor());
    } while (in_.Accept("&"));
    Attach(any, unwrap_single(all));
    if (in_.Offset() == projection_bar_ || !in_.Accept("|")) return unwrap_single(any);
    in_.Accept(":");  // The older way to write alternative types.
  }
}

ast::Expression Parser::ParseLabelFactor() {
  const auto level = Descend();
  const std::size_t offset = in_.Offset();
  if (in_.IsName()) return MakeNamed(Form::kLabel, ParseName("a label"));
  if (in_.Accept("!")) return Make(Form::kNot, offset, ParseLabelFactor());
  if (in_.Accept("%")) return Make(Form::kAnyLabel, offset);
  if (in_.At("$")) return ParseDynamicLabel();
  if (!in_.Accept("(")) in_.FailExpecting("a label or relationship type");
  Expression inner = ParseLabelAlternatives();
  in_.Expect(")");
  return inner;
}

ast::Expression Parser::ParseDynamicLabel() {
  Expression label = Make(Form::kDynamicLabel, in_.Offset());
  in_.Expect("$");
  if (in_.Accept("any")) {
    label.quantifier = bound::Quantifier::kAny;
  } else {
    in_.Accept("all");
  }
  if (!in_.Accept("(")) in_.FailExpecting("'(': a label that a parameter gives is written as $($name)");
  Attach(label, ParseExpression());
  in_.Expect(")");
  return label;
}

}  // namespace hedgerow::cypher

#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {
namespace {

using graph::RuleKind;
using value::CypherType;

/// One or more kinds of property value, and lists that hold one such kind and no nulls.
bool CanConstrainProperty(const CypherType& type) {
  CypherType allowed = CypherType::Of(ValueKind::kNull);
  for (std::uint8_t each = 0; each <= static_cast<std::uint8_t>(ValueKind::kPoint); ++each) {
    const CypherType single = CypherType::Of(static_cast<ValueKind>(each));
    if (!CypherType::PropertyValue().Includes(single)) continue;
    allowed.Add(single);
    allowed.Add(CypherType::ListOf(single));
  }
  return type.IsNullable() && type.NotNull() != CypherType() && allowed.Includes(type);
}

/// Takes words such as `VECTOR INDEX`.
std::optional<RuleKind> AcceptIndexKind(Cursor& in) {
  for (std::uint8_t each = 0; each <= static_cast<std::uint8_t>(graph::IndexKind::kFullText); ++each) {
    if (in.AcceptAll({graph::NameOf(static_cast<graph::IndexKind>(each)), "INDEX"})) return static_cast<RuleKind>(each);
  }
  return in.Accept("INDEX") ? std::optional(RuleKind::kRangeIndex) : std::nullopt;
}

}  // namespace

bool Parser::AtSchemaCreation() const {
  // Otherwise a word after CREATE names a path, or is shortestPath or HYPEREDGE.
  return in_.At("CREATE") && in_.Is(LexemeKind::kWord, 1) && !in_.At("HYPEREDGE", 1) && !in_.AtAny({"=", "("}, 2);
}

ast::Statement Parser::ParseSchemaCreation() {
  in_.Expect("CREATE");
  ast::CreateRule creation;
  graph::SchemaRule& rule = creation.command.rule;
  const bool is_lookup = in_.AcceptAll({"LOOKUP", "INDEX"});
  if (in_.Accept("CONSTRAINT")) {
    rule.kind = RuleKind::kUniqueness;
  } else if (const std::optional<RuleKind> kind = is_lookup ? RuleKind::kRangeIndex : AcceptIndexKind(in_)) {
    rule.kind = *kind;
  } else {
    if (in_.AtAny({"COMPOSITE", "ALIAS"})) source_.Unsupported(in_.Offset(), "composite databases or aliases");
    if (in_.At("ROLE")) source_.Unsupported(in_.Offset(), "roles other than reader, writer and admin");
    in_.FailExpecting("a pattern, 'INDEX', 'CONSTRAINT', 'DATABASE' or 'USER'");
  }
  const bool is_unnamed = (in_.At("FOR") && in_.AtAny({"(", "HYPEREDGE"}, 1)) || (in_.At("IF") && in_.At("NOT", 1)) ||
                          (in_.At("ON") && in_.AtAny({"(", ":"}, 1));
  if (!is_unnamed) ParseRuleName(rule.name, creation.name_parameter);
  creation.command.if_not_exists = in_.AcceptAll({"IF", "NOT", "EXISTS"});
  if (in_.At("ON"))
    in_.FailExpecting(
        "'FOR', as in CREATE INDEX FOR (n:L) ON (n.p) and CREATE CONSTRAINT FOR (n:L) REQUIRE n.p IS UNIQUE");
  in_.Expect("FOR");
  if (is_lookup) {
    // Labels and types can always be looked up, so there is nothing to create.
    SkipLookupTarget();
    ast::Query nothing;
    nothing.branches.emplace_back().push_back({ast::Name{"FINISH"}, ast::Finish{}});
    return {.body = std::move(nothing)};
  }
  const std::string variable = ParseRuleTarget(creation);
  in_.Expect(rule.IsConstraint() ? "REQUIRE" : "ON");
  ParseRuleKeys(variable, creation);
  if (rule.IsConstraint()) ParseRequirement(rule);
  CheckKeyCount(creation);
  creation.options = ParseRuleOptions();
  return {.body = std::move(creation), .writes = true};
}

void Parser::CheckKeyCount(const ast::CreateRule& creation) const {
  constexpr std::size_t kMostKeys = 1000;
  const graph::SchemaRule& rule = creation.command.rule;
  const std::vector<ast::Name>& keys = creation.keys;
  if (keys.size() > kMostKeys) source_.Fail(keys[kMostKeys].offset, "An index takes at most {} properties", kMostKeys);
  if (rule.kind == RuleKind::kIntervalIndex) {
    if (keys.size() != 2)
      source_.Fail(keys.back().offset, "An interval index takes two properties: a start and an end");
    return;
  }
  const bool takes_several =
      rule.kind == RuleKind::kFullTextIndex || (rule.HasIndex() && rule.KindOfIndex() == graph::IndexKind::kRange);
  if (keys.size() > 1 && !takes_several)
    source_.Fail(keys[1].offset, "This kind of {} takes a single property",
                 rule.IsConstraint() ? "constraint" : "index");
}

void Parser::ParseRuleName(std::string& name, ast::OptionalExpression& parameter) {
  if (in_.At("$")) {
    parameter = std::make_unique<Expression>(ParseParameter());
    return;
  }
  const std::size_t offset = in_.Offset();
  name = in_.ExpectName("a name");
  if (name.empty()) source_.Fail(offset, "The name of an index or constraint cannot be empty");
}

/// Returns the variable that the keys must use.
std::string Parser::ParseRuleTarget(ast::CreateRule& creation) {
  const ast::PathPattern path = ParsePatternPart();
  const ast::HyperedgePattern* hyperedge = path.hyperedge.get();
  const bool is_node = hyperedge == nullptr && path.relationships.empty();
  const ast::Element& target = hyperedge != nullptr ? *hyperedge : is_node ? path.nodes[0] : path.relationships[0];
  const auto is_bare = [](const ast::Element& node) {
    return !node.variable && !node.labels && !node.properties && !node.where;
  };
  const bool has_shape = hyperedge != nullptr
                             ? !hyperedge->connecting && !hyperedge->from && !hyperedge->to
                             : is_node || (path.relationships.size() == 1 && !path.relationships[0].hops &&
                                           std::ranges::all_of(path.nodes, is_bare));
  std::span<const Expression> labels;
  if (target.labels) labels = {&*target.labels, 1};
  if (target.labels && target.labels->form == ast::Form::kOr && creation.command.rule.kind == RuleKind::kFullTextIndex)
    labels = target.labels->operands;
  const auto is_label = [](const Expression& label) { return label.form == ast::Form::kLabel; };
  if (!has_shape || !path.variables.empty() || !path.conditions.empty() || !target.variable || labels.empty() ||
      !std::ranges::all_of(labels, is_label) || target.properties || target.where) {
    source_.Fail(path.offset, "Invalid pattern: expected one like (n:Label), ()-[r:TYPE]-() or HYPEREDGE h:TYPE");
  }
  creation.command.rule.entity = is_node ? EntityKind::kNode : EntityKind::kRelationship;
  for (const Expression& label : labels) {
    if (std::ranges::count(creation.labels, label.name, &ast::Name::text) > 0)
      source_.Fail(label.offset, "`{}` is listed twice", label.name);
    creation.labels.push_back({label.name, label.offset});
  }
  return target.variable->text;
}

void Parser::ParseRuleKeys(std::string_view variable, ast::CreateRule& creation) {
  const bool is_full_text = creation.command.rule.kind == RuleKind::kFullTextIndex;
  if (is_full_text && !in_.AcceptAll({"EACH", "["})) in_.FailExpecting("'EACH' and a list, as in ON EACH [n.title]");
  const bool is_list = is_full_text || in_.Accept("(");
  do {
    const ast::Name subject = ParseName("a variable");
    if (subject.text != variable) source_.Fail(subject.offset, "Variable `{}` not defined", subject.text);
    in_.Expect(".");
    ast::Name key = ParseName("a property key");
    if (std::ranges::count(creation.keys, key.text, &ast::Name::text) > 0)
      source_.FailAs(ErrorCode::kRepeatedProperty, key.offset,
                     fmt::format("The property `{}` is listed twice", key.text));
    creation.keys.push_back(std::move(key));
  } while (is_list && in_.Accept(","));
  if (is_list) in_.Expect(is_full_text ? "]" : ")");
}

void Parser::ParseRequirement(graph::SchemaRule& rule) {
  if (!in_.At("::")) in_.Expect("IS");
  if (in_.Accept("::") || in_.Accept("TYPED")) {
    const std::size_t offset = in_.Offset();
    rule.kind = RuleKind::kType;
    rule.type = ParseType();
    if (CanConstrainProperty(rule.type)) return;
    source_.Fail(offset, "Invalid property type `{}`: expected one like STRING, INTEGER | FLOAT or LIST<DATE NOT NULL>",
                 rule.type.ToString());
  }
  if (in_.AcceptAll({"NOT", "NULL"})) {
    rule.kind = RuleKind::kExistence;
    return;
  }
  if (rule.entity == EntityKind::kNode ? in_.At("NODE") : in_.AtAny({"REL", "RELATIONSHIP"})) in_.Skip();
  if (in_.Accept("KEY")) {
    rule.kind = RuleKind::kKey;
  } else if (!in_.Accept("UNIQUE")) {
    in_.FailExpecting("'UNIQUE', 'KEY', 'NOT NULL' or '::' and a type");
  }
}

ast::OptionalExpression Parser::ParseRuleOptions() {
  if (!in_.Accept("OPTIONS")) return nullptr;
  auto options = std::make_unique<Expression>(in_.At("$") ? ParseParameter() : ParseMap());
  for (const ast::Name& key : options->names) {
    if (!functions::EqualsIgnoringCase(key.text, "indexProvider") &&
        !functions::EqualsIgnoringCase(key.text, "indexConfig"))
      source_.Fail(key.offset, "Invalid option `{}`: expected `indexProvider` or `indexConfig`", key.text);
  }
  return options;
}

void Parser::SkipLookupTarget() {
  const bool is_of_nodes = ParsePath().relationships.empty();
  in_.Expect("ON");
  in_.Accept("EACH");
  in_.Expect(is_of_nodes ? "labels" : "type");
  in_.Expect("(");
  in_.ExpectName("a variable");
  in_.Expect(")");
  ParseRuleOptions();
}

ast::DropRule Parser::ParseDropRule() {
  if (in_.AtAny({"DATABASE", "COMPOSITE", "ALIAS", "USER", "ROLE"}))
    source_.Unsupported(in_.Offset(), "administration commands");
  ast::DropRule drop;
  drop.command.is_constraint = in_.Accept("CONSTRAINT");
  if (!drop.command.is_constraint && !in_.Accept("INDEX")) in_.FailExpecting("'INDEX' or 'CONSTRAINT'");
  ParseRuleName(drop.command.name, drop.name_parameter);
  drop.command.if_exists = in_.AcceptAll({"IF", "EXISTS"});
  return drop;
}

}  // namespace hedgerow::cypher

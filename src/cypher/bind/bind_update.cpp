#include <functional>
#include <unordered_set>

#include "cypher/bind/statement_binder.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;
using namespace functions::kinds;

std::string_view Keyword(const bound::Match* match) { return match != nullptr ? "MERGE" : "CREATE"; }

/// The places of a map's entries, in order. Of entries with one key only the last counts.
std::vector<std::size_t> EffectiveEntries(const std::vector<ast::Name>& keys) {
  std::vector<std::size_t> entries(keys.size());
  for (std::size_t i = 0; i < keys.size(); ++i) entries[i] = keys.size() - 1 - i;
  if (keys.size() < 2) return entries;
  const auto key_of = [&](std::size_t entry) { return std::string_view(keys[entry].text); };
  std::ranges::stable_sort(entries, {}, key_of);
  entries.erase(std::ranges::unique(entries, {}, key_of).begin(), entries.end());
  std::ranges::sort(entries);
  return entries;
}

bool SetsNamedProperty(const bound::UpdateItem& item) {
  return item.kind == bound::UpdateItem::Kind::kSetProperty && item.name == nullptr;
}

/// The keys and labels that some items write.
struct Written {
  void Add(const bound::UpdateItem& item) { tokens.insert(item.token); }

  [[nodiscard]] bool MayAffect(const bound::ExpressionPtr& expression) const {
    if (expression == nullptr) return false;
    if (expression->subquery || (expression->function != nullptr && expression->function->reads_graph)) return true;
    const bool is_named = expression->op == bound::Op::kProperty || expression->op == bound::Op::kHasLabel;
    if (is_named && (tokens.contains(expression->token) || tokens.contains(kNoToken))) return true;
    return std::ranges::any_of(expression->operands, [this](const auto& operand) { return MayAffect(operand); });
  }

  std::unordered_set<Token> tokens;  // kNoToken stands for any.
};

}  // namespace

/// Only a subquery can tell whether another row's entities exist yet, and a path is made after all the entities.
void StatementBinder::BindCreate(const ast::Create& clause, Block& block) {
  const std::size_t subqueries_before = subquery_expressions_;
  bound::Create create;
  for (const ast::PathPattern& path : clause.paths) BindNewPath(path, create, nullptr);
  const bool has_subquery = subquery_expressions_ != subqueries_before;
  auto* previous =
      block.may_extend_create && !has_subquery ? std::get_if<bound::Create>(&block.clauses.back()) : nullptr;
  block.may_extend_create = !has_subquery && create.paths.empty();
  if (previous == nullptr) {
    block.clauses.emplace_back(std::move(create));
    return;
  }
  std::ranges::move(create.entities, std::back_inserter(previous->entities));
  previous->paths = std::move(create.paths);
}

bound::Merge StatementBinder::BindMerge(const ast::Merge& clause) {
  CheckPatternSize({&clause.path, 1});
  bound::Merge merge;
  BindNewPath(clause.path, merge.create, &merge.match);
  merge.match.paths = merge.create.paths;
  merge.on_create = BindUpdate(clause.on_create);
  merge.on_match = BindUpdate(clause.on_match);
  return merge;
}

void StatementBinder::BindNewPath(const ast::PathPattern& path, bound::Create& create, bound::Match* match) {
  if (path.hyperedge) return BindNewHyperedge(*path.hyperedge, create, match);
  if (path.choice != bound::PathChoice::kEvery || path.selector)
    source_.Fail(path.offset, "A shortest path or a path selector cannot be used in {}", Keyword(match));
  if (!path.conditions.empty())
    source_.Fail(path.offset, "WHERE is not allowed inside a pattern of {}", Keyword(match));
  Variable left = BindNewNode(path.nodes[0], path.relationships.empty(), create, match);
  std::vector<Variable> steps = {left};
  for (std::size_t i = 0; i < path.relationships.size(); ++i) {
    const Variable right = BindNewNode(path.nodes[i + 1], false, create, match);
    steps.push_back(BindNewRelationship(path.relationships[i], std::exchange(left, right), right, create, match));
    // What MERGE finds may be a hyperedge.
    if (match != nullptr) steps.push_back(right);
  }
  for (const ast::Name& name : path.variables) create.paths.push_back(NamePath(name, steps));
}

bound::Variable StatementBinder::BindNewNode(const ast::Element& node, bool stands_alone, bound::Create& create,
                                             bound::Match* match) {
  const std::optional<Variable> existing = ReadAs(node.variable, kNode);
  if (existing && (stands_alone || node.labels || node.properties || node.where)) {
    source_.Fail(node.variable->offset,
                 "Variable `{}` already declared: {} can use it only as a bare end of a relationship",
                 node.variable->text, Keyword(match));
  }
  const Variable variable =
      existing ? *existing : create.entities.emplace_back(BindNewEntity(EntityKind::kNode, node, match)).variable;
  if (match != nullptr && std::ranges::count(match->nodes, variable) == 0) match->nodes.push_back(variable);
  return variable;
}

bound::Variable StatementBinder::BindNewRelationship(const ast::RelationshipPattern& pattern, Variable left,
                                                     Variable right, bound::Create& create, bound::Match* match) {
  if (pattern.hops)
    source_.Fail(pattern.offset, "Variable length relationships and quantified patterns cannot be used in {}",
                 Keyword(match));
  if (!pattern.labels || (pattern.labels->form != Form::kLabel && pattern.labels->form != Form::kDynamicLabel)) {
    source_.Fail(pattern.offset, "Exactly one relationship type must be specified for {}, as in -[:TYPE]->",
                 Keyword(match));
  }
  if (match == nullptr && pattern.direction == Direction::kBoth)
    source_.Fail(pattern.offset, "Only directed relationships are supported in CREATE");
  bound::NewEntity& entity = create.entities.emplace_back(BindNewEntity(EntityKind::kRelationship, pattern, match));
  const bool is_reversed = pattern.direction == Direction::kIncoming;
  entity.source = is_reversed ? right : left;
  entity.target = is_reversed ? left : right;
  if (match != nullptr)
    match->relationships.push_back({entity.variable, left, right, pattern.direction, entity.labels});
  return entity.variable;
}

bound::NewEntity StatementBinder::BindNewEntity(EntityKind kind, const ast::Element& element, bound::Match* match) {
  if (element.where) source_.Fail(element.where->offset, "WHERE is not allowed inside a pattern of {}", Keyword(match));
  bound::NewEntity entity{kind};
  if (element.labels) BindNewLabels(*element.labels, entity);
  std::ranges::sort(entity.labels);
  entity.labels.erase(std::ranges::unique(entity.labels).begin(), entity.labels.end());

  const ast::Expression* map = element.properties.get();
  std::vector<std::size_t> entries;
  if (map != nullptr && map->form == Form::kParameter) {
    if (match != nullptr) {
      source_.Fail(
          map->offset,
          "Parameter maps cannot be used in MERGE patterns (use a literal map instead, such as {{id: $map.id}})");
    }
    entity.property_map = BindParameter(*map);
  } else if (map != nullptr) {
    const std::vector<ExpressionPtr> values = BindOperands(*map);
    entries = EffectiveEntries(map->names);
    entity.properties.reserve(entries.size());
    for (const std::size_t i : entries)
      entity.properties.push_back({TokenFor(map->names[i].text, map->names[i].offset), values[i]});
  }
  entity.variable = DeclareIfNamed(element.variable, {kind == EntityKind::kNode ? kNode : kRelationship});

  if (match == nullptr) return entity;
  if (element.labels && (kind == EntityKind::kNode || entity.labels.empty()))
    AppendConjuncts(BindLabels(*element.labels, bound::MakeVariable(entity.variable)), match->predicates);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    match->predicates.push_back(MakePropertyTest(entity.variable, map->names[entries[i]], entity.properties[i].value));
  }
  return entity;
}

void StatementBinder::BindNewLabels(const ast::Expression& labels, bound::NewEntity& entity) {
  if (labels.form == Form::kLabel) return entity.labels.push_back(TokenFor(labels.name, labels.offset));
  if (labels.form == Form::kDynamicLabel && labels.quantifier == bound::Quantifier::kAll) {
    const Value& constant = entity.dynamic_labels.emplace_back(BindNames(labels.operands[0], true))->constant;
    if (entity.kind == EntityKind::kRelationship && constant.Is(ValueKind::kList) && constant.AsList().size() != 1)
      source_.Fail(labels.offset, "A new relationship must have exactly one type");
    return;
  }
  if (labels.form != Form::kAnd)
    source_.Fail(labels.offset, "The labels of a new node can be joined only by ':' or '&', and cannot use $any()");
  for (const ast::Expression& label : labels.operands) BindNewLabels(label, entity);
}

bound::Update StatementBinder::BindUpdate(const ast::Update& clause) {
  using Kind = bound::UpdateItem::Kind;
  bound::Update update;
  for (const ast::UpdateItem& item : clause.items) {
    const bool is_label = item.kind == Kind::kAddLabel || item.kind == Kind::kRemoveLabel;
    const bool is_named = is_label || item.kind == Kind::kSetProperty;
    bound::UpdateItem& added =
        update.items.emplace_back(bound::UpdateItem{item.kind, BindAs(item.entity, is_label ? kNode : kEntity)});
    if (item.dynamic_name) added.name = BindNames(*item.dynamic_name, is_label);
    if (added.name && added.name->constant.Is(ValueKind::kString)) {
      added.token = TokenFor(added.name->constant.AsString(), item.dynamic_name->offset);
      added.name = nullptr;
    } else if (is_named && !added.name) {
      added.token = TokenFor(item.name.text, item.name.offset);
    }
    if (!is_label) added.value = BindAs(*item.value, is_named ? kAny : kMapLike);
    if (clause.removes || item.starts_clause) continue;
    const bound::UpdateItem& previous = update.items[update.items.size() - 2];
    added.joins_previous = SetsNamedProperty(added) && SetsNamedProperty(previous) &&
                           item.entity.name == std::prev(&item)->entity.name && IsSame(*added.entity, *previous.entity);
  }
  return update;
}

/// An item sees what the ones before it wrote for all rows. Where that can matter, it gets a clause of its own.
void StatementBinder::BindUpdateClause(const ast::Update& clause, Block& block) {
  bound::Update all = BindUpdate(clause);
  bound::Update part;
  Written written;
  for (auto first = all.items.begin(); first != all.items.end();) {
    const auto end = std::find_if_not(first + 1, all.items.end(), std::mem_fn(&bound::UpdateItem::joins_previous));
    const auto is_affected = [&](const bound::UpdateItem& item) {
      return written.MayAffect(item.entity) || written.MayAffect(item.name) || written.MayAffect(item.value);
    };
    if (!part.items.empty() && std::any_of(first, end, is_affected)) {
      block.clauses.emplace_back(std::exchange(part, {}));
      written = {};
    }
    for (; first != end; ++first) written.Add(part.items.emplace_back(std::move(*first)));
  }
  block.clauses.emplace_back(std::move(part));
}

bound::Delete StatementBinder::BindDelete(const ast::Delete& clause) {
  bound::Delete deletion{.detaches = clause.detaches};
  for (const ast::Expression& target : clause.targets) {
    if (target.form == Form::kLabelTest)
      source_.Fail(target.offset, "DELETE doesn't support removing labels from a node. Try REMOVE");
    deletion.targets.push_back(BindAs(target, kEntity | kPath));
  }
  return deletion;
}

}  // namespace hedgerow::cypher

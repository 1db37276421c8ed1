#include "graph/constraint_check.h"

#include "base/error.h"
#include "base/overloaded.h"

namespace hedgerow::graph {
namespace {

void Check(const Snapshot& graph, const PropertyConstraint& constraint, EntityId id, MissingKeys missing) {
  const EntityView entity = graph.Find(constraint.entity, id);
  const std::optional<Token> key = FindViolation(constraint, entity, missing);
  if (!key) return;
  const Value value = entity.Get(*key);
  const std::string_view name = graph.Tokens().Name(*key);
  const std::string fault =
      value.IsNull()
          ? fmt::format("must have the property `{}`", name)
          : fmt::format("required the property `{}` to be of type `{}`, but was of type `{}`", name,
                        constraint.type.ToString(), value::CypherType::Describing(value).OrNull().ToString());
  throw PropertyViolation(fmt::format("{}({}) with {} `{}` {}", NameOf(constraint.entity), id,
                                      constraint.entity == EntityKind::kNode ? "label" : "type",
                                      graph.Tokens().Name(constraint.label), fault),
                          constraint.entity, id, *key);
}

}  // namespace

std::optional<Token> FindViolation(const PropertyConstraint& constraint, const EntityView& entity,
                                   MissingKeys missing) {
  if (!entity.Exists() || !entity.HasLabel(constraint.label)) return std::nullopt;
  for (const Token key : constraint.keys) {
    const Value value = entity.Get(key);
    if (!constraint.type.Holds(value) && (!value.IsNull() || missing == MissingKeys::kRefused)) return key;
  }
  return std::nullopt;
}

void CheckConstraints(const Snapshot& graph, std::span<const Change> changes, MissingKeys missing) {
  if (graph.Constraints().empty()) return;
  const auto check = [&](EntityKind kind, EntityId id) {
    for (const PropertyConstraint& constraint : graph.Constraints()) {
      if (constraint.entity == kind) Check(graph, constraint, id, missing);
    }
  };
  const auto check_rows = [&](const Attach& change) {
    for (const Attachment::GroupPieces& added : change.attachment->groups) {
      for (const auto& piece : added.pieces.rows)
        piece->Covered().ForEach([&](Slot slot) { check(added.kind, MakeId(added.group, slot)); });
    }
  };
  const Overloaded visit{[&](const CreateEntity& change) { check(change.kind, change.id); },
                         [&](const SetProperty& change) { check(change.kind, change.id); },
                         [&](const SetLabel& change) { check(EntityKind::kNode, change.node); }, check_rows,
                         [](const auto&) {}};
  for (const Change& change : changes) std::visit(visit, change);
}

void CheckConstraint(const Snapshot& graph, const PropertyConstraint& constraint, const Interrupt& interrupt) {
  graph.ForEach(constraint.entity, constraint.label, [&](EntityId id) {
    interrupt.Check();
    Check(graph, constraint, id, MissingKeys::kRefused);
  });
}

}  // namespace hedgerow::graph

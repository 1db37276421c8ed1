#include "graph/well_formed.h"

#include <algorithm>
#include <functional>

#include "base/error.h"
#include "base/overloaded.h"

namespace hedgerow::graph {
namespace {

void Require(bool holds, std::string_view fault) {
  if (!holds) Throw(ErrorCode::kCorruption, "The graph is inconsistent: {}", fault);
}

void CheckToken(Token token, const TokenTable& tokens) { Require(token < tokens.Size(), "a token has no name"); }

}  // namespace

void CheckLabels(EntityKind kind, std::span<const Token> labels, const TokenTable& tokens) {
  Require(kind == EntityKind::kNode || labels.size() == 1, "a relationship does not have one type");
  Require(std::ranges::adjacent_find(labels, std::greater_equal()) == labels.end(), "labels are out of order");
  if (!labels.empty()) CheckToken(labels.back(), tokens);
}

void CheckWellFormed(EntityKind kind, const EntityRow& row, const TokenTable& tokens) {
  CheckLabels(kind, row.labels, tokens);
  Require(kind == EntityKind::kRelationship || !row.members, "a node has members");
  Require(std::ranges::adjacent_find(row.properties, std::greater_equal(), &Property::key) == row.properties.end(),
          "properties are out of order");
  for (const Property& property : row.properties) {
    CheckToken(property.key, tokens);
    Require(!property.value.IsNull(), "a property is null");
  }
}

void CheckWellFormed(const Change& change, const Snapshot& snapshot) {
  const TokenTable& tokens = snapshot.Tokens();
  const auto check_rule = [&](const auto& rule) {
    CheckToken(rule.label, tokens);
    Require(!rule.keys.empty(), "an index or a constraint has no keys");
    for (const Token key : rule.keys) CheckToken(key, tokens);
  };
  std::visit(Overloaded{[&](const CreateEntity& created) {
                          CheckWellFormed(created.kind, *created.row, tokens);
                          Require(!snapshot.Find(created.kind, created.id).IsKnown(), "an id is used twice");
                        },
                        [&](const PutEntity& put) {
                          CheckWellFormed(put.kind, *put.row, tokens);
                          const EntityView old = snapshot.Find(put.kind, put.id);
                          Require(old.Exists() != put.is_new, "an id is used twice");
                          Require(put.is_new || put.kind == EntityKind::kNode || old.HasSameEnds(EntityView(*put.row)),
                                  "a relationship has moved");
                        },
                        [&](const SetProperty& set) { CheckToken(set.key, tokens); },
                        [&](const SetLabel& set) { CheckToken(set.label, tokens); },
                        [&](const CreateIndex& created) { check_rule(*created.definition); },
                        [&](const CreateConstraint& created) { check_rule(*created.constraint); }, [](const auto&) {}},
             change);
}

}  // namespace hedgerow::graph

#include "transfer/existing_nodes.h"

#include "value/compare.h"

namespace hedgerow::transfer {

Token ExistingNodes::LabelNamed(std::string_view id_space) const {
  const Token label = graph_.Tokens().Find(id_space);
  return graph_.Counts().Count(EntityKind::kNode, label) > 0 ? label : kNoToken;
}

std::vector<const ExistingNodes::Scope*> ExistingNodes::ScopesOf(std::span<const Token> labels, Token key) {
  const std::lock_guard lock(mutex_);
  std::vector<const Scope*> scopes;
  for (const Token label : labels) {
    if (key == kNoToken || (label < kUnlabelled && graph_.Counts().Count(EntityKind::kNode, label) == 0)) continue;
    auto entry = scopes_.find({label, key});
    if (entry == scopes_.end()) entry = scopes_.try_emplace({label, key}, Read(label, key)).first;
    if (entry->second.census.ids > 0) scopes.push_back(&entry->second);
  }
  return scopes;
}

EntityId ExistingNodes::Find(std::span<const Scope* const> scopes, std::string_view id) {
  EntityId found = IdMap::kAbsent;
  for (const Scope* scope : scopes) {
    const EntityId node = scope->ids.Find(id);
    if (node != IdMap::kAbsent) found = found == IdMap::kAbsent || found == node ? node : kAmbiguous;
  }
  return found;
}

ExistingNodes::Scope ExistingNodes::Read(Token label, Token key) const {
  IdCensus census;
  ForEachId(label, key, [&](EntityId, std::string_view id, bool) { census.Add(id); });
  Scope scope{IdMap(census), census};
  if (census.ids == 0) return scope;
  ForEachId(label, key, [&](EntityId node, std::string_view id, bool is_text) {
    EntityId& entry = scope.ids.At(id);
    entry = entry == IdMap::kAbsent ? node : kAmbiguous;
    scope.has_text_ids |= is_text;
  });
  return scope;
}

void ExistingNodes::ForEachId(Token label, Token key, FunctionRef<void(EntityId, std::string_view, bool)> visit) const {
  graph_.ForEach(EntityKind::kNode, label < kUnlabelled ? std::optional(label) : std::nullopt, [&](EntityId node) {
    if (SlotOf(node) == 0) meter_.CheckInterrupt();
    const graph::EntityView view = graph_.Find(EntityKind::kNode, node);
    if (label == kUnlabelled && !view.Labels().empty()) return;
    const Value id = view.Get(key);
    if (id.Is(ValueKind::kString)) return visit(node, id.AsString(), true);
    if (!id.IsNumber()) return;
    const auto number = id.Is(ValueKind::kInteger) ? id.AsInteger() : value::ExactInteger(id.AsFloat());
    if (number) visit(node, std::to_string(*number), false);
  });
}

}  // namespace hedgerow::transfer

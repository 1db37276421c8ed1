// apoc.refactor.mergeNodes.
#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "base/error.h"
#include "functions/regex.h"
#include "procedures/apoc/apoc.h"
#include "txn/transaction.h"

namespace hedgerow::procedures::apoc {
namespace {

using enum ValueKind;

/// Folds one entity's properties into those of another, as the setting `properties` says: by one policy, or by a map
/// from keys or their patterns to policies.
class PropertyMerger {
 public:
  PropertyMerger(const Context& context, Value policies) : context_(context), policies_(std::move(policies)) {}

  void Merge(EntityKind kind, EntityId kept, const std::vector<graph::Property>& others) const {
    for (const graph::Property& other : others) {
      const Value own = context_.Graph().Get(kind, kept).Get(other.key);
      const std::string policy = PolicyFor(context_.Graph().Tokens().Name(other.key));
      if (policy != "discard" && policy != "overwrite" && policy != "override" && policy != "combine")
        Throw(ErrorCode::kArgument, "A policy for properties is 'discard', 'overwrite' or 'combine', and not '{}'",
              policy);
      if (policy == "discard" && !own.IsNull()) continue;
      context_.Writer().SetProperty(kind, kept, other.key,
                                    policy == "combine" && !own.IsNull() ? Combined(own, other.value) : other.value);
    }
  }

 private:
  [[nodiscard]] std::string PolicyFor(std::string_view key) const {
    if (!policies_.Is(kMap)) return std::string(policies_.AsString());
    if (const Value exact = Setting(policies_, key); !exact.IsNull()) return std::string(exact.AsString());
    for (const auto& [pattern, policy] : policies_.AsMap()) {
      if (functions::MatchesWhole(key, pattern)) return std::string(policy.AsString());
    }
    return "overwrite";
  }

  static Value Combined(const Value& first, const Value& second) {
    List all(OneOrMany(first).begin(), OneOrMany(first).end());
    for (const Value& each : OneOrMany(second)) {
      if (std::ranges::count(all, each) == 0) all.push_back(each);
    }
    return all.size() == 1 ? all.front() : all;
  }

  const Context& context_;
  Value policies_;
};

/// In order of id.
std::set<EntityId> RelationshipsOf(const graph::Snapshot& graph, EntityId node) {
  const std::vector<EntityId> ids = graph::RelationshipsAt(graph, node);
  return {ids.begin(), ids.end()};
}

void MoveRelationships(const Context& context, EntityId from, EntityId to, bool makes_self_loops) {
  for (const EntityId id : RelationshipsOf(context.Graph(), from)) {
    graph::EntityRow row = context.Graph().Get(EntityKind::kRelationship, id).ToRow();
    context.Writer().Delete(EntityKind::kRelationship, id);
    if (!makes_self_loops && !row.members && graph::EntityView(row).Touches(to)) continue;
    row.ReplaceNode(from, to);
    context.Writer().Create(EntityKind::kRelationship, std::move(row));
  }
}

void JoinParallelRelationships(const Context& context, EntityId node, const PropertyMerger& merger) {
  std::map<std::tuple<Token, EntityId, EntityId>, EntityId> firsts;
  for (const EntityId id : RelationshipsOf(context.Graph(), node)) {
    const graph::EntityRow row = context.Graph().Get(EntityKind::kRelationship, id).ToRow();
    if (row.members) continue;
    const auto [first, is_first] = firsts.try_emplace({row.labels.front(), row.source, row.target}, id);
    if (is_first) continue;
    context.Writer().Delete(EntityKind::kRelationship, id);
    merger.Merge(EntityKind::kRelationship, first->second, row.properties);
  }
}

void MergeNodes(Arguments arguments, const Context& context, Yield yield) {
  const Arguments nodes = OneOrMany(arguments[0]);
  if (nodes.empty()) return;
  const Value& config = arguments[1];
  const PropertyMerger merger(context, Setting(config, "properties", "overwrite"));
  const EntityId kept = Raw(nodes.front().AsNodeId());
  std::set<EntityId> seen = {kept};
  for (const Value& node : nodes) {
    const EntityId id = Raw(node.AsNodeId());
    if (!seen.insert(id).second) continue;
    context.CheckInterrupt();
    const graph::EntityRow row = context.Graph().Get(EntityKind::kNode, id).ToRow();
    MoveRelationships(context, id, kept, Setting(config, "produceSelfRel", true).AsBoolean());
    // It goes first, so that its unique keys are free.
    context.Writer().Delete(EntityKind::kNode, id);
    merger.Merge(EntityKind::kNode, kept, row.properties);
    for (const Token label : row.labels) context.Writer().SetLabel(kept, label, true);
  }
  if (Setting(config, "mergeRels", false).AsBoolean())
    JoinParallelRelationships(context, kept, PropertyMerger(context, Setting(config, "properties", "combine")));
  yield({NodeId{kept}});
}

}  // namespace

void AddRefactoring(ProcedureCatalog& catalog) {
  catalog.Add({"apoc.refactor.mergeNodes",
               "Folds the nodes into the first, with their labels, properties and relationships.",
               {ListField("nodes", kNode), OptionalMap()},
               {Field("node", kNode)},
               Procedure::Mode::kWrite,
               MergeNodes});
}

}  // namespace hedgerow::procedures::apoc

#include "history/merge/aliases.h"

#include <algorithm>
#include <map>

#include "history/merge/rows.h"

namespace hedgerow::history {
namespace {

constexpr EntityKind kNode = EntityKind::kNode;
using Ids = std::vector<EntityId>;

/// The sets of ids that stand for one node.
std::map<EntityId, Ids> ClassesOf(std::span<const Alias> aliases) {
  std::map<EntityId, EntityId> parents;
  const auto root_of = [&](EntityId id) {
    parents.try_emplace(id, id);
    while (parents[id] != id) id = parents[id] = parents[parents[id]];
    return id;
  };
  for (const Alias& alias : aliases) {
    const EntityId kept = root_of(alias.kept);
    parents[root_of(alias.gave_way)] = kept;
  }
  std::map<EntityId, Ids> classes;
  for (const auto& [id, parent] : parents) classes[root_of(id)].push_back(id);
  return classes;
}

Ids PresentIn(const Draft* draft, Ids ids) {
  std::erase_if(ids, [&](EntityId id) { return draft == nullptr || !draft->Find(kNode, id).Exists(); });
  return ids;
}

/// A base that is itself merged may have both nodes.
void Rename(Draft& draft, EntityId from, EntityId to) {
  const graph::EntityView other = draft.Find(kNode, to);
  const graph::EntityView own = draft.Find(kNode, from);
  const graph::EntityRow row =
      other.Exists() ? MergeRows({}, own, other, [](Token, auto&&...) { return Unsettled(); }) : own.ToRow();
  draft.Replace(from, to, graph::EntityView(row));
}

}  // namespace

std::vector<Alias> AlignIds(std::span<const Alias> aliases, Draft* base, Draft& ours, Draft& theirs, bool keeps_ours) {
  std::vector<Alias> renamed;
  for (const auto& [root, ids] : ClassesOf(aliases)) {
    const Ids in_base = PresentIn(base, ids);
    const Ids in_ours = PresentIn(&ours, ids);
    const Ids in_theirs = PresentIn(&theirs, ids);
    // A side that has two of them has told them apart.
    if (in_ours.size() > 1 || in_theirs.size() > 1 || (in_ours.empty() && in_theirs.empty())) continue;
    const EntityId kept =
        (in_ours.empty() || (in_ours == in_base && !in_theirs.empty() && !keeps_ours) ? in_theirs : in_ours).front();
    for (const auto& [draft, present] :
         {std::pair(base, &in_base), std::pair(&ours, &in_ours), std::pair(&theirs, &in_theirs)}) {
      for (const EntityId id : *present) {
        if (id == kept) continue;
        Rename(*draft, id, kept);
        if (draft != base) renamed.push_back({id, kept});
      }
    }
  }
  return renamed;
}

}  // namespace hedgerow::history

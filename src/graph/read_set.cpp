#include "graph/read_set.h"

#include <algorithm>

#include "base/overloaded.h"

namespace hedgerow::graph {

void ReadSet::AddEverything() {
  for (const EntityKind kind : kBothKinds) AddLabel(kind, std::nullopt);
}

void ReadSet::AddCounts() {
  const std::lock_guard lock(mutex_);
  has_counts_ = true;
}

void ReadSet::AddLabel(EntityKind kind, std::optional<Token> label) {
  const std::lock_guard lock(mutex_);
  if (label) {
    Of(kind).labels.insert(*label);
  } else {
    Of(kind).has_all = true;
  }
}

void ReadSet::AddEntities(const GroupTable& table, std::span<const EntityId> ids) {
  const std::lock_guard lock(mutex_);
  for (const EntityId id : ids) {
    if (!IsPossibleId(id)) continue;
    // A user can ask for any id, so groups that do not exist get no mask.
    if (table.Find(GroupOf(id)) == nullptr) {
      has_counts_ = true;
    } else {
      Of(table.Kind()).entities[GroupOf(id)].Set(SlotOf(id));
    }
  }
}

bool ReadSet::Covers(EntityKind kind, EntityId id, const Snapshot& before, const Snapshot& after) const {
  const OfKind& read = kinds_[static_cast<std::size_t>(kind)];
  if (read.has_all) return true;
  const auto group = read.entities.find(GroupOf(id));
  if (group != read.entities.end() && group->second.Test(SlotOf(id))) return true;
  const auto was_read = [&](Token label) {
    return read.labels.contains(label) || (label >= known_names_ && read.labels.contains(kNoToken));
  };
  return std::ranges::any_of(before.Find(kind, id).Labels(), was_read) ||
         std::ranges::any_of(after.Find(kind, id).Labels(), was_read);
}

bool ReadSet::IsAlteredBy(const ChangeSet& changes, const Snapshot& before, const Snapshot& after) const {
  const std::lock_guard lock(mutex_);
  const auto covers = [&](EntityKind kind, EntityId id) { return Covers(kind, id, before, after); };
  const Overloaded alters{[&](const CreateEntity& change) { return has_counts_ || covers(change.kind, change.id); },
                          [&](const DeleteEntity& change) { return has_counts_ || covers(change.kind, change.id); },
                          [&](const PutEntity& change) { return has_counts_ || covers(change.kind, change.id); },
                          [&](const SetLabel& change) { return has_counts_ || covers(EntityKind::kNode, change.node); },
                          [&](const SetProperty& change) { return covers(change.kind, change.id); },
                          // Every statement reads the catalog, and attached rows are not listed one by one.
                          [](const auto&) { return true; }};
  return std::ranges::any_of(changes, [&](const Change& change) { return std::visit(alters, change); });
}

}  // namespace hedgerow::graph

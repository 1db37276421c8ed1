#include "txn/conflicts.h"

#include <algorithm>
#include <unordered_map>

#include "base/function_ref.h"
#include "base/hash.h"
#include "base/overloaded.h"
#include "graph/schema_rule.h"
#include "value/compare.h"

namespace hedgerow::txn {
namespace {

/// Something that a commit did.
enum class Event : std::uint8_t {
  kDeleted,          // An entity.
  kTouched,          // An entity: changed it, or gave it a relationship.
  kPropertyWritten,  // Of an entity.
  kLabelWritten,     // Of a node.
  kNodeCreated,
  kLabelAppeared,     // On a new node.
  kLabelAdded,        // To an existing node.
  kValueAppeared,     // Under a key, on a new node or hyperedge, or an existing entity.
  kNodesJoined,       // By a type, in either direction.
  kHyperedgeCreated,  // Of a type.
  kMembersJoined,     // By a hyperedge of a type.
  kJoinedToTrait,     // A node, by a type, to one that has some trait.
};

template <class... Parts>
std::uint64_t Fact(Event event, Parts... parts) {
  std::uint64_t hash = HashWord(static_cast<std::uint64_t>(event) + 1);
  ((hash = CombineHashes(hash, static_cast<std::uint64_t>(parts))), ...);
  return hash;
}

std::uint64_t JoinedFact(const graph::EntityRow& row) {
  if (row.members)
    return Fact(Event::kMembersJoined, row.labels.front(), Checksum(std::as_bytes(std::span(row.members->nodes))));
  return Fact(Event::kNodesJoined, row.labels.front(), std::min(row.source, row.target),
              std::max(row.source, row.target));
}

using Emit = FunctionRef<void(std::uint64_t)>;

constexpr EntityId kAnyNode = ~EntityId{0};

/// What can be asked of a node, from the least telling to the most.
std::vector<std::uint64_t> TraitsOf(const graph::EntityView& node) {
  std::vector traits = {Fact(Event::kNodeCreated)};
  for (const Token label : node.Labels()) traits.push_back(Fact(Event::kLabelAppeared, label));
  for (const auto& [key, value] : node.Properties()) {
    traits.push_back(Fact(Event::kValueAppeared, key, value::Hash(value)));
  }
  return traits;
}

void EmitPaths(const graph::Change& committed, const graph::Snapshot& after, Emit emit) {
  const auto* created = std::get_if<graph::CreateEntity>(&committed);
  const auto* put = std::get_if<graph::PutEntity>(&committed);
  if ((created == nullptr || created->kind == EntityKind::kNode) && (put == nullptr || put->kind == EntityKind::kNode))
    return;
  const graph::EntityRow& row = created != nullptr ? *created->row : *put->row;
  if (row.members) return;
  for (const auto& [near, far] : {std::pair(row.source, row.target), std::pair(row.target, row.source)}) {
    for (const std::uint64_t trait : TraitsOf(after.Find(EntityKind::kNode, far))) {
      for (const EntityId node : {near, kAnyNode}) emit(Fact(Event::kJoinedToTrait, row.labels.front(), node, trait));
    }
  }
}

/// An entity can come to match only by gaining one of its values or labels, or by being created.
void EmitWaysToMatch(EntityKind kind, const graph::EntityRow& row, Emit emit) {
  for (const auto& [key, value] : row.properties) emit(Fact(Event::kValueAppeared, key, value::Hash(value)));
  // A MERGE that names no members finds a hyperedge with any.
  if (row.members && row.members->nodes.empty() && row.properties.empty())
    emit(Fact(Event::kHyperedgeCreated, row.labels.front()));
  if (kind == EntityKind::kRelationship) return emit(JoinedFact(row));
  for (const Token label : row.labels) emit(Fact(Event::kLabelAdded, label));
  if (row.properties.empty()) emit(TraitsOf(graph::EntityView(row)).back());
}

void EmitCreation(const graph::CreateEntity& change, Emit emit) {
  const graph::EntityRow& row = *change.row;
  if (change.kind == EntityKind::kRelationship) {
    emit(JoinedFact(row));
    for (const EntityId node : graph::EntityView(row).Nodes()) emit(Fact(Event::kTouched, EntityKind::kNode, node));
    if (!row.members) return;
    emit(Fact(Event::kHyperedgeCreated, row.labels.front()));
  } else {
    emit(Fact(Event::kNodeCreated));
    for (const Token label : row.labels) emit(Fact(Event::kLabelAppeared, label));
  }
  for (const auto& [key, value] : row.properties) emit(Fact(Event::kValueAppeared, key, value::Hash(value)));
}

/// Which parts of the row it changes is not recorded, so it counts as a deletion and a creation.
void EmitPut(const graph::PutEntity& change, Emit emit) {
  emit(Fact(Event::kDeleted, change.kind, change.id));
  emit(Fact(Event::kTouched, change.kind, change.id));
  EmitCreation({change.kind, change.id, change.row}, emit);
  for (const auto& [key, value] : change.row->properties) emit(Fact(Event::kValueAppeared, key, value::Hash(value)));
}

void EmitFacts(const graph::Change& committed, Emit emit) {
  std::visit(Overloaded{[&](const graph::CreateEntity& change) { EmitCreation(change, emit); },
                        [&](const graph::PutEntity& change) { EmitPut(change, emit); },
                        [&](const graph::DeleteEntity& change) {
                          emit(Fact(Event::kDeleted, change.kind, change.id));
                          emit(Fact(Event::kTouched, change.kind, change.id));
                        },
                        [&](const graph::SetProperty& change) {
                          emit(Fact(Event::kPropertyWritten, change.kind, change.id, change.key));
                          emit(Fact(Event::kTouched, change.kind, change.id));
                          emit(Fact(Event::kValueAppeared, change.key, value::Hash(change.value)));
                        },
                        [&](const graph::SetLabel& change) {
                          emit(Fact(Event::kLabelWritten, change.node, change.label));
                          emit(Fact(Event::kTouched, EntityKind::kNode, change.node));
                          if (change.is_present) emit(Fact(Event::kLabelAdded, change.label));
                        },
                        [](const auto&) {}},
             committed);
}

}  // namespace

void Assumptions::AddMerges(const graph::ChangeSet& changes) {
  std::unordered_map<EntityId, const graph::EntityRow*> merged_nodes;
  for (const std::size_t position : merged_) {
    const auto& [kind, id, row] = std::get<graph::CreateEntity>(changes[position]);
    EmitWaysToMatch(kind, *row, [this](std::uint64_t fact) { facts_.insert(fact); });
    if (kind == EntityKind::kNode) {
      merged_nodes.emplace(id, row.Get());
      continue;
    }
    if (row->members) continue;
    // In a pattern that is created whole, a new node stands for any like it, and a relationship alone may complete it.
    const auto [near, far] =
        merged_nodes.contains(row->target) ? std::pair(row->source, row->target) : std::pair(row->target, row->source);
    if (!merged_nodes.contains(far)) continue;
    has_merged_path_ = true;
    facts_.insert(Fact(Event::kJoinedToTrait, row->labels.front(), merged_nodes.contains(near) ? kAnyNode : near,
                       TraitsOf(graph::EntityView(*merged_nodes.at(far))).back()));
  }
}

void Assumptions::AddChanges(const graph::ChangeSet& changes) {
  AddMerges(changes);
  const Overloaded note{
      [this](const graph::CreateEntity& change) {
        if (change.kind == EntityKind::kNode) return;
        for (const EntityId node : graph::EntityView(*change.row).Nodes()) {
          facts_.insert(Fact(Event::kDeleted, EntityKind::kNode, node));
        }
      },
      [this](const graph::DeleteEntity& change) { facts_.insert(Fact(Event::kTouched, change.kind, change.id)); },
      [this](const graph::SetProperty& change) {
        facts_.insert(Fact(Event::kPropertyWritten, change.kind, change.id, change.key));
        facts_.insert(Fact(Event::kDeleted, change.kind, change.id));
      },
      [this](const graph::SetLabel& change) {
        facts_.insert(Fact(Event::kLabelWritten, change.node, change.label));
        facts_.insert(Fact(Event::kDeleted, EntityKind::kNode, change.node));
      },
      [this](const graph::CreateIndex& change) { created_indexes_.push_back(change.definition); },
      [this](const graph::Attach& change) { relies_on_everything_ |= !change.attachment->groups.empty(); },
      // Constraints, imports and merges are built from one exact state.
      [this](const auto&) { relies_on_everything_ = true; }};
  for (const graph::Change& change : changes) std::visit(note, change);
}

bool Assumptions::SparesNewIndexes(const graph::Change& committed) const {
  const auto* other = std::get_if<graph::CreateIndex>(&committed);
  return std::ranges::all_of(created_indexes_, [&](const auto& own) {
    if (other == nullptr) return std::holds_alternative<graph::Attach>(committed);
    return other->definition->name != own->name && !graph::RuleOf(*other->definition).Overlaps(graph::RuleOf(*own));
  });
}

bool Assumptions::AreBrokenBy(const graph::ChangeSet& committed, const graph::Snapshot& after) const {
  bool is_broken = relies_on_everything_;
  const auto check = [&](std::uint64_t fact) { is_broken |= facts_.contains(fact); };
  for (const graph::Change& change : committed) {
    // Rows that are not listed one by one are taken to have touched everything.
    if (is_broken || graph::IsBulk(change) || !SparesNewIndexes(change)) return true;
    EmitFacts(change, check);
    if (has_merged_path_) EmitPaths(change, after, check);
  }
  return is_broken;
}

}  // namespace hedgerow::txn

#include "history/changes.h"

#include <algorithm>
#include <set>

#include "graph/diff.h"
#include "graph/entity_value.h"
#include "graph/neighbour_reader.h"
#include "history/merge/aliases.h"
#include "history/merge/bases.h"

namespace hedgerow::history {
namespace {

/// From this many rows on, a node's relationships are found by its lists.
constexpr std::uint64_t kManyRows = 100'000;

std::vector<Token> TokensOf(const std::vector<std::string>& names, const graph::TokenTable& tokens) {
  std::vector<Token> found;
  found.reserve(names.size());
  for (const std::string& name : names) found.push_back(tokens.Find(name));
  return found;
}

bool Selects(const Selection& selection, EntityKind kind, const graph::EntityView& row) {
  if (!row.Exists()) return false;
  const std::vector<Token>& wanted = kind == EntityKind::kNode ? selection.labels : selection.types;
  if (!wanted.empty() && std::ranges::none_of(wanted, [&](Token label) { return row.HasLabel(label); })) return false;
  return kind == EntityKind::kNode || !selection.node || row.Touches(*selection.node);
}

/// Of the indexes and constraints, and then of the metadata.
std::vector<Change> GraphChanges(const graph::Snapshot& before, const graph::Snapshot& after) {
  std::map<std::string, Change> by_name;
  const bool shares_rules =
      before.CatalogRevision() == after.CatalogRevision() && before.Constraints().data() == after.Constraints().data();
  for (const graph::Snapshot* graph : {&before, &after}) {
    for (const graph::SchemaRule& rule : shares_rules ? std::vector<graph::SchemaRule>() : graph::RulesOf(*graph)) {
      Change& change = by_name[rule.name];
      change.subject = rule.IsConstraint() ? Subject::kConstraint : Subject::kIndex;
      change.name = rule.name;
      (graph == &before ? change.before : change.after) = rule.CreateStatement(graph->Tokens());
    }
  }
  std::vector<Change> changes;
  for (auto& [name, change] : by_name) {
    if (change.before != change.after) changes.push_back(std::move(change));
  }
  for (const std::string& key : graph::ChangedMetadata(before, after))
    changes.push_back({Subject::kMetadata, 0, key, before.FindMetadata(key), after.FindMetadata(key)});
  return changes;
}

/// The few entities that could be selected, if they are known without comparing the graphs.
std::optional<std::set<EntityId>> Shortlist(const graph::Snapshot& before, const graph::Snapshot& after,
                                            const Selection& selection, EntityKind kind) {
  if (const auto& id = kind == EntityKind::kNode ? selection.node : selection.relationship) return std::set{*id};
  if (kind == EntityKind::kNode || !selection.node || graph::CountUnsharedRows(before, after) < kManyRows)
    return std::nullopt;
  std::set<EntityId> ids;
  for (const graph::Snapshot* graph : {&before, &after}) {
    for (const EntityId id : graph::RelationshipsAt(*graph, *selection.node)) ids.insert(id);
  }
  return ids;
}

}  // namespace

Selection::Selection(const ChangeFilter& filter, const graph::TokenTable& tokens)
    : wants_nodes(!filter.labels.empty() || filter.types.empty()),
      wants_relationships(!filter.types.empty() || filter.labels.empty()),
      labels(TokensOf(filter.labels, tokens)),
      types(TokensOf(filter.types, tokens)) {
  if (filter.node) node = Raw(*filter.node);
}

Selection::Selection(EntityKind kind, EntityId id)
    : wants_nodes(kind == EntityKind::kNode), wants_relationships(!wants_nodes) {
  (wants_nodes ? node : relationship) = id;
}

bool ForEachChange(const graph::Snapshot& before, const graph::Snapshot& after, const Selection& selection,
                   VisitChange visit, const Interrupt& interrupt, ChangePlace first) {
  if (selection.IsEverything() && first.part == 0) {
    const std::vector<Change> changes = GraphChanges(before, after);
    for (std::uint64_t i = first.id; i < changes.size(); ++i) {
      if (!visit(changes[i], {0, i})) return false;
    }
  }
  for (const EntityKind kind : kBothKinds) {
    const std::uint8_t part = kind == EntityKind::kNode ? 1 : 2;
    if (!selection.Wants(kind) || part < first.part) continue;
    const EntityId first_id = part == first.part ? first.id : 0;
    const auto offer = [&](EntityId id, const graph::EntityView& old_row, const graph::EntityView& new_row) {
      if (!Selects(selection, kind, old_row) && !Selects(selection, kind, new_row)) return true;
      const graph::TokenTable& tokens = after.Tokens();
      return visit({SubjectOf(kind, old_row.Exists() ? old_row : new_row), id, std::string(),
                    graph::ToValue(kind, id, old_row, tokens), graph::ToValue(kind, id, new_row, tokens)},
                   {part, id});
    };
    const auto compare = [&](EntityId id) {
      return id < first_id || before.Find(kind, id).IsSameAs(after.Find(kind, id)) ||
             offer(id, before.Find(kind, id), after.Find(kind, id));
    };
    const std::optional<std::set<EntityId>> few = Shortlist(before, after, selection, kind);
    if (!(few ? std::ranges::all_of(*few, compare)
              : graph::ForEachDifference(before, after, kind, offer, interrupt, first_id)))
      return false;
  }
  return true;
}

void Diff(const History& history, const Version& from, const Version& to, const DiffOptions& options,
          FunctionRef<bool(Change)> visit, const Interrupt& interrupt) {
  const std::array ends = {from.Id(), to.Id()};
  CommitGraph::Divergence parted = history.Graph().Compare({&ends[0], 1}, {&ends[1], 1});
  ScratchSegments scratch;
  Draft before(options.from_merge_base ? MergeBases(history, parted.bases, parted.aliases, scratch, interrupt).graph
                                       : *from.snapshot,
               scratch.Source());
  Draft after(*to.snapshot, scratch.Source());
  AlignIds(parted.aliases, nullptr, after, before);
  std::size_t left = options.limit;
  const auto offer = [&](Change change, ChangePlace) { return left > 0 && visit(std::move(change)) && --left > 0; };
  ForEachChange(before.Graph(), after.Graph(), Selection(options.filter, to.snapshot->Tokens()), offer, interrupt);
}

}  // namespace hedgerow::history

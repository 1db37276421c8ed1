#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/interrupt.h"
#include "hedgerow/history.h"
#include "history/history.h"

/// What differs between two graphs, as users see it: indexes and constraints, then nodes, then relationships.
namespace hedgerow::history {

/// A ChangeFilter by tokens, or one entity.
struct Selection {
  Selection(const ChangeFilter& filter, const graph::TokenTable& tokens);
  Selection(EntityKind kind, EntityId id);

  [[nodiscard]] bool Wants(EntityKind kind) const {
    return kind == EntityKind::kNode ? wants_nodes : wants_relationships;
  }
  [[nodiscard]] bool IsEverything() const { return wants_nodes && wants_relationships && labels.empty() && !node; }

  bool wants_nodes = true;
  bool wants_relationships = true;
  std::vector<Token> labels;  ///< Each is empty if any will do.
  std::vector<Token> types;
  std::optional<EntityId> node;
  std::optional<EntityId> relationship;
};

/// Where a change stands among those of one comparison.
struct ChangePlace {
  auto operator<=>(const ChangePlace&) const = default;

  std::uint8_t part = 0;  ///< 0 for the schema, 1 for nodes and 2 for relationships.
  std::uint64_t id = 0;
};

/// Returns whether to go on.
using VisitChange = FunctionRef<bool(Change change, ChangePlace place)>;

/// Visits the selected changes from `first` on. Returns false if `visit` stopped it.
bool ForEachChange(const graph::Snapshot& before, const graph::Snapshot& after, const Selection& selection,
                   VisitChange visit, const Interrupt& interrupt, ChangePlace first = {});

/// A node that a merge between the two has given another id counts as the same node, under its id in `to`.
void Diff(const History& history, const Version& from, const Version& to, const DiffOptions& options,
          FunctionRef<bool(Change)> visit, const Interrupt& interrupt);

}  // namespace hedgerow::history

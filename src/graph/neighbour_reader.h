#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "graph/group_cache.h"

namespace hedgerow::graph {

using storage::NeighbourRun;

/// Reads the relationships of some types and one direction, for many nodes. Sealed lists are not copied unless the
/// node has lost many of its relationships. Under Direction::kBoth a self-loop is read once. It sees hyperedges
/// only under kMembership, and HopReader goes through them. For one thread.
class NeighbourReader {
 public:
  /// No types means any.
  NeighbourReader(std::vector<Token> types, Direction direction);

  void Use(const Snapshot& snapshot) { cache_.Use(snapshot, snapshot.GroupsForTypes(types_)); }

  /// The node's relationships as a few runs, none empty. They are valid until the next read.
  [[nodiscard]] std::span<const NeighbourRun> Read(EntityId node) {
    const Entry& entry = EntryOf(node);
    if (!FindSingle(entry, SlotOf(node))) return GatherOrMend(entry, node, std::nullopt);
    return {&single_, single_.size == 0 ? 0U : 1U};
  }

  /// Those that lead to `neighbour`, in time logarithmic in the node's degree.
  [[nodiscard]] std::span<const NeighbourRun> ReadBetween(EntityId node, EntityId neighbour) {
    const Entry& entry = EntryOf(node);
    if (!FindSingle(entry, SlotOf(node))) return GatherOrMend(entry, node, neighbour);
    single_ = single_.LeadingTo(neighbour);
    return {&single_, single_.size == 0 ? 0U : 1U};
  }

  /// Sorted.
  [[nodiscard]] const std::vector<Token>& Types() const { return types_; }

  /// Call for each position of a batch before reading it: fetches the lists of the nodes a little way ahead.
  void PrefetchAhead(std::span<const EntityId> nodes, std::size_t position) {
    if (position + 2 * kPrefetchDistance < nodes.size()) {
      const EntityId far = nodes[position + 2 * kPrefetchDistance];
      const Entry& entry = EntryOf(far);
      if (entry.mended != nullptr && entry.mended->Has(SlotOf(far))) entry.mended->PrefetchRange(SlotOf(far));
      for (const Source& source : entry.Usual()) source.csr->PrefetchRange(SlotOf(far));
    }
    if (position + kPrefetchDistance < nodes.size()) {
      const EntityId near = nodes[position + kPrefetchDistance];
      const Entry& entry = EntryOf(near);
      if (entry.mended != nullptr && entry.mended->Has(SlotOf(near))) return entry.mended->PrefetchList(SlotOf(near));
      for (const Source& source : entry.Usual()) source.csr->PrefetchList(SlotOf(near));
    }
  }

 private:
  static constexpr std::size_t kPrefetchDistance = 8;

  struct Source {
    const storage::Csr* csr;
    bool has_other_types;
    bool repeats_self_loops;  // The outgoing lists have them too.
  };
  struct Entry {
    /// Whether the slot's relationships are just its list in `only`.
    [[nodiscard]] bool IsPlain(Slot slot) const {
      return only != nullptr && !IsMarked(relinked, slot) && !IsMarked(patched, slot);
    }

    /// They tell exactly which lists are not plain, where the masks count every type and direction.
    void Adopt(const MendedLists& lists) const {
      mended = &lists;
      relinked = nullptr;
      patched = &lists.Marked();
    }

    /// The sources that most slots need.
    [[nodiscard]] std::span<const Source> Usual() const {
      return std::span(sources).first(only != nullptr ? 1 : sources.size());
    }

    const storage::Csr* only;          // The first source, if it needs no filtering and no other is in its piece.
    mutable const SlotMask* relinked;  // In the delta.
    mutable const SlotMask* patched;   // By the other sources, or by a removal.
    mutable const MendedLists* mended;
    mutable std::size_t gathers;
    mutable std::size_t gathers_to_mend;
    const Group* group;
    std::vector<Source> sources;
    std::vector<Source> removals;
  };
  /// An edge that is yet to be taken out of a sealed list.
  struct Removed {
    auto operator<=>(const Removed&) const = default;

    EntityId neighbour;
    EntityId relationship;
    Direction direction;
  };

  const Entry& EntryOf(EntityId node) {
    return cache_.Get(GroupOf(node), [this](const Group* group, Entry& entry) { Describe(group, entry); });
  }
  void Describe(const Group* group, Entry& entry) const;

  /// Sets `single_` and returns true if the slot's relationships are one list already.
  bool FindSingle(const Entry& entry, Slot slot) {
    if (entry.IsPlain(slot)) {
      const auto [begin, end] = entry.only->RangeOf(slot);
      single_ = entry.only->Edges().Slice(begin, end);
      return true;
    }
    if (entry.mended == nullptr || !entry.mended->Has(slot)) return false;
    single_ = entry.mended->Of(slot);
    return true;
  }
  /// Mends the group's lists once gathering them has cost about as much.
  std::span<const NeighbourRun> GatherOrMend(const Entry& entry, EntityId node, std::optional<EntityId> neighbour);
  [[nodiscard]] std::unique_ptr<MendedLists> Mend(const Entry& entry, GroupNumber group, const SlotMask& slots);
  void AddSources(const storage::CsrList& list, std::vector<Source>& sources) const;
  [[nodiscard]] bool Wants(Token type) const;
  [[nodiscard]] bool Wants(Direction direction) const {
    return direction == direction_ || (direction_ == Direction::kBoth && direction != kMembership);
  }

  std::span<const NeighbourRun> Gather(const Entry& entry, EntityId node, std::optional<EntityId> neighbour);
  void GatherRemoved(const Entry& entry, Slot slot, std::optional<EntityId> neighbour);
  void GatherSealed(const Source& source, EntityId node, std::optional<EntityId> neighbour);
  /// Sets `holes_` to the places in `run` of the removed edges that it has, which are then settled.
  void FindHoles(const NeighbourRun& run, Direction direction);
  /// Visits those that are wanted.
  void ForEachEdge(const DeltaEdges& edges, std::optional<EntityId> neighbour,
                   FunctionRef<void(const DeltaEdge&)> visit) const;
  void AddCopiedRun();

  std::vector<Token> types_;  // Sorted.
  Direction direction_;
  GroupCache<Entry> cache_;
  NeighbourRun single_;
  std::vector<NeighbourRun> runs_;
  std::vector<Removed> removed_;
  std::vector<std::size_t> holes_;
  std::vector<std::pair<EntityId, EntityId>> copied_;  // Neighbour and relationship; the three below back their run.
  std::vector<std::uint32_t> narrow_neighbours_;
  std::vector<EntityId> wide_neighbours_;
  std::vector<EntityId> relationships_;
};

/// Appends the hyperedges in the runs of a kMembership list, in order of id and each once.
void AppendHyperedges(std::span<const NeighbourRun> memberships, std::vector<EntityId>& found);

/// Of any type and either direction, and the hyperedges too.
[[nodiscard]] std::vector<EntityId> RelationshipsAt(const Snapshot& graph, EntityId node);

}  // namespace hedgerow::graph

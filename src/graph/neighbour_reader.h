#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "graph/group_cache.h"

namespace hedgerow::graph {

using storage::NeighbourRun;

/// Reads the relationships of some types and one direction, for many nodes. Sealed lists are not copied unless the
/// node has lost a relationship. Under Direction::kBoth a self-loop is read once. For one thread.
class NeighbourReader {
 public:
  /// No types means any.
  NeighbourReader(std::vector<Token> types, Direction direction);

  void Use(const Snapshot& snapshot) { cache_.Use(snapshot, snapshot.GroupsForTypes(types_)); }

  /// The node's relationships as a few runs, none empty. They are valid until the next read.
  [[nodiscard]] std::span<const NeighbourRun> Read(EntityId node) {
    const Entry& entry = EntryOf(node);
    if (!entry.IsPlain(SlotOf(node))) return Gather(entry, node, std::nullopt);
    const auto [begin, end] = entry.only->RangeOf(SlotOf(node));
    single_ = entry.only->Edges().Slice(begin, end);
    return {&single_, begin == end ? 0U : 1U};
  }

  /// Those that lead to `neighbour`, in time logarithmic in the node's degree.
  [[nodiscard]] std::span<const NeighbourRun> ReadBetween(EntityId node, EntityId neighbour) {
    const Entry& entry = EntryOf(node);
    if (!entry.IsPlain(SlotOf(node))) return Gather(entry, node, neighbour);
    const auto [begin, end] = entry.only->RangeOf(SlotOf(node));
    single_ = entry.only->Edges().Slice(begin, end).LeadingTo(neighbour);
    return {&single_, single_.size == 0 ? 0U : 1U};
  }

  /// Call for each position of a batch before reading it: fetches the lists of the nodes a little way ahead.
  void PrefetchAhead(std::span<const EntityId> nodes, std::size_t position) {
    if (position + 2 * kPrefetchDistance < nodes.size()) {
      const EntityId far = nodes[position + 2 * kPrefetchDistance];
      for (const Source& source : EntryOf(far).sources) source.csr->PrefetchRange(SlotOf(far));
    }
    if (position + kPrefetchDistance < nodes.size()) {
      const EntityId near = nodes[position + kPrefetchDistance];
      for (const Source& source : EntryOf(near).sources) source.csr->PrefetchList(SlotOf(near));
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
      return only != nullptr && !IsMarked(relinked, slot) && !IsMarked(unlinked, slot);
    }

    const storage::Csr* only;  // Set if there is one source, which needs no filtering.
    const SlotMask* relinked;  // In the delta.
    const SlotMask* unlinked;  // In the pieces.
    const Group* group;
    std::vector<Source> sources;
  };

  const Entry& EntryOf(EntityId node) {
    return cache_.Get(GroupOf(node), [this](const Group* group, Entry& entry) { Describe(group, entry); });
  }
  void Describe(const Group* group, Entry& entry) const;
  [[nodiscard]] bool Wants(Token type) const;
  [[nodiscard]] bool Wants(Direction direction) const {
    return direction_ == Direction::kBoth || direction == direction_;
  }

  std::span<const NeighbourRun> Gather(const Entry& entry, EntityId node, std::optional<EntityId> neighbour);
  void GatherSealed(const Source& source, EntityId node, std::optional<EntityId> neighbour, bool is_unlinked);
  void GatherDelta(const DeltaEdges& edges, Direction direction, EntityId node, std::optional<EntityId> neighbour);
  void AddCopiedRun();

  std::vector<Token> types_;  // Sorted.
  Direction direction_;
  GroupCache<Entry> cache_;
  NeighbourRun single_;
  std::vector<NeighbourRun> runs_;
  std::vector<std::pair<EntityId, EntityId>> copied_;  // Neighbour and relationship; the three below back their run.
  std::vector<std::uint32_t> narrow_neighbours_;
  std::vector<EntityId> wide_neighbours_;
  std::vector<EntityId> relationships_;
};

}  // namespace hedgerow::graph

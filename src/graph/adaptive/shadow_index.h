#pragma once

#include <chrono>
#include <compare>
#include <list>
#include <mutex>
#include <optional>
#include <vector>

#include "graph/snapshot.h"

namespace hedgerow::graph {

/// What an automatic index is over: the entities that have the label, if there is one, and all of the keys.
struct IndexShape {
  auto operator<=>(const IndexShape&) const = default;

  [[nodiscard]] std::uint64_t CountLabelled(const Snapshot& graph) const {
    return label ? graph.Estimates().Count(kind, *label) : graph.Estimates().Count(kind);
  }

  EntityKind kind;
  std::optional<Token> label;
  std::vector<Token> keys;
};

/// A range index in memory that is no part of any snapshot, and serves all. Thread-safe.
///
/// Entries are only ever added. It remembers some snapshots, its *bases*, whose entries it has all of. To serve another
/// it adds the entries of the rows that the nearest base does not share with that one. So writers pay nothing for it,
/// and it finds a superset, whatever the branch or transaction.
class ShadowIndex {
 public:
  using Clock = std::chrono::steady_clock;

  ShadowIndex(const Snapshot& graph, IndexShape shape, const Interrupt& interrupt);

  /// Appends at least the entities whose keys are in `range`, in no order and perhaps more than once. Returns false,
  /// having appended none, if there are over `most` or if the graph is too unlike the bases.
  bool Find(const Snapshot& graph, const index::KeyRange& range, std::size_t most, std::vector<EntityId>& found);

  /// Without the bases, which mostly share their memory with snapshots in use.
  [[nodiscard]] std::size_t Bytes() const { return bytes_; }
  /// Whether it has gained so many entries that it is worth building anew.
  [[nodiscard]] bool IsWorn() const;
  /// Keeps the last one used.
  void ForgetBasesIdleSince(Clock::time_point time);

 private:
  struct Base {
    Snapshot graph;
    Clock::time_point used;
  };

  /// Sets `key`, unless the entity does not belong.
  bool KeyOf(const EntityView& entity, std::string& key) const;
  /// Makes `graph` the first base, unless it is too unlike them.
  bool Cover(const Snapshot& graph);

  IndexShape shape_;
  std::uint64_t built_entries_ = 0;
  std::atomic<std::uint64_t> added_entries_ = 0;
  std::atomic<std::size_t> bytes_ = 0;

  std::mutex mutex_;
  index::RangeIndex entries_;
  std::list<Base> bases_;  // The last used is first.
};

}  // namespace hedgerow::graph

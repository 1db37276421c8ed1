#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hedgerow/options.h"
#include "hedgerow/result.h"

namespace hedgerow {

/// A relationship as one of its nodes sees it.
struct Neighbour {
  RelationshipId relationship;
  NodeId node;
};

/// Sees the graph as it was when it began, plus its own changes, which nobody else sees before Commit().
/// It is for one thread at a time, and keeps its database open. Destroying it rolls it back.
///
/// A statement or a write that throws rolls it back too, and later calls throw Error(kTransactionClosed).
/// Reading a missing entity throws Error(kEntityNotFound), except in the Find methods.
class Transaction {
 public:
  Transaction(Transaction&& other) noexcept;
  Transaction& operator=(Transaction&& other) noexcept;
  ~Transaction();

  Result Execute(std::string_view statement, const Map& parameters = {}, const RunOptions& options = {});

  [[nodiscard]] std::optional<Node> FindNode(NodeId id) const;
  [[nodiscard]] std::optional<Relationship> FindRelationship(RelationshipId id) const;
  [[nodiscard]] std::optional<Hyperedge> FindHyperedge(HyperedgeId id) const;
  /// The nodes with the label whose property equals `value`, through an index if there is one.
  [[nodiscard]] std::vector<NodeId> FindNodes(std::string_view label, std::string_view key, const Value& value) const;

  /// Null if the entity does not have the key.
  [[nodiscard]] Value GetProperty(NodeId node, std::string_view key) const;
  [[nodiscard]] Value GetProperty(RelationshipId relationship, std::string_view key) const;

  /// Visits the node's relationships of a type, or of any if `type` is empty, straight from storage.
  /// `visit` may use the transaction; what it changes is not visited.
  void ForEachNeighbour(NodeId node, Direction direction, std::string_view type,
                        const std::function<void(Neighbour)>& visit) const;
  /// Likewise the hyperedges of which the node is a member, each once.
  void ForEachHyperedge(NodeId node, std::string_view type, const std::function<void(HyperedgeId)>& visit) const;

  NodeId CreateNode(const std::vector<std::string>& labels = {}, const Map& properties = {});
  RelationshipId CreateRelationship(NodeId source, std::string_view type, NodeId target, const Map& properties = {});
  /// The members are fixed from now on. They keep their order, within that which Hyperedge::members has.
  HyperedgeId CreateHyperedge(std::string_view type, const std::vector<Member>& members, const Map& properties = {});

  /// Null removes the property.
  void SetProperty(NodeId node, std::string_view key, const Value& value);
  void SetProperty(RelationshipId relationship, std::string_view key, const Value& value);
  void AddLabel(NodeId node, std::string_view label);
  void RemoveLabel(NodeId node, std::string_view label);

  /// Throws Error(kConstraintViolation) if the node has relationships or hyperedges.
  void Delete(NodeId node);
  void Delete(RelationshipId relationship);
  /// Deletes the node with its relationships and hyperedges.
  void DetachDelete(NodeId node);

  /// Returns once the changes are durable, with the number of their commit; if there are none, that of the commit
  /// that was read. Throws Error(kConflict) if another transaction has made a conflicting change meanwhile.
  std::uint64_t Commit(const CommitOptions& options = {});
  void Rollback() noexcept;

  [[nodiscard]] bool IsOpen() const noexcept { return state_ != nullptr; }

 private:
  friend class Database;
  struct State;
  explicit Transaction(std::unique_ptr<State> state);
  [[nodiscard]] State& Opened() const;
  template <class Write>
  void RollingBackOnError(const Write& write);

  std::unique_ptr<State> state_;
};

}  // namespace hedgerow

#include "hedgerow/transaction.h"

#include "api/transaction_state.h"
#include "base/error.h"
#include "exec/entities.h"
#include "value/literal.h"

namespace hedgerow {
namespace {

constexpr EntityKind kNode = EntityKind::kNode;
constexpr EntityKind kRelationship = EntityKind::kRelationship;

Value ReadProperty(const graph::Snapshot& graph, EntityKind kind, EntityId id, std::string_view key) {
  return graph.Get(kind, id).Get(graph.Tokens().Find(key));
}

std::vector<Token> TypesFor(std::string_view type, const graph::Snapshot& graph) {
  return type.empty() ? std::vector<Token>() : std::vector{graph.Tokens().Find(type)};
}

void DeleteExisting(txn::Transaction& writer, EntityKind kind, EntityId id) {
  if (!writer.Graph().Find(kind, id).Exists()) graph::ThrowMissing(kind, id);
  writer.Delete(kind, id);
}

}  // namespace

Transaction::Transaction(std::unique_ptr<State> state) : state_(std::move(state)) {}
Transaction::Transaction(Transaction&& other) noexcept = default;
Transaction& Transaction::operator=(Transaction&& other) noexcept = default;
Transaction::~Transaction() = default;

Transaction::State& Transaction::Opened() const {
  if (state_ == nullptr) Throw(ErrorCode::kTransactionClosed, "The transaction has been committed or rolled back");
  return *state_;
}

/// Calls write(transaction, tokens) as one statement.
template <class Write>
void Transaction::RollingBackOnError(const Write& write) {
  State& state = Opened();
  try {
    state.transaction.CheckWritable();
    write(state.transaction, state.transaction.Graph().Tokens());
    state.transaction.EndStatement();
    state.ChargeChanges();
  } catch (...) {
    Rollback();
    throw;
  }
}

Result Transaction::Execute(std::string_view statement, const Map& parameters, const RunOptions& options) {
  State& state = Opened();
  try {
    return state.Run({statement, parameters, options});
  } catch (...) {
    Rollback();
    throw;
  }
}

std::optional<Node> Transaction::FindNode(NodeId id) const {
  const graph::Snapshot& graph = Opened().transaction.Graph();
  return graph.Find(kNode, Raw(id)).Exists() ? std::optional(exec::LoadNode(graph, id)) : std::nullopt;
}

std::optional<Relationship> Transaction::FindRelationship(RelationshipId id) const {
  const graph::Snapshot& graph = Opened().transaction.Graph();
  const graph::EntityView view = graph.Find(kRelationship, Raw(id));
  if (!view.Exists() || view.IsHyperedge()) return std::nullopt;
  return graph::ToRelationship(id, view, graph.Tokens());
}

std::optional<Hyperedge> Transaction::FindHyperedge(HyperedgeId id) const {
  const graph::Snapshot& graph = Opened().transaction.Graph();
  const graph::EntityView view = graph.Find(kRelationship, Raw(id));
  if (!view.Exists() || !view.IsHyperedge()) return std::nullopt;
  return graph::ToHyperedge(id, view, graph.Tokens());
}

std::vector<NodeId> Transaction::FindNodes(std::string_view label, std::string_view key, const Value& value) const {
  State& state = Opened();
  const std::string query =
      fmt::format("MATCH (n:{} {{{}: $value}}) RETURN id(n)", value::QuoteName(label), value::QuoteName(key));
  std::vector<NodeId> nodes;
  for (const Result::Row row : state.Run({query, Map{{"value", value}}, RunOptions()})) {
    nodes.push_back(static_cast<NodeId>(row.front().AsInteger()));
  }
  return nodes;
}

Value Transaction::GetProperty(NodeId node, std::string_view key) const {
  return ReadProperty(Opened().transaction.Graph(), kNode, Raw(node), key);
}

Value Transaction::GetProperty(RelationshipId relationship, std::string_view key) const {
  return ReadProperty(Opened().transaction.Graph(), kRelationship, Raw(relationship), key);
}

void Transaction::ForEachNeighbour(NodeId node, Direction direction, std::string_view type,
                                   const std::function<void(Neighbour)>& visit) const {
  const graph::Snapshot& graph = Opened().transaction.Graph();
  if (!graph.Find(kNode, Raw(node)).Exists()) graph::ThrowMissing(kNode, Raw(node));
  const std::vector<Token> types = TypesFor(type, graph);
  graph::NeighbourReader reader(types, direction);
  reader.Use(graph);
  const std::span<const graph::NeighbourRun> runs = reader.Read(Raw(node));
  if (runs.empty()) return;
  // The runs lie in the group's pieces or in the reader, and `visit` may even end the transaction.
  const std::shared_ptr<const graph::SealedGroup> keep_mapped =
      graph.GroupsForTypes(types).Find(GroupOf(Raw(node)))->ShareSealed();
  for (const graph::NeighbourRun& run : runs) {
    for (std::size_t i = 0; i < run.size; ++i) visit({RelationshipId{run.Relationship(i)}, NodeId{run.Neighbour(i)}});
  }
}

void Transaction::ForEachHyperedge(NodeId node, std::string_view type,
                                   const std::function<void(HyperedgeId)>& visit) const {
  const graph::Snapshot& graph = Opened().transaction.Graph();
  if (!graph.Find(kNode, Raw(node)).Exists()) graph::ThrowMissing(kNode, Raw(node));
  graph::NeighbourReader reader(TypesFor(type, graph), kMembership);
  reader.Use(graph);
  std::vector<EntityId> ids;
  graph::AppendHyperedges(reader.Read(Raw(node)), ids);
  for (const EntityId id : ids) visit(HyperedgeId{id});
}

NodeId Transaction::CreateNode(const std::vector<std::string>& labels, const Map& properties) {
  NodeId id{};
  RollingBackOnError([&](txn::Transaction& writer, graph::TokenTable& tokens) {
    graph::EntityRow row{.properties = exec::StoredProperties(properties, tokens)};
    for (const std::string& label : labels) row.SetLabel(tokens.Intern(label), true);
    id = NodeId{writer.Create(kNode, std::move(row))};
  });
  return id;
}

RelationshipId Transaction::CreateRelationship(NodeId source, std::string_view type, NodeId target,
                                               const Map& properties) {
  RelationshipId id{};
  RollingBackOnError([&](txn::Transaction& writer, graph::TokenTable& tokens) {
    id = RelationshipId{writer.Create(
        kRelationship, {{tokens.Intern(type)}, exec::StoredProperties(properties, tokens), Raw(source), Raw(target)})};
  });
  return id;
}

HyperedgeId Transaction::CreateHyperedge(std::string_view type, const std::vector<Member>& members,
                                         const Map& properties) {
  HyperedgeId id{};
  RollingBackOnError([&](txn::Transaction& writer, graph::TokenTable& tokens) {
    graph::EntityRow row{{tokens.Intern(type)}, exec::StoredProperties(properties, tokens)};
    row.members = Cow(graph::Members::Of(members));
    id = HyperedgeId{writer.Create(kRelationship, std::move(row))};
  });
  return id;
}

void Transaction::SetProperty(NodeId node, std::string_view key, const Value& value) {
  RollingBackOnError(
      [&](auto& writer, auto& tokens) { writer.SetProperty(kNode, Raw(node), tokens.Intern(key), value); });
}

void Transaction::SetProperty(RelationshipId relationship, std::string_view key, const Value& value) {
  RollingBackOnError([&](auto& writer, auto& tokens) {
    writer.SetProperty(kRelationship, Raw(relationship), tokens.Intern(key), value);
  });
}

void Transaction::AddLabel(NodeId node, std::string_view label) {
  RollingBackOnError([&](auto& writer, auto& tokens) { writer.SetLabel(Raw(node), tokens.Intern(label), true); });
}

void Transaction::RemoveLabel(NodeId node, std::string_view label) {
  RollingBackOnError([&](auto& writer, auto& tokens) { writer.SetLabel(Raw(node), tokens.Intern(label), false); });
}

void Transaction::Delete(NodeId node) {
  RollingBackOnError([&](auto& writer, auto&) { DeleteExisting(writer, kNode, Raw(node)); });
}

void Transaction::Delete(RelationshipId relationship) {
  RollingBackOnError([&](auto& writer, auto&) { DeleteExisting(writer, kRelationship, Raw(relationship)); });
}

void Transaction::DetachDelete(NodeId node) {
  RollingBackOnError([&](auto& writer, auto&) {
    DeleteExisting(writer, kNode, Raw(node));
    writer.DeleteRelationshipsOf(Raw(node));
  });
}

std::uint64_t Transaction::Commit(const CommitOptions& options) {
  State& state = Opened();
  const std::unique_ptr<State> closing = std::move(state_);
  return state.transaction.Commit(api::AuthorshipOf(options));
}

void Transaction::Rollback() noexcept { state_.reset(); }

}  // namespace hedgerow

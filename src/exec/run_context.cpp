#include "exec/run_context.h"

#include <chrono>

#include "base/error.h"
#include "exec/entities.h"
#include "exec/profile.h"
#include "txn/transaction.h"
#include "value/wall_clock.h"

namespace hedgerow::exec {

void RunContext::Start(const RunInputs& inputs) {
  inputs_ = inputs;
  budget_.SetLimit(inputs.memory_limit, inputs.total_memory);
  if (inputs.transaction != nullptr) ChargeChanges();
  ++run_number_;
  start_.store(Time(), std::memory_order_relaxed);
}

List RunContext::Labels(NodeId node) const {
  List labels;
  for (const Token label : Graph().Get(EntityKind::kNode, Raw(node)).Labels())
    labels.emplace_back(Graph().Tokens().Name(label));
  return labels;
}

graph::EntityView RunContext::Known(RelationshipId relationship) const {
  const graph::EntityView view = Graph().Find(EntityKind::kRelationship, Raw(relationship));
  if (!view.IsKnown()) graph::ThrowMissing(EntityKind::kRelationship, Raw(relationship));
  return view;
}

std::string_view RunContext::Type(RelationshipId relationship) const {
  return Graph().Tokens().Name(Known(relationship).Type());
}

graph::EntityView RunContext::WithEnds(RelationshipId relationship) const {
  const graph::EntityView view = Known(relationship);
  if (view.IsHyperedge())
    Throw(ErrorCode::kType, "A hyperedge has no start node or end node. Use sources(), targets() or members()");
  return view;
}

NodeId RunContext::Source(RelationshipId relationship) const { return NodeId{WithEnds(relationship).Source()}; }
NodeId RunContext::Target(RelationshipId relationship) const { return NodeId{WithEnds(relationship).Target()}; }

Value RunContext::Property(const Value& entity, std::string_view key) const {
  if (IsMadeUp(entity)) return functions::ReadField(Properties(entity), key, *this);
  const auto [kind, id] = ReferenceOf(entity);
  return Graph().Get(kind, id).Get(Graph().Tokens().Find(key));
}

Map RunContext::Properties(const Value& entity) const {
  if (IsMadeUp(entity))
    return entity.Is(ValueKind::kNode) ? entity.AsNode().properties : entity.AsRelationship().properties;
  const auto [kind, id] = ReferenceOf(entity);
  return NamedProperties(Graph().Get(kind, id), Graph().Tokens());
}

DateTime RunContext::StatementTime() const {
  Time start = start_.load(std::memory_order_relaxed);
  if (start == Time()) {
    const Time now = std::chrono::system_clock::now();
    if (start_.compare_exchange_strong(start, now)) start = now;
  }
  return value::InUtc(start);
}

DateTime RunContext::TransactionTime() const {
  return inputs_.transaction != nullptr ? value::InUtc(Writer().StartTime()) : StatementTime();
}

void RunContext::ChargeChanges() {
  CheckInterrupt();
  changes_.Set(Writer().HeldBytes());
}

void RunContext::NoteVectorSearch(bool has_walked) const {
  Profile::Note(has_walked ? Profile::kHnsw : Profile::kExactVectors);
}

void RunContext::CheckRoomFor(std::size_t bytes) const { budget_.CheckRoomFor(bytes); }

}  // namespace hedgerow::exec

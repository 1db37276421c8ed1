#include "txn/transaction.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "graph/constraint_check.h"
#include "graph/index_builder.h"
#include "graph/read_set.h"
#include "value/codec.h"

namespace hedgerow::txn {
namespace {

/// The change itself, and its row or edges in the delta.
constexpr std::size_t kBytesPerChange = 256;
constexpr std::size_t kBytesPerMember = 64;
constexpr std::size_t kMaxPropertyBytes = std::size_t{256} << 20;

}  // namespace

Transaction::Transaction(Engine& engine, const Engine::WriteLock* held, Purpose purpose)
    : engine_(engine),
      held_(held),
      authorship_(std::move(purpose.authorship)),
      proposal_(engine.ForkHead(purpose.reference)) {}

void Transaction::Expect(const Versions& expected) {
  if (!expected.commit && expected.labels.empty() && expected.types.empty()) return;
  CheckExpected(expected, proposal_.base.version, proposal_.base.reference);
  proposal_.expectations.push_back(expected);
}

void Transaction::MakeSerializable() {
  proposal_.reads = std::make_shared<graph::ReadSet>(Graph().Tokens().Size());
  proposal_.result.RecordReads(proposal_.reads);
}

void Transaction::Apply(graph::Change change) {
  if (proposal_.changes.empty()) CheckWritable();
  proposal_.result.Apply(change);
  proposal_.changes.push_back(std::move(change));
  held_bytes_ += kBytesPerChange;
}

void Transaction::Admit(const Value& value) {
  value::CheckStorable(value);
  const std::size_t bytes = value::HeapBytes(value);
  if (bytes > kMaxPropertyBytes)
    Throw(ErrorCode::kArgument, "A property value of {} bytes is over the limit of {} bytes", bytes, kMaxPropertyBytes);
  held_bytes_ += sizeof(graph::Property) + bytes;
}

EntityId Transaction::Create(EntityKind kind, graph::EntityRow row, bool is_merged) {
  for (const graph::Property& property : row.properties) Admit(property.value);
  if (is_merged) proposal_.assumptions.AddAbsent(proposal_.changes.size());
  if (kind == EntityKind::kNode) {
    ++counters_.nodes_created;
    counters_.labels_added += row.labels.size();
  } else if (row.members) {
    held_bytes_ += row.members->nodes.size() * kBytesPerMember + value::HeapBytes(row.members->properties);
    ++counters_.hyperedges_created;
  } else {
    ++counters_.relationships_created;
  }
  counters_.properties_set += row.properties.size();
  if (!std::exchange(proposal_.has_new_ids, true)) CheckWritable();
  const EntityId id = proposal_.base.ids->Next(kind, row.labels, static_cast<bool>(row.members));
  Apply(graph::CreateEntity{kind, id, Cow(std::move(row))});
  return id;
}

void Transaction::SetProperty(EntityKind kind, EntityId id, Token key, Value value) {
  Admit(value);
  if (!value.IsNull() || !Graph().Get(kind, id).Get(key).IsNull()) ++counters_.properties_set;
  // Recorded even if it changes nothing: applications lock an entity by writing to it.
  Apply(graph::SetProperty{kind, key, id, std::move(value)});
}

void Transaction::SetProperties(EntityKind kind, EntityId id, std::vector<graph::Property> properties) {
  const auto is_in_composite_key = [&](Token key) {
    return std::ranges::any_of(Graph().Indexes(), [&](const graph::Index& index) {
      const graph::IndexDefinition& definition = *index.definition;
      return definition.is_unique && definition.keys.size() > 1 && std::ranges::count(definition.keys, key) > 0;
    });
  };
  // Neo4j counts each of several, even a removal of what is not there.
  const std::uint64_t counted = counters_.properties_set + properties.size();
  // An entity that lacks one of an index's keys is not in it. So removals go first, and other keys are removed too.
  std::erase_if(properties, [&](const graph::Property& property) {
    if (property.value.IsNull()) {
      SetProperty(kind, id, property.key, Value());
    } else if (is_in_composite_key(property.key)) {
      Apply(graph::SetProperty{kind, property.key, id, Value()});
    }
    return property.value.IsNull();
  });
  for (graph::Property& property : properties) SetProperty(kind, id, property.key, std::move(property.value));
  counters_.properties_set = counted;
}

void Transaction::SetLabel(EntityId node, Token label, bool is_present) {
  if (Graph().Get(EntityKind::kNode, node).HasLabel(label) != is_present) {
    ++(is_present ? counters_.labels_added : counters_.labels_removed);
  }
  Apply(graph::SetLabel{node, label, is_present});
}

void Transaction::Delete(EntityKind kind, EntityId id) {
  const graph::EntityView entity = Graph().Find(kind, id);
  if (!entity.Exists()) return;
  std::uint64_t& edges_deleted = entity.IsHyperedge() ? counters_.hyperedges_deleted : counters_.relationships_deleted;
  Apply(graph::DeleteEntity::Of(kind, id, entity));
  ++(kind == EntityKind::kNode ? counters_.nodes_deleted : edges_deleted);
  if (kind == EntityKind::kNode) deleted_nodes_.push_back(id);
}

void Transaction::DeleteRelationshipsOf(EntityId node) {
  all_relationships_.Use(Graph());
  // The runs point at sealed lists or at the reader's own copies, so they outlast the deletions.
  for (const graph::NeighbourRun& run : all_relationships_.Read(node)) {
    for (std::size_t i = 0; i < run.size; ++i) Delete(EntityKind::kRelationship, run.Relationship(i));
  }
  all_memberships_.Use(Graph());
  for (const graph::NeighbourRun& run : all_memberships_.Read(node)) {
    for (std::size_t i = 0; i < run.size; ++i) Delete(EntityKind::kRelationship, run.Neighbour(i));
  }
}

void Transaction::CheckDetached(EntityId node) {
  for (const auto& [reader, edges] :
       {std::pair(&all_relationships_, "relationships"), std::pair(&all_memberships_, "hyperedges")}) {
    reader->Use(Graph());
    if (reader->Read(node).empty()) continue;
    Throw(ErrorCode::kConstraintViolation,
          "Cannot delete node<{0}>, because it still has {1}. To delete this node, you must first delete its {1}, or "
          "use DETACH DELETE",
          node, edges);
  }
}

void Transaction::CreateIndex(graph::IndexDefinition definition, const Interrupt& interrupt, ThreadPool& pool) {
  const auto shared = std::make_shared<const graph::IndexDefinition>(std::move(definition));
  Apply(graph::CreateIndex{shared});

  const auto new_segment = [this]() -> storage::SegmentWriter& { return NewSegment(history::Operation::kIndexBuild); };
  if (auto entries = graph::BuildIndex(Graph(), *shared, new_segment, pool, interrupt)) Attach(std::move(*entries));
  if (const graph::Index* index = Graph().FindIndex(shared->name))
    graph::CheckRunsAreUnique(Graph(), *index, index->entries.Runs());
  ++(shared->is_unique ? counters_.constraints_added : counters_.indexes_added);
}

void Transaction::DropIndex(const std::string& name) {
  const graph::Index* index = Graph().FindIndex(name);
  ++(index != nullptr && index->definition->is_unique ? counters_.constraints_removed : counters_.indexes_removed);
  Apply(graph::DropIndex{name});
}

void Transaction::CreateRule(const graph::SchemaRule& rule, const Interrupt& interrupt, ThreadPool& pool) {
  if (rule.HasIndex()) CreateIndex(*rule.ToIndex(), interrupt, pool);
  const std::shared_ptr<const graph::PropertyConstraint> constraint = rule.ToConstraint();
  if (constraint == nullptr) return;
  graph::CheckConstraint(Graph(), *constraint, interrupt);
  Apply(graph::CreateConstraint{constraint});
  if (!rule.HasIndex()) ++counters_.constraints_added;
}

void Transaction::DropRule(const graph::SchemaRule& rule) {
  if (rule.HasIndex()) DropIndex(rule.name);
  if (rule.kind < graph::RuleKind::kKey) return;
  Apply(graph::DropConstraint{rule.name});
  if (!rule.HasIndex()) ++counters_.constraints_removed;
}

void Transaction::SetMetadata(std::string key, Value text) {
  if (key.empty()) Throw(ErrorCode::kArgument, "The key of metadata cannot be empty");
  Admit(text);
  if (Graph().FindMetadata(key) != text) Apply(graph::SetMetadata{std::move(key), std::move(text)});
}

storage::SegmentWriter& Transaction::NewSegment(history::Operation operation) {
  CheckWritable();
  if (intent_ == nullptr) intent_ = engine_.Intend(operation, proposal_.base.reference, authorship_);
  return intent_->NewSegment();
}

void Transaction::NoteImportKey(history::ImportKey key) {
  std::vector<history::ImportKey>& keys = proposal_.header.import_keys;
  if (const auto place = std::ranges::lower_bound(keys, key); place == keys.end() || *place != key)
    keys.insert(place, key);
}

void Transaction::Attach(graph::Attachment attachment) {
  proposal_.has_new_ids |= !attachment.groups.empty();
  Apply(graph::Attach{std::make_shared<const graph::Attachment>(std::move(attachment))});
}

Counters Transaction::EndStatement() {
  for (const EntityId node : std::exchange(deleted_nodes_, {})) CheckDetached(node);
  const std::size_t first = std::exchange(earlier_changes_, proposal_.changes.size());
  graph::CheckConstraints(Graph(), std::span(proposal_.changes).subspan(first), graph::MissingKeys::kAllowed);
  return std::exchange(counters_, {});
}

history::LogSeq Transaction::Commit(const history::Authorship& authorship, const Interrupt& interrupt) {
  EndStatement();
  if (proposal_.changes.empty()) return proposal_.base.version.commit;
  proposal_.result.RecordReads(nullptr);
  graph::CheckConstraints(Graph(), proposal_.changes, graph::MissingKeys::kRefused);
  proposal_.intent = intent_.get();
  const history::LogSeq commit = engine_.Commit(std::move(proposal_), authorship, held_, interrupt);
  intent_.reset();
  return commit;
}

}  // namespace hedgerow::txn

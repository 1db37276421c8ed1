#include "transfer/hyperedge_writer.h"

#include "transfer/relationship_writer.h"

namespace hedgerow::transfer {

HyperedgeWriter::HyperedgeWriter(const LoadContext& context, RowWriter& rows)
    : context_(context), rows_(rows), by_member_(context.NewPartitions(BufferShare::kByTarget)) {
  existing_.Use(context.Base());
}

std::optional<EntityId> HyperedgeWriter::FindExisting(Token type, const graph::Members& members) {
  std::vector<EntityId> candidates;
  if (!members.nodes.empty()) graph::AppendHyperedges(existing_.Read(members.nodes.back()), candidates);
  for (const EntityId id : candidates) {
    const graph::EntityView old = context_.Base().Find(EntityKind::kRelationship, id);
    if (old.Type() == type && old.MemberNodes() == members.View() && old.MemberProperties() == members.properties)
      return id;
  }
  return std::nullopt;
}

void HyperedgeWriter::Add(RowRecord record, const graph::Members& members) {
  if (const auto old = context_.options.upsert ? FindExisting(record.labels, members) : std::nullopt) {
    Scatter update;
    record.slot = SlotOf(*old);
    record.AddTo(update, GroupOf(*old));
    rows_.Waiting().Add(update);
    ++context_.summary.hyperedges_updated;
    return;
  }
  if (builder_.IsEmpty()) group_ = context_.load.ReserveGroups(EntityKind::kRelationship, 1);
  record.slot = static_cast<Slot>(builder_.Rows());
  const graph::MemberList list = members.View();
  CopyProperties(record, builder_.AddHyperedge(record.slot, record.labels, list, members.properties), builder_);
  for (std::uint32_t i = 0; i < list.Size(); ++i) {
    memberships_.Add<4>(GroupOf(list[i]), {{MakeId(group_, record.slot), graph::Membership(i, list.RolesAt(i)).Word(),
                                            record.labels, SlotOf(list[i])}});
  }
  if (context_.keeps_origins) origins_.push_back({.slot = record.slot, .origin = record.origin});
  ++context_.summary.hyperedges_created;
  if (builder_.Rows() == kGroupSlots) WriteGroup();
}

void HyperedgeWriter::WriteGroup() {
  context_.meter.CheckInterrupt();
  context_.load.AddRows(EntityKind::kRelationship, group_, std::exchange(builder_, {}));
  rows_.KeepOrigins(group_, std::exchange(origins_, {}));
  by_member_.Add(memberships_);
  memberships_ = Scatter();
}

void HyperedgeWriter::Finish() {
  if (!builder_.IsEmpty()) WriteGroup();
  LinkEnds(context_, "Linking hyperedges", by_member_, kMembership);
}

}  // namespace hedgerow::transfer

#include "transfer/hif/load.h"

#include <algorithm>

#include "base/error.h"
#include "transfer/hif/document.h"
#include "transfer/input_error.h"
#include "value/json.h"

namespace hedgerow::transfer::hif {
namespace {

bool IsName(const Value& name) {
  return name.Is(ValueKind::kString) && !name.AsString().empty() &&
         name.AsString().find('\0') == std::string_view::npos;
}

/// Takes the attribute out of the item if it is as an export writes it, and otherwise returns `usual`.
Value TakeNames(Item& item, std::string_view key, Value usual) {
  const auto found = item.attributes.find(key);
  if (found == item.attributes.end() || found->second.Kind() != usual.Kind()) return usual;
  if (usual.Is(ValueKind::kList) ? !std::ranges::all_of(found->second.AsList(), IsName) : !IsName(found->second))
    return usual;
  return std::move(item.attributes.extract(found).mapped());
}

/// Returns the id of the first. The others follow it.
EntityId WriteNodes(const LoadContext& context, std::vector<Item> nodes) {
  const auto groups = static_cast<std::uint32_t>((nodes.size() + kGroupSlots - 1) / kGroupSlots);
  const GroupNumber first = context.load.ReserveGroups(EntityKind::kNode, groups);
  const Value usual_labels = List{kNodeLabel};
  context.pool.ForEach(groups, [&](std::size_t group) {
    context.meter.CheckInterrupt();
    storage::RowPieceBuilder builder;
    for (Slot slot = 0; slot < kGroupSlots && group * kGroupSlots + slot < nodes.size(); ++slot) {
      Item& node = nodes[group * kGroupSlots + slot];
      const Value labels = TakeNames(node, kLabelsAttribute, usual_labels);
      graph::EntityRow row;
      for (const Value& label : labels.AsList()) row.SetLabel(context.Tokens().Intern(label.AsString()), true);
      for (auto& [key, value] : ToProperties(std::move(node))) row.Set(context.Tokens().Intern(key), std::move(value));
      graph::AddRow(EntityKind::kNode, slot, graph::EntityView(row), builder);
    }
    context.load.AddRows(EntityKind::kNode, first + static_cast<GroupNumber>(group), builder);
  });
  context.summary.nodes_created += nodes.size();
  return MakeId(first, 0);
}

void WriteEdge(const LoadContext& context, Document::Edge edge, const Value& usual_type, EntityId first_node,
               HyperedgeWriter& writer) {
  std::vector<Member> members;
  members.reserve(edge.incidences.size());
  for (auto& [node, roles, item] : edge.incidences)
    members.push_back({NodeId{first_node + node}, roles.is_source, roles.is_target, ToProperties(std::move(item))});
  const Token type = context.Tokens().Intern(TakeNames(edge.item, kTypeAttribute, usual_type).AsString());
  ByteWriter properties;
  for (const auto& [key, value] : ToProperties(std::move(edge.item)))
    EncodeValue(context.Tokens().Intern(key), value, properties);
  writer.Add({.labels = type, .origin = {~std::uint64_t{0}}, .properties = AsText(properties.View())},
             graph::Members::Of(members));
}

}  // namespace

void Load(const LoadContext& context, const HifFile& file, HyperedgeWriter& writer) {
  if (context.options.upsert) ThrowAt({file.path}, "a HIF file cannot be upserted: its nodes and edges are always new");
  context.meter.Start("Reading HIF", 0);
  Document document = ReadDocument(file.path);
  if (document.repeats > 0) {
    context.summary.notes.push_back(
        Describe({file.path},
                 fmt::format("{} of its nodes and edges are listed again, and are taken as one", document.repeats)));
  }
  const EntityId first_node = WriteNodes(context, std::move(document.nodes));
  const Value usual_type = file.type.empty() ? kDefaultType : file.type;
  for (Document::Edge& edge : document.edges) WriteEdge(context, std::move(edge), usual_type, first_node, writer);

  const auto keep = [&](std::string_view key, const Value& text) {
    if (text.IsNull()) return;
    if (const Value old = context.load.Writer().Graph().FindMetadata(key); !old.IsNull() && old != text)
      context.summary.notes.push_back(Describe({file.path}, fmt::format("it replaces the graph's metadata {}", key)));
    context.load.Writer().SetMetadata(std::string(key), text);
  };
  keep(kNetworkTypeKey, document.network_type);
  keep(kMetadataKey, document.metadata.IsNull() ? Value() : value::ToJson(document.metadata));
}

}  // namespace hedgerow::transfer::hif

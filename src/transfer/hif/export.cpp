#include <absl/container/flat_hash_set.h>

#include "base/error.h"
#include "graph/entity_value.h"
#include "io/output_file.h"
#include "transfer/export_formats.h"
#include "transfer/hif/mapping.h"
#include "value/element_id.h"
#include "value/json.h"

namespace hedgerow::transfer {
namespace {

constexpr EntityKind kNode = EntityKind::kNode;
constexpr EntityKind kRelationship = EntityKind::kRelationship;
constexpr std::size_t kFlushBytes = std::size_t{256} << 10;

/// A relationship is written as an edge with one tail and one head.
graph::Members MembersOf(const graph::EntityView& edge) {
  return edge.IsHyperedge() ? *edge.CopyMembers() : graph::Members{edge.Nodes(), 1, 1};
}

class HifWriter {
 public:
  HifWriter(const graph::Snapshot& graph, io::OutputFile& file, ProgressMeter& meter)
      : graph_(graph), file_(file), meter_(meter), id_key_(graph.Tokens().Find("id")) {}

  void Run() {
    for (const EntityKind kind : kBothKinds) Examine(kind);
    text_ = "{\"network-type\":" + value::ToJson(NetworkType());
    if (const Value metadata = Metadata(); !metadata.IsNull()) text_ += ",\n\"metadata\":" + value::ToJson(metadata);
    WriteList("nodes", kNode, [this](EntityId id, const graph::EntityView& node) { WriteEntity(kNode, id, node); });
    WriteList("edges", kRelationship,
              [this](EntityId id, const graph::EntityView& edge) { WriteEntity(kRelationship, id, edge); });
    WriteList("incidences", kRelationship,
              [this](EntityId id, const graph::EntityView& edge) { WriteIncidences(id, edge); });
    file_.Append(text_ + "}\n");
  }

 private:
  void Examine(EntityKind kind) {
    absl::flat_hash_set<std::string> seen;
    bool& has_ids = has_ids_[static_cast<std::size_t>(kind)];
    ForEachEntity(graph_, kind, "Examining ids", meter_, [&](EntityId, const graph::EntityView& entity) {
      const Value id = has_ids ? entity.Get(id_key_) : Value();
      has_ids = (id.Is(ValueKind::kString) || id.Is(ValueKind::kInteger)) && seen.insert(value::ToJson(id)).second;
      if (kind == kNode || is_directed_) return;
      is_directed_ = !entity.IsHyperedge() || entity.MemberNodes().only_sources + entity.MemberNodes().only_targets > 0;
    });
  }

  [[nodiscard]] Value NetworkType() const {
    Value stored = graph_.FindMetadata(hif::kNetworkTypeKey);
    if (stored == Value("undirected") || stored == Value("directed") || stored == Value("asc")) return stored;
    return is_directed_ ? "directed" : "undirected";
  }

  [[nodiscard]] Value Metadata() const {
    const Value stored = graph_.FindMetadata(hif::kMetadataKey);
    try {
      return stored.IsNull() ? Value() : value::FromJson(stored.AsString()).AsMap();
    } catch (const Error& error) {
      Throw(error.Code(), "The graph's metadata {} is no JSON object: {}", hif::kMetadataKey, error.what());
    }
  }

  /// The property `id` if every entity of the kind has its own, and otherwise the element id.
  [[nodiscard]] Value IdOf(EntityKind kind, EntityId id) const {
    return has_ids_[static_cast<std::size_t>(kind)] ? graph_.Find(kind, id).Get(id_key_) : value::ElementId(kind, id);
  }

  void WriteList(std::string_view name, EntityKind kind, FunctionRef<void(EntityId, const graph::EntityView&)> write) {
    text_ += fmt::format(",\n\"{}\":[", name);
    separator_ = "\n";
    ForEachEntity(graph_, kind, fmt::format("Writing {}", name), meter_, write);
    text_ += ']';
  }

  void WriteEntity(EntityKind kind, EntityId id, const graph::EntityView& entity) {
    hif::Item item =
        hif::FromProperties(graph::NamedProperties(entity, graph_.Tokens()), has_ids_[static_cast<std::size_t>(kind)]);
    List names;
    for (const Token label : entity.Labels()) names.emplace_back(graph_.Tokens().Name(label));
    if (kind == kNode && names != List{hif::kNodeLabel}) item.attributes.emplace(hif::kLabelsAttribute, names);
    if (kind == kRelationship && names != List{hif::kDefaultType})
      item.attributes.emplace(hif::kTypeAttribute, names[0]);
    Write({{kind == kNode ? "node" : "edge", IdOf(kind, id)}}, std::move(item));
  }

  void WriteIncidences(EntityId id, const graph::EntityView& edge) {
    const graph::Members members = MembersOf(edge);
    const Value edge_id = IdOf(kRelationship, id);
    for (std::uint32_t i = 0; i < members.nodes.size(); ++i) {
      Map fields{{"edge", edge_id}, {"node", IdOf(kNode, members.nodes[i])}};
      if (const Roles roles = members.View().RolesAt(i); roles.is_source != roles.is_target)
        fields.emplace("direction", roles.is_source ? "tail" : "head");
      Write(std::move(fields), members.properties.IsNull()
                                   ? hif::Item()
                                   : hif::FromProperties(members.properties.AsList()[i].AsMap(), false));
    }
  }

  void Write(Map fields, hif::Item item) {
    if (!item.weight.IsNull()) fields.emplace("weight", std::move(item.weight));
    if (!item.attributes.empty()) fields.emplace("attrs", std::move(item.attributes));
    text_ += std::exchange(separator_, ",\n");
    value::AppendJson(std::move(fields), text_);
    if (text_.size() >= kFlushBytes) file_.Append(std::exchange(text_, {}));
  }

  const graph::Snapshot& graph_;
  io::OutputFile& file_;
  ProgressMeter& meter_;
  Token id_key_;
  std::array<bool, kEntityKinds> has_ids_{true, true};
  bool is_directed_ = false;
  std::string text_;  // Not yet written.
  std::string_view separator_;
};

}  // namespace

std::vector<std::string> ExportHif(const graph::Snapshot& graph, const ExportOptions& options, ProgressMeter& meter) {
  io::OutputFile file(options.path);
  HifWriter(graph, file, meter).Run();
  file.Sync();
  file.Publish();
  return {file.Path()};
}

}  // namespace hedgerow::transfer

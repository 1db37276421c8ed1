#include <map>

#include "base/error.h"
#include "io/output_file.h"
#include "transfer/export_formats.h"
#include "transfer/schema_script.h"
#include "value/literal.h"

namespace hedgerow::transfer {
namespace {

/// A statement is a commit, so it should be large enough to hide the sync.
constexpr std::size_t kStatementBytes = std::size_t{256} << 10;
constexpr std::size_t kMaxPendingBytes = std::size_t{32} << 20;

/// Relationships find their nodes by a label, a key and an index of this name, which the script removes at its end.
std::string UnusedName(const graph::Snapshot& graph) {
  std::string name = "hedgerow_import";
  while (graph.Tokens().Find(name) != kNoToken || graph.FindIndex(name) != nullptr) name += '_';
  return name;
}

class ScriptWriter {
 public:
  ScriptWriter(const graph::Snapshot& graph, io::OutputFile& file)
      : graph_(graph),
        file_(file),
        helper_(graph.Counts().Count(EntityKind::kRelationship) > 0 ? UnusedName(graph) : "") {}

  void Run(ProgressMeter& meter) {
    if (!helper_.empty()) file_.Append(fmt::format("CREATE INDEX {0} FOR (n:{0}) ON (n.{0});\n", helper_));
    ForEachEntity(graph_, EntityKind::kNode, "Writing nodes", meter, [&](EntityId id, const graph::EntityView& node) {
      Add(EntityKind::kNode, node, MapOf(node, helper_.empty() ? "" : fmt::format("{}: {}", helper_, id)));
    });
    FlushAll(EntityKind::kNode);
    ForEachEntity(
        graph_, EntityKind::kRelationship, "Writing relationships", meter,
        [&](EntityId, const graph::EntityView& relationship) {
          Add(EntityKind::kRelationship, relationship,
              relationship.IsHyperedge()
                  ? fmt::format("[{}, {}]", MembersOf(relationship), MapOf(relationship, ""))
                  : fmt::format("[{}, {}, {}]", relationship.Source(), relationship.Target(), MapOf(relationship, "")));
        });
    FlushAll(EntityKind::kRelationship);
    if (!helper_.empty()) RemoveHelpers();
    for (const auto& [key, text] : graph_.AllMetadata())
      file_.Append(fmt::format("CALL hedgerow.metadata.set({}, {});\n", value::ToLiteral(key), value::ToLiteral(text)));
    file_.Append(SchemaScript(graph_));
  }

 private:
  [[nodiscard]] std::string Quoted(Token token) const { return value::QuoteName(graph_.Tokens().Name(token)); }

  [[nodiscard]] std::string MapOf(const graph::EntityView& entity, std::string entries) const {
    for (const graph::Property& property : entity.Properties()) {
      if (!entries.empty()) entries += ", ";
      try {
        entries += Quoted(property.key) + ": " + value::ToLiteral(property.value);
      } catch (const Error& error) {
        Throw(error.Code(), "{}, which the property {} holds; export to CSV instead", error.what(),
              Quoted(property.key));
      }
    }
    return '{' + entries + '}';
  }

  /// For each, its node, whether it is a source and a target, and its properties.
  [[nodiscard]] static std::string MembersOf(const graph::EntityView& hyperedge) {
    const graph::MemberList members = hyperedge.MemberNodes();
    const Value properties = hyperedge.MemberProperties();
    List rows;
    for (std::uint32_t i = 0; i < members.Size(); ++i) {
      rows.emplace_back(List{members[i], members.RolesAt(i).is_source, members.RolesAt(i).is_target,
                             properties.IsNull() ? Map() : properties.AsList()[i]});
    }
    return value::ToLiteral(rows);
  }

  void Add(EntityKind kind, const graph::EntityView& entity, const std::string& row) {
    const auto entry = pending_.try_emplace({entity.Labels().begin(), entity.Labels().end()}).first;
    entry->second.append(entry->second.empty() ? "" : ",\n").append(row);
    pending_bytes_ += row.size();
    if (pending_bytes_ > kMaxPendingBytes) return FlushAll(kind);
    if (entry->second.size() < kStatementBytes) return;
    Flush(kind, entry->first, entry->second);
    pending_bytes_ -= std::min(pending_bytes_, entry->second.size());
    pending_.erase(entry);
  }

  void FlushAll(EntityKind kind) {
    for (const auto& [labels, rows] : pending_) Flush(kind, labels, rows);
    pending_.clear();
    pending_bytes_ = 0;
  }

  void Flush(EntityKind kind, const std::vector<Token>& labels, const std::string& rows) {
    file_.Append(fmt::format("UNWIND [\n{}\n] AS row {};\n", rows, ActionFor(kind, labels)));
  }

  [[nodiscard]] std::string ActionFor(EntityKind kind, const std::vector<Token>& labels) const {
    std::string names;
    for (const Token label : labels) names += ':' + Quoted(label);
    if (kind == EntityKind::kNode)
      return fmt::format("CREATE (n{}{}) SET n = row", names, helper_.empty() ? "" : ':' + helper_);
    if (graph_.Counts().Hyperedges(labels.front()) > 0) {
      return fmt::format(
          "CREATE HYPEREDGE h{1} CONNECTING COLLECT {{ UNWIND row[0] AS m MATCH (n:{0} {{{0}: m[0]}}) "
          "RETURN {{node: n, source: m[1], target: m[2], properties: m[3]}} }} SET h = row[1]",
          helper_, names);
    }
    return fmt::format(
        "MATCH (a:{0} {{{0}: row[0]}}) MATCH (b:{0} {{{0}: row[1]}}) CREATE (a)-[r{1}]->(b) SET r = row[2]", helper_,
        names);
  }

  /// A group at a time, which bounds the transaction.
  void RemoveHelpers() {
    for (GroupNumber group = 0; group < graph_.GroupEnd(EntityKind::kNode); ++group) {
      if (graph_.FindGroup(EntityKind::kNode, group) == nullptr) continue;
      file_.Append(fmt::format("MATCH (n:{0}) WHERE n.{0} >= {1} AND n.{0} < {2} REMOVE n:{0}, n.{0};\n", helper_,
                               MakeId(group, 0), MakeId(group + 1, 0)));
    }
    file_.Append(fmt::format("DROP INDEX {};\n", helper_));
  }

  const graph::Snapshot& graph_;
  io::OutputFile& file_;
  std::string helper_;                                 // Empty if there are no relationships.
  std::map<std::vector<Token>, std::string> pending_;  // The rows of each label set or type.
  std::size_t pending_bytes_ = 0;
};

}  // namespace

std::vector<std::string> ExportCypher(const graph::Snapshot& graph, const ExportOptions& options,
                                      ProgressMeter& meter) {
  io::OutputFile file(options.path);
  ScriptWriter(graph, file).Run(meter);
  file.Sync();
  file.Publish();
  return {file.Path()};
}

}  // namespace hedgerow::transfer

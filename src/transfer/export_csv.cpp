#include <algorithm>
#include <deque>
#include <filesystem>
#include <map>

#include "base/error.h"
#include "io/output_file.h"
#include "transfer/ascii.h"
#include "transfer/escaped_name.h"
#include "transfer/export_column.h"
#include "transfer/export_folder.h"
#include "transfer/export_formats.h"
#include "transfer/schema_script.h"
#include "transfer/typed_json.h"
#include "value/json.h"

namespace hedgerow::transfer {
namespace {

namespace fs = std::filesystem;

/// The largest label sets, and types, get a file each. The rest share one.
constexpr std::size_t kMaxOwnFiles = 64;
constexpr std::size_t kFlushBytes = std::size_t{256} << 10;

using Columns = std::map<Token, ExportColumn>;

/// The files of one export, which appear together or not at all.
class Folder {
 public:
  explicit Folder(const std::string& path) : path_(path) {
    if (path == "-") Throw(ErrorCode::kArgument, "A CSV export is a folder, so it cannot go to standard output");
    std::error_code error;
    is_ours_ = fs::create_directories(path_, error);
    if (error) Throw(ErrorCode::kIo, "Cannot create the folder {}: {}", path, error.message());
    if (!fs::is_empty(path_, error)) {
      Throw(ErrorCode::kIo, "{} already exists and is not empty; remove it, or choose another path", path);
    }
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    files_.clear();
    std::error_code ignored;
    if (is_ours_ && fs::is_empty(path_, ignored)) fs::remove(path_, ignored);
  }

  io::OutputFile& Create(std::string_view name) { return files_.emplace_back(path_ / name); }

  /// `title` is the user's text, so only its letters and digits go into the name, which also ignores their case.
  io::OutputFile& CreateTable(std::string_view prefix, std::string_view title) {
    constexpr std::size_t kLongestTitle = 60;
    std::string stem(prefix);
    if (!title.empty()) stem += '-';
    for (const char c : title.substr(0, kLongestTitle)) stem += IsLetter(c) || IsDigit(c) ? c : '_';
    std::string folded = stem;
    std::ranges::transform(folded, folded.begin(), ToLower);
    const int uses = ++uses_[folded];
    return Create(uses == 1 ? stem + ".csv" : fmt::format("{}-{}.csv", stem, uses));
  }

  std::vector<std::string> Publish() {
    std::vector<std::string> paths;
    for (io::OutputFile& file : files_) file.Sync();
    for (io::OutputFile& file : files_) {
      file.Publish();
      paths.push_back(file.Path());
    }
    return paths;
  }

 private:
  fs::path path_;
  bool is_ours_ = false;
  std::deque<io::OutputFile> files_;
  std::map<std::string, int> uses_;
};

/// What the tables of one kind have in common.
struct Layout {
  std::string_view name;  // It starts the names of their files.
  std::string_view first_columns;
};

/// By TableKind.
constexpr std::array kLayouts = {Layout{kNodeFilePrefix, ":ID,"}, Layout{kRelationshipFilePrefix, ":START_ID,:END_ID,"},
                                 Layout{kHyperedgeFilePrefix, ":SOURCES,:MEMBERS,:TARGETS,:MEMBER_PROPERTIES,"}};

void WriteMembers(const graph::EntityView& hyperedge, CsvWriter& writer) {
  const graph::MemberList members = hyperedge.MemberNodes();
  std::uint32_t position = 0;
  for (const std::uint32_t end : {members.only_sources, members.Size() - members.only_targets, members.Size()}) {
    std::string ids;
    for (; position < end; ++position) ids.append(ids.empty() ? "" : ";").append(std::to_string(members[position]));
    ids.empty() ? writer.Absent() : writer.Literal(ids);
  }
  const Value properties = hyperedge.MemberProperties();
  properties.IsNull() ? writer.Absent() : writer.Literal(ToTypedJson(properties));
}

/// Writes all the nodes, relationships or hyperedges. A first pass finds the columns and their types.
class KindExporter {
 public:
  KindExporter(const graph::Snapshot& graph, TableKind kind, const ExportOptions& options, Folder& folder)
      : graph_(graph),
        kind_(kind),
        layout_(kLayouts[static_cast<std::size_t>(kind)]),
        of_nodes_(kind == TableKind::kNodes),
        options_(options),
        folder_(folder) {}

  void Run(ProgressMeter& meter) {
    ForEachRow("Examining", meter, [&](EntityId, const graph::EntityView& entity) {
      LabelSet& set = SetOf(entity);
      ++set.entities;
      for (const graph::Property& property : entity.Properties()) {
        set.columns[property.key].Admit(property.value);
      }
    });
    AssignTables();
    for (Table& table : tables_) WriteHeader(table);
    ForEachRow("Writing", meter, [&](EntityId id, const graph::EntityView& entity) { WriteRow(id, entity); });
    for (Table& table : tables_) table.file.Append(table.text);
  }

 private:
  struct Table {
    io::OutputFile& file;
    Columns columns;
    std::string text;  // Not yet written.
  };
  struct LabelSet {
    std::string cell;
    std::uint64_t entities = 0;
    Columns columns;
    Table* table = nullptr;
  };

  void ForEachRow(std::string_view verb, ProgressMeter& meter,
                  FunctionRef<void(EntityId, const graph::EntityView&)> visit) const {
    ForEachEntity(graph_, of_nodes_ ? EntityKind::kNode : EntityKind::kRelationship,
                  fmt::format("{} {}", verb, layout_.name), meter, [&](EntityId id, const graph::EntityView& entity) {
                    if (entity.IsHyperedge() == (kind_ == TableKind::kHyperedges)) visit(id, entity);
                  });
  }

  LabelSet& SetOf(const graph::EntityView& entity) {
    const std::span<const Token> labels = entity.Labels();
    if (last_ != nullptr && std::ranges::equal(last_->first, labels)) return last_->second;
    const auto [entry, is_new] = sets_.try_emplace({labels.begin(), labels.end()});
    last_ = &*entry;
    std::string& cell = entry->second.cell;
    for (const Token label : is_new ? labels : std::span<const Token>()) {
      cell += (cell.empty() ? "" : ";") + EscapeName(graph_.Tokens().Name(label));
    }
    return entry->second;
  }

  void AssignTables() {
    const std::string_view prefix = layout_.name;
    std::vector<LabelSet*> sets;
    for (auto& [labels, set] : sets_) sets.push_back(&set);
    std::ranges::stable_sort(sets, std::greater(), &LabelSet::entities);
    for (LabelSet* set : sets) {
      if (tables_.size() <= kMaxOwnFiles) {
        tables_.push_back({folder_.CreateTable(prefix, tables_.size() < kMaxOwnFiles ? set->cell : "other")});
      }
      set->table = &tables_.back();
      for (const auto& [key, column] : set->columns) set->table->columns[key].Admit(column);
    }
    // An empty graph is still a folder that can be imported.
    if (of_nodes_ && sets.empty()) tables_.push_back({folder_.CreateTable(prefix, "")});
  }

  void WriteHeader(Table& table) const {
    table.text = layout_.first_columns;
    CsvWriter writer(table.text);
    writer.Literal(of_nodes_ ? ":LABEL" : ":TYPE");
    for (const auto& [key, column] : table.columns) {
      writer.Literal(EscapeName(graph_.Tokens().Name(key)) + ':' + column.TypeName());
    }
    writer.EndRow();
  }

  void WriteRow(EntityId id, const graph::EntityView& entity) {
    const LabelSet& set = SetOf(entity);
    Table& table = *set.table;
    CsvWriter writer(table.text, {.guard_formulas = options_.guard_formulas});
    if (kind_ == TableKind::kHyperedges) {
      WriteMembers(entity, writer);
    } else {
      writer.Literal(std::to_string(of_nodes_ ? id : entity.Source()));
      if (!of_nodes_) writer.Literal(std::to_string(entity.Target()));
    }
    set.cell.empty() ? writer.Absent() : writer.Literal(set.cell);
    const std::vector<graph::Property> properties = entity.Properties();
    auto property = properties.begin();
    for (const auto& [key, column] : table.columns) {
      if (property != properties.end() && property->key == key) {
        column.Write((property++)->value, writer);
      } else {
        writer.Absent();
      }
    }
    writer.EndRow();
    if (table.text.size() < kFlushBytes) return;
    table.file.Append(table.text);
    table.text.clear();
  }

  const graph::Snapshot& graph_;
  TableKind kind_;
  Layout layout_;
  bool of_nodes_;
  const ExportOptions& options_;
  Folder& folder_;
  std::map<std::vector<Token>, LabelSet> sets_;
  std::pair<const std::vector<Token>, LabelSet>* last_ = nullptr;
  std::deque<Table> tables_;
};

}  // namespace

std::vector<std::string> ExportCsv(const graph::Snapshot& graph, const ExportOptions& options, ProgressMeter& meter) {
  Folder folder(options.path);
  KindExporter(graph, TableKind::kNodes, options, folder).Run(meter);
  if (graph.Counts().Relationships() > 0) KindExporter(graph, TableKind::kRelationships, options, folder).Run(meter);
  if (graph.Counts().Hyperedges() > 0) KindExporter(graph, TableKind::kHyperedges, options, folder).Run(meter);
  if (const graph::Metadata& metadata = graph.AllMetadata(); !metadata.empty())
    folder.Create(kMetadataFileName).Append(value::ToJson(Map(metadata.begin(), metadata.end())) + '\n');
  if (const std::string script = SchemaScript(graph); !script.empty()) folder.Create(kSchemaFileName).Append(script);
  return folder.Publish();
}

}  // namespace hedgerow::transfer

#include "transfer/import.h"

#include <algorithm>
#include <array>
#include <deque>
#include <filesystem>
#include <ranges>

#include "base/error.h"
#include "graph/constraint_check.h"
#include "transfer/arrow/table.h"
#include "transfer/export_folder.h"
#include "transfer/hif/load.h"
#include "transfer/hyperedge_reader.h"
#include "transfer/node_loader.h"
#include "transfer/relationship_reader.h"
#include "transfer/relationship_upsert.h"
#include "transfer/relationship_writer.h"
#include "transfer/schema_script.h"
#include "transfer/table_reader.h"
#include "transfer/whole_text.h"
#include "value/json.h"

namespace hedgerow::transfer {
namespace {

namespace fs = std::filesystem;

/// The files of an export that are no tables. Each is empty if it is missing.
struct Extras {
  std::string schema;
  std::string metadata;
};

/// Adds the tables in options.folder to `options`.
Extras AddFolder(ImportOptions& options) {
  std::error_code error;
  std::vector<fs::path> paths;
  for (const fs::directory_entry& entry : fs::directory_iterator(options.folder, error)) paths.push_back(entry.path());
  if (error == std::errc::not_a_directory) {
    ThrowAt({options.folder}, "this is not a folder; a file goes after --nodes or --relationships");
  }
  if (error) ThrowAt({options.folder}, "cannot read the folder: " + error.message());
  std::ranges::sort(paths);
  Extras extras;
  bool has_tables = false;
  for (const fs::path& path : paths) {
    const std::string name = path.filename();
    if (name.ends_with(".partial")) ThrowAt({path.native()}, "the export that wrote this folder did not finish");
    if (name == kSchemaFileName) extras.schema = path;
    if (name == kMetadataFileName) extras.metadata = path;
    if (name.starts_with(kNodeFilePrefix)) options.nodes.push_back({.paths = {path}});
    if (name.starts_with(kRelationshipFilePrefix)) options.relationships.push_back({.paths = {path}});
    if (name.starts_with(kHyperedgeFilePrefix)) options.hyperedges.push_back({.paths = {path}});
    has_tables |= name.starts_with(kNodeFilePrefix) || name.starts_with(kRelationshipFilePrefix) ||
                  name.starts_with(kHyperedgeFilePrefix);
  }
  if (!has_tables) {
    ThrowAt({options.folder},
            "no file's name starts with 'nodes' or 'relationships', as those of an export do; "
            "name the files with --nodes and --relationships");
  }
  return extras;
}

/// Zero for a pipe, and for a file whose trouble the reader will report.
template <class Files>
std::uint64_t SizeOf(const std::vector<Files>& tables) {
  std::uint64_t bytes = 0;
  for (const Files& table : tables) {
    for (const std::string& path : table.paths) {
      std::error_code error;
      const std::uintmax_t size = fs::file_size(path, error);
      if (!error) bytes += size;
    }
  }
  return bytes;
}

ReadOptions ReadOptionsFor(const ImportOptions& options, TableKind kind, bool has_label_or_type) {
  ReadOptions read{.kind = kind,
                   .has_label_or_type = has_label_or_type,
                   .delimiter = options.delimiter,
                   .array_delimiter = options.array_delimiter,
                   .decimal_mark = options.decimal_mark,
                   .date_order = options.date_order,
                   .encoding = options.encoding};
  if (options.id_type) read.id_type = options.id_type == IdType::kInteger ? FieldType::kInteger : FieldType::kString;
  return read;
}

/// One for each of the options' node tables, and then of their relationship tables.
using ArrowTables = std::vector<std::unique_ptr<TableSource>>;

ArrowTables ReadStreams(const ImportOptions& options, ThreadPool& pool, const Interrupt& interrupt) {
  ArrowTables tables;
  for (const NodeTable& table : options.node_tables) tables.push_back(arrow::ReadTable(table, pool, interrupt));
  for (const RelationshipTable& table : options.relationship_tables)
    tables.push_back(arrow::ReadTable(table, pool, interrupt));
  return tables;
}

class Importer {
 public:
  Importer(txn::Engine& engine, const txn::Purpose& purpose, ThreadPool& pool, const ImportOptions& options,
           const Interrupt& interrupt)
      : interrupt_(interrupt),
        load_(engine, purpose, interrupt),
        meter_(options.on_progress, interrupt),
        context_{options, load_, pool, meter_, summary_},
        node_rows_(context_, &label_sets_),
        relationship_rows_(context_, nullptr) {}

  ImportSummary Run(const Extras& extras, ArrowTables arrow_tables, const history::Authorship& authorship,
                    const Versions& expected) && {
    load_.Writer().Expect(expected);
    PlanIndexes(extras.schema);
    if (!extras.metadata.empty()) LoadMetadata(extras.metadata);
    OpenTables(std::move(arrow_tables));
    Partitions by_source = context_.NewPartitions(BufferShare::kBySource);
    ReadTables(by_source);
    if (context_.options.upsert) MatchRelationships(context_, by_source, relationship_rows_);
    WriteRelationships(context_, by_source, relationship_rows_);
    relationship_rows_.WriteWaiting("Writing properties");
    meter_.Start("Committing", 0);
    try {
      summary_.commit = load_.Commit(authorship, interrupt_, context_.pool);
    } catch (const graph::UniquenessViolation& violation) {
      Explain(violation);
    } catch (const graph::PropertyViolation& violation) {
      Explain(violation);
    }
    Summarise();
    return std::move(summary_);
  }

 private:
  void PlanIndexes(const std::string& schema_path) {
    context_.keeps_origins = std::ranges::any_of(graph::RulesOf(load_.Base()), &graph::SchemaRule::IsConstraint);
    if (schema_path.empty()) return;
    for (graph::SchemaRule& rule : ReadSchemaScript(schema_path, load_.Base())) {
      context_.keeps_origins |= rule.IsConstraint();
      load_.AddRule(std::move(rule));
      ++summary_.indexes_created;
    }
  }

  void LoadMetadata(const std::string& path) {
    const std::string text = ReadWholeText(path, path);
    try {
      const Value metadata = value::FromJson(text);
      for (const auto& [key, entry] : metadata.AsMap()) load_.Writer().SetMetadata(key, entry.AsString());
    } catch (const Error& error) {
      ThrowAt({path}, fmt::format("this must be a JSON object of strings: {}", error.what()));
    }
  }

  std::deque<InputTable>& TablesOf(TableKind kind) { return tables_[static_cast<std::size_t>(kind)]; }

  /// All are opened before any is loaded, so that a fault in the last header does not cost the whole wait.
  void OpenTables(ArrowTables arrow_tables) {
    const ImportOptions& options = context_.options;
    meter_.Start("Examining files", SizeOf(options.nodes) + SizeOf(options.relationships) + SizeOf(options.hyperedges));
    KeySpeller speller(load_.Base(), options.keep_header_case);
    std::size_t files = 0;
    const auto add = [&](TableKind kind, std::unique_ptr<TableSource> source, std::span<const std::string> names) {
      files +=
          TablesOf(kind).emplace_back(context_, kind, std::move(source), names, files, speller).Reader().FileCount();
    };
    const auto add_files = [&](TableKind kind, std::span<const std::string> paths, std::span<const std::string> names) {
      const ReadOptions read = ReadOptionsFor(options, kind, !names.empty());
      add(kind, std::make_unique<TableReader>(paths, read, context_.pool, meter_.Follower()), names);
    };
    for (const NodeFiles& table : options.nodes) add_files(TableKind::kNodes, table.paths, table.labels);
    for (const RelationshipFiles& table : options.relationships)
      add_files(TableKind::kRelationships, table.paths, {&table.type, table.type.empty() ? 0U : 1U});
    for (const HyperedgeFiles& table : options.hyperedges)
      add_files(TableKind::kHyperedges, table.paths, {&table.type, table.type.empty() ? 0U : 1U});
    auto next = std::make_move_iterator(arrow_tables.begin());
    for (const NodeTable& table : options.node_tables) add(TableKind::kNodes, *next++, table.labels);
    for (const RelationshipTable& table : options.relationship_tables)
      add(TableKind::kRelationships, *next++, {&table.type, 1});
  }

  /// The id maps live only this long.
  void ReadTables(Partitions& by_source) {
    ExistingNodes existing(load_.Base(), meter_);
    const IdSpaces spaces = LoadNodes(context_, TablesOf(TableKind::kNodes), existing, label_sets_, node_rows_);
    LoadHyperedges(spaces, existing);
    std::uint64_t bytes = 0;
    for (const InputTable& table : TablesOf(TableKind::kRelationships))
      bytes += table.Reader().RawSize() * (table.IsIdTypeOpen() ? 2 : 1);
    if (bytes > 0) meter_.Start("Reading relationships", bytes);
    for (InputTable& table : TablesOf(TableKind::kRelationships))
      ReadRelationships(context_, table, spaces, existing, by_source);
  }

  void LoadHyperedges(const IdSpaces& spaces, ExistingNodes& existing) {
    HyperedgeWriter writer(context_, relationship_rows_);
    if (const std::uint64_t bytes = SizeOf(context_.options.hyperedges); bytes > 0)
      meter_.Start("Reading hyperedges", bytes);
    for (InputTable& table : TablesOf(TableKind::kHyperedges))
      ReadHyperedges(context_, table, spaces, existing, writer);
    for (const HifFile& file : context_.options.hif_files) hif::Load(context_, file, writer);
    writer.Finish();
  }

  /// Where those of the entities that came from the files have these keys, in the order of the files.
  std::vector<Place> PlacesOf(EntityKind kind, std::span<const EntityId> ids, const std::vector<Token>& keys) {
    const bool of_nodes = kind == EntityKind::kNode;
    std::vector<std::optional<Origin>> origins = (of_nodes ? node_rows_ : relationship_rows_).TakeOrigins(ids);
    std::erase_if(origins, [](const std::optional<Origin>& origin) { return !origin; });
    std::ranges::sort(origins, {}, [](const std::optional<Origin>& origin) { return origin->packed; });
    std::vector<Place> places;
    for (const std::optional<Origin>& origin : origins) {
      for (const InputTable& table : tables_ | std::views::join) {
        if (const auto place = table.PlaceOf(*origin, keys)) places.push_back(*place);
      }
    }
    return places;
  }

  [[noreturn]] void Explain(const graph::PropertyViolation& violation) {
    const std::vector<Place> places = PlacesOf(violation.kind, std::array{violation.id}, {violation.key});
    if (places.empty()) throw violation;
    Throw(ErrorCode::kConstraintViolation, "{}",
          Describe(places.front(), fmt::format("the row breaks a constraint: {}", violation.what())));
  }

  [[noreturn]] void Explain(const graph::UniquenessViolation& violation) {
    const std::vector<Place> places =
        PlacesOf(violation.kind, std::array{violation.existing, violation.added}, violation.index->keys);
    if (places.empty()) throw violation;
    const std::string other =
        places.size() == 1 ? std::string(violation.what())
                           : fmt::format("{} has the same on {} {}", places[0].file, places[0].unit, places[0].line);
    const std::string cause =
        fmt::format("the row breaks the constraint {}: {}", Excerpt(violation.index->name), other);
    Throw(ErrorCode::kConstraintViolation, "{}", Describe(places.back(), cause));
  }

  void Summarise() {
    for (Token token = 0; token < context_.Tokens().Size(); ++token) {
      for (const EntityKind kind : kBothKinds) {
        const std::int64_t gained = load_.Gains().Count(kind, token);
        if (gained > 0)
          (kind == EntityKind::kNode ? summary_.labels : summary_.types).emplace(context_.Tokens().Name(token), gained);
      }
    }
    for (const InputTable& table : tables_ | std::views::join)
      std::ranges::copy(table.Reader().Notes(), std::back_inserter(summary_.notes));
  }

  const Interrupt& interrupt_;
  txn::BulkLoad load_;
  ProgressMeter meter_;
  ImportSummary summary_;
  LoadContext context_;
  std::array<std::deque<InputTable>, 3> tables_;  // By TableKind.
  LabelSets label_sets_;
  RowWriter node_rows_;
  RowWriter relationship_rows_;
};

}  // namespace

ImportSummary Import(txn::Engine& engine, ThreadPool& pool, ImportOptions options, const txn::Purpose& purpose,
                     const Interrupt& interrupt, const Versions& expected) {
  engine.CheckWritable();
  const Extras extras = options.folder.empty() ? Extras() : AddFolder(options);
  // Before the write lock is taken, since whatever makes a stream may be slow, or use the database.
  ArrowTables arrow_tables = ReadStreams(options, pool, interrupt);
  if (options.nodes.empty() && options.relationships.empty() && options.hyperedges.empty() &&
      options.hif_files.empty() && arrow_tables.empty())
    Throw(ErrorCode::kArgument, "No file to import was named");
  return Importer(engine, purpose, pool, options, interrupt)
      .Run(extras, std::move(arrow_tables), purpose.authorship, expected);
}

}  // namespace hedgerow::transfer

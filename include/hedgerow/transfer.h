#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// Of Arrow's C stream interface. Any Arrow library defines it.
struct ArrowArrayStream;

namespace hedgerow {

/// How far one stage of an import or export has come. The stage's name is for people, and may change.
struct TransferProgress {
  std::string_view stage;
  std::uint64_t done = 0;
  std::uint64_t total = 0;
};

/// Is called on any thread, but on one at a time. It must not write to the database.
using ProgressHandler = std::function<void(const TransferProgress&)>;

/// CSV or JSON Lines files that are read as one table. The first has the header; the others repeat it or have none.
struct NodeFiles {
  std::vector<std::string> labels;  ///< For every row, beside those in a label column.
  std::vector<std::string> paths;
};

struct RelationshipFiles {
  std::string type;  ///< For the rows that have none of their own.
  std::vector<std::string> paths;
};

/// A row for each hyperedge, with lists of ids in the columns `members`, or `sources` and `targets`.
using HyperedgeFiles = RelationshipFiles;

/// A file in the Hypergraph Interchange Format.
struct HifFile {
  std::string type;  ///< For its hyperedges. Empty means HYPEREDGE.
  std::string path;
};

/// A table in Arrow's form, with a row for each node. Its columns become properties under their own names.
struct NodeTable {
  ArrowArrayStream* rows = nullptr;  ///< The import reads it to its end, and the caller releases it.
  std::vector<std::string> labels;
  std::string id_column;  ///< If set, its values must be integers or text, and unique under the first label.
};

/// How the rows of a table name the nodes at one end of their relationships.
struct Endpoint {
  std::string label;  ///< Empty for any node.
  std::string column;
  /// The property that holds those nodes' ids. Empty means the import's id column, or else `id`, or else `column`.
  std::string key;
};

struct RelationshipTable {
  ArrowArrayStream* rows = nullptr;
  std::string type;
  Endpoint source;
  Endpoint target;
};

enum class IdType : std::uint8_t { kString, kInteger };
enum class DecimalMark : std::uint8_t { kPoint, kComma };
enum class DateOrder : std::uint8_t { kDayFirst, kMonthFirst };

/// What is left unset is worked out from the files.
struct ImportOptions {
  std::vector<NodeFiles> nodes;
  std::vector<RelationshipFiles> relationships;
  std::vector<HyperedgeFiles> hyperedges;
  std::vector<HifFile> hif_files;
  std::vector<NodeTable> node_tables;
  std::vector<RelationshipTable> relationship_tables;
  /// A folder that a CSV export wrote, to load with its indexes and constraints.
  std::string folder;

  /// Updates the nodes, relationships and hyperedges that are already there.
  bool upsert = false;
  std::optional<char> delimiter;
  char array_delimiter = ';';
  std::optional<IdType> id_type;
  std::optional<DecimalMark> decimal_mark;
  std::optional<DateOrder> date_order;
  std::string encoding;
  /// Takes property keys as the headers spell them.
  bool keep_header_case = false;

  /// How many bytes of rows may wait in memory. The rest waits in scratch files.
  std::size_t buffer_bytes = std::size_t{512} << 20;
  /// Where those files go. Empty means the database's directory.
  std::string scratch_directory;
  ProgressHandler on_progress;
};

struct ImportSummary {
  std::uint64_t commit = 0;
  std::uint64_t nodes_created = 0;
  std::uint64_t nodes_updated = 0;  ///< Found by an upsert, whether or not that changed them.
  std::uint64_t relationships_created = 0;
  std::uint64_t relationships_updated = 0;
  std::uint64_t hyperedges_created = 0;
  std::uint64_t hyperedges_updated = 0;
  std::uint64_t indexes_created = 0;            ///< Constraints too.
  std::map<std::string, std::uint64_t> labels;  ///< How many nodes gained each.
  std::map<std::string, std::uint64_t> types;   ///< How many relationships or hyperedges of each were created.
  std::vector<std::string> notes;               ///< What was assumed or left out, for the user to see.
};

enum class ExportFormat : std::uint8_t { kCsv, kCypher, kHif };

struct ExportOptions {
  ExportFormat format = ExportFormat::kCsv;
  /// For CSV a folder, and otherwise a file or "-" for standard output. It must be missing or empty.
  std::string path;
  /// Puts an apostrophe before CSV text that a spreadsheet would run as a formula, which then does not read back equal.
  bool guard_formulas = false;
  ProgressHandler on_progress;
};

struct ExportSummary {
  std::uint64_t nodes = 0;
  std::uint64_t relationships = 0;
  std::uint64_t hyperedges = 0;
  std::uint64_t indexes = 0;  ///< Constraints too.
  std::vector<std::string> files;
};

}  // namespace hedgerow

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "cli/arguments.h"
#include "cli/connection.h"
#include "cli/import_report.h"
#include "cli/process.h"
#include "cli/progress_bar.h"
#include "hedgerow/database.h"
#include "transfer/ascii.h"
#include "value/percent.h"

namespace hedgerow::cli {
namespace {

namespace fs = std::filesystem;
using transfer::IsAnyWord;

bool Exists(const fs::path& path) {
  std::error_code error;
  return fs::symlink_status(path, error).type() != fs::file_type::not_found;
}

struct TableArgument {
  std::string_view names;
  std::vector<std::string> paths;
};

/// Reads [NAMES=]FILE[,FILE]... A file that exists may have `=` or `,` in its path.
TableArgument ParseTable(std::string_view text) {
  TableArgument table;
  if (const std::size_t equals = text.find('='); equals < text.find('/') && !Exists(text)) {
    table.names = text.substr(0, equals);
    text.remove_prefix(equals + 1);
  }
  if (std::error_code error; fs::exists(text, error)) return {table.names, {std::string(text)}};
  transfer::ForEachPiece(text, ',', [&](std::string_view path) {
    if (path.empty()) throw UsageError("a file's name is missing");
    table.paths.emplace_back(path);
  });
  return table;
}

NodeFiles ParseNodeFiles(std::string_view text) {
  const TableArgument table = ParseTable(text);
  NodeFiles files{.paths = table.paths};
  transfer::ForEachPiece(table.names, ':', [&](std::string_view label) {
    if (!label.empty()) files.labels.emplace_back(label);
  });
  return files;
}

RelationshipFiles ParseRelationshipFiles(std::string_view text) {
  TableArgument table = ParseTable(text);
  transfer::Consume(table.names, ":");
  return {std::string(table.names), table.paths};
}

HifFile ParseHifFile(std::string_view text) {
  const RelationshipFiles files = ParseRelationshipFiles(text);
  if (files.paths.size() > 1) throw UsageError("it takes one file, and may be repeated");
  return {files.type, files.paths.front()};
}

char ParseCharacter(std::string_view text) {
  if (IsAnyWord(text, {"\\t", "tab"})) return '\t';
  if (text.size() == 1 && (text[0] & 0x80) == 0) return text[0];
  throw UsageError(fmt::format("`{}` is not one ASCII character, or `tab`", text));
}

/// An option whose value is one of two words, for the first and the second enumerator of `Choice`.
template <class Choice>
Argument EitherArgument(std::string name, std::string_view first, std::string_view second, std::string help,
                        std::optional<Choice>& choice) {
  const auto take = [=, &choice](const std::string& value) {
    if (!IsAnyWord(value, {first, second})) throw UsageError(fmt::format("`{}` is not {} or {}", value, first, second));
    choice = static_cast<Choice>(transfer::SameWord(value, first) ? 0 : 1);
  };
  return {std::move(name), fmt::format("{}|{}", first, second), std::move(help), take};
}

/// Empty if the database is not in a folder.
fs::path FolderOf(std::string_view path) {
  if (transfer::Consume(path, "file://localhost/") || transfer::Consume(path, "file:///"))
    return '/' + value::PercentDecoded(path);
  return path == ":memory:" || path.find("://") != std::string_view::npos ? fs::path() : fs::path(path);
}

/// Remembers that a path had no database, so that a failed import can leave none.
class VacantPath {
 public:
  explicit VacantPath(const std::string& path) : path_(FolderOf(path)) {
    if (path_.empty()) return;
    for (fs::path folder = path_; !folder.empty() && !Exists(folder); folder = folder.parent_path()) {
      missing_.push_back(folder);
    }
    std::error_code error;
    was_vacant_ = !missing_.empty() || fs::is_empty(path_, error);
  }

  /// Does so under the database's lock, and only if no other process committed before we took it.
  void Restore(Database& database) const {
    if (!was_vacant_ || database.Check().commit > 0) return;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
      if (entry.is_regular_file(ignored)) fs::remove(entry, ignored);
    }
    for (const fs::path& folder : missing_) fs::remove(folder, ignored);
  }

 private:
  fs::path path_;
  std::vector<fs::path> missing_;  // Innermost first.
  bool was_vacant_ = false;
};

class ImportCommand final : public Command {
 public:
  Syntax Describe() override {
    using Text = const std::string&;
    constexpr Argument::Count kRepeated = Argument::Count::kRepeated;
    Syntax syntax{
        "import",
        "Load CSV, JSON Lines or HIF files, all or nothing",
        {DatabaseArgument(target_.path),
         {"FOLDER", "", "A folder that `hedgerow export` wrote", [this](Text value) { import_.folder = value; }},
         {"--nodes", "[Label[:Label]=]FILE[,FILE]", "Files of nodes that share a header; may be repeated",
          [this](Text value) { import_.nodes.push_back(ParseNodeFiles(value)); }, kRepeated},
         {"--relationships", "[TYPE=]FILE[,FILE]", "Likewise, of relationships",
          [this](Text value) { import_.relationships.push_back(ParseRelationshipFiles(value)); }, kRepeated},
         {"--hyperedges", "[TYPE=]FILE[,FILE]", "Likewise, of hyperedges",
          [this](Text value) { import_.hyperedges.push_back(ParseRelationshipFiles(value)); }, kRepeated},
         {"--hif", "[TYPE=]FILE", "A hypergraph in the Hypergraph Interchange Format",
          [this](Text value) { import_.hif_files.push_back(ParseHifFile(value)); }, kRepeated},
         {"--upsert", "", "Update the nodes, relationships and hyperedges that are already there",
          [this](Text) { import_.upsert = true; }},
         {"--delimiter", "C", "Between fields (default: detected)",
          [this](Text value) { import_.delimiter = ParseCharacter(value); }},
         {"--array-delimiter", "C", "Between labels, members, and the elements of a list (default: ;)",
          [this](Text value) { import_.array_delimiter = ParseCharacter(value); }},
         EitherArgument("--id-type", "string", "integer", "How to store ids (default: as integers if they all are)",
                        import_.id_type),
         EitherArgument("--date-order", "dmy", "mdy", "How to read 03/04/2025", import_.date_order),
         EitherArgument("--decimal-mark", "point", "comma", "How to read 1.234", import_.decimal_mark),
         {"--encoding", "NAME", "Such as windows-1250 (default: detected)",
          [this](Text value) { import_.encoding = value; }},
         {"--keep-header-case", "", "Take property keys exactly as headers spell them",
          [this](Text) { import_.keep_header_case = true; }},
         {"--scratch-dir", "DIR", "Where rows wait that do not fit in memory (default: DB)",
          [this](Text value) { import_.scratch_directory = value; }},
         BufferArgument(),
         FormatArgument(format_),
         ReferenceArgument(target_.reference),
         ActorArgument(run_.commit),
         MessageArgument(run_.commit),
         RetriesArgument(target_.open),
         ThreadsArgument(target_.open)},
        "  hedgerow import graph --nodes Person=people.csv --relationships KNOWS=knows.csv\n"
        "  hedgerow import graph --nodes Person=changes.jsonl.gz --upsert\n"
        "  hedgerow import copy exported"};
    AddExpectationArguments(run_.expected, syntax.arguments);
    return syntax;
  }

  ExitStatus Run() override {
    if (import_.nodes.empty() && import_.relationships.empty() && import_.hyperedges.empty() &&
        import_.hif_files.empty() && import_.folder.empty()) {
      throw UsageError("Name some files with --nodes, --relationships, --hyperedges or --hif, or an exported folder");
    }
    if (target_.open.memory_limit != 0) import_.buffer_bytes = target_.open.memory_limit;
    run_.commit.actor = ActorOrLoginName(run_.commit.actor);
    run_.cancel = CancelOnInterrupt();
    const auto start = std::chrono::steady_clock::now();
    const ImportSummary summary = Import();
    ReportImport(summary, std::chrono::steady_clock::now() - start, format_);
    return ExitStatus::kDone;
  }

 private:
  Argument BufferArgument() {
    Argument argument = MemoryLimitArgument(target_.open);
    argument.help = "For rows that wait to be written (default: 512MB)";
    return argument;
  }

  ImportSummary Import() {
    const VacantPath vacant(target_.path);
    Database database = OpenHere(target_, "import");
    ProgressBar bar;
    import_.on_progress = bar.Handler();
    try {
      return database.Import(std::move(import_), run_);
    } catch (const std::exception&) {
      vacant.Restore(database);
      throw;
    }
  }

  Target target_;
  Format format_ = Format::kTable;
  RunOptions run_;
  ImportOptions import_;
};

}  // namespace

std::unique_ptr<Command> MakeImportCommand() { return std::make_unique<ImportCommand>(); }

}  // namespace hedgerow::cli

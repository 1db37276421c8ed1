// LOAD CSV, on the importer's reader.
#include <algorithm>
#include <filesystem>

#include "base/error.h"
#include "functions/text.h"
#include "io/download.h"
#include "procedures/built_in.h"
#include "procedures/family.h"
#include "transfer/csv_splitter.h"
#include "transfer/input_error.h"
#include "value/percent.h"

namespace hedgerow::procedures {
namespace {

namespace fs = std::filesystem;
using enum ValueKind;
using value::PercentDecoded;

[[noreturn]] void ThrowCannotLoad(std::string_view url, std::string_view cause) {
  Throw(ErrorCode::kInvalidInput, "Cannot load from {}: {}", transfer::Excerpt(url), cause);
}

/// Takes a `file:` URL, or just a path.
std::string PathIn(std::string_view url) {
  constexpr std::string_view kScheme = "file:";
  if (!functions::EqualsIgnoringCase(url.substr(0, kScheme.size()), kScheme)) {
    if (url.find("://") != std::string_view::npos)
      ThrowCannotLoad(url, "only `file:`, `http:` and `https:` URLs can be read");
    return std::string(url);
  }
  std::string_view path = url.substr(kScheme.size());
  if (path.starts_with("//") && !path.starts_with("///"))
    ThrowCannotLoad(url, "a file's URL has no host, as in file:///people.csv");
  if (path.starts_with("///")) path.remove_prefix(2);
  return PercentDecoded(path);
}

std::string Locate(std::string_view url, const std::string& import_folder) {
  const fs::path path = PathIn(url);
  if (path.native().find('\0') != std::string::npos) ThrowCannotLoad(url, "a path cannot hold a null character");
  std::error_code error;
  if (import_folder.empty()) {
    if (!fs::exists(path, error) && fs::exists(path.relative_path(), error))
      ThrowCannotLoad(url,
                      "that is an absolute path. Leave out `file:///`, or name an import folder, to read it from the "
                      "working directory");
    return path;
  }
  // Resolving links first keeps one inside the folder from leading out of it.
  const fs::path folder = fs::canonical(import_folder, error);
  if (error) ThrowCannotLoad(url, "the import folder cannot be opened: " + error.message());
  const fs::path file = fs::weakly_canonical(folder / path.relative_path(), error);
  if (error) ThrowCannotLoad(url, error.message());
  if (std::ranges::mismatch(folder, file).in1 != folder.end())
    ThrowCannotLoad(url, "it lies outside the import folder");
  return file;
}

bool IsOnTheWeb(std::string_view url) {
  return functions::EqualsIgnoringCase(url.substr(0, 7), "http://") ||
         functions::EqualsIgnoringCase(url.substr(0, 8), "https://");
}

/// The prefix must end where a host or a folder does, and the rest must not climb out of it.
bool LiesBelow(std::string_view url, std::string_view prefix) {
  if (prefix == "*") return true;
  if (prefix.ends_with('/')) prefix.remove_suffix(1);
  if (!IsOnTheWeb(prefix) || !url.starts_with(prefix)) return false;
  const std::string_view rest = url.substr(prefix.size());
  return rest.empty() ||
         (rest.front() == '/' && PercentDecoded(rest.substr(0, rest.find('?'))).find("..") == std::string::npos);
}

transfer::InputFile Open(const std::string& url, const CsvSources& sources, const Context& context) {
  if (!IsOnTheWeb(url)) {
    if (!sources.reads_files)
      ThrowCannotLoad(url, "this server reads no files. Name an `import.folder` in its configuration");
    return transfer::InputFile(Locate(url, sources.folder));
  }
  const auto check = [&](const std::string& each) {
    if (std::ranges::none_of(sources.urls, [&](const std::string& prefix) { return LiesBelow(each, prefix); }))
      ThrowCannotLoad(each, "it is not among the allowed URLs. See `--import-url`, or a server's `import.urls`");
  };
  return {url, [&](transfer::InputFile::Sink sink) {
            io::Download(url, check, [&](std::string_view bytes) {
              context.CheckInterrupt();
              sink(bytes);
            });
          }};
}

bool IsAbsent(const transfer::CsvField& field) { return field.text.empty() && !field.quoted; }
Value ValueOf(const transfer::CsvField& field) { return IsAbsent(field) ? Value() : Value(field.text); }

List AsList(std::span<const transfer::CsvField> fields) {
  List row;
  row.reserve(fields.size());
  for (const transfer::CsvField& field : fields) row.push_back(ValueOf(field));
  return row;
}

Map AsMap(std::span<const transfer::CsvField> fields, const std::vector<std::string>& headers) {
  Map row;
  for (std::size_t i = 0; i < headers.size(); ++i)
    row.insert_or_assign(headers[i], i < fields.size() ? ValueOf(fields[i]) : Value());
  return row;
}

void LoadCsv(Arguments arguments, const CsvSources& sources, const Context& context, Yield yield) {
  const transfer::InputFile file = Open(std::string(arguments[0].AsString()), sources, context);
  const Value path = file.Path();
  const bool has_headers = arguments[1].AsBoolean();
  const char delimiter = arguments[2].AsString().front();
  transfer::ChunkReader reader(file, "");
  reader.RespectQuotes(delimiter);
  std::vector<std::string> headers;
  std::int64_t number = 0;  // Neo4j counts records, and not lines.
  for (transfer::TextChunk chunk; reader.Next(chunk);) {
    for (transfer::CsvSplitter splitter(chunk, delimiter, file.Path()); splitter.Next();) {
      const std::span<const transfer::CsvField> fields = splitter.Fields();
      if (fields.size() == 1 && IsAbsent(fields.front())) continue;
      if (++number == 1 && has_headers) {
        for (const transfer::CsvField& field : fields) headers.emplace_back(field.text);
      } else if (!yield({has_headers ? Value(AsMap(fields, headers)) : Value(AsList(fields)), number, path})) {
        return;
      }
    }
  }
}

}  // namespace

void AddLoadCsv(ProcedureCatalog& catalog, const CsvSources& sources) {
  catalog.Add(
      {.name = "LOAD CSV",
       .inputs = {Procedure::Field{"url", value::CypherType::Of(kString)}, Field("hasHeaders", kBoolean),
                  Field("delimiter", kString)},
       .outputs = {Procedure::Field{"row", value::CypherType::Any()}, Field("line", kInteger), Field("file", kString)},
       .mode = Procedure::Mode::kNone,
       .call = [sources](Arguments arguments, const Context& context, Yield yield) {
         LoadCsv(arguments, sources, context, yield);
       }});
}

}  // namespace hedgerow::procedures

// LOAD CSV, on the importer's reader.
#include <algorithm>
#include <charconv>
#include <filesystem>

#include "base/error.h"
#include "functions/text.h"
#include "procedures/family.h"
#include "transfer/csv_splitter.h"
#include "transfer/input_error.h"

namespace hedgerow::procedures {
namespace {

namespace fs = std::filesystem;
using enum ValueKind;

[[noreturn]] void ThrowCannotLoad(std::string_view url, std::string_view cause) {
  Throw(ErrorCode::kInvalidInput, "Cannot load from {}: {}", transfer::Excerpt(url), cause);
}

std::string PercentDecoded(std::string_view text) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    auto byte = static_cast<unsigned char>(text[i]);
    const std::string_view digits = text.substr(i + 1, 2);
    if (unsigned char escaped = 0; byte == '%' && digits.size() == 2 &&
                                   std::from_chars(digits.begin(), digits.end(), escaped, 16).ptr == digits.end()) {
      byte = escaped;
      i += 2;
    }
    decoded += static_cast<char>(byte);
  }
  return decoded;
}

/// Takes a `file:` URL, or just a path.
std::string PathIn(std::string_view url) {
  constexpr std::string_view kScheme = "file:";
  if (!functions::EqualsIgnoringCase(url.substr(0, kScheme.size()), kScheme)) {
    if (url.find("://") != std::string_view::npos)
      ThrowCannotLoad(url, "only local files can be read. Download it, and give its `file:` URL");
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

void LoadCsv(Arguments arguments, const std::string& import_folder, Yield yield) {
  const transfer::InputFile file(Locate(arguments[0].AsString(), import_folder));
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

void AddLoadCsv(ProcedureCatalog& catalog, const std::string& import_folder) {
  catalog.Add(
      {.name = "LOAD CSV",
       .inputs = {Procedure::Field{"url", value::CypherType::Of(kString)}, Field("hasHeaders", kBoolean),
                  Field("delimiter", kString)},
       .outputs = {Procedure::Field{"row", value::CypherType::Any()}, Field("line", kInteger), Field("file", kString)},
       .mode = Procedure::Mode::kNone,
       .call = [import_folder](Arguments arguments, const Context&, Yield yield) {
         LoadCsv(arguments, import_folder, yield);
       }});
}

}  // namespace hedgerow::procedures

#include "transfer/table_reader.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "transfer/ascii.h"

namespace hedgerow::transfer {
namespace {

bool HoldsJson(const InputFile& file, const std::string& encoding) {
  std::string_view name = file.Path();
  const auto take_extension = [&] {
    const std::string_view extension = name.substr(std::min(name.rfind('.'), name.size()));
    name.remove_suffix(extension.size());
    return extension;
  };
  std::string_view extension = take_extension();
  if (SameWord(extension, ".gz")) extension = take_extension();
  if (IsAnyWord(extension, {".jsonl", ".ndjson", ".json"})) return true;
  ChunkReader reader(file, encoding);
  const std::string_view sample = reader.Sample();
  const std::size_t first = sample.find_first_not_of(" \t\r\n");
  const std::size_t inner = sample.find_first_not_of(" \t\r\n[", first);
  return inner != std::string_view::npos && sample[inner] == '{';
}

}  // namespace

TableReader::TableReader(std::span<const std::string> paths, ReadOptions options, ThreadPool& pool,
                         const Progress& progress)
    : pool_(pool), table_{std::move(options)} {
  if (paths.empty()) Throw(ErrorCode::kInvalidInput, "no file to read was named");
  if (const std::optional<char> delimiter = table_.options.delimiter;
      delimiter && (*delimiter == '"' || IsLineEnd(*delimiter) || (*delimiter & 0x80) != 0)) {
    Throw(ErrorCode::kInvalidInput, "the delimiter must be an ASCII character other than a quote or a line end");
  }
  for (const std::string& path : paths) table_.files.push_back({InputFile(path)});
  is_json_ = HoldsJson(table_.files.front().input, table_.options.encoding);
  format_ = is_json_ ? OpenJsonLines(table_, pool, progress) : OpenCsv(table_, pool, progress);
}

std::optional<std::size_t> TableReader::Find(Role role) const {
  for (std::size_t i = 0; i < table_.columns.size(); ++i) {
    if (table_.columns[i].role == role) return i;
  }
  return std::nullopt;
}

std::uint64_t TableReader::RawBytes() const {
  std::uint64_t bytes = 0;
  for (const TableFile& file : table_.files) bytes += file.input.Size();
  return bytes;
}

void TableReader::Scan(const std::function<void(std::span<const RowBatch>)>& consume, const Progress& progress) {
  ChunkScan scan = format_->NewScan();
  scan.parse = [&](RowBatch& batch, std::size_t) {
    format_->Parse(batch);
    CheckKeys(batch);
  };
  scan.consume = consume;
  scan.Run(pool_, progress, table_.notes);
}

Place TableReader::PlaceOf(std::size_t file, std::uint64_t line, std::size_t column) const {
  return {table_.files[file].input.Path(), line, column + 1, table_.columns[column].header};
}

void TableReader::CheckKeys(const RowBatch& batch) const {
  for (std::size_t i = 0; i < table_.columns.size(); ++i) {
    if (!table_.columns[i].IsKey()) continue;
    const std::vector<std::uint8_t>& present = batch.columns[i].present;
    const auto row = static_cast<std::size_t>(std::find(present.begin(), present.end(), 0) - present.begin());
    if (row < batch.Rows()) ThrowAt(PlaceOf(batch.file, batch.lines[row], i), "the id is missing");
  }
}

}  // namespace hedgerow::transfer

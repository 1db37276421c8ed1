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

std::uint64_t TableReader::RawSize() const {
  std::uint64_t bytes = 0;
  for (const TableFile& file : table_.files) bytes += file.input.Size();
  return bytes;
}

void TableReader::Scan(const Consume& consume, const Progress& progress) {
  ChunkScan scan = format_->NewScan();
  scan.parse = [&](RowBatch& batch, std::size_t) {
    format_->Parse(batch);
    CheckKeys(batch);
  };
  scan.consume = consume;
  scan.Run(pool_, progress, table_.notes);
}

}  // namespace hedgerow::transfer

// Imports the input: a byte of options, a file of nodes, and perhaps one of relationships.
#include <fstream>

#include "fuzz/input.h"
#include "hedgerow/hedgerow.h"
#include "support/scratch_directory.h"

namespace hedgerow::fuzz {
namespace {

std::string Save(const std::string& name, std::string_view contents) {
  static const test::ScratchDirectory scratch;
  std::string path = scratch.PathOf(name);
  std::ofstream(path, std::ios::binary) << contents;
  return path;
}

ImportOptions OptionsFor(std::string_view input) {
  const auto is_set = [flags = static_cast<unsigned char>(input.front())](int bit) { return (flags >> bit & 1) != 0; };
  const std::vector<std::string_view> files = PartsOf(input.substr(1));
  const std::string extension = is_set(0) ? ".jsonl" : ".csv";
  ImportOptions options{.nodes = {NodeFiles{{"A"}, {Save("nodes" + extension, files[0])}}}, .upsert = is_set(1)};
  if (files.size() > 1) options.relationships.push_back({"", {Save("relationships" + extension, files[1])}});
  if (is_set(2)) options.delimiter = ',';
  if (is_set(3)) options.id_type = IdType::kString;
  if (is_set(4)) options.decimal_mark = DecimalMark::kComma;
  if (is_set(5)) options.date_order = DateOrder::kDayFirst;
  options.keep_header_case = is_set(6);
  return options;
}

void Run(std::string_view input) {
  Database database = Database::Open(":memory:", {.threads = 1});
  const ImportOptions options = OptionsFor(input);
  try {
    database.Import(options);
    if (options.upsert) database.Import(options);
    database.Check();
  } catch (const Error& error) {
    RequireUsersFault(error);
  }
}

}  // namespace
}  // namespace hedgerow::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size > 0) hedgerow::fuzz::Run(hedgerow::fuzz::TextOf(data, size));
  return 0;
}

#include "transfer/arrow/type.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/input_error.h"
#include "value/calendar.h"
#include "value/codec.h"
#include "value/temporal_text.h"

namespace hedgerow::transfer::arrow {
namespace {

struct PlainFormat {
  std::string_view format;
  Layout layout;
  std::int64_t width = 0;
  Extent extent = Extent::kOffsets;
};

constexpr auto kPlainFormats = std::to_array<PlainFormat>({
    {"n", Layout::kNull},
    {"b", Layout::kBoolean},
    {"c", Layout::kSigned, 1},
    {"s", Layout::kSigned, 2},
    {"i", Layout::kSigned, 4},
    {"l", Layout::kSigned, 8},
    {"C", Layout::kUnsigned, 1},
    {"S", Layout::kUnsigned, 2},
    {"I", Layout::kUnsigned, 4},
    {"L", Layout::kUnsigned, 8},
    {"e", Layout::kFloat, 2},
    {"f", Layout::kFloat, 4},
    {"g", Layout::kFloat, 8},
    {"u", Layout::kText, 4},
    {"U", Layout::kText, 8},
    {"vu", Layout::kText, 0, Extent::kViews},
    {"z", Layout::kBinary, 4},
    {"Z", Layout::kBinary, 8},
    {"vz", Layout::kBinary, 0, Extent::kViews},
    {"tdD", Layout::kDate, 4},
    {"tdm", Layout::kDate, 8},
    {"tiM", Layout::kInterval, 4},
    {"tiD", Layout::kInterval, 8},
    {"tin", Layout::kInterval, 16},
    {"+l", Layout::kList, 4},
    {"+L", Layout::kList, 8},
    {"+vl", Layout::kListView, 4},
    {"+vL", Layout::kListView, 8},
    {"+s", Layout::kStruct},
    {"+m", Layout::kMap, 4},
    {"+r", Layout::kRunEnds},
});

/// Such as "38,2". Empty if the text is anything else.
std::vector<int> ParseNumbers(std::string_view text) {
  std::vector<int> numbers;
  bool is_valid = true;
  ForEachPiece(text, ',', [&](std::string_view piece) {
    const auto [end, error] = std::from_chars(piece.data(), piece.data() + piece.size(), numbers.emplace_back());
    is_valid &= error == std::errc() && end == piece.data() + piece.size();
  });
  return is_valid ? numbers : std::vector<int>();
}

value::Zone ParseZone(std::string_view text) {
  std::optional<value::Zone> zone = text == "UTC" ? value::Zone() : value::ParseZone(text);
  if (!zone) Throw(ErrorCode::kUnsupported, "the time zone {} is unknown", Excerpt(text));
  return *std::move(zone);
}

bool ParseTemporal(std::string_view format, Type& type) {
  constexpr std::string_view kUnits = "smun";
  constexpr std::array<std::int64_t, 4> kNanoseconds = {value::kNanosPerSecond, 1'000'000, 1'000, 1};
  const std::size_t unit = format.size() >= 3 ? kUnits.find(format[2]) : std::string_view::npos;
  if (unit == std::string_view::npos) return false;
  type.unit_nanoseconds = kNanoseconds[unit];
  type.width = format.starts_with("tt") && unit < 2 ? 4 : 8;
  if (format.starts_with("ts") && format.size() > 4) type.zone = ParseZone(format.substr(4));
  if (format.starts_with("ts")) type.layout = format.size() > 4 ? Layout::kZonedTimestamp : Layout::kTimestamp;
  if (format.starts_with("tt")) type.layout = Layout::kTime;
  if (format.starts_with("tD")) type.layout = Layout::kDuration;
  return type.layout != Layout::kNull;
}

bool ParseDecimal(const std::vector<int>& numbers, Type& type) {
  if (numbers.size() < 2) return false;
  const int bits = numbers.size() > 2 ? numbers[2] : 128;
  type.layout = Layout::kDecimal;
  type.precision = numbers[0];
  type.scale = numbers[1];
  type.width = bits / 8;
  return bits == 32 || bits == 64 || bits == 128 || bits == 256;
}

bool ParseFormat(std::string_view format, Type& type) {
  if (const auto* plain = std::ranges::find(kPlainFormats, format, &PlainFormat::format);
      plain != kPlainFormats.end()) {
    type.layout = plain->layout;
    type.width = plain->width;
    type.extent = plain->extent;
    return true;
  }
  const std::string_view head = format.substr(0, format.find(':'));
  const std::vector<int> numbers = ParseNumbers(format.substr(std::min(head.size() + 1, format.size())));
  if (head == "d") return ParseDecimal(numbers, type);
  if (head == "+ud" || head == "+us") {
    type.layout = head == "+ud" ? Layout::kDenseUnion : Layout::kSparseUnion;
    type.union_codes = numbers;
    return true;
  }
  if (head != "w" && head != "+w") return ParseTemporal(format, type);
  type.layout = head == "w" ? Layout::kBinary : Layout::kList;
  type.extent = Extent::kFixed;
  type.width = numbers.empty() ? -1 : numbers.front();
  return type.width >= 0;
}

Type TypeAt(const ArrowSchema& schema, std::size_t depth) {
  // A map takes two levels of types for one of values.
  if (depth > 2 * value::kMaxPropertyDepth) Throw(ErrorCode::kUnsupported, "the Arrow type nests too deeply");
  Type type{.name = schema.name != nullptr ? schema.name : ""};
  if (!ParseFormat(schema.format, type))
    Throw(ErrorCode::kUnsupported, "the Arrow format {} is not supported", Excerpt(schema.format));
  if (schema.dictionary != nullptr) {
    type.has_unsigned_index = type.layout == Layout::kUnsigned;
    type.layout = Layout::kDictionary;
    type.children.push_back(TypeAt(*schema.dictionary, depth + 1));
  }
  for (std::int64_t i = 0; i < schema.n_children; ++i) type.children.push_back(TypeAt(*schema.children[i], depth + 1));
  return type;
}

}  // namespace

Type Type::Of(const ArrowSchema& schema) { return TypeAt(schema, 0); }

const Type& Type::Decoded() const {
  return layout == Layout::kDictionary || layout == Layout::kRunEnds ? children.back().Decoded() : *this;
}

}  // namespace hedgerow::transfer::arrow

#include "graph/index_settings.h"

#include <absl/strings/ascii.h>

#include <array>
#include <vector>

#include "base/error.h"
#include "base/near_miss.h"
#include "index/text/analyzer.h"
#include "index/vector/hnsw.h"
#include "value/codec.h"

namespace hedgerow::graph {
namespace {

constexpr std::uint32_t kMostBreadth = 3200;

constexpr const char* kDimensions = "vector.dimensions";
constexpr const char* kSimilarity = "vector.similarity_function";
constexpr const char* kDegree = "vector.hnsw.m";
constexpr const char* kBreadth = "vector.hnsw.ef_construction";
constexpr const char* kQuantization = "vector.quantization.enabled";
constexpr const char* kAnalyzer = "fulltext.analyzer";
constexpr const char* kEventual = "fulltext.eventually_consistent";

[[noreturn]] void Refuse(std::string_view name, std::string_view expected, const Value& value) {
  Throw(ErrorCode::kArgument, "Invalid index options: '{}' must be {}, but was {}", name, expected, value.ToString());
}

std::uint32_t CountUpTo(std::size_t most, std::string_view name, const Value& value) {
  if (!value.Is(ValueKind::kInteger) || value.AsInteger() < 1 || std::cmp_greater(value.AsInteger(), most))
    Refuse(name, fmt::format("an integer between 1 and {} inclusively", most), value);
  return static_cast<std::uint32_t>(value.AsInteger());
}

bool Flag(std::string_view name, const Value& value) {
  if (!value.Is(ValueKind::kBoolean)) Refuse(name, "true or false", value);
  return value.AsBoolean();
}

index::Metric MetricFrom(const Value& value) {
  const auto metric = value.Is(ValueKind::kString) ? index::MetricNamed(value.AsString()) : std::nullopt;
  if (!metric) Refuse(kSimilarity, "'cosine', 'euclidean' or 'dot'", value);
  return *metric;
}

std::string AnalyzerFrom(const Value& value) {
  if (!value.Is(ValueKind::kString) || index::Analyzer::Find(value.AsString()) == nullptr)
    Refuse(kAnalyzer, "a name that db.index.fulltext.listAvailableAnalyzers() gives", value);
  return std::string(value.AsString());
}

/// Returns false if the kind has no such setting.
bool Set(IndexKind kind, std::string_view name, const Value& value, IndexSettings& settings) {
  const auto is = [&](IndexKind owner, std::string_view known) { return kind == owner && name == known; };
  if (is(IndexKind::kVector, kDimensions)) {
    settings.dimensions = CountUpTo(index::kMostDimensions, name, value);
  } else if (is(IndexKind::kVector, kSimilarity)) {
    settings.metric = MetricFrom(value);
  } else if (is(IndexKind::kVector, kDegree)) {
    settings.degree = CountUpTo(index::kMostDegree, name, value);
  } else if (is(IndexKind::kVector, kBreadth)) {
    settings.breadth = CountUpTo(kMostBreadth, name, value);
  } else if (is(IndexKind::kVector, kQuantization)) {
    settings.may_quantize = Flag(name, value);
  } else if (is(IndexKind::kFullText, kAnalyzer)) {
    settings.analyzer = AnalyzerFrom(value);
  } else if (is(IndexKind::kFullText, kEventual)) {
    settings.is_eventually_consistent = Flag(name, value);
  } else {
    // Neo4j's bounds for its space-filling curves, which an R-tree does not need.
    return kind == IndexKind::kPoint && name.starts_with("spatial.");
  }
  return true;
}

IndexSettings FromConfig(IndexKind kind, const Value& config) {
  if (!config.Is(ValueKind::kMap)) Refuse("indexConfig", "a map", config);
  IndexSettings settings;
  for (const auto& [name, value] : config.AsMap()) {
    if (Set(kind, absl::AsciiStrToLower(name), value, settings)) continue;
    const Map all = IndexSettings{.dimensions = 1}.ToConfig(kind);
    std::vector<std::string_view> known;
    for (const auto& entry : all) known.emplace_back(entry.first);
    Throw(ErrorCode::kArgument, "Invalid index options: a {} index has no setting '{}'{}", NameOf(kind), name,
          SuggestNearMiss(name, known));
  }
  return settings;
}

}  // namespace

std::string_view NameOf(IndexKind kind) {
  static constexpr std::array kNames = {"RANGE", "TEXT", "POINT", "INTERVAL", "VECTOR", "FULLTEXT"};
  return kNames[static_cast<std::size_t>(kind)];
}

IndexSettings IndexSettings::FromOptions(IndexKind kind, const Value& options) {
  if (!options.Is(ValueKind::kMap)) Refuse("OPTIONS", "a map", options);
  IndexSettings settings;
  for (const auto& [name, value] : options.AsMap()) {
    const std::string lower = absl::AsciiStrToLower(name);
    if (lower == "indexconfig") {
      settings = FromConfig(kind, value);
    } else if (lower != "indexprovider") {  // It chooses among Neo4j's own implementations.
      Throw(ErrorCode::kArgument, "Invalid option `{}`: expected `indexProvider` or `indexConfig`", name);
    }
  }
  return settings;
}

Map IndexSettings::ToConfig(IndexKind kind) const {
  if (kind == IndexKind::kFullText) return {{kAnalyzer, analyzer}, {kEventual, is_eventually_consistent}};
  if (kind != IndexKind::kVector) return {};
  Map config{
      {kSimilarity, index::NameOf(metric)}, {kDegree, degree}, {kBreadth, breadth}, {kQuantization, may_quantize}};
  if (dimensions != 0) config.insert_or_assign(kDimensions, dimensions);
  return config;
}

void IndexSettings::Encode(IndexKind kind, ByteWriter& out) const { value::Encode(ToConfig(kind), out); }

IndexSettings IndexSettings::Decode(IndexKind kind, ByteReader& in) {
  const Value config = value::Decode(in);
  try {
    return FromConfig(kind, config);
  } catch (const Error& error) {
    in.Fail(error.what());
  }
}

}  // namespace hedgerow::graph

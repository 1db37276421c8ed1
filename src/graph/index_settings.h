#pragma once

#include <cstdint>
#include <string>

#include "base/bytes.h"
#include "hedgerow/value.h"
#include "index/vector/metric.h"

namespace hedgerow::graph {

/// From kPoint on they are *search indexes*, whose entries are not ordered keys.
enum class IndexKind : std::uint8_t { kRange, kText, kPoint, kInterval, kVector, kFullText };

/// As in DDL, such as "FULLTEXT".
[[nodiscard]] std::string_view NameOf(IndexKind kind);

/// What OPTIONS can say of an index. Those that are not for its kind keep their defaults.
struct IndexSettings {
  /// Reads Neo4j's `{indexConfig: {...}}`. Throws Error(kArgument).
  [[nodiscard]] static IndexSettings FromOptions(IndexKind kind, const Value& options);
  /// The `indexConfig` that gives them.
  [[nodiscard]] Map ToConfig(IndexKind kind) const;

  bool operator==(const IndexSettings&) const = default;

  void Encode(IndexKind kind, ByteWriter& out) const;
  static IndexSettings Decode(IndexKind kind, ByteReader& in);

  std::uint32_t dimensions = 0;  ///< With zero, a vector is compared with those that are as long.
  index::Metric metric = index::Metric::kCosine;
  std::uint32_t degree = 16;
  std::uint32_t breadth = 100;
  bool may_quantize = true;

  std::string analyzer = "standard-no-stop-words";
  bool is_eventually_consistent = false;  ///< Only shown. No index ever lags.
};

}  // namespace hedgerow::graph

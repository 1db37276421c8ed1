#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "history/commit_log.h"

/// The names and contents of a shared log's objects.
namespace hedgerow::history::object_log {

// Both sort after every batch, so that a listing of the log's end shows them.
inline constexpr std::string_view kFloorPrefix = "log-floor-";
inline constexpr std::string_view kTurnPrefix = "log-turn-";

[[nodiscard]] std::string BatchName(LogSeq first);
[[nodiscard]] std::string FloorName(LogSeq floor);
/// Unique, and sorts after all of `queue`.
[[nodiscard]] std::string NewTurnName(LogSeq position, std::span<const std::string> queue);

/// The names of a listing, by kind and in order.
struct Listing {
  explicit Listing(std::span<const std::string> names);

  std::vector<LogSeq> batches;
  std::vector<LogSeq> floors;
  std::vector<std::string> turns;
};

/// No two calls give the same bytes, so a writer can tell its own object from another's of the same records.
[[nodiscard]] std::string EncodeBatch(LogSeq first, std::span<const std::string> records);
/// There is at least one record. Throws Error(kCorruption), naming `source`, or Error(kNewerFormat).
[[nodiscard]] std::vector<ByteSpan> DecodeBatch(LogSeq first, ByteSpan bytes, std::string_view source);

}  // namespace hedgerow::history::object_log

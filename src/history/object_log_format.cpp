#include "history/object_log_format.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <random>

#include "base/error.h"
#include "base/format_version.h"
#include "base/hash.h"

namespace hedgerow::history::object_log {
namespace {

constexpr std::size_t kDigits = 16;

struct Header {
  std::array<char, 4> magic = {'H', 'L', 'O', 'B'};
  std::uint32_t version = kFormatVersion;
  LogSeq first;
  std::array<std::uint64_t, 2> nonce;
};

std::uint64_t RandomWord() {
  std::random_device entropy;
  return std::uint64_t{entropy()} << 32 | entropy();
}

/// The number, if `name` is `prefix` and sixteen digits.
std::optional<std::uint64_t> NumberAfter(std::string_view prefix, std::string_view name) {
  if (!name.starts_with(prefix) || name.size() != prefix.size() + kDigits) return std::nullopt;
  std::uint64_t number = 0;
  const char* const end = name.data() + name.size();
  if (std::from_chars(name.data() + prefix.size(), end, number, 16).ptr != end) return std::nullopt;
  return number;
}

std::optional<std::uint64_t> TicketOf(std::string_view name) {
  return NumberAfter(kTurnPrefix, name.substr(0, kTurnPrefix.size() + kDigits));
}

}  // namespace

std::string BatchName(LogSeq first) { return fmt::format("{}{:016x}", kLogPrefix, first); }
std::string FloorName(LogSeq floor) { return fmt::format("{}{:016x}", kFloorPrefix, floor); }

std::string NewTurnName(LogSeq position, std::span<const std::string> queue) {
  const std::uint64_t ticket = std::max(position, queue.empty() ? 0 : TicketOf(queue.back()).value_or(0) + 1);
  return fmt::format("{}{:016x}-{:016x}", kTurnPrefix, ticket, RandomWord());
}

Listing::Listing(std::span<const std::string> names) {
  for (const std::string& name : names) {
    if (const std::optional<LogSeq> first = NumberAfter(kLogPrefix, name)) batches.push_back(*first);
    if (const std::optional<LogSeq> floor = NumberAfter(kFloorPrefix, name)) floors.push_back(*floor);
    if (TicketOf(name)) turns.push_back(name);
  }
}

std::string EncodeBatch(LogSeq first, std::span<const std::string> records) {
  ByteWriter out;
  out.Fixed(Header{.first = first, .nonce = {RandomWord(), RandomWord()}});
  out.Sequence(records, [&](const std::string& record) { out.Text(record); });
  out.Fixed(Checksum(out.View()));
  return out.Take();
}

std::vector<ByteSpan> DecodeBatch(LogSeq first, ByteSpan bytes, std::string_view source) {
  const ByteSpan body = bytes.first(bytes.size() - std::min(bytes.size(), sizeof(std::uint64_t)));
  ByteReader in(body, source);
  const auto header = in.Fixed<Header>();
  if (Checksum(body) != LoadUnaligned<std::uint64_t>(&bytes[body.size()])) in.Fail("it does not match its checksum");
  if (header.magic != Header().magic) in.Fail("it is no part of a log");
  if (header.version > kFormatVersion) {
    Throw(ErrorCode::kNewerFormat, "{} was written by a newer version of Hedgerow", source);
  }
  if (header.first != first) in.Fail("it belongs at another position");
  std::vector<ByteSpan> records = in.Sequence([&] { return AsBytes(in.Text()); });
  if (records.empty() || !in.AtEnd()) in.Fail("its count of records is wrong");
  return records;
}

}  // namespace hedgerow::history::object_log

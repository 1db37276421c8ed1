#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>

/// Bolt's handshake, and the chunks in which its messages travel.
namespace hedgerow::server::bolt {

struct Version {
  auto operator<=>(const Version&) const = default;

  int major = 0;
  int minor = 0;
};

inline constexpr std::string_view kMagic = "\x60\x60\xB0\x17";
inline constexpr std::size_t kHandshakeBytes = 20;

/// The best that we speak of the first offer that has one. Requires: `handshake` is whole.
[[nodiscard]] std::optional<Version> ChooseVersion(std::string_view handshake);

enum class Tag : std::uint8_t {
  kNone = 0,  ///< Of bytes that are no message.
  kHello = 0x01,
  kGoodbye = 0x02,
  kReset = 0x0F,
  kRun = 0x10,
  kBegin = 0x11,
  kCommit = 0x12,
  kRollback = 0x13,
  kDiscard = 0x2F,
  kPull = 0x3F,
  kTelemetry = 0x54,
  kRoute = 0x66,
  kLogOn = 0x6A,
  kLogOff = 0x6B,
  kSuccess = 0x70,
  kRecord = 0x71,
  kIgnored = 0x7E,
  kFailure = 0x7F,
};

[[nodiscard]] inline Tag TagOf(std::string_view message) {
  return message.size() < 2 ? Tag::kNone : static_cast<Tag>(message[1]);
}

void AppendChunked(std::string_view message, std::string& out);

/// The messages that have come and wait their turn.
class Inbox {
 public:
  /// Takes whole chunks from the front of `input`, up to the end of one message. It takes none that would
  /// make a message longer than `limit`.
  void Receive(std::string& input, std::size_t limit);
  /// Goes on through further messages, while all that wait are within `limit` too.
  void ReceiveAll(std::string& input, std::size_t limit);

  /// Whether the last attempt stopped at a message that is too long.
  [[nodiscard]] bool IsOverLimit() const { return is_over_limit_; }
  [[nodiscard]] bool HasReset() const { return resets_ > 0; }
  [[nodiscard]] bool IsEmpty() const { return messages_.empty(); }
  [[nodiscard]] const std::string& Front() const { return messages_.front(); }
  std::string Pop();

 private:
  bool TakeMessage(std::string_view& rest, std::size_t limit);

  std::string partial_;
  std::deque<std::string> messages_;
  std::size_t waiting_bytes_ = 0;
  std::size_t resets_ = 0;
  bool is_over_limit_ = false;
};

}  // namespace hedgerow::server::bolt

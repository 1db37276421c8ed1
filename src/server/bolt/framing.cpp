#include "server/bolt/framing.h"

#include <algorithm>
#include <array>
#include <utility>

namespace hedgerow::server::bolt {
namespace {

constexpr std::array<Version, 6> kSpoken = {{{5, 4}, {5, 3}, {5, 2}, {5, 1}, {5, 0}, {4, 4}}};
constexpr std::size_t kOfferBytes = 4;
constexpr std::size_t kMaxChunkBytes = UINT16_MAX;

int ByteAt(std::string_view bytes, std::size_t index) { return static_cast<std::uint8_t>(bytes[index]); }

std::size_t CostOf(const std::string& message) { return sizeof(std::string) + message.size(); }

}  // namespace

std::optional<Version> ChooseVersion(std::string_view handshake) {
  for (std::size_t offer = kMagic.size(); offer < kHandshakeBytes; offer += kOfferBytes) {
    const Version highest{ByteAt(handshake, offer + 3), ByteAt(handshake, offer + 2)};
    const Version lowest{highest.major, highest.minor - ByteAt(handshake, offer + 1)};
    const auto* found = std::ranges::find_if(kSpoken, [&](Version each) { return lowest <= each && each <= highest; });
    if (found != kSpoken.end()) return *found;
  }
  return std::nullopt;
}

void AppendChunked(std::string_view message, std::string& out) {
  for (bool is_last = false; !is_last;) {
    const std::string_view chunk = message.substr(0, kMaxChunkBytes);
    out += static_cast<char>(chunk.size() >> 8);
    out += static_cast<char>(chunk.size());
    out += chunk;
    message.remove_prefix(chunk.size());
    is_last = chunk.empty();
  }
}

bool Inbox::TakeMessage(std::string_view& rest, std::size_t limit) {
  while (rest.size() >= 2) {
    const auto size = static_cast<std::size_t>((ByteAt(rest, 0) << 8) | ByteAt(rest, 1));
    is_over_limit_ = partial_.size() + size > limit;
    if (is_over_limit_ || rest.size() < 2 + size) return false;
    partial_ += rest.substr(2, size);
    rest.remove_prefix(2 + size);
    // An empty chunk on its own keeps a connection alive.
    if (size > 0 || partial_.empty()) continue;
    resets_ += TagOf(partial_) == Tag::kReset ? 1 : 0;
    waiting_bytes_ += CostOf(partial_);
    messages_.push_back(std::exchange(partial_, {}));
    return true;
  }
  return false;
}

void Inbox::Receive(std::string& input, std::size_t limit) {
  std::string_view rest = input;
  TakeMessage(rest, limit);
  input.erase(0, input.size() - rest.size());
}

void Inbox::ReceiveAll(std::string& input, std::size_t limit) {
  std::string_view rest = input;
  while (waiting_bytes_ < limit && TakeMessage(rest, limit)) {
  }
  input.erase(0, input.size() - rest.size());
}

std::string Inbox::Pop() {
  std::string message = std::move(messages_.front());
  messages_.pop_front();
  resets_ -= TagOf(message) == Tag::kReset ? 1 : 0;
  waiting_bytes_ -= CostOf(message);
  return message;
}

}  // namespace hedgerow::server::bolt

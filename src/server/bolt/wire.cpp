#include "server/bolt/wire.h"

#include "server/http/origin.h"

namespace hedgerow::server::bolt {
namespace {

/// How much more memory the values of a message may take than the longest message does.
constexpr std::size_t kMaxExpansion = 16;
constexpr std::size_t kKeptBytes = std::size_t{256} << 10;

}  // namespace

void Wire::AwaitBytes(std::size_t count) {
  while (channel_->Input().size() < count) {
    if (!channel_->Receive(login_deadline_)) throw Disconnected();
  }
}

void Wire::AcceptWebSocket(const Address& http) {
  const std::string& input = channel_->Input();
  while (input.find("\r\n\r\n") == std::string::npos && input.size() < kAnonymousMessageBytes)
    AwaitBytes(input.size() + 1);
  std::string head = input;
  http::RequestParser parser;
  try {
    if (!parser.ReadHead(head)) throw Disconnected();
  } catch (const Error&) {
    throw Disconnected();
  }
  // Where a password is needed, no page gains by connecting.
  if (!services_.config.requires_login && !http::IsFromTrustedPage(parser.Get(), services_.config, http.port)) {
    channel_->Output() = "HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";
    throw Disconnected();
  }
  channel_->StartWebSocket(login_deadline_);
}

void Wire::Greet(const Address& http) {
  if (!Secure(login_deadline_)) throw Disconnected();
  std::string& input = channel_->Input();
  AwaitBytes(kMagic.size());
  if (input.starts_with("GET ")) {
    AcceptWebSocket(http);
    AwaitBytes(kMagic.size());
  }
  if (!input.starts_with(kMagic)) {
    ++services_.metrics.protocol_errors;
    throw Disconnected();
  }
  AwaitBytes(kHandshakeBytes);
  version_ = ChooseVersion(input).value_or(Version());
  input.erase(0, kHandshakeBytes);
  channel_->Output() = {0, 0, static_cast<char>(version_.minor), static_cast<char>(version_.major)};
  if (version_ == Version()) throw Disconnected();
  dialect_ = {.has_element_ids = version_.major >= 5, .has_utc_times = version_.major >= 5};
}

std::size_t Wire::MessageLimit() const {
  return is_anonymous_ ? kAnonymousMessageBytes : services_.config.limits.message_bytes;
}

void Wire::Flush(Transaction* transaction) {
  const Clock::duration patience = is_anonymous_ ? login_deadline_ - Clock::now() : services_.config.limits.idle_time;
  if (!Await(&Channel::Flush, patience, transaction)) throw Disconnected();
}

Tag Wire::Peek(Transaction* transaction) {
  const Lock lock(mutex_);
  // A client that sends without reading must not make replies pile up.
  if (channel_->Output().size() >= kFlushBytes) Flush(transaction);
  while (true) {
    // What follows a log-on is read under the limit that the log-on sets.
    if (!is_anonymous_) inbox_.ReceiveAll(channel_->Input(), MessageLimit());
    if (inbox_.IsEmpty()) inbox_.Receive(channel_->Input(), MessageLimit());
    if (!inbox_.IsEmpty()) return TagOf(inbox_.Front());
    if (inbox_.IsOverLimit())
      throw Fatal(status::kInvalidRequest, fmt::format("The message is over the limit of {} bytes", MessageLimit()));
    Flush(transaction);
    if (transaction == nullptr) {
      if (!channel_->Receive(is_anonymous_ ? login_deadline_ : kNever)) throw Disconnected();
    } else if (const auto patience = services_.config.limits.idle_time;
               !Await(&Channel::Receive, patience, transaction)) {
      Refuse(status::kTimedOut, "The transaction was idle for {} ms, which is the limit, and {}", patience.count(),
             transaction->Fate());
    }
  }
}

Message Wire::Decode(std::string_view request) const {
  return Unpack(request, dialect_, MessageLimit() * kMaxExpansion);
}

std::string Wire::Take() {
  const Lock lock(mutex_);
  owes_reply_ = true;
  return inbox_.Pop();
}

bool Wire::HasDemand() {
  const Lock lock(mutex_);
  return !inbox_.IsEmpty() && (TagOf(inbox_.Front()) == Tag::kPull || TagOf(inbox_.Front()) == Tag::kDiscard);
}

bool Wire::HasReset() {
  const Lock lock(mutex_);
  return inbox_.HasReset();
}

bool Wire::IsInterrupted() {
  // Input is left over only once the inbox is full, or for want of the rest of a chunk.
  if (channel_->Input().size() > 2 * kFlushBytes) return inbox_.HasReset();
  const bool is_connected = channel_->Poll();
  inbox_.ReceiveAll(channel_->Input(), MessageLimit());
  return !is_connected || inbox_.HasReset();
}

void Wire::Reply(Tag tag, const Map& metadata) {
  packed_.clear();
  if (packed_.capacity() > kKeptBytes) packed_.shrink_to_fit();
  Packer packer(packed_, dialect_);
  packer.StartStructure(static_cast<std::uint8_t>(tag), tag == Tag::kIgnored ? 0 : 1);
  if (tag != Tag::kIgnored) packer.PackMap(metadata);
  const Lock lock(mutex_);
  AppendChunked(packed_, channel_->Output());
  owes_reply_ = false;
}

std::string_view Wire::Encode(std::span<const Value> row) {
  packed_.clear();
  Packer packer(packed_, dialect_);
  packer.StartStructure(static_cast<std::uint8_t>(Tag::kRecord), 1);
  packer.PackList(row);
  return packed_;
}

void Wire::SendRecord(std::string_view record, Transaction& transaction) {
  const Lock lock(mutex_);
  AppendChunked(record, channel_->Output());
  if (channel_->Output().size() < kFlushBytes) return;
  Flush(&transaction);
  LookForInterruption();
}

}  // namespace hedgerow::server::bolt

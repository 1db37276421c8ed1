#pragma once

#include <optional>
#include <span>
#include <string>

#include "server/bolt/framing.h"
#include "server/bolt/packstream.h"
#include "server/connection.h"
#include "server/refusal.h"

namespace hedgerow::server::bolt {

/// A fault after which the connection closes, once the client has been told.
class Fatal : public Refusal {
 public:
  using Refusal::Refusal;
};

/// A connection that carries Bolt's messages. Each request that is taken gets one reply.
class Wire : public Connection {
 public:
  explicit Wire(Arrival arrival) : Connection(std::move(arrival), "bolt") {}

  /// Waits for a request. Throws if `transaction`, which may be nullptr, ends or is idle too long meanwhile.
  [[nodiscard]] Tag Peek(Transaction* transaction);
  /// Takes the request that Peek() found, which must then be replied to.
  std::string Take();
  [[nodiscard]] Message Decode(std::string_view request) const;
  /// Whether a PULL or a DISCARD has come and is next.
  [[nodiscard]] bool HasDemand();
  /// Whether a RESET waits, which overrules all before it.
  [[nodiscard]] bool HasReset();

  [[nodiscard]] bool OwesReply() const { return owes_reply_; }
  void Reply(Tag tag, const Map& metadata = {});

  /// Returns a RECORD, which is valid until the next call.
  [[nodiscard]] std::string_view Encode(std::span<const Value> row);
  /// Waits if the client is not keeping up.
  void SendRecord(std::string_view record, Transaction& transaction);

 protected:
  /// Goes through TLS, WebSocket and Bolt's own handshake. `http` is where the server's own pages come from.
  void Greet(const Address& http);

  Version version_;
  Dialect dialect_;
  Deadline login_deadline_ = Clock::now() + services_.config.limits.login_time;

 private:
  [[nodiscard]] bool IsInterrupted() override;
  void AwaitBytes(std::size_t count);
  void AcceptWebSocket(const Address& http);
  void Flush(Transaction* transaction);
  [[nodiscard]] std::size_t MessageLimit() const;

  Inbox inbox_;
  std::string packed_;
  bool owes_reply_ = false;
};

}  // namespace hedgerow::server::bolt

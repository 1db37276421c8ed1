#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "server/net/channel.h"
#include "server/transaction.h"

namespace hedgerow::server {

/// One client, served by a thread of its own. While that thread is in the engine, the server's watcher looks at the
/// socket in its place.
class Connection {
 public:
  /// What a connection starts from.
  struct Arrival {
    Services& services;
    const TlsContext* tls;  ///< Nullptr if there is no certificate.
    std::unique_ptr<Channel> channel;
    std::uint64_t number;
  };

  Connection(Arrival arrival, std::string_view protocol);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  virtual ~Connection() = default;

  /// Returns when the conversation is over, with no transaction left open.
  void Serve() noexcept;

  /// Any thread may call the rest. This one stops the running statement if its client no longer wants it.
  void Watch() noexcept;
  [[nodiscard]] bool IsAnonymous() const { return is_anonymous_; }
  /// Ends it once the running request has been answered.
  void EndInput() noexcept { channel_->EndInput(); }
  void Abort() noexcept { channel_->Abort(); }

 protected:
  using Lock = std::unique_lock<std::mutex>;
  /// How much output may wait before the producer of rows has to.
  static constexpr std::size_t kFlushBytes = std::size_t{64} << 10;

  /// Makes Watch() look after a transaction for as long as this lives.
  class Watched {
   public:
    Watched(Connection& connection, Transaction& transaction);
    Watched(const Watched&) = delete;
    Watched& operator=(const Watched&) = delete;
    ~Watched();

   private:
    Connection& connection_;
  };

  /// Throws Disconnected at the end.
  virtual void Converse() = 0;
  virtual void EndTransaction() noexcept {}
  /// Takes in what has arrived while a statement runs, and says whether that should stop. Requires: `mutex_` is held.
  [[nodiscard]] virtual bool IsInterrupted() = 0;

  /// Starts TLS if the client does. Returns false if it does not, but must.
  [[nodiscard]] bool Secure(Deadline deadline);
  /// Requires: `mutex_` is held.
  void LookForInterruption();
  /// Waits on `step` for up to `patience`, or until `transaction`, which may be nullptr, fails its CheckAlive().
  /// Returns false if patience runs out.
  [[nodiscard]] bool Await(bool (Channel::*step)(Deadline), Clock::duration patience, Transaction* transaction);

  Services& services_;
  Client client_;
  std::atomic<bool> is_anonymous_ = true;
  std::mutex mutex_;  // Held to use the channel, from the first Watched on.
  const std::unique_ptr<Channel> channel_;

 private:
  const TlsContext* tls_;
  Transaction* watched_ = nullptr;
};

}  // namespace hedgerow::server

#pragma once

#include <chrono>
#include <exception>
#include <memory>
#include <string>
#include <string_view>

#include "server/net/address.h"

/// Sockets, TLS and WebSocket, behind an interface that keeps their heavy headers in one source file.
namespace hedgerow::server {

using Clock = std::chrono::steady_clock;
using Deadline = Clock::time_point;
inline constexpr Deadline kNever = Deadline::max();

/// The client has gone, or is not worth an answer.
class Disconnected : public std::exception {};

/// A server's certificate and key. Thread-safe.
class TlsContext {
 public:
  /// Throws Error(kInvalidInput) unless the PEM files can be read and belong together.
  TlsContext(const std::string& certificate, const std::string& private_key);
  ~TlsContext();

 private:
  friend class Channel;
  struct State;
  std::unique_ptr<State> state_;
};

/// The bytes to and from one client. It has an event loop of its own, which runs only inside these calls; so a request
/// is read, run and answered by one thread. For one thread at a time, but for the two methods that say otherwise.
class Channel {
 public:
  ~Channel();

  [[nodiscard]] const Address& Peer() const;
  [[nodiscard]] const Address& Local() const;
  [[nodiscard]] bool IsEncrypted() const;

  /// What has been received. The caller erases what it has used.
  [[nodiscard]] std::string& Input();
  /// What is to be sent. The caller appends.
  [[nodiscard]] std::string& Output();

  /// Waits until Input() has grown. This and the next return false at the deadline, and throw Disconnected.
  [[nodiscard]] bool Receive(Deadline deadline);
  /// Waits until all of Output() has been sent.
  [[nodiscard]] bool Flush(Deadline deadline);
  /// Receives and sends what it can without waiting. Returns false if the client has gone.
  [[nodiscard]] bool Poll();

  /// These two take Input() as the start of the client's handshake, and throw Disconnected if that fails.
  void StartTls(const TlsContext& context, Deadline deadline);
  void StartWebSocket(Deadline deadline);

  /// Sends what is left and briefly waits for the client to close, since closing on unread bytes may lose the answer.
  void Finish() noexcept;

  /// Any thread may call these, which make it seem that the client has stopped sending, or has gone.
  void EndInput() noexcept;
  void Abort() noexcept;

 private:
  friend class Listener;
  struct State;
  explicit Channel(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

class Listener {
 public:
  /// Throws Error(kIo) if the address cannot be had.
  explicit Listener(const Address& address);
  ~Listener();

  [[nodiscard]] const Address& Local() const;

  /// Waits for a client. Returns nullptr once another thread has called Close().
  [[nodiscard]] std::unique_ptr<Channel> Accept();
  void Close() noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hedgerow::server

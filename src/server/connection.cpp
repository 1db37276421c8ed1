#include "server/connection.h"

#include "server/log.h"
#include "server/refusal.h"

namespace hedgerow::server {
namespace {

/// How soon a transaction that waits for its client notices that it has been terminated.
constexpr auto kCheckInterval = std::chrono::milliseconds(100);

}  // namespace

Connection::Connection(Arrival arrival, std::string_view protocol)
    : services_(arrival.services),
      client_{nullptr, protocol, fmt::format("{}-{}", protocol, arrival.number), arrival.channel->Peer(),
              arrival.channel->Local()},
      channel_(std::move(arrival.channel)),
      tls_(arrival.tls) {}

void Connection::Serve() noexcept {
  try {
    Converse();
  } catch (const Disconnected&) {  // NOLINT(bugprone-empty-catch): that is how every conversation ends.
  } catch (const std::exception& error) {
    Log(Severity::kError, "connection_failed",
        {{"client", client_.address.ToString()}, {"error", Failure(error).status}});
  }
  EndTransaction();
  channel_->Finish();
}

Connection::Watched::Watched(Connection& connection, Transaction& transaction) : connection_(connection) {
  const Lock lock(connection.mutex_);
  connection.watched_ = &transaction;
}

Connection::Watched::~Watched() {
  const Lock lock(connection_.mutex_);
  connection_.watched_ = nullptr;
}

void Connection::Watch() noexcept {
  const Lock lock(mutex_, std::try_to_lock);
  if (!lock.owns_lock()) return;
  try {
    LookForInterruption();
  } catch (const std::exception&) {
    Abort();
  }
}

void Connection::LookForInterruption() {
  if (watched_ != nullptr && IsInterrupted()) watched_->Terminate();
}

bool Connection::Secure(Deadline deadline) {
  constexpr char kTlsHandshake = 0x16;
  if (!channel_->Receive(deadline)) throw Disconnected();
  if (channel_->Input().front() != kTlsHandshake) return !services_.config.RequiresTls();
  if (tls_ == nullptr) throw Disconnected();
  channel_->StartTls(*tls_, deadline);
  return true;
}

bool Connection::Await(bool (Channel::*step)(Deadline), Clock::duration patience, Transaction* transaction) {
  const Clock::time_point start = Clock::now();
  if (transaction == nullptr) return ((*channel_).*step)(start + patience);
  bool is_done = false;
  for (Clock::time_point now = start; !is_done && now < start + patience;) {
    transaction->CheckAlive();
    is_done = ((*channel_).*step)(std::min(now + kCheckInterval, start + patience));
    transaction->AddWaitingTime(Clock::now() - now);
    now = Clock::now();
  }
  return is_done;
}

}  // namespace hedgerow::server

#include "server/server.h"

#include <sys/resource.h>

#include <algorithm>
#include <condition_variable>
#include <list>
#include <thread>

#include "server/auth/password.h"
#include "server/bolt/connection.h"
#include "server/http/connection.h"
#include "server/identity.h"
#include "server/log.h"
#include "server/refusal.h"

namespace hedgerow::server {
namespace {

/// How soon a running statement notices a RESET, or that its client has gone.
constexpr auto kWatchInterval = std::chrono::milliseconds(25);

/// A connection takes four descriptors: its socket, and those of its event loop.
void AllowAllDescriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

std::unique_ptr<TlsContext> TlsFor(const Config& config) {
  return config.certificate.empty() ? nullptr : std::make_unique<TlsContext>(config.certificate, config.private_key);
}

}  // namespace

class Server::State {
 public:
  explicit State(const Config& config)
      : tls_(TlsFor(config)), bolt_(config.bolt), http_(config.HttpAddress()), services_(config) {}
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() { Stop(); }

  [[nodiscard]] Services& Shared() { return services_; }

  void Start() {
    const Config& config = services_.config;
    AllowAllDescriptors();
    threads_.emplace_back([this] {
      AcceptAll(bolt_, [this](auto arrival) { return bolt::Connect(std::move(arrival), http_.Local()); });
    });
    threads_.emplace_back(
        [this] { AcceptAll(http_, [this](auto arrival) { return http::Connect(std::move(arrival), routes_); }); });
    threads_.emplace_back([this] { WatchAll(); });
    if (tls_ == nullptr && (!IsLoopback(config.bolt.host) || !IsLoopback(config.HttpAddress().host)))
      Log(Severity::kWarning, "unencrypted",
          {{"message", "Passwords and data cross the network in the clear. Set up TLS."}});
    Log(Severity::kInfo, "ready",
        {{"version", OwnVersion()},
         {"bolt", bolt_.Local().ToString()},
         {"http", http_.Local().ToString()},
         {"tls", tls_ != nullptr},
         {"authentication", config.requires_login}});
  }

 private:
  struct Served {
    std::unique_ptr<Connection> connection;  // Null once it has ended.
    std::jthread thread;
    bool is_evicted = false;
  };
  using Lock = std::unique_lock<std::mutex>;

  template <class Connect>
  void AcceptAll(Listener& listener, const Connect& connect) {
    while (std::unique_ptr<Channel> channel = listener.Accept()) {
      const Lock lock(mutex_);
      try {
        if (MakeRoom()) {
          Launch(connect(
              Connection::Arrival{services_, tls_.get(), std::move(channel), services_.metrics.connections_opened}));
          continue;
        }
      } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): there is no thread or memory for it.
      }
      ++services_.metrics.connections_refused;
    }
  }

  /// At the limit, the connection that has gone longest without logging on gives way.
  bool MakeRoom() {
    if (open_ < services_.config.limits.connections) return true;
    // One that has given way keeps its thread while it waits to have a password checked.
    if (open_ / 2 >= services_.config.limits.connections) return false;
    const auto oldest = std::ranges::find_if(served_, [](const Served& each) {
      return each.connection != nullptr && each.connection->IsAnonymous() && !each.is_evicted;
    });
    if (oldest == served_.end()) return false;
    oldest->is_evicted = true;
    oldest->connection->Abort();
    ++services_.metrics.connections_refused;
    return true;
  }

  void Launch(std::unique_ptr<Connection> connection) {
    std::list<Served> added(1);
    Served& served = added.front();
    served.connection = std::move(connection);
    served.thread = std::jthread([this, &served] {
      served.connection->Serve();
      const Lock lock(mutex_);
      served.connection.reset();
      --open_;
      ++services_.metrics.connections_closed;
      changed_.notify_all();
    });
    served_.splice(served_.end(), added);
    ++open_;
    ++services_.metrics.connections_opened;
  }

  void WatchAll() {
    for (Lock lock(mutex_); !stopping_.wait_for(lock, kWatchInterval, [this] { return is_stopping_; });) {
      served_.remove_if([](const Served& each) { return each.connection == nullptr; });
      for (const Served& each : served_) each.connection->Watch();
      lock.unlock();
      routes_.EndExpiredTransactions();
      lock.lock();
    }
  }

  void ForEachConnection(void (Connection::*action)() noexcept) {
    for (const Served& each : served_) {
      if (each.connection != nullptr) ((*each.connection).*action)();
    }
  }

  void Stop() {
    bolt_.Close();
    http_.Close();
    Lock lock(mutex_);
    is_stopping_ = true;
    stopping_.notify_all();
    lock.unlock();
    threads_.clear();

    lock.lock();
    const auto is_empty = [this] { return open_ == 0; };
    ForEachConnection(&Connection::EndInput);
    changed_.wait_for(lock, services_.config.limits.stop_time, is_empty);
    while (!is_empty()) {
      services_.transactions.ForEach([](Transaction& each) { each.Terminate(); });
      // Their clients get a moment to be told why.
      if (!changed_.wait_for(lock, std::chrono::seconds(1), is_empty)) ForEachConnection(&Connection::Abort);
    }
    served_.clear();
  }

  std::unique_ptr<TlsContext> tls_;
  Listener bolt_;
  Listener http_;
  Services services_;
  http::Routes routes_{services_, bolt_.Local().port};

  std::mutex mutex_;
  std::condition_variable changed_;
  std::condition_variable stopping_;
  std::list<Served> served_;
  std::size_t open_ = 0;
  bool is_stopping_ = false;
  std::vector<std::jthread> threads_;
};

Server::Server(const Config& config) : state_(std::make_unique<State>(config)) {}
Server::~Server() = default;

bool Server::NeedsFirstAdmin() const {
  return state_->Shared().config.requires_login && !state_->Shared().users.HasAdmin();
}

void Server::CreateFirstAdmin(const std::string& password) {
  const auto admin = std::make_shared<const User>(User{"neo4j", HashPassword(password), {Role::kAdmin}});
  state_->Shared().users.Change(admin->name, [&](Users::ByName& users) { users[admin->name] = admin; });
}

void Server::Start() { state_->Start(); }

}  // namespace hedgerow::server

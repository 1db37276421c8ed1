#include <fmt/core.h>
#include <pthread.h>

#include <csignal>
#include <cstdlib>
#include <optional>

#include "cli/arguments.h"
#include "cli/connection.h"
#include "cli/process.h"
#include "server/auth/password.h"
#include "server/log.h"
#include "server/server.h"

namespace hedgerow::cli {
namespace {

using server::Address;

constexpr std::size_t kGeneratedPasswordLength = 24;

/// Call before any thread starts, since threads inherit it.
sigset_t HoldStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

void ProvideAdmin(server::Server& server) {
  const char* given = std::getenv("HEDGEROW_PASSWORD");
  const bool is_given = given != nullptr && *given != '\0';
  if (!server.NeedsFirstAdmin()) return;
  const std::string password = is_given ? given : server::RandomText(kGeneratedPasswordLength);
  // It is shown first, so that a password that nobody saw is never stored.
  if (!is_given) Print(fmt::format("The user neo4j has the password {}\nIt will not be shown again.\n", password));
  server.CreateFirstAdmin(password);
}

class ServeCommand final : public Command {
 public:
  Syntax Describe() override {
    return {"serve",
            "Serve Bolt and HTTP to Neo4j's clients",
            {DatabaseArgument(path_),
             {"--bolt", "HOST:PORT", "Where to serve Bolt (default: 127.0.0.1:7687)",
              [this](const std::string& value) { bolt_ = Address::Parse(value); }},
             {"--http", "HOST:PORT", "Where to serve HTTP (default: 127.0.0.1:7474, or 7473 with TLS)",
              [this](const std::string& value) { http_ = Address::Parse(value); }},
             {"--no-auth", "", "Accept any credentials or none; only on loopback",
              [this](const std::string&) { requires_login_ = false; }},
             {"--config", "FILE", "Read settings from a TOML file, which the other options override",
              [this](const std::string& value) { config_file_ = value; }}},
            "  HEDGEROW_PASSWORD=... hedgerow serve graph\n"
            "  hedgerow serve graph --bolt 0.0.0.0:7687 --config hedgerow.toml"};
  }

  ExitStatus Run() override {
    RefuseServer(path_, "serve");
    const server::Config config = Settings();
    const sigset_t stop_signals = HoldStopSignals();
    {
      server::Server server(config);
      ProvideAdmin(server);
      server.Start();
      int signal = 0;
      sigwait(&stop_signals, &signal);
      server::Log(server::Severity::kInfo, "stopping");
    }
    server::Log(server::Severity::kInfo, "stopped");
    return ExitStatus::kDone;
  }

 private:
  [[nodiscard]] server::Config Settings() const {
    server::Config config{.path = path_, .requires_login = requires_login_};
    if (config_file_) server::ReadConfigFile(*config_file_, config);
    if (bolt_) config.bolt = *bolt_;
    if (http_) config.http = http_;
    for (const Address& address : {config.bolt, config.HttpAddress()}) {
      if (!requires_login_ && !server::IsLoopback(address.host))
        throw UsageError(fmt::format("--no-auth is only for loopback addresses, and {} is not one", address.host));
    }
    return config;
  }

  std::string path_;
  std::optional<Address> bolt_;
  std::optional<Address> http_;
  std::optional<std::string> config_file_;
  bool requires_login_ = true;
};

}  // namespace

std::unique_ptr<Command> MakeServeCommand() { return std::make_unique<ServeCommand>(); }

}  // namespace hedgerow::cli

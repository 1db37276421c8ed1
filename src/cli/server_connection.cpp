// A connection to a running server, through its Query API.
#include <absl/strings/escaping.h>

#include <algorithm>
#include <cstdlib>
#include <future>
#include <utility>

#include "base/error.h"
#include "base/interrupt.h"
#include "cli/command.h"
#include "cli/connection.h"
#include "cli/server_answer.h"
#include "io/http_client.h"
#include "server/auth/password.h"
#include "server/http/typed_json.h"
#include "server/versions_map.h"
#include "transfer/ascii.h"
#include "value/json.h"
#include "value/percent.h"

namespace hedgerow::cli {
namespace {

using namespace std::chrono_literals;
using transfer::IsDigit;
using transfer::IsLetter;

constexpr std::size_t kMarkLength = 16;

struct ServerAddress {
  std::string origin;  ///< Without credentials.
  std::string database;
  std::string reference;
  std::string authorization;
};

std::string Variable(const char* name, std::string_view otherwise) {
  const char* value = std::getenv(name);
  return std::string(value != nullptr && *value != '\0' ? value : otherwise);
}

std::string PercentEncoded(std::string_view text) {
  std::string encoded;
  for (const char c : text)
    encoded += IsLetter(c) || IsDigit(c) ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return encoded;
}

bool IsHostAndPort(std::string_view text) {
  const std::size_t colon = text.find(':', text.starts_with('[') ? text.find(']') : 0);
  return !text.empty() && colon != 0 && text.find_first_of("?# ") == std::string_view::npos &&
         (colon == std::string_view::npos || std::ranges::all_of(text.substr(colon + 1), IsDigit));
}

/// An error never quotes the URL, in which any part may be a password.
ServerAddress ParseAddress(const Target& target) {
  const std::string_view url = target.path;
  const std::size_t start = url.find("://") + 3;
  const std::size_t slash = std::min(url.find('/', start), url.size());
  std::string_view host = url.substr(start, slash - start);
  std::string user = Variable("HEDGEROW_USER", "neo4j");
  std::string password = Variable("HEDGEROW_PASSWORD", "");
  if (const std::size_t at = host.rfind('@'); at != std::string_view::npos) {
    const std::size_t colon = std::min(host.find(':'), at);
    if (colon > 0) user = value::PercentDecoded(host.substr(0, colon));
    if (colon < at) password = value::PercentDecoded(host.substr(colon + 1, at - colon - 1));
    host.remove_prefix(at + 1);
  }
  std::string_view path = url.substr(slash);
  transfer::Consume(path, "/");
  if (path.ends_with('/')) path.remove_suffix(1);
  const std::string name = value::PercentDecoded(path);
  const std::size_t at = name.find('@');
  ServerAddress address{fmt::format("{}{}", url.substr(0, start), host), name.substr(0, at), target.reference,
                        "Basic " + absl::Base64Escape(user + ':' + password)};
  if (!IsHostAndPort(host) || address.database.find_first_of("/?#") != std::string::npos) {
    throw UsageError(
        "A server's URL is http(s)://[USER:PASSWORD@]HOST:PORT[/DATABASE], with %2F for a `/` in the password");
  }
  std::ranges::transform(address.origin, address.origin.begin(), transfer::ToLower);
  if (address.database.empty()) address.database = "neo4j";
  if (at == std::string::npos) return address;
  if (!address.reference.empty() && address.reference != name.substr(at + 1))
    throw UsageError("The URL names one reference, and an option another");
  address.reference = name.substr(at + 1);
  return address;
}

class ServerConnection final : public Connection {
 public:
  ServerConnection(ServerAddress address, bool is_read_only)
      : address_(std::move(address)), is_read_only_(is_read_only) {}
  ServerConnection(const ServerConnection&) = delete;
  ServerConnection& operator=(const ServerConnection&) = delete;
  ~ServerConnection() override {
    try {
      if (IsInTransaction()) Rollback();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the server ends an idle transaction itself.
    }
  }

  Result Run(std::string_view statement, const Map& parameters, const RunOptions& options,
             const RowHandler* /*on_row*/) override {
    Map body = Settings(options);
    body.insert({{"statement", statement},
                 {"parameters", server::http::Typed(parameters).AsMap().at("_value")},
                 {"includeCounters", true}});
    std::string transaction = std::exchange(transaction_, {});
    const Map answer = PostUntil(Interrupt(options.cancel, options.timeout), transaction, body);
    transaction_ = std::move(transaction);
    return ResultIn(answer);
  }

  void Begin(const RunOptions& options) override {
    transaction_ = "/tx/" + PercentEncoded(TransactionIn(Send("POST", "/tx", Settings(options))));
  }
  std::uint64_t Commit(const CommitOptions& /*options*/) override {
    return CommitIn(Send("POST", std::exchange(transaction_, {}) + "/commit", {}));
  }
  void Rollback() override { static_cast<void>(Send("DELETE", std::exchange(transaction_, {}), {})); }
  [[nodiscard]] bool IsInTransaction() const override { return !transaction_.empty(); }

  [[nodiscard]] std::unique_ptr<Connection> At(const std::string& reference) const override {
    ServerAddress address = address_;
    address.reference = reference;
    return std::make_unique<ServerConnection>(std::move(address), is_read_only_);
  }

  std::vector<std::string> Names() override {
    std::vector<std::string> names;
    try {
      for (const char* call : {"CALL db.labels()", "CALL db.relationshipTypes()", "CALL db.propertyKeys()"}) {
        for (const Result::Row row : Ask(call)) names.emplace_back(row[0].AsString());
      }
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): completion does without them.
    }
    return names;
  }

 private:
  [[nodiscard]] Map Settings(const RunOptions& options) const {
    Map metadata = {{"client", mark_}};
    if (!options.commit.message.empty()) metadata.emplace("message", options.commit.message);
    return {{"accessMode", is_read_only_ ? "READ" : "WRITE"},
            {"txMetadata", std::move(metadata)},
            {"expect", server::MapOf(options.expected)}};
  }

  [[nodiscard]] Map Send(const char* method, std::string_view path, const Map& body) const {
    const std::string name =
        address_.reference.empty() ? address_.database : address_.database + '@' + address_.reference;
    const std::string text = body.empty() ? "" : value::ToJson(body);
    const std::string type(server::http::kTypedJson);
    const io::HttpHeaders headers = {
        {"authorization", address_.authorization}, {"content-type", type}, {"accept", type}};
    const std::string url = fmt::format("{}/db/{}/query/v2{}", address_.origin, PercentEncoded(name), path);
    try {
      return ReadAnswer(client_.Send({method, url, headers, text}), address_.origin);
    } catch (const io::HttpFailure& failure) {
      Throw(ErrorCode::kIo, "No answer came from {}: {}", address_.origin, failure.what());
    }
  }

  /// Runs apart from the open transaction.
  [[nodiscard]] Result Ask(std::string_view statement, const Value& argument = {}) const {
    return ResultIn(
        Send("POST", "", {{"statement", statement}, {"parameters", Map{{"argument", server::http::Typed(argument)}}}}));
  }

  /// Stops a statement by having the server terminate it. Unlike hanging up, that tells whether it committed first.
  [[nodiscard]] Map PostUntil(const Interrupt& interrupt, const std::string& path, const Map& body) const {
    std::future<Map> answer = std::async(std::launch::async, [&] { return Send("POST", path, body); });
    std::exception_ptr reason;
    while (answer.wait_for(20ms) != std::future_status::ready) {
      try {
        interrupt.Check();
      } catch (const Error&) {
        reason = std::current_exception();
        for (const Result::Row row : Ask("SHOW TRANSACTIONS YIELD transactionId, metaData "
                                         "WHERE metaData.client = $argument RETURN transactionId",
                                         mark_))
          static_cast<void>(Ask("TERMINATE TRANSACTION $argument", row[0]));
      }
    }
    try {
      return answer.get();
    } catch (const ServerError& error) {
      if (reason && error.OwnStatus() == Error(ErrorCode::kCancelled, "").Status()) std::rethrow_exception(reason);
      throw;
    }
  }

  ServerAddress address_;
  bool is_read_only_;
  io::HttpClient client_{0ms};
  std::string mark_ = "hedgerow-" + server::RandomText(kMarkLength);  // Tells our transaction from others.
  std::string transaction_;                                           // The path of the open one.
};

}  // namespace

std::unique_ptr<Connection> ConnectToServer(const Target& target) {
  return std::make_unique<ServerConnection>(ParseAddress(target), target.open.read_only);
}

}  // namespace hedgerow::cli

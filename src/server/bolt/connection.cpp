// Bolt's states: what each request does, and when it may come.
#include "server/bolt/connection.h"

#include <algorithm>

#include "server/bolt/results.h"
#include "server/fields.h"
#include "server/identity.h"

namespace hedgerow::server::bolt {
namespace {

using enum ValueKind;

constexpr Version kFirstWithLogOn{5, 1};
constexpr int kRoutingSeconds = 300;

/// Returns the fields, having checked their kinds.
const List& Expect(const Message& request, std::initializer_list<ValueKind> kinds) {
  if (!std::ranges::equal(request.fields, kinds, {}, &Value::Kind))
    throw Fatal(status::kInvalidFormat, fmt::format("The fields of the message 0x{:02X} are wrong", request.tag));
  return request.fields;
}

TransactionSettings SettingsOf(const Map& extra, bool is_explicit) {
  const Fields fields(extra);
  return {.is_explicit = is_explicit,
          .is_read_only = fields.Text("mode") == "r",
          .database = fields.Text("db"),
          .impersonated = fields.Text("imp_user"),
          .timeout = std::chrono::milliseconds(fields.Integer("tx_timeout")),
          .metadata = fields.Entries("tx_metadata"),
          .bookmarks = fields.Elements("bookmarks")};
}

class BoltConnection final : public Wire {
 public:
  BoltConnection(Arrival arrival, Address http) : Wire(std::move(arrival)), http_(std::move(http)) {}

 private:
  void Converse() override {
    Greet(http_);
    while (true) {
      try {
        HandleNext();
      } catch (const Disconnected&) {
        throw;
      } catch (const std::exception& error) {
        EndTransaction();
        failure_.emplace(error);
        const bool is_fatal = is_anonymous_ || dynamic_cast<const Fatal*>(&error) != nullptr;
        if (is_fatal || OwesReply()) ReportFailure();
        if (!is_fatal) continue;
        if (failure_->status.starts_with("Neo.ClientError.Request.")) ++services_.metrics.protocol_errors;
        return;
      }
    }
  }

  void EndTransaction() noexcept override {
    results_.reset();
    transaction_.reset();
  }

  void ReportFailure() {
    Reply(Tag::kFailure, {{"code", failure_->status}, {"message", failure_->message}});
    is_failure_reported_ = true;
  }

  void HandleNext() {
    const Tag tag = Peek(transaction_ ? &*transaction_ : nullptr);
    std::string bytes = Take();
    if (tag == Tag::kGoodbye) throw Disconnected();
    if (is_anonymous_) return Introduce(tag, Decode(bytes));
    if (tag == Tag::kReset || (tag == Tag::kRollback && failure_ && !is_failure_reported_)) return Reset();
    // A RESET must not leave the last user logged on.
    if ((HasReset() && tag != Tag::kLogOff) || is_failure_reported_) return Reply(Tag::kIgnored);
    // It failed while no request was waiting for a reply.
    if (failure_) return ReportFailure();
    const Message request = Decode(std::exchange(bytes, {}));
    transaction_ ? HandleInTransaction(tag, request) : HandleOutside(tag, request);
  }

  [[noreturn]] static void FailOutOfTurn(Tag tag) {
    throw Fatal(status::kInvalidRequest,
                fmt::format("The message 0x{:02X} cannot be handled in this state", static_cast<int>(tag)));
  }

  void Introduce(Tag tag, const Message& request) {
    if (tag != (has_greeted_ ? Tag::kLogOn : Tag::kHello)) FailOutOfTurn(tag);
    const Fields fields(Expect(request, {kMap})[0].AsMap());
    if (has_greeted_ || version_ < kFirstWithLogOn) LogOn(fields);
    if (std::exchange(has_greeted_, true)) return Reply(Tag::kSuccess);
    Map metadata = {{"server", fmt::format("Neo4j/{} Hedgerow/{}", kNeo4jVersion, OwnVersion())},
                    {"connection_id", client_.connection_id},
                    {"hints", Map()}};
    if (!dialect_.has_utc_times && std::ranges::count(fields.Elements("patch_bolt"), Value("utc")) > 0) {
      dialect_.has_utc_times = true;
      metadata.emplace("patch_bolt", List{"utc"});
    }
    Reply(Tag::kSuccess, metadata);
  }

  void LogOn(const Fields& token) {
    if (services_.config.requires_login && token.Text("scheme") != "basic")
      Refuse(status::kUnauthorized, "Unsupported authentication token: this server needs a user and a password.");
    client_.user = services_.LogOn(token.Text("principal"), token.Text("credentials"), client_.address.host);
    is_anonymous_ = false;
  }

  void Reset() {
    EndTransaction();
    failure_.reset();
    is_failure_reported_ = false;
    Reply(Tag::kSuccess);
  }

  void HandleOutside(Tag tag, const Message& request) {
    if (tag == Tag::kRun) {
      Begin(Expect(request, {kString, kMap, kMap})[2].AsMap(), false);
      Run(request);
      return EndTransaction();
    }
    if (tag == Tag::kRoute) return Route(request);
    if (tag == Tag::kBegin) {
      Begin(Expect(request, {kMap})[0].AsMap(), true);
    } else if (tag == Tag::kLogOff && version_ >= kFirstWithLogOn) {
      client_.user = nullptr;
      is_anonymous_ = true;
      login_deadline_ = Clock::now() + services_.config.limits.login_time;
    } else if (tag != Tag::kTelemetry) {
      FailOutOfTurn(tag);
    }
    Reply(Tag::kSuccess);
  }

  void HandleInTransaction(Tag tag, const Message& request) {
    if (tag == Tag::kRun) return Run(request);
    if (tag == Tag::kPull || tag == Tag::kDiscard) return results_->Serve(request);
    if (tag == Tag::kRollback) return Reset();
    if (tag != Tag::kCommit) FailOutOfTurn(tag);
    transaction_->Commit();
    Reply(Tag::kSuccess, {{"bookmark", transaction_->Bookmark()}});
    EndTransaction();
  }

  void Begin(const Map& extra, bool is_explicit) {
    transaction_.emplace(services_, client_, SettingsOf(extra, is_explicit));
    results_.emplace(*this, *transaction_);
  }

  void Run(const Message& request) {
    const List& fields = Expect(request, {kString, kMap, kMap});
    const Watched watched(*this, *transaction_);
    results_->Run(fields[0].AsString(), fields[1].AsMap());
  }

  /// One server has every role, under the address by which the client reached it.
  void Route(const Message& request) {
    const List& fields = Expect(request, {kMap, kList, kMap});
    const std::string asked = Fields(fields[2].AsMap()).Text("db");
    const std::string database = DatabaseName(asked);
    std::ignore = services_.databases.Get(database);
    std::string address = Fields(fields[0].AsMap()).Text("address");
    if (address.empty()) address = client_.server.ToString();
    if (address.ends_with(']') || address.find(':') == std::string::npos)
      address += fmt::format(":{}", client_.server.port);
    List servers;
    for (const char* role : {"WRITE", "READ", "ROUTE"})
      servers.emplace_back(Map{{"addresses", List{address}}, {"role", role}});
    Reply(Tag::kSuccess,
          {{"rt", Map{{"ttl", kRoutingSeconds}, {"db", asked.empty() ? database : asked}, {"servers", servers}}}});
  }

  Address http_;
  bool has_greeted_ = false;
  std::optional<Transaction> transaction_;
  std::optional<Results> results_;  // Set along with `transaction_`.
  std::optional<Failure> failure_;  // Until a RESET.
  bool is_failure_reported_ = false;
};

}  // namespace

std::unique_ptr<Connection> Connect(Connection::Arrival arrival, const Address& http) {
  return std::make_unique<BoltConnection>(std::move(arrival), http);
}

}  // namespace hedgerow::server::bolt

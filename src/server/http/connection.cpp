#include "server/http/connection.h"

#include <absl/strings/escaping.h>

#include <optional>

#include "functions/text.h"
#include "server/http/origin.h"
#include "value/json.h"

namespace hedgerow::server::http {
namespace {

/// No response is to be run, framed or kept by a browser.
constexpr std::string_view kCommonHeaders =
    "X-Content-Type-Options: nosniff\r\n"
    "Content-Security-Policy: default-src 'none'; frame-ancestors 'none'\r\n"
    "Cache-Control: no-store\r\n";

std::string_view ReasonFor(int code) {
  static const std::map<int, std::string_view> kReasons = {{200, "OK"},
                                                           {202, "Accepted"},
                                                           {204, "No Content"},
                                                           {400, "Bad Request"},
                                                           {401, "Unauthorized"},
                                                           {403, "Forbidden"},
                                                           {404, "Not Found"},
                                                           {405, "Method Not Allowed"},
                                                           {413, "Content Too Large"},
                                                           {415, "Unsupported Media Type"},
                                                           {429, "Too Many Requests"},
                                                           {431, "Request Header Fields Too Large"},
                                                           {500, "Internal Server Error"}};
  return kReasons.at(code);
}

int HttpStatusOf(const std::exception& error, std::string_view status) {
  if (const auto* rejection = dynamic_cast<const Rejection*>(&error)) return rejection->HttpStatus();
  if (status == status::kUnauthorized) return 401;
  if (status == status::kForbidden || status == status::kCredentialsExpired) return 403;
  if (status == status::kRateLimit || status == status::kTooManyTransactions) return 429;
  if (status.ends_with(".DatabaseNotFound")) return 404;
  return status.starts_with("Neo.DatabaseError.General.") ? 500 : 400;
}

Response ResponseTo(const std::exception& error) {
  const Failure failure(error);
  const int code = HttpStatusOf(error, failure.status);
  return {code, kJson, '{' + ErrorsMember(failure) + '}',
          code == 401 ? "WWW-Authenticate: Basic realm=\"Neo4j\"\r\n" : ""};
}

class HttpConnection final : public Connection, public Exchange {
 public:
  HttpConnection(Arrival arrival, Routes& routes) : Connection(std::move(arrival), "http"), routes_(routes) {}

 private:
  void Converse() override {
    Deadline deadline = Clock::now() + services_.config.limits.login_time;
    const bool is_secure_enough = Secure(deadline);
    do {
      parser_.emplace();
      has_sent_part_ = false;
      Response response;
      try {
        while (!parser_->ReadHead(channel_->Input())) Receive(deadline);
        if (!is_secure_enough) throw Rejection(400, "This server takes only HTTPS");
        if (!IsFromTrustedPage(Head(), services_.config, client_.server.port))
          throw Rejection(403,
                          "The request's Host or Origin is not one that this server answers to. See `listen.origins`");
        response = routes_.Answer(*this);
      } catch (const Disconnected&) {
        throw;
      } catch (const std::exception& error) {
        if (has_sent_part_) throw Disconnected();
        response = ResponseTo(error);
      }
      Send(response);
      deadline = Clock::now() + (is_anonymous_ ? services_.config.limits.login_time : Patience());
    } while (KeepsAlive());
  }

  [[nodiscard]] std::chrono::milliseconds Patience() const { return services_.config.limits.http_idle_time; }
  /// After a body that was not read, the next request cannot be found.
  [[nodiscard]] bool KeepsAlive() const { return Head().keeps_alive && parser_->IsDone(); }

  void Receive(Deadline deadline) {
    if (!channel_->Receive(deadline)) throw Disconnected();
  }
  void Flush(Transaction* transaction) {
    if (!Await(&Channel::Flush, Patience(), transaction)) throw Disconnected();
  }

  bool IsInterrupted() override { return channel_->Input().size() < kAnonymousMessageBytes && !channel_->Poll(); }

  [[nodiscard]] const Request& Head() const override { return parser_->Get(); }

  const Client& LogOn() override {
    constexpr std::string_view kScheme = "Basic ";
    const std::string_view header = Head().Header("authorization");
    std::string credentials;
    if (functions::EqualsIgnoringCase(header.substr(0, kScheme.size()), kScheme))
      absl::Base64Unescape(std::string(header.substr(kScheme.size())), &credentials);
    const std::size_t colon = credentials.find(':');
    if (colon == std::string::npos && services_.config.requires_login)
      Refuse(status::kUnauthorized, "No authentication header supplied: this server needs a user and a password.");
    client_.user = services_.LogOn(credentials.substr(0, colon), credentials.substr(colon + 1), client_.address.host);
    is_anonymous_ = false;
    return client_;
  }

  std::string ReadBody() override {
    bool awaits_invitation = functions::EqualsIgnoringCase(Head().Header("expect"), "100-continue");
    const std::size_t limit =
        client_.user->roles.empty() ? kAnonymousMessageBytes : services_.config.limits.message_bytes;
    while (!parser_->ReadBody(channel_->Input(), limit)) {
      if (std::exchange(awaits_invitation, false)) {
        channel_->Output() += "HTTP/1.1 100 Continue\r\n\r\n";
        Flush(nullptr);
      }
      Receive(Clock::now() + Patience());
    }
    return parser_->TakeBody();
  }

  void WhileWatching(Transaction& transaction, FunctionRef<void()> work) override {
    const Watched watched(*this, transaction);
    work();
  }

  void AppendHead(const Response& response, std::string_view framing) {
    std::string& out = channel_->Output();
    out += fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\n{}Connection: {}\r\n{}{}", response.status,
                       ReasonFor(response.status), response.type, framing, KeepsAlive() ? "keep-alive" : "close",
                       kCommonHeaders, response.headers);
    // It is written back only if it is one that the configuration spells out.
    if (const std::string_view origin = Head().Header("origin"); services_.config.AllowsOrigin(origin))
      out += fmt::format("Access-Control-Allow-Origin: {}\r\nVary: Origin\r\n", origin);
    out += "\r\n";
  }

  void AppendChunk(std::string_view chunk) {
    channel_->Output().append(fmt::format("{:x}\r\n", chunk.size())).append(chunk).append("\r\n");
  }

  void SendPart(Response& response, Transaction& transaction) override {
    if (!Head().takes_chunks) return transaction.Budget().CheckRoomFor(response.body.size());
    const Lock lock(mutex_);
    if (!std::exchange(has_sent_part_, true)) AppendHead(response, "Transfer-Encoding: chunked\r\n");
    AppendChunk(response.body);
    response.body.clear();
    Flush(&transaction);
    LookForInterruption();
  }
  [[nodiscard]] bool HasSentPart() const override { return has_sent_part_; }

  void Send(const Response& response) {
    if (has_sent_part_) {
      AppendChunk(response.body);
      AppendChunk({});
    } else {
      AppendHead(response, response.status == 204 ? "" : fmt::format("Content-Length: {}\r\n", response.body.size()));
      if (Head().method != "HEAD") channel_->Output() += response.body;
    }
    Flush(nullptr);
  }

  Routes& routes_;
  std::optional<RequestParser> parser_;
  bool has_sent_part_ = false;
};

}  // namespace

std::string ErrorsMember(const Failure& failure) {
  Map error = failure.details;
  error.insert({{"code", failure.status}, {"message", failure.message}});
  return R"("errors":)" + value::ToJson(List{std::move(error)});
}

std::unique_ptr<Connection> Connect(Connection::Arrival arrival, Routes& routes) {
  return std::make_unique<HttpConnection>(std::move(arrival), routes);
}

}  // namespace hedgerow::server::http

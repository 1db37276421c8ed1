#include "io/http_client.h"

#include <arpa/inet.h>
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/socket.h>
#include <unistd.h>

#include <thread>

#include "io/download.h"
#include "support/fails_with.h"

namespace hedgerow::io {
namespace {

using namespace std::chrono_literals;
using test::FailsWith;
using testing::ElementsAre;
using testing::StartsWith;

const std::string kHangUp = "hang up";
const std::string kSilence;
const std::string kFine = "HTTP/1.1 200 OK\r\nContent-Length: 4\r\nX-Colour:  green \r\n\r\nfine";
const std::string kMoved = "HTTP/1.1 302 Found\r\nContent-Length: 5\r\nLocation: /new\r\n\r\nmoved";

/// Gives these answers in turn, on loopback. The body of a POST ends with a full stop.
class ScriptedServer {
 public:
  explicit ScriptedServer(std::vector<std::string> answers) : answers_(std::move(answers)) {
    address_.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    auto* address = reinterpret_cast<sockaddr*>(&address_);
    socklen_t size = sizeof address_;
    EXPECT_TRUE(bind(listener_, address, size) == 0 && listen(listener_, 4) == 0 &&
                getsockname(listener_, address, &size) == 0);
    thread_ = std::thread([this] { Serve(); });
  }
  ~ScriptedServer() {
    Stop();
    close(listener_);
  }

  [[nodiscard]] std::string Url() const { return fmt::format("http://127.0.0.1:{}/", ntohs(address_.sin_port)); }

  /// Returns the requests, each after the number of its connection. Requires: the clients have hung up.
  std::vector<std::string> Stop() {
    shutdown(listener_, SHUT_RDWR);
    if (thread_.joinable()) thread_.join();
    return requests_;
  }

 private:
  void Serve() {
    for (int number = 1, fd = 0; (fd = accept(listener_, nullptr, nullptr)) >= 0; close(fd), ++number) {
      std::string request;
      for (char letter = 0; read(fd, &letter, 1) == 1;) {
        request += letter;
        if (request.find("\r\n\r\n") == std::string::npos || (request.starts_with("POST") && letter != '.')) continue;
        const std::string& answer = requests_.size() < answers_.size() ? answers_[requests_.size()] : kHangUp;
        requests_.push_back(fmt::format("{} {}", number, std::exchange(request, {})));
        if (answer == kHangUp) break;
        send(fd, answer.data(), answer.size(), MSG_NOSIGNAL);
      }
    }
  }

  std::vector<std::string> answers_;
  std::vector<std::string> requests_;
  int listener_ = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address_{.sin_family = AF_INET};
  std::thread thread_;
};

TEST(HttpClient, KeepsItsConnectionAndNeverPostsTwice) {
  ScriptedServer server({kFine, kMoved, kHangUp, kFine});
  {
    const HttpClient client(20s);
    const HttpRequest post{.method = "POST", .url = server.Url(), .body = "Once."};
    const HttpResponse response = client.Send(post);
    EXPECT_EQ(response.body, "fine");
    EXPECT_EQ(response.Header("x-colour"), "green");
    EXPECT_EQ(client.Send({.url = server.Url()}).redirect_url, server.Url() + "new");
    EXPECT_TRUE(FailsWith(ErrorCode::kIo, "dropped", [&] { std::ignore = client.Send(post); }));
  }
  EXPECT_THAT(server.Stop(), ElementsAre(StartsWith("1 POST"), StartsWith("1 GET"), StartsWith("1 POST")));
}

TEST(HttpClient, GivesUpOnSilence) {
  const ScriptedServer server({kSilence});
  EXPECT_TRUE(
      FailsWith(ErrorCode::kIo, "timed out", [&] { std::ignore = HttpClient(1ms).Send({.url = server.Url()}); }));
}

TEST(HttpClient, RefusesALineBreakInAHeader) {
  const ScriptedServer server({kFine});
  HttpRequest request{.url = server.Url()};
  request.headers["actor"] = "me\r\nrole: admin";
  EXPECT_TRUE(FailsWith(ErrorCode::kIo, "line break", [&] { std::ignore = HttpClient(20s).Send(request); }));
}

TEST(Download, ChecksEachRedirectAndTakesOnlyTheLastBody) {
  const ScriptedServer server({kMoved, kFine, "HTTP/1.1 404 No\r\nContent-Length: 2\r\n\r\nno"});
  std::string seen;
  const auto download = [&] {
    Download(
        server.Url(), [&](const std::string& url) { seen += url + " "; },
        [&](std::string_view bytes) { seen += bytes; });
  };
  download();
  EXPECT_EQ(seen, fmt::format("{0} {0}new fine", server.Url()));
  EXPECT_TRUE(FailsWith(ErrorCode::kInvalidInput, "the HTTP status is 404", download));
  EXPECT_TRUE(FailsWith(ErrorCode::kInvalidInput, "Cannot load from", download));
}

}  // namespace
}  // namespace hedgerow::io

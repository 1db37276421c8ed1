#include "io/http_client.h"

#include <algorithm>
#include <cctype>
#include <exception>
#include <utility>

#include "io/curl_library.h"

namespace hedgerow::io {
namespace {

using Clock = std::chrono::steady_clock;
using Receive = FunctionRef<void(std::string_view)>;

constexpr int kPollMilliseconds = 50;
constexpr long kConnectSeconds = 60;
constexpr std::size_t kMaxIdleConnections = 32;

bool IsTransient(CURLcode code) {
  switch (code) {
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_CONNECT:
    case CURLE_SSL_CONNECT_ERROR:
    case CURLE_OPERATION_TIMEDOUT:
    case CURLE_SEND_ERROR:
    case CURLE_SEND_FAIL_REWIND:
    case CURLE_RECV_ERROR:
    case CURLE_GOT_NOTHING:
    case CURLE_PARTIAL_FILE:
    case CURLE_HTTP2:
    case CURLE_HTTP2_STREAM:
      return true;
    default:
      return false;
  }
}

bool BreaksLine(std::string_view text) {
  return std::ranges::any_of(text, [](char letter) { return letter == '\r' || letter == '\n' || letter == '\0'; });
}

std::string_view Trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")));
  return text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
}

/// One request. It runs in a multi handle, which keeps the connection and lets us time a silence exactly.
class Transfer {
 public:
  Transfer(CURLM* multi, const HttpRequest& request, const Receive* receive)
      : multi_(multi), unsent_(request.body), receive_(receive) {
    if (handle_ == nullptr) throw std::bad_alloc();
    if (BreaksLine(request.url) || BreaksLine(request.method)) throw HttpFailure("the URL is malformed", false);
    Set(CURLOPT_URL, request.url.c_str());
    Set(CURLOPT_PROTOCOLS_STR, "http,https");
    Set(CURLOPT_USERAGENT, "Hedgerow");
    Set(CURLOPT_NOSIGNAL, 1L);
    Set(CURLOPT_CONNECTTIMEOUT, kConnectSeconds);
    Set(CURLOPT_TCP_KEEPALIVE, 1L);
    Set(CURLOPT_WRITEFUNCTION, &OnBody);
    Set(CURLOPT_WRITEDATA, this);
    Set(CURLOPT_HEADERFUNCTION, &OnHeader);
    Set(CURLOPT_HEADERDATA, this);
    if (request.accepts_compression) Set(CURLOPT_ACCEPT_ENCODING, "");
    SetMethod(request.method);
    SetHeaders(request.headers);
    if (curl_.add(multi_, handle_.get()) != CURLM_OK) throw std::bad_alloc();
  }
  Transfer(const Transfer&) = delete;
  Transfer& operator=(const Transfer&) = delete;
  ~Transfer() { curl_.remove(multi_, handle_.get()); }

  HttpResponse Perform(std::chrono::milliseconds timeout) {
    for (Clock::time_point last_move = Clock::now(); Advance();) {
      if (std::exchange(has_moved_, false)) last_move = Clock::now();
      if (timeout.count() > 0 && Clock::now() - last_move > timeout) throw HttpFailure("it timed out", true);
      if (receive_ != nullptr) (*receive_)({});
      curl_.poll(multi_, nullptr, 0, kPollMilliseconds, nullptr);
    }
    int left = 0;
    const CURLMsg* message = curl_.next_message(multi_, &left);
    const CURLcode outcome = message != nullptr ? message->data.result : CURLE_FAILED_INIT;
    if (outcome == CURLE_SEND_FAIL_REWIND) throw HttpFailure("the connection was dropped", true);
    if (outcome != CURLE_OK) throw HttpFailure(curl_.describe(outcome), IsTransient(outcome));
    response_.status = Status();
    const char* next = nullptr;
    curl_.get(handle_.get(), CURLINFO_REDIRECT_URL, &next);
    if (next != nullptr) response_.redirect_url = next;
    return std::move(response_);
  }

 private:
  template <class T>
  void Set(CURLoption option, T value) {
    if (curl_.set(handle_.get(), option, value) != CURLE_OK) throw HttpFailure("it needs libcurl 7.85 or later", false);
  }

  void SetMethod(const std::string& method) {
    Set(CURLOPT_CUSTOMREQUEST, method.c_str());
    if (method == "HEAD") Set(CURLOPT_NOBODY, 1L);
    if (method != "PUT" && method != "POST" && unsent_.empty()) return;
    // Given a body that it can rewind, libcurl would quietly send it again when a kept connection drops.
    Set(CURLOPT_UPLOAD, 1L);
    Set(CURLOPT_INFILESIZE_LARGE, static_cast<curl_off_t>(unsent_.size()));
    Set(CURLOPT_READFUNCTION, &OnRoomToSend);
    Set(CURLOPT_READDATA, this);
  }

  void SetHeaders(const HttpHeaders& headers) {
    const auto add = [this](const std::string& line) {
      curl_slist* list = curl_.list_append(headers_.get(), line.c_str());
      if (list == nullptr) throw std::bad_alloc();
      if (headers_ == nullptr) headers_.reset(list);
    };
    add("Expect:");  // Spares a round trip.
    for (const auto& [name, value] : headers) {
      if (BreaksLine(name) || BreaksLine(value)) throw HttpFailure("a header holds a line break", false);
      add(value.empty() ? name + ";" : name + ": " + value);
    }
    Set(CURLOPT_HTTPHEADER, headers_.get());
  }

  /// Returns whether there is more to do.
  bool Advance() {
    int running = 0;
    const CURLMcode outcome = curl_.perform(multi_, &running);
    if (stopped_by_) std::rethrow_exception(stopped_by_);
    if (outcome != CURLM_OK) throw HttpFailure("libcurl failed", false);
    return running > 0;
  }

  [[nodiscard]] int Status() const {
    long status = 0;
    curl_.get(handle_.get(), CURLINFO_RESPONSE_CODE, &status);
    return static_cast<int>(status);
  }

  void TakeBody(std::string_view bytes) {
    if (receive_ == nullptr) {
      response_.body.append(bytes);
    } else if (Status() / 100 == 2) {
      (*receive_)(bytes);
    }
  }

  void TakeHeader(std::string_view line) {
    if (line.starts_with("HTTP/")) return response_.headers.clear();  // Those were of an interim answer.
    const std::size_t colon = line.find(':');
    if (colon == std::string_view::npos) return;
    std::string name(line.substr(0, colon));
    for (char& letter : name) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    response_.headers[name] = Trimmed(line.substr(colon + 1));
  }

  /// No exception may pass through libcurl. Returning less than all stops it.
  std::size_t Deliver(void (Transfer::*take)(std::string_view), std::string_view bytes) noexcept {
    has_moved_ = true;
    try {
      (this->*take)(bytes);
      return bytes.size();
    } catch (...) {
      stopped_by_ = std::current_exception();
      return 0;
    }
  }

  static std::size_t OnBody(char* bytes, std::size_t /*one*/, std::size_t count, void* self) {
    return static_cast<Transfer*>(self)->Deliver(&Transfer::TakeBody, {bytes, count});
  }
  static std::size_t OnHeader(char* bytes, std::size_t /*one*/, std::size_t count, void* self) {
    return static_cast<Transfer*>(self)->Deliver(&Transfer::TakeHeader, {bytes, count});
  }
  static std::size_t OnRoomToSend(char* room, std::size_t /*one*/, std::size_t count, void* self) {
    auto& transfer = *static_cast<Transfer*>(self);
    transfer.has_moved_ = true;
    const std::size_t sent = transfer.unsent_.copy(room, count);
    transfer.unsent_.remove_prefix(sent);
    return sent;
  }

  const CurlLibrary& curl_ = Curl();
  CURLM* multi_;
  std::string_view unsent_;
  const Receive* receive_;
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers_{nullptr, curl_.list_free};
  std::unique_ptr<CURL, void (*)(CURL*)> handle_{curl_.init(), curl_.cleanup};
  HttpResponse response_;
  bool has_moved_ = false;
  std::exception_ptr stopped_by_;
};

}  // namespace

struct HttpClient::Connection {
  std::unique_ptr<CURLM, CURLMcode (*)(CURLM*)> multi{Curl().multi_init(), Curl().multi_cleanup};
};

HttpClient::HttpClient(std::chrono::milliseconds timeout) : timeout_(timeout) {}
HttpClient::~HttpClient() = default;

HttpResponse HttpClient::Send(const HttpRequest& request) const { return Perform(request, nullptr); }
HttpResponse HttpClient::Stream(const HttpRequest& request, Receive receive) const {
  return Perform(request, &receive);
}

HttpResponse HttpClient::Perform(const HttpRequest& request, const Receive* receive) const {
  std::unique_ptr<Connection> connection;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    connection = std::move(idle_.back());
    idle_.pop_back();
  }
  if (connection == nullptr) connection = std::make_unique<Connection>();
  HttpResponse response = Transfer(connection->multi.get(), request, receive).Perform(timeout_);
  const std::lock_guard lock(mutex_);
  if (idle_.size() < kMaxIdleConnections) idle_.push_back(std::move(connection));
  return response;
}

}  // namespace hedgerow::io

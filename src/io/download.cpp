#include "io/download.h"

#include <curl/curl.h>
#include <dlfcn.h>

#include <exception>
#include <memory>

#include "base/error.h"

namespace hedgerow::io {
namespace {

constexpr int kMaxRedirects = 10;
constexpr long kStallSeconds = 60;

/// libcurl is loaded when it is first needed, since its thirty libraries would slow the start of every process.
class Curl {
  template <class Function>
  Function Find(const char* name) const {
    void* found = library_ != nullptr ? dlsym(library_, name) : nullptr;
    if (found == nullptr) Throw(ErrorCode::kInvalidInput, "Fetching a URL needs libcurl, which is not installed");
    return reinterpret_cast<Function>(found);
  }

  void* library_ = dlopen("libcurl.so.4", RTLD_NOW | RTLD_LOCAL);

 public:
  const decltype(&curl_easy_init) init = Find<decltype(init)>("curl_easy_init");
  const decltype(&curl_easy_cleanup) cleanup = Find<decltype(cleanup)>("curl_easy_cleanup");
  const decltype(&curl_easy_setopt) set = Find<decltype(set)>("curl_easy_setopt");
  const decltype(&curl_easy_getinfo) get = Find<decltype(get)>("curl_easy_getinfo");
  const decltype(&curl_easy_perform) perform = Find<decltype(perform)>("curl_easy_perform");
  const decltype(&curl_easy_strerror) describe = Find<decltype(describe)>("curl_easy_strerror");
};

/// One request.
class Transfer {
 public:
  Transfer(const Curl& curl, const std::string& url, FunctionRef<void(std::string_view)> receive)
      : curl_(curl), url_(url), receive_(receive), handle_(curl.init(), curl.cleanup) {
    if (handle_ == nullptr) throw std::bad_alloc();
    Set(CURLOPT_URL, url.c_str());
    Set(CURLOPT_PROTOCOLS_STR, "http,https");
    Set(CURLOPT_USERAGENT, "Hedgerow");
    Set(CURLOPT_ACCEPT_ENCODING, "");
    Set(CURLOPT_NOSIGNAL, 1L);
    Set(CURLOPT_CONNECTTIMEOUT, kStallSeconds);
    Set(CURLOPT_LOW_SPEED_LIMIT, 1L);
    Set(CURLOPT_LOW_SPEED_TIME, kStallSeconds);
    Set(CURLOPT_WRITEFUNCTION, &OnBytes);
    Set(CURLOPT_WRITEDATA, this);
    Set(CURLOPT_NOPROGRESS, 0L);
    Set(CURLOPT_XFERINFOFUNCTION, &OnProgress);
    Set(CURLOPT_XFERINFODATA, this);
  }

  /// Returns the URL that it redirects to, or nothing once the body has been received.
  std::string Perform() {
    const CURLcode outcome = curl_.perform(handle_.get());
    if (stopped_by_) std::rethrow_exception(stopped_by_);
    if (outcome != CURLE_OK) Throw(ErrorCode::kInvalidInput, "Cannot load from {}: {}", url_, curl_.describe(outcome));
    if (IsSuccess()) return {};
    const char* next = nullptr;
    curl_.get(handle_.get(), CURLINFO_REDIRECT_URL, &next);
    if (next == nullptr) Throw(ErrorCode::kInvalidInput, "Cannot load from {}: the HTTP status is {}", url_, Status());
    return next;
  }

 private:
  template <class T>
  void Set(CURLoption option, T value) {
    if (curl_.set(handle_.get(), option, value) != CURLE_OK)
      Throw(ErrorCode::kInvalidInput, "Cannot load from {}: it needs libcurl 7.85 or later", url_);
  }

  [[nodiscard]] long Status() const {
    long status = 0;
    curl_.get(handle_.get(), CURLINFO_RESPONSE_CODE, &status);
    return status;
  }
  [[nodiscard]] bool IsSuccess() const { return Status() / 100 == 2; }

  /// No exception may pass through libcurl. Returns whether to go on.
  bool Deliver(std::string_view bytes) noexcept {
    try {
      receive_(bytes);
    } catch (...) {
      stopped_by_ = std::current_exception();
    }
    return stopped_by_ == nullptr;
  }

  static std::size_t OnBytes(char* bytes, std::size_t /*one*/, std::size_t count, void* self) {
    auto& transfer = *static_cast<Transfer*>(self);
    return transfer.Deliver({bytes, transfer.IsSuccess() ? count : 0}) ? count : 0;
  }
  static int OnProgress(void* self, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
    return static_cast<Transfer*>(self)->Deliver({}) ? 0 : 1;
  }

  const Curl& curl_;
  const std::string& url_;
  FunctionRef<void(std::string_view)> receive_;
  std::unique_ptr<CURL, void (*)(CURL*)> handle_;
  std::exception_ptr stopped_by_;
};

}  // namespace

void Download(std::string url, FunctionRef<void(const std::string&)> check,
              FunctionRef<void(std::string_view)> receive) {
  for (int redirects = 0; !url.empty(); ++redirects) {
    if (redirects > kMaxRedirects) Throw(ErrorCode::kInvalidInput, "Cannot load from {}: too many redirects", url);
    check(url);
    static const Curl kCurl;
    url = Transfer(kCurl, url, receive).Perform();
  }
}

}  // namespace hedgerow::io

#include "io/download.h"

#include "base/error.h"
#include "io/http_client.h"

namespace hedgerow::io {
namespace {

constexpr int kMaxRedirects = 10;
constexpr std::chrono::seconds kLongestStall{60};

}  // namespace

void Download(std::string url, FunctionRef<void(const std::string&)> check,
              FunctionRef<void(std::string_view)> receive) {
  const auto fail = [&](std::string_view cause) {
    Throw(ErrorCode::kInvalidInput, "Cannot load from {}: {}", url, cause);
  };
  const HttpClient client(kLongestStall);
  for (int redirects = 0; redirects <= kMaxRedirects; ++redirects) {
    check(url);
    HttpResponse response;
    try {
      response = client.Stream({.url = url, .accepts_compression = true}, receive);
    } catch (const HttpFailure& failure) {
      fail(failure.what());
    }
    if (response.IsSuccess()) return;
    if (response.redirect_url.empty()) fail(fmt::format("the HTTP status is {}", response.status));
    url = std::move(response.redirect_url);
  }
  fail("too many redirects");
}

}  // namespace hedgerow::io

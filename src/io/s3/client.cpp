#include "io/s3/client.h"

#include <algorithm>
#include <random>
#include <thread>

#include "base/error.h"
#include "io/s3/xml.h"

namespace hedgerow::io::s3 {
namespace {

constexpr int kMaxAttempts = 10;
constexpr std::chrono::microseconds kFirstPause = std::chrono::milliseconds(25);
constexpr std::chrono::microseconds kLongestPause = std::chrono::seconds(2);
constexpr std::size_t kLongestQuote = 300;

bool IsTransient(int status, std::string_view code) {
  return status == 408 || status == 409 || status == 429 || status == 500 || status == 502 || status == 503 ||
         status == 504 || code == "RequestTimeout" || code == "InternalError" || code == "SlowDown";
}

std::string_view VerbOf(const Request& request) {
  if (request.name.empty()) return "list";
  if (request.method == "DELETE") return "remove";
  return request.method == "PUT" || request.method == "POST" ? "write" : "read";
}

}  // namespace

bool Backoff::Wait() {
  if (++failures_ >= kMaxAttempts) return false;
  const std::chrono::microseconds most = std::min(kLongestPause, kFirstPause * (1 << (failures_ - 1)));
  std::random_device entropy;
  std::this_thread::sleep_for(most * std::uniform_real_distribution(0.25, 1.0)(entropy));
  return true;
}

std::string Client::PathOf(std::string_view name) const {
  return fmt::format("s3://{}/{}{}", settings_.bucket, settings_.prefix, name);
}

Outcome Client::TryOnce(const Request& request) const {
  Outcome outcome;
  try {
    outcome.response = http_.Send(Sign(settings_, request, std::time(nullptr)));
  } catch (const HttpFailure& failure) {
    outcome.cause = fmt::format("no answer from {}://{}: {}", settings_.scheme, settings_.host, failure.what());
    outcome.is_transient = failure.IsTransient();
    return outcome;
  }
  const HttpResponse& response = outcome.response;
  // Joining the parts of an upload can fail after its status has been sent.
  if (response.IsSuccess() && request.method != "POST") return outcome;
  const std::optional<Refusal> refusal = ParseRefusal(response.body);
  if (response.IsSuccess() && !refusal) return outcome;
  if (refusal) outcome.code = refusal->code;
  outcome.cause = Describe(response, refusal ? fmt::format(" ({}: {})", refusal->code, refusal->message) : "");
  outcome.is_transient = IsTransient(response.status, outcome.code);
  return outcome;
}

std::string Client::Describe(const HttpResponse& response, std::string said) const {
  const std::string_view region = response.Header("x-amz-bucket-region");
  if (!region.empty() && region != settings_.region) said = fmt::format(", so set AWS_REGION={}{}", region, said);
  // A server may quote the request.
  const Credentials& credentials = settings_.credentials;
  for (const std::string& secret : {credentials.session_token, credentials.secret, credentials.key_id}) {
    constexpr std::string_view kHidden = "***";
    if (secret.empty()) continue;
    for (std::size_t at = said.find(secret); at != std::string::npos; at = said.find(secret, at + kHidden.size())) {
      said.replace(at, secret.size(), kHidden);
    }
  }
  std::ranges::replace_if(said, [](unsigned char letter) { return letter < ' ' || letter > '~'; }, '?');
  return fmt::format("the HTTP status is {}{}", response.status, said.substr(0, kLongestQuote));
}

Outcome Client::Try(const Request& request) const {
  for (Backoff backoff;;) {
    Outcome outcome = TryOnce(request);
    if (!outcome.is_transient || !backoff.Wait()) return outcome;
  }
}

HttpResponse Client::Send(const Request& request) const {
  Outcome outcome = Try(request);
  if (!outcome.IsSuccess()) Fail(request, outcome);
  return std::move(outcome.response);
}

std::optional<HttpResponse> Client::SendIfPresent(const Request& request) const {
  Outcome outcome = Try(request);
  if (outcome.IsMissingObject()) return std::nullopt;
  if (!outcome.IsSuccess()) Fail(request, outcome);
  return std::move(outcome.response);
}

void Client::Fail(const Request& request, const Outcome& outcome) const {
  if (outcome.code == "NoSuchBucket") {
    Throw(ErrorCode::kDatabaseNotFound, "Cannot open {}: the bucket {} does not exist", PathOf(""), settings_.bucket);
  }
  if (outcome.code == "NoSuchKey") Fail(request, "there is no such object");
  Fail(request,
       outcome.is_transient ? fmt::format("after {} attempts, {}", kMaxAttempts, outcome.cause) : outcome.cause);
}

void Client::Fail(const Request& request, std::string_view cause) const {
  Throw(ErrorCode::kIo, "Cannot {} {}: {}", VerbOf(request), PathOf(request.name), cause);
}

std::string Nonce() {
  std::random_device entropy;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", entropy(), entropy(), entropy(), entropy());
}

}  // namespace hedgerow::io::s3

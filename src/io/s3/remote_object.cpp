#include "io/s3/remote_object.h"

#include <charconv>

#include "base/error.h"

namespace hedgerow::io::s3 {
namespace {

constexpr std::uint64_t kTailBytes = 2 * SparseCopy::kBlockBytes;
constexpr std::uint64_t kLargestObject = std::uint64_t{1} << 43;
constexpr int kPartialContent = 206;
constexpr int kRangeNotSatisfiable = 416;

Request RangeRequest(const std::string& name, std::string_view range) {
  Request request{.name = name};
  request.headers["range"] = fmt::format("bytes={}", range);
  return request;
}

/// Whether the answer holds just that range of an object of `total` bytes.
bool HoldsRange(const HttpResponse& response, std::uint64_t offset, std::uint64_t size, std::uint64_t total) {
  if (response.body.size() != size || size > total) return false;
  if (response.status != kPartialContent) return size == total;
  return response.Header("content-range") == fmt::format("bytes {}-{}/{}", offset, offset + size - 1, total);
}

std::uint64_t TotalSize(const HttpResponse& response) {
  if (response.status != kPartialContent) return response.body.size();
  const std::string_view range = response.Header("content-range");
  const std::string_view digits = range.substr(range.find('/') + 1);
  std::uint64_t total = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), total);
  return total;
}

CachedObject FetchTail(const Client& client, const std::string& name) {
  const Request request = RangeRequest(name, fmt::format("-{}", kTailBytes));
  Outcome outcome = client.Try(request);
  // Some servers refuse every range of an empty object.
  if (outcome.response.status == kRangeNotSatisfiable) outcome = client.Try({.name = name});
  if (!outcome.IsSuccess()) client.Fail(request, outcome);
  const HttpResponse& response = outcome.response;
  const std::string& tail = response.body;
  const std::uint64_t total = TotalSize(response);
  if (total > kLargestObject || (total > 0 && !HoldsRange(response, total - tail.size(), tail.size(), total))) {
    client.Fail(request, "the server sent the wrong range");
  }
  auto copy = std::make_shared<SparseCopy>(client.GetSettings().cache_directory, total);
  if (total > 0) copy->KeepTail(tail);
  return {name, std::string(response.Header("etag")), std::move(copy)};
}

bool IsCurrent(const Client& client, const CachedObject& object) {
  const std::optional<HttpResponse> head = client.SendIfPresent({.method = "HEAD", .name = object.name});
  return head && !object.etag.empty() && head->Header("etag") == object.etag;
}

class RemoteObject final : public Object {
 public:
  RemoteObject(std::shared_ptr<const Client> client, std::shared_ptr<Cache> cache, CachedObject object)
      : client_(std::move(client)), cache_(std::move(cache)), object_(std::move(object)) {}
  RemoteObject(const RemoteObject&) = delete;
  RemoteObject& operator=(const RemoteObject&) = delete;
  ~RemoteObject() override { cache_->Release(std::move(object_.copy)); }

  [[nodiscard]] std::uint64_t Size() const override { return object_.copy->Size(); }
  [[nodiscard]] ByteSpan Fetch(std::uint64_t offset, std::uint64_t size) const override {
    return object_.copy->Fetch(offset, size, [this](std::uint64_t at, std::uint64_t count) { return Load(at, count); });
  }

 private:
  [[nodiscard]] std::string Load(std::uint64_t offset, std::uint64_t size) const {
    const Request request = RangeRequest(object_.name, fmt::format("{}-{}", offset, offset + size - 1));
    HttpResponse response = client_->Send(request);
    if (response.Header("etag") != object_.etag) client_->Fail(request, "it was replaced while it was open");
    if (!HoldsRange(response, offset, size, Size())) client_->Fail(request, "the server sent the wrong range");
    cache_->MakeRoom(size);
    return std::move(response.body);
  }

  std::shared_ptr<const Client> client_;
  std::shared_ptr<Cache> cache_;
  CachedObject object_;
};

}  // namespace

std::unique_ptr<const Object> OpenRemoteObject(std::shared_ptr<const Client> client, std::shared_ptr<Cache> cache,
                                               const std::string& name) {
  std::optional<CachedObject> object = cache->Find(name);
  if (!object || !IsCurrent(*client, *object)) {
    cache->Forget(name);
    cache->MakeRoom(kTailBytes);
    object = FetchTail(*client, name);
    cache->Add(*object);
  }
  return std::make_unique<RemoteObject>(std::move(client), std::move(cache), std::move(*object));
}

}  // namespace hedgerow::io::s3

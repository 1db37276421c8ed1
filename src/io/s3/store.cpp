#include "io/s3/store.h"

#include <algorithm>
#include <atomic>

#include "base/error.h"
#include "base/hash.h"
#include "io/s3/remote_object.h"
#include "io/s3/upload.h"
#include "io/s3/xml.h"

namespace hedgerow::io::s3 {
namespace {

constexpr int kPreconditionFailed = 412;
constexpr int kNotImplemented = 501;

class Store final : public SharedStore {
 public:
  explicit Store(Settings settings)
      : cache_(std::make_shared<Cache>(settings.cache_bytes)),
        client_(std::make_shared<const Client>(std::move(settings))) {}

  std::unique_ptr<ObjectWriter> Create(const std::string& name) override { return StartUpload(client_, name); }
  std::unique_ptr<const Object> Open(const std::string& name) override {
    return OpenRemoteObject(client_, cache_, name);
  }
  std::optional<std::string> Get(const std::string& name) override {
    std::optional<HttpResponse> response = client_->SendIfPresent({.name = name});
    return response ? std::optional(std::move(response->body)) : std::nullopt;
  }
  void Remove(const std::string& name) override {
    cache_->Forget(name);
    client_->SendIfPresent({.method = "DELETE", .name = name});
  }
  void RemoveUnfinished() override {}
  [[nodiscard]] std::string PathOf(std::string_view name) const override { return client_->PathOf(name); }

  std::vector<std::string> List(std::string_view prefix) override { return ListAfter(prefix, ""); }

  std::vector<std::string> ListAfter(std::string_view prefix, std::string_view after) override {
    const std::string& folder = client_->GetSettings().prefix;
    Request request;
    request.query["list-type"] = "2";
    request.query["delimiter"] = "/";
    request.query["prefix"] = folder + std::string(prefix);
    if (!after.empty()) request.query["start-after"] = folder + std::string(after);
    std::vector<std::string> names;
    while (true) {
      const std::optional<ListPage> page = ParseListPage(client_->Send(request).body);
      if (!page) client_->Fail(request, "the answer is not a listing");
      for (const std::string& key : page->keys) {
        if (!key.starts_with(request.query["prefix"])) continue;
        if (std::string name = key.substr(folder.size()); name > after) names.push_back(std::move(name));
      }
      if (page->continuation.empty()) break;
      if (std::exchange(request.query["continuation-token"], page->continuation) == page->continuation) {
        client_->Fail(request, "the server repeats a page");
      }
    }
    std::ranges::sort(names);
    return names;
  }

  bool PutIfAbsent(const std::string& name, ByteSpan bytes) override {
    Request request{.method = "PUT", .name = name, .body = AsText(bytes)};
    if (client_->GetSettings().is_google) {
      request.headers["x-goog-if-generation-match"] = "0";
    } else {
      request.headers["if-none-match"] = "*";
    }
    for (Backoff backoff;;) {
      const Outcome outcome = client_->TryOnce(request);
      if (outcome.IsSuccess()) return true;
      if (outcome.response.status == kNotImplemented) FailAsUnsupported();
      if (!outcome.is_transient && outcome.response.status != kPreconditionFailed) client_->Fail(request, outcome);
      // Even a refusal may be owed to an earlier attempt of ours that arrived late.
      if (const std::optional<std::string> stored = Get(name)) return *stored == request.body;
      if (!backoff.Wait()) client_->Fail(request, outcome);
    }
  }

  void ProbeConditionalPut() override {
    if (is_probed_) return;
    const Settings& settings = client_->GetSettings();
    const std::string marker = fmt::format("{}{:016x}", kProbePrefix, HashText(settings.host + settings.bucket_path));
    if (!Get(marker)) {
      if (!RefusesSecondPut(marker + "-" + Nonce())) FailAsUnsupported();
      Put(marker, AsBytes("This server honours conditional PUT.\n"));
    }
    is_probed_ = true;
  }

 private:
  bool RefusesSecondPut(const std::string& name) {
    const bool refuses =
        PutIfAbsent(name, AsBytes("first")) && !PutIfAbsent(name, AsBytes("second")) && Get(name) == "first";
    Remove(name);
    return refuses;
  }

  [[noreturn]] void FailAsUnsupported() const {
    Throw(ErrorCode::kUnsupported, "Cannot write to {}: {} does not honour conditional PUT, so commits could be lost",
          PathOf(""), client_->GetSettings().host);
  }

  std::shared_ptr<Cache> cache_;
  std::shared_ptr<const Client> client_;
  std::atomic<bool> is_probed_ = false;
};

}  // namespace

std::shared_ptr<SharedStore> OpenStore(const std::string& url) { return OpenStore(ReadSettings(url)); }
std::shared_ptr<SharedStore> OpenStore(Settings settings) { return std::make_shared<Store>(std::move(settings)); }

}  // namespace hedgerow::io::s3

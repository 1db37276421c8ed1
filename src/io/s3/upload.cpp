#include "io/s3/upload.h"

#include <algorithm>
#include <vector>

#include "io/s3/xml.h"

namespace hedgerow::io::s3 {
namespace {

constexpr std::size_t kFirstPartBytes = 8 << 20;
constexpr std::size_t kPartsOfOneSize = 1000;

class Upload final : public ObjectWriter {
 public:
  Upload(std::shared_ptr<const Client> client, std::string name) : client_(std::move(client)), name_(std::move(name)) {}
  Upload(const Upload&) = delete;
  Upload& operator=(const Upload&) = delete;
  ~Upload() override {
    try {
      if (!id_.empty()) client_->SendIfPresent(About("DELETE"));
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the parts never become an object.
    }
  }

  void Append(ByteSpan bytes) override {
    while (!bytes.empty()) {
      if (part_.size() == PartBytes()) SendPart();
      const std::size_t taken = std::min(bytes.size(), PartBytes() - part_.size());
      part_.append(AsText(bytes.first(taken)));
      bytes = bytes.subspan(taken);
    }
  }

  void Commit() override {
    if (id_.empty()) {
      client_->Send({.method = "PUT", .name = name_, .body = part_});
      return;
    }
    SendPart();
    JoinParts();
    id_.clear();
  }

 private:
  /// Parts grow, since there can be only 10,000.
  [[nodiscard]] std::size_t PartBytes() const { return kFirstPartBytes << (etags_.size() / kPartsOfOneSize); }
  [[nodiscard]] std::string NonceHeader() const { return VendorHeader(client_->GetSettings(), "meta-upload"); }

  [[nodiscard]] Request About(const char* method, std::string_view body = {}) const {
    Request request{.method = method, .name = name_, .body = body};
    request.query["uploadId"] = id_;
    return request;
  }

  void Begin() {
    nonce_ = Nonce();
    Request request{.method = "POST", .name = name_};
    request.query["uploads"] = "";
    request.headers[NonceHeader()] = nonce_;
    id_ = ParseUploadId(client_->Send(request).body).value_or("");
    if (id_.empty()) client_->Fail(request, "the server did not start an upload");
  }

  void SendPart() {
    if (id_.empty()) Begin();
    Request request = About("PUT", part_);
    request.query["partNumber"] = std::to_string(etags_.size() + 1);
    etags_.emplace_back(client_->Send(request).Header("etag"));
    part_.clear();
  }

  void JoinParts() const {
    const std::string parts = FormatPartList(etags_);
    Request request = About("POST", parts);
    request.headers["content-type"] = "application/xml";
    const Outcome outcome = client_->Try(request);
    if (outcome.IsSuccess() && IsCompletedUpload(outcome.response.body)) return;
    // An attempt whose answer was lost may have ended the upload.
    const std::optional<HttpResponse> object = client_->SendIfPresent({.method = "HEAD", .name = name_});
    if (object && object->Header(NonceHeader()) == nonce_) return;
    if (outcome.IsSuccess()) client_->Fail(request, "the server did not finish the upload");
    client_->Fail(request, outcome);
  }

  std::shared_ptr<const Client> client_;
  std::string name_;
  std::string part_;
  std::string id_;  // Empty unless an upload in parts is under way.
  std::string nonce_;
  std::vector<std::string> etags_;
};

}  // namespace

std::unique_ptr<ObjectWriter> StartUpload(std::shared_ptr<const Client> client, std::string name) {
  return std::make_unique<Upload>(std::move(client), std::move(name));
}

}  // namespace hedgerow::io::s3

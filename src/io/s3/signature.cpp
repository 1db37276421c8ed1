#include "io/s3/signature.h"

#include <openssl/evp.h>
#include <openssl/hmac.h>

#include <array>

#include "base/error.h"

namespace hedgerow::io::s3 {
namespace {

constexpr std::size_t kDigestBytes = 32;

/// The words in which the vendors' signatures differ.
struct Dialect {
  std::string_view family;
  std::string_view service;
  std::string_view terminator;
};
constexpr Dialect kAmazon{"AWS4", "s3", "aws4_request"};
constexpr Dialect kGoogle{"GOOG4", "storage", "goog4_request"};

std::string Sha256(std::string_view bytes) {
  std::array<unsigned char, kDigestBytes> digest{};
  if (EVP_Digest(bytes.data(), bytes.size(), digest.data(), nullptr, EVP_sha256(), nullptr) != 1) {
    Throw(ErrorCode::kIo, "OpenSSL cannot compute SHA-256");
  }
  return {digest.begin(), digest.end()};
}

std::string Hmac(std::string_view key, std::string_view text) {
  std::array<unsigned char, kDigestBytes> digest{};
  if (HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()), reinterpret_cast<const unsigned char*>(text.data()),
           text.size(), digest.data(), nullptr) == nullptr) {
    Throw(ErrorCode::kIo, "OpenSSL cannot compute an HMAC");
  }
  return {digest.begin(), digest.end()};
}

std::string Hex(std::string_view bytes) {
  std::string text;
  for (const unsigned char byte : bytes) text += fmt::format("{:02x}", byte);
  return text;
}

std::string Escaped(std::string_view text, bool keeps_slashes = false) {
  constexpr std::string_view kUnreserved = "abcdefghijklmnopqrstuvwxyz0123456789-._~ABCDEFGHIJKLMNOPQRSTUVWXYZ";
  std::string escaped;
  for (const char letter : text) {
    if (kUnreserved.find(letter) != std::string_view::npos || (keeps_slashes && letter == '/')) {
      escaped += letter;
    } else {
      escaped += fmt::format("%{:02X}", static_cast<unsigned char>(letter));
    }
  }
  return escaped;
}

std::string PathOf(const Settings& settings, const Request& request) {
  const std::string path = settings.bucket_path + (request.name.empty() ? "" : "/" + settings.prefix + request.name);
  return path.empty() ? "/" : Escaped(path, /*keeps_slashes=*/true);
}

std::string QueryOf(const Request& request) {
  std::string query;
  for (const auto& [name, value] : request.query) {
    query += fmt::format("{}{}={}", query.empty() ? "" : "&", Escaped(name), Escaped(value));
  }
  return query;
}

std::string Timestamp(std::time_t now) {
  std::tm parts{};
  gmtime_r(&now, &parts);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%Y%m%dT%H%M%SZ", &parts)};
}

}  // namespace

std::string VendorHeader(const Settings& settings, std::string_view name) {
  return fmt::format("x-{}-{}", settings.is_google ? "goog" : "amz", name);
}

HttpRequest Sign(const Settings& settings, const Request& request, std::time_t now) {
  const Credentials& credentials = settings.credentials;
  const Dialect& dialect = settings.is_google ? kGoogle : kAmazon;
  const std::string timestamp = Timestamp(now);
  const std::string body_hash = Hex(Sha256(request.body));
  const std::string path = PathOf(settings, request);
  const std::string query = QueryOf(request);

  HttpRequest http{.method = request.method, .headers = request.headers, .body = request.body};
  http.url = fmt::format("{}://{}{}{}{}", settings.scheme, settings.host, path, query.empty() ? "" : "?", query);
  http.headers["host"] = settings.host;
  http.headers[VendorHeader(settings, "date")] = timestamp;
  http.headers[VendorHeader(settings, "content-sha256")] = body_hash;
  if (!credentials.session_token.empty()) {
    http.headers[VendorHeader(settings, "security-token")] = credentials.session_token;
  }
  std::string lines;
  std::string names;
  for (const auto& [name, value] : http.headers) {
    lines += fmt::format("{}:{}\n", name, value);
    names += (names.empty() ? "" : ";") + name;
  }
  const std::string canonical =
      fmt::format("{}\n{}\n{}\n{}\n{}\n{}", http.method, path, query, lines, names, body_hash);

  std::string key = std::string(dialect.family) + credentials.secret;
  std::string scope;
  const std::string_view date = std::string_view(timestamp).substr(0, timestamp.find('T'));
  for (const std::string_view part : {date, std::string_view(settings.region), dialect.service, dialect.terminator}) {
    key = Hmac(key, part);
    scope += fmt::format("{}{}", scope.empty() ? "" : "/", part);
  }
  const std::string algorithm = fmt::format("{}-HMAC-SHA256", dialect.family);
  const std::string text = fmt::format("{}\n{}\n{}\n{}", algorithm, timestamp, scope, Hex(Sha256(canonical)));
  http.headers["authorization"] = fmt::format("{} Credential={}/{}, SignedHeaders={}, Signature={}", algorithm,
                                              credentials.key_id, scope, names, Hex(Hmac(key, text)));
  return http;
}

}  // namespace hedgerow::io::s3

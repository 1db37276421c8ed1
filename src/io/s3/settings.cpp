#include "io/s3/settings.h"

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <optional>

#include "base/amounts.h"
#include "base/error.h"

namespace hedgerow::io::s3 {
namespace {

bool IsMadeOf(std::string_view text, std::string_view signs) {
  return std::ranges::all_of(text, [&](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || signs.find(letter) != std::string_view::npos;
  });
}

std::string Lowered(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

/// Takes what comes before `separator`, and that too, off the front of `text`.
std::string TakeUntil(std::string_view& text, std::string_view separator) {
  std::string taken(text.substr(0, text.find(separator)));
  text.remove_prefix(std::min(text.size(), taken.size() + separator.size()));
  return taken;
}

class SettingsReader {
 public:
  SettingsReader(const std::string& url, Environment environment) : url_(url), environment_(environment) {}

  Settings Read() {
    ReadLocation();
    settings_.region = FirstOf({"AWS_REGION"}, "us-east-1");
    if (!IsMadeOf(settings_.region, "-_")) Fail("AWS_REGION is not the name of a region");
    const std::string endpoint = FirstOf({"AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"}, "");
    const std::string_view country = settings_.region.starts_with("cn-") ? ".cn" : "";
    ReadEndpoint(endpoint.empty() ? fmt::format("https://s3.{}.amazonaws.com{}", settings_.region, country) : endpoint);
    PlaceBucket(Flag("AWS_S3_FORCE_PATH_STYLE").value_or(!endpoint.empty()));
    ReadCredentials();
    ReadAmount("HEDGEROW_S3_TIMEOUT", ParseTimeSpan, settings_.timeout);
    ReadAmount("HEDGEROW_CACHE_SIZE", ParseSize, settings_.cache_bytes);
    settings_.cache_directory = FirstOf({"HEDGEROW_CACHE_DIR", "TMPDIR"}, "/var/tmp");
    return std::move(settings_);
  }

 private:
  [[noreturn]] void Fail(std::string_view cause) const { Throw(ErrorCode::kIo, "Cannot open {}: {}", url_, cause); }

  [[nodiscard]] std::string FirstOf(std::initializer_list<const char*> names, const char* otherwise) const {
    for (const char* name : names) {
      if (std::string value = environment_(name); !value.empty()) return value;
    }
    return otherwise;
  }

  [[nodiscard]] std::optional<bool> Flag(const char* name) const {
    const std::string value = Lowered(environment_(name));
    if (value.empty()) return std::nullopt;
    if (value == "true" || value == "1" || value == "yes" || value == "on") return true;
    if (value == "false" || value == "0" || value == "no" || value == "off") return false;
    Fail(fmt::format("{} must be true or false", name));
  }

  template <class Parse, class Amount>
  void ReadAmount(const char* name, const Parse& parse, Amount& amount) const {
    try {
      if (const std::string text = environment_(name); !text.empty()) amount = parse(text);
    } catch (const Error& error) {
      Fail(fmt::format("in {}, {}", name, error.what()));
    }
  }

  void ReadLocation() {
    std::string_view rest = url_;
    const std::string scheme = TakeUntil(rest, "://");
    settings_.bucket = TakeUntil(rest, "/");
    if (rest.find('@') != std::string_view::npos && settings_.bucket.find(':') != std::string::npos) RefuseUserInfo();
    if (settings_.bucket.find('@') != std::string::npos) RefuseUserInfo();
    if (scheme != "s3" || !IsMadeOf(settings_.bucket, "-._") ||
        settings_.bucket.find_first_not_of('.') == std::string::npos) {
      Fail("it is not of the form s3://bucket/prefix");
    }
    while (!rest.empty()) {
      const std::string part = TakeUntil(rest, "/");
      if (part == "." || part == "..") Fail("a prefix cannot have the parts . and ..");
      if (!part.empty()) settings_.prefix += part + "/";
    }
  }

  [[noreturn]] static void RefuseUserInfo() {
    Throw(ErrorCode::kIo, "An s3:// URL cannot hold credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
  }

  void ReadEndpoint(std::string_view rest) {
    settings_.scheme = Lowered(TakeUntil(rest, "://"));
    settings_.host = Lowered(TakeUntil(rest, "/"));
    const bool is_plain = settings_.scheme == "http";
    if ((!is_plain && settings_.scheme != "https") || settings_.host.empty() || !IsMadeOf(settings_.host, "-._:[]") ||
        !IsMadeOf(rest, "-._/")) {
      Fail("AWS_ENDPOINT_URL_S3 or AWS_ENDPOINT_URL is not of the form https://host:port");
    }
    if (is_plain && !Flag("AWS_ALLOW_HTTP").value_or(false)) {
      Fail("the endpoint is plain http, which needs AWS_ALLOW_HTTP=true");
    }
    while (!rest.empty()) {
      if (const std::string part = TakeUntil(rest, "/"); !part.empty()) settings_.bucket_path += "/" + part;
    }
  }

  void PlaceBucket(bool prefers_path) {
    const std::string name = settings_.host.substr(0, settings_.host.find(':'));
    settings_.is_google = ("." + name).ends_with(".storage.googleapis.com");
    const bool is_address = name.starts_with('[') || name.find_first_not_of("0123456789.") == std::string::npos;
    // A certificate covers one more label only, so a name with dots cannot go in the host.
    const bool is_label = IsMadeOf(settings_.bucket, "-") && Lowered(settings_.bucket) == settings_.bucket;
    if (prefers_path || is_address || !is_label) {
      settings_.bucket_path += "/" + settings_.bucket;
    } else {
      settings_.host = settings_.bucket + "." + settings_.host;
    }
  }

  void ReadCredentials() {
    Credentials& credentials = settings_.credentials;
    credentials.key_id = environment_("AWS_ACCESS_KEY_ID");
    credentials.secret = environment_("AWS_SECRET_ACCESS_KEY");
    credentials.session_token = environment_("AWS_SESSION_TOKEN");
    if (credentials.key_id.empty() || credentials.secret.empty()) {
      Fail("there are no credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
    }
    if ((credentials.key_id + credentials.session_token).find_first_of(" \t\r\n") != std::string::npos) {
      Fail("AWS_ACCESS_KEY_ID or AWS_SESSION_TOKEN holds a space or a line break");
    }
  }

  const std::string& url_;
  Environment environment_;
  Settings settings_;
};

}  // namespace

Settings ReadSettings(const std::string& url, Environment environment) {
  return SettingsReader(url, environment).Read();
}

Settings ReadSettings(const std::string& url) {
  return ReadSettings(url, [](const char* name) {
    const char* value = std::getenv(name);
    return std::string(value != nullptr ? value : "");
  });
}

}  // namespace hedgerow::io::s3

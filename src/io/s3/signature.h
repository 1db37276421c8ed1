#pragma once

#include <ctime>
#include <map>
#include <string>
#include <string_view>

#include "io/http_client.h"
#include "io/s3/settings.h"

namespace hedgerow::io::s3 {

struct Request {
  std::string method = "GET";
  std::string name;                          ///< Of an object under the prefix; empty for the bucket itself.
  std::map<std::string, std::string> query;  ///< Not escaped.
  HttpHeaders headers;                       ///< Names in lower case, values without spare spaces.
  std::string_view body;
};

/// Addresses the request, and signs its headers and body by Signature Version 4.
[[nodiscard]] HttpRequest Sign(const Settings& settings, const Request& request, std::time_t now);

/// The full name of a vendor's header. Google refuses a request that mixes its own with Amazon's.
[[nodiscard]] std::string VendorHeader(const Settings& settings, std::string_view name);

}  // namespace hedgerow::io::s3

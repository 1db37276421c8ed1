#include "server/http/origin.h"

#include "functions/text.h"

namespace hedgerow::server::http {

bool IsFromTrustedPage(const Request& request, const Config& config, std::uint16_t http_port) {
  const std::string_view host = request.Header("host");
  if (!config.requires_login && !host.empty() && !IsLoopback(HostIn(host))) return false;
  if (!request.headers.contains("origin")) return true;
  const std::string_view origin = request.Header("origin");
  if (config.AllowsOrigin(origin)) return true;
  if (!origin.starts_with("http://") && !origin.starts_with("https://")) return false;
  const std::string_view page = origin.substr(origin.find("//") + 2);
  return functions::EqualsIgnoringCase(page, host) ||
         functions::EqualsIgnoringCase(page, Address{HostIn(host), http_port}.ToString());
}

}  // namespace hedgerow::server::http

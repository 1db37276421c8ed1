#pragma once

#include <cstdint>

#include "server/config.h"
#include "server/http/request.h"

namespace hedgerow::server::http {

/// Whether the request comes from a program, from a page that the server gives on `http_port`, or from a page that
/// the configuration names. Without authentication it must also call the server by a loopback name, since another
/// may have been pointed at this machine by the page's owner.
[[nodiscard]] bool IsFromTrustedPage(const Request& request, const Config& config, std::uint16_t http_port);

}  // namespace hedgerow::server::http

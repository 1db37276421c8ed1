#pragma once

#include <memory>

#include "server/connection.h"
#include "server/http/routes.h"

namespace hedgerow::server::http {

/// A connection that speaks HTTP/1.1.
[[nodiscard]] std::unique_ptr<Connection> Connect(Connection::Arrival arrival, Routes& routes);

}  // namespace hedgerow::server::http

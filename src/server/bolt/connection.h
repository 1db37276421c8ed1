#pragma once

#include <memory>

#include "server/connection.h"

namespace hedgerow::server::bolt {

/// A connection that speaks Bolt, also over WebSocket. `http` is where the server's own pages come from.
[[nodiscard]] std::unique_ptr<Connection> Connect(Connection::Arrival arrival, const Address& http);

}  // namespace hedgerow::server::bolt

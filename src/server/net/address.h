#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace hedgerow::server {

struct Address {
  /// Reads HOST:PORT, with an IPv6 host in square brackets. No host means loopback. Throws Error(kArgument).
  [[nodiscard]] static Address Parse(std::string_view text);

  [[nodiscard]] std::string ToString() const;

  std::string host;
  std::uint16_t port = 0;  ///< To listen on, zero means any that is free.
};

/// Whether the host is `localhost` or a loopback address. No other name is trusted to stay one.
[[nodiscard]] bool IsLoopback(const std::string& host);

/// The host of HOST or HOST:PORT, without brackets.
[[nodiscard]] std::string HostIn(std::string_view authority);

}  // namespace hedgerow::server

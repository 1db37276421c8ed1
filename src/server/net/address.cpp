#include "server/net/address.h"

#include <arpa/inet.h>

#include <charconv>

#include "base/error.h"
#include "functions/text.h"

namespace hedgerow::server {

Address Address::Parse(std::string_view text) {
  Address address{HostIn(text)};
  const std::size_t colon = address.host.size() + (text.starts_with('[') ? 2 : 0);
  const std::string_view port = text.substr(std::min(colon + 1, text.size()));
  const auto [end, error] = std::from_chars(port.begin(), port.end(), address.port);
  if (error != std::errc() || end != port.end() || text[colon] != ':')
    Throw(ErrorCode::kArgument, "`{}` is not HOST:PORT, such as 127.0.0.1:7687 or [::1]:7687", text);
  if (address.host.empty()) address.host = "127.0.0.1";
  return address;
}

std::string Address::ToString() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

bool IsLoopback(const std::string& host) {
  if (in_addr four{}; inet_pton(AF_INET, host.c_str(), &four) == 1) return ntohl(four.s_addr) >> 24 == IN_LOOPBACKNET;
  if (in6_addr six{}; inet_pton(AF_INET6, host.c_str(), &six) == 1) return IN6_IS_ADDR_LOOPBACK(&six);
  return functions::EqualsIgnoringCase(host, "localhost");
}

std::string HostIn(std::string_view authority) {
  if (authority.starts_with('[')) return std::string(authority.substr(1, authority.find(']') - 1));
  return std::string(authority.substr(0, authority.find(':')));
}

}  // namespace hedgerow::server

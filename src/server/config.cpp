#include "server/config.h"

#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <map>

#include "base/amounts.h"
#include "base/error.h"
#include "base/near_miss.h"
#include "functions/text.h"
#include "transfer/whole_text.h"

namespace hedgerow::server {
namespace {

namespace fs = std::filesystem;
using Setter = std::function<void(const toml::node&)>;

std::string TextOf(const toml::node& node) {
  if (!node.is_string()) Throw(ErrorCode::kArgument, "expected text in quotes");
  return node.as_string()->get();
}

/// A bare number stands for itself.
std::string AmountOf(const toml::node& node) {
  if (node.is_integer()) return std::to_string(node.as_integer()->get());
  return node.is_floating_point() ? std::to_string(node.as_floating_point()->get()) : TextOf(node);
}

Setter Flag(bool& place) {
  return [&place](const toml::node& node) {
    if (!node.is_boolean()) Throw(ErrorCode::kArgument, "expected true or false");
    place = node.as_boolean()->get();
  };
}

Setter Count(std::size_t& place) {
  return [&place](const toml::node& node) {
    if (!node.is_integer() || node.as_integer()->get() < 1)
      Throw(ErrorCode::kArgument, "expected a count, from 1, without quotes");
    place = static_cast<std::size_t>(node.as_integer()->get());
  };
}

Setter Size(std::size_t& place) {
  return [&place](const toml::node& node) {
    place = ParseSize(AmountOf(node));
    if (place == 0) Throw(ErrorCode::kArgument, "it cannot be zero");
  };
}

Setter SizeOrZero(std::optional<std::size_t>& place) {
  return [&place](const toml::node& node) { place = ParseSize(AmountOf(node)); };
}

enum class Zero : bool { kRefused, kAllowed };

Setter Time(std::chrono::milliseconds& place, Zero zero = Zero::kRefused) {
  return [&place, zero](const toml::node& node) {
    place = ParseTimeSpan(AmountOf(node));
    if (place.count() == 0 && zero == Zero::kRefused) Throw(ErrorCode::kArgument, "it cannot be zero");
  };
}

Setter Texts(std::vector<std::string>& place) {
  return [&place](const toml::node& node) {
    if (!node.is_array()) Throw(ErrorCode::kArgument, "expected a list in square brackets");
    place.clear();
    for (const toml::node& element : *node.as_array()) place.push_back(TextOf(element));
  };
}

Setter Path(std::string& place, const fs::path& base) {
  return [&place, base](const toml::node& node) { place = TextOf(node).empty() ? "" : base / TextOf(node); };
}

using Setters = std::map<std::string, Setter, std::less<>>;

Setters SettersOf(Config& config, const fs::path& base) {
  Limits& limits = config.limits;
  return {{"listen.bolt", [&](const toml::node& node) { config.bolt = Address::Parse(TextOf(node)); }},
          {"listen.http", [&](const toml::node& node) { config.http = Address::Parse(TextOf(node)); }},
          {"listen.origins", Texts(config.origins)},
          {"tls.certificate", Path(config.certificate, base)},
          {"tls.key", Path(config.private_key, base)},
          {"tls.required", Flag(config.is_tls_required)},
          {"backup.folder", Path(config.backup_folder, base)},
          {"import.folder", Path(config.open.import_folder, base)},
          {"import.urls", Texts(config.open.import_urls)},
          {"limits.connections", Count(limits.connections)},
          {"limits.message_size", Size(limits.message_bytes)},
          {"limits.login_time", Time(limits.login_time)},
          {"limits.transaction_time", Time(limits.transaction_time, Zero::kAllowed)},
          {"limits.idle_time", Time(limits.idle_time)},
          {"limits.http_idle_time", Time(limits.http_idle_time)},
          {"limits.stop_time", Time(limits.stop_time, Zero::kAllowed)},
          {"limits.threads", Count(config.open.threads)},
          {"limits.query_memory", Size(config.open.memory_limit)},
          {"limits.total_memory", Size(config.open.total_memory_limit)},
          {"limits.auto_index_memory", SizeOrZero(config.open.auto_index_memory)},
          {"log.slow_query_time", Time(config.slow_query_time, Zero::kAllowed)}};
}

void Apply(const toml::table& table, const std::string& prefix, const Setters& setters, const std::string& path) {
  for (const auto& [key, node] : table) {
    const std::string name = prefix + std::string(key.str());
    if (node.is_table() && prefix.empty()) {
      Apply(*node.as_table(), name + '.', setters, path);
      continue;
    }
    try {
      if (const auto found = setters.find(name); found != setters.end()) {
        found->second(node);
        continue;
      }
      std::vector<std::string_view> known;
      for (const auto& [each, setter] : setters) known.emplace_back(each);
      Throw(ErrorCode::kArgument, "there is no such setting{}", SuggestNearMiss(name, known));
    } catch (const Error& error) {
      Throw(ErrorCode::kInvalidInput, "{}, line {}: {}: {}", path, node.source().begin.line, name, error.what());
    }
  }
}

}  // namespace

Address Config::HttpAddress() const {
  return http ? *http : Address{"127.0.0.1", static_cast<std::uint16_t>(RequiresTls() ? 7473 : 7474)};
}

bool Config::AllowsOrigin(std::string_view origin) const {
  return std::ranges::any_of(origins, [&](std::string_view each) {
    if (each.ends_with('/')) each.remove_suffix(1);
    return functions::EqualsIgnoringCase(each, origin);
  });
}

void ReadConfigFile(const std::string& path, Config& config) {
  try {
    const toml::table table = toml::parse(transfer::ReadWholeText(path, path), std::string_view(path));
    Apply(table, "", SettersOf(config, fs::absolute(path).parent_path()), path);
  } catch (const toml::parse_error& error) {
    Throw(ErrorCode::kInvalidInput, "{}, line {}: {}", path, error.source().begin.line, error.description());
  }
  if (config.certificate.empty() != config.private_key.empty())
    Throw(ErrorCode::kInvalidInput, "{}: TLS needs both tls.certificate and tls.key", path);
}

}  // namespace hedgerow::server

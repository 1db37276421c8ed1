#include "cli/arguments.h"

#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <span>

#include "base/error.h"
#include "history/commit.h"

namespace hedgerow::cli {
namespace {

struct Unit {
  std::string_view name;
  double size;
};

constexpr auto kBytes = std::to_array<Unit>({{"", 1},
                                             {"b", 1},
                                             {"k", 0x1p10},
                                             {"kb", 0x1p10},
                                             {"kib", 0x1p10},
                                             {"m", 0x1p20},
                                             {"mb", 0x1p20},
                                             {"mib", 0x1p20},
                                             {"g", 0x1p30},
                                             {"gb", 0x1p30},
                                             {"gib", 0x1p30},
                                             {"t", 0x1p40},
                                             {"tb", 0x1p40},
                                             {"tib", 0x1p40}});
constexpr auto kMilliseconds =
    std::to_array<Unit>({{"ms", 1}, {"", 1e3}, {"s", 1e3}, {"m", 60e3}, {"min", 60e3}, {"h", 3600e3}, {"d", 86400e3}});

/// Reads a number and a unit, rounding up. Amounts above `most` are no limit in practice, and become `most`.
std::uint64_t ParseAmount(std::string_view text, std::span<const Unit> units, double most, std::string_view expected) {
  double number = 0;
  const auto [rest, error] = std::from_chars(text.begin(), text.end(), number, std::chars_format::fixed);
  std::string name;
  for (const unsigned char letter : std::string_view(rest, text.end())) {
    if (letter != ' ' || !name.empty()) name += static_cast<char>(std::tolower(letter));
  }
  const auto unit = std::ranges::find(units, name, &Unit::name);
  if (error != std::errc() || !std::isfinite(number) || number < 0 || unit == units.end()) {
    throw UsageError(fmt::format("`{}` is not {}", text, expected));
  }
  return static_cast<std::uint64_t>(std::min(std::ceil(number * unit->size), most));
}

auto StoreIn(std::string& place) {
  return [&place](const std::string& value) { place = value; };
}

}  // namespace

Argument DatabaseArgument(std::string& path) {
  const auto take = [&path](const std::string& value) {
    if (value.empty()) throw UsageError("the path is empty");
    path = value;
  };
  return {"DB", "", "The database's directory", take, Argument::Count::kRequired};
}

Argument FormatArgument(Format& format) {
  return {"--format", "table|json|csv", "How to print results (default: table)",
          [&format](const std::string& value) { format = ParseFormat(value); }};
}

Format ParseFormat(std::string_view name) {
  if (name == "table") return Format::kTable;
  if (name == "json") return Format::kJson;
  if (name == "csv") return Format::kCsv;
  throw UsageError(fmt::format("`{}` is not one of table, json and csv", name));
}

Argument ThreadsArgument(OpenOptions& options) {
  const auto take = [&options](std::string_view value) {
    const auto [rest, error] = std::from_chars(value.begin(), value.end(), options.threads);
    if (error != std::errc() || rest != value.end()) throw UsageError(fmt::format("`{}` is not a count", value));
  };
  return {"--threads", "N", "The most threads to use (default: one a core)", take};
}

Argument MemoryLimitArgument(OpenOptions& options) {
  return {"--memory-limit", "SIZE", "Such as 512MB or 2GB (default: half of the machine's memory)",
          [&options](const std::string& value) {
            options.memory_limit = ParseAmount(value, kBytes, 0x1p60, "a size, such as 512MB");
          }};
}

Argument TimeoutArgument(RunOptions& options) {
  return {"--timeout", "TIME", "Stop a statement after this long, such as 500ms, 30s or 5m",
          [&options](const std::string& value) {
            options.timeout = std::chrono::milliseconds(ParseAmount(value, kMilliseconds, 1e12, "a time, such as 30s"));
          }};
}

Argument MessageArgument(CommitOptions& options) {
  return {"--message", "TEXT", "Why, to record with each commit", StoreIn(options.message)};
}

Argument ActorArgument(CommitOptions& options) {
  return {"--actor", "NAME", "Who, to record with each commit (default: the login name)", StoreIn(options.actor)};
}

std::string ActorOrLoginName(const std::string& actor) {
  if (!actor.empty()) return actor;
  for (const char* variable : {"LOGNAME", "USER"}) {
    if (const char* name = std::getenv(variable); name != nullptr && *name != '\0') return name;
  }
  const passwd* user = getpwuid(getuid());
  return user != nullptr ? user->pw_name : std::to_string(getuid());
}

Argument ReferenceArgument(std::string& reference) {
  return {"--at", "REF", "The branch to use (default: main)", StoreIn(reference)};
}

void CheckReference(const std::string& reference) {
  if (reference.empty() || reference == history::kMainBranch) return;
  Throw(ErrorCode::kDatabaseNotFound, "There is no reference `{}`: the only one is `{}`", reference,
        history::kMainBranch);
}

}  // namespace hedgerow::cli

#include "cli/arguments.h"

#include <pwd.h>
#include <unistd.h>

#include <charconv>
#include <cstdlib>

#include "base/amounts.h"
#include "base/error.h"
#include "history/commit.h"

namespace hedgerow::cli {
namespace {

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
          [&options](const std::string& value) { options.memory_limit = ParseSize(value); }};
}

Argument TimeoutArgument(RunOptions& options) {
  return {"--timeout", "TIME", "Stop a statement after this long, such as 500ms, 30s or 5m",
          [&options](const std::string& value) { options.timeout = ParseTimeSpan(value); }};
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

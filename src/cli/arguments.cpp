#include "cli/arguments.h"

#include <algorithm>
#include <charconv>

#include "base/amounts.h"
#include "base/error.h"

namespace hedgerow::cli {
namespace {

constexpr int kMostRetries = 1'000'000;

auto StoreIn(std::string& place) {
  return [&place](const std::string& value) { place = value; };
}

auto StoreVersionIn(std::map<std::string, std::uint64_t>& versions) {
  return [&versions](const std::string& value) {
    const std::size_t equals = value.rfind('=');
    if (equals == 0 || equals == std::string::npos) throw UsageError(fmt::format("`{}` is not NAME=VERSION", value));
    versions[value.substr(0, equals)] = ParseCount(value.substr(equals + 1));
  };
}

}  // namespace

Argument DatabaseArgument(std::string& path) {
  const auto take = [&path](const std::string& value) {
    if (value.empty()) throw UsageError("the path is empty");
    path = value;
  };
  return {"DB", "", "A directory, s3://bucket/prefix, or a server's http(s)://host:port[/database]", take,
          Argument::Count::kRequired};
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
  const auto take = [&options](std::string_view value) { options.threads = ParseCount(value); };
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

Argument ReferenceArgument(std::string& reference) {
  return {"--at", "REF", "A branch or tag, a commit, main~3 or main:2026-03-01T12:00:00Z (default: main)",
          StoreName(reference)};
}

Argument RetriesArgument(OpenOptions& options) {
  const auto take = [&options](std::string_view value) {
    options.commit_retries = static_cast<int>(std::min<std::int64_t>(ParseCount(value), kMostRetries));
  };
  return {"--retries", "N", "In S3, how often to try again when another process commits first (default: 5)", take};
}

void AddExpectationArguments(Versions& expected, std::vector<Argument>& arguments) {
  constexpr Argument::Count kRepeated = Argument::Count::kRepeated;
  arguments.push_back({"--if-commit", "N", "Write only if the branch is still at this commit",
                       [&expected](std::string_view value) { expected.commit = ParseCount(value); }});
  arguments.push_back({"--if-label", "NAME=VERSION",
                       "Write only if that commit last changed the label; may be repeated",
                       StoreVersionIn(expected.labels), kRepeated});
  arguments.push_back(
      {"--if-type", "NAME=VERSION", "Likewise, for a type of relationship", StoreVersionIn(expected.types), kRepeated});
}

std::function<void(const std::string&)> StoreName(std::string& place) {
  return [&place](const std::string& value) {
    if (value.empty()) throw UsageError("it is empty");
    place = value;
  };
}

std::int64_t ParseCount(std::string_view text) {
  std::int64_t count = 0;
  const auto [rest, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || rest != text.end() || count < 0)
    throw UsageError(fmt::format("`{}` is not a count", text));
  return count;
}

}  // namespace hedgerow::cli

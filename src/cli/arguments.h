#pragma once

#include <string>
#include <string_view>

#include "cli/command.h"
#include "cli/format.h"
#include "hedgerow/options.h"

/// Arguments that several commands take. Each stores its value in the given place.
namespace hedgerow::cli {

[[nodiscard]] Argument DatabaseArgument(std::string& path);
[[nodiscard]] Argument FormatArgument(Format& format);
[[nodiscard]] Argument ThreadsArgument(OpenOptions& options);
[[nodiscard]] Argument MemoryLimitArgument(OpenOptions& options);
[[nodiscard]] Argument TimeoutArgument(RunOptions& options);
[[nodiscard]] Argument MessageArgument(CommitOptions& options);
[[nodiscard]] Argument ActorArgument(CommitOptions& options);
[[nodiscard]] Argument ReferenceArgument(std::string& reference);
[[nodiscard]] Argument RetriesArgument(OpenOptions& options);
/// Adds --if-commit, --if-label and --if-type.
void AddExpectationArguments(Versions& expected, std::vector<Argument>& arguments);

/// Stores a value that may not be empty, since a script's unset variable would otherwise mean the default.
[[nodiscard]] std::function<void(const std::string&)> StoreName(std::string& place);

/// Throws UsageError unless it is a whole number from 0 up.
[[nodiscard]] std::int64_t ParseCount(std::string_view text);
/// Throws UsageError if there is no such format.
[[nodiscard]] Format ParseFormat(std::string_view name);

}  // namespace hedgerow::cli

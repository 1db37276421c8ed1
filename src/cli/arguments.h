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

/// Use ActorOrLoginName() on the result.
[[nodiscard]] Argument ActorArgument(CommitOptions& options);
[[nodiscard]] std::string ActorOrLoginName(const std::string& actor);

/// Use CheckReference() on the result.
[[nodiscard]] Argument ReferenceArgument(std::string& reference);
/// Throws Error(kDatabaseNotFound) unless `reference` is empty or names a branch that exists.
void CheckReference(const std::string& reference);

/// Throws UsageError if there is no such format.
[[nodiscard]] Format ParseFormat(std::string_view name);

}  // namespace hedgerow::cli

#pragma once

#include "cli/command.h"

namespace hedgerow::cli {

/// Runs the command that the arguments name, and reports any error on standard error.
ExitStatus RunCommandLine(int argc, const char* const* argv);

}  // namespace hedgerow::cli

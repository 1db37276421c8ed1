#pragma once

#include <chrono>
#include <string>

#include "cli/format.h"
#include "hedgerow/transfer.h"

namespace hedgerow::cli {

/// Prints the counts to standard output. Notes go to standard error, except in JSON, which holds them.
void ReportImport(const ImportSummary& summary, std::chrono::duration<double> time, Format format);

}  // namespace hedgerow::cli

#pragma once

#include <string_view>

#include "cli/format.h"
#include "cypher/script.h"
#include "hedgerow/error.h"

namespace hedgerow::cli {

/// Cypher text of any number of statements.
struct Script {
  std::string_view text;
  std::size_t first_line = 1;  ///< Its number in the whole input.
};

/// Prints to standard error.
void ReportError(const Error& error, Format format);

/// Also says where in `script` the error of one of its statements is.
void ReportError(const Error& error, Format format, const Script& script, const cypher::ScriptStatement& statement);

}  // namespace hedgerow::cli

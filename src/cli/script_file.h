#pragma once

#include <string>

namespace hedgerow::cli {

/// Reads a file, or standard input for "-", as UTF-8 with plain line feeds, however it was saved.
/// Throws Error(kInvalidInput) if it cannot.
[[nodiscard]] std::string ReadScriptFile(const std::string& path);

}  // namespace hedgerow::cli

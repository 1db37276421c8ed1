#pragma once

#include <string>
#include <string_view>

namespace hedgerow::transfer {

/// A text file in any encoding that the importer reads, as UTF-8 with LF for CRLF. Messages call it `name`.
/// Throws Error(kInvalidInput).
[[nodiscard]] std::string ReadWholeText(const std::string& path, std::string_view name);

}  // namespace hedgerow::transfer

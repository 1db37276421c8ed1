#pragma once

#include <span>
#include <string>
#include <string_view>

#include "index/text/text_query.h"

namespace hedgerow::index {

/// Reads a query in the syntax of Lucene's classic parser, where OR is the default. What names no field looks in all
/// of `fields`, and what names another matches nothing. Throws Error(kArgument), saying where it went wrong.
[[nodiscard]] TextQuery ParseLuceneQuery(std::string_view text, const Analyzer& analyzer,
                                         std::span<const std::string> fields);

}  // namespace hedgerow::index

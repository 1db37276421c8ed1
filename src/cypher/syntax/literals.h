#pragma once

#include <string>
#include <string_view>

#include "cypher/syntax/source.h"
#include "hedgerow/value.h"

/// What lexemes stand for. `lexeme` lies inside the text of `source`, through which these fail.
namespace hedgerow::cypher {

/// The sign is given because the least integer has no positive counterpart.
[[nodiscard]] Value DecodeNumber(const Source& source, std::string_view lexeme, bool is_negative);

/// A string or a name in backticks, without its quotes and escapes.
[[nodiscard]] std::string DecodeQuoted(const Source& source, std::string_view lexeme);

}  // namespace hedgerow::cypher

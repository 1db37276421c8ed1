#include "cypher/syntax/source.h"

#include "functions/text.h"

namespace hedgerow::cypher {

SourcePosition Locate(std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  return {offset, static_cast<std::size_t>(std::ranges::count(before, '\n')) + 1, functions::CountCodePoints(line) + 1};
}

}  // namespace hedgerow::cypher

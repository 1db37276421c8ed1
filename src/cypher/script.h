#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

/// What a shell or a server needs to know about Cypher text without parsing it.
namespace hedgerow::cypher {

struct ScriptStatement {
  std::string_view text;   ///< Inside the script, without its `;` or the space and comments around it.
  std::size_t offset = 0;  ///< Of `text`, in bytes.
};

/// Splits at each `;` outside strings, names and comments. The last statement needs none; empty ones are left out.
[[nodiscard]] std::vector<ScriptStatement> SplitScript(std::string_view script);

/// Whether more must be typed: a statement lacks its `;`, or a string, name or comment is still open.
[[nodiscard]] bool IsIncomplete(std::string_view input);

/// The database that a USE at the start of the statement names, in small letters; otherwise nothing.
[[nodiscard]] std::string LeadingDatabase(std::string_view statement);

/// Keywords in capitals, and the names of functions, sorted.
[[nodiscard]] std::vector<std::string_view> CompletionWords();

/// In small letters, but for a reference after `@`.
[[nodiscard]] std::string CanonicalDatabase(std::string name);

}  // namespace hedgerow::cypher

#pragma once

#include <span>
#include <string>
#include <string_view>

#include "base/function_ref.h"

/// Regular expressions in Java's syntax, as `=~` takes them.
namespace hedgerow::functions {

/// Whether all of `text` matches. It takes linear time unless the pattern needs backtracking, as look-around does.
/// Throws Error(kSemantic) if the pattern is invalid, and Error(kArgument) if backtracking passes its limit.
[[nodiscard]] bool MatchesWhole(std::string_view text, std::string_view pattern);

/// A match and then its groups, inside the text. A group that took no part has no data.
using Groups = std::span<const std::string_view>;

/// Visits the matches in `text` from the left, as Java finds them. It throws as above. `visit` must not match too.
void ForEachMatch(std::string_view text, std::string_view pattern, FunctionRef<void(Groups)> visit);

/// Spells a pattern so that PCRE2 reads it as Java would, and so does RE2 if it accepts it.
/// Throws Error(kSemantic) on the mistakes that those two would let pass.
[[nodiscard]] std::string TranslateJavaPattern(std::string_view pattern);

/// The same for the class `\p{name}`, as what would stand inside brackets.
[[nodiscard]] std::string TranslateJavaProperty(std::string_view name, bool is_unicode);

[[noreturn]] void ThrowInvalidRegex(std::string_view reason);

}  // namespace hedgerow::functions

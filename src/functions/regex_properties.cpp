// Java's names for classes of characters.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "functions/regex.h"
#include "functions/text.h"

namespace hedgerow::functions {
namespace {

/// `\p{Alpha}` is ASCII unless the flag U is set, and `\p{IsAlpha}` never is.
struct NamedClass {
  std::string_view name;
  std::string_view unicode;
  std::string_view ascii;
};

constexpr std::string_view kGraphic = R"(\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co})";
constexpr std::string_view kSpace = R"(\p{Z}\t-\r\x{85})";
constexpr std::string_view kHexDigit = R"(\p{Nd}\p{Hex_Digit})";

constexpr auto kClasses = std::to_array<NamedClass>({
    {"ASCII", R"(\x00-\x7F)", R"(\x00-\x7F)"},
    {"Alnum", R"(\p{Alphabetic}\p{Nd})", "0-9A-Za-z"},
    {"Alpha", R"(\p{Alphabetic})", "A-Za-z"},
    {"Blank", R"(\p{Zs}\t)", R"( \t)"},
    {"Cntrl", R"(\p{Cc})", R"(\x00-\x1F\x7F)"},
    {"Digit", R"(\p{Nd})", "0-9"},
    {"Graph", kGraphic, "!-~"},
    {"Lower", R"(\p{Lowercase})", "a-z"},
    {"Print", R"(\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co}\p{Zs})", " -~"},
    {"Punct", R"(\p{P})", R"(!-/\x3A-@\[-`{-~)"},
    {"Space", kSpace, R"( \t-\r)"},
    {"Upper", R"(\p{Uppercase})", "A-Z"},
    {"Word", R"(\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\x{200C}\x{200D})", "0-9A-Z_a-z"},
    {"XDigit", kHexDigit, "0-9A-Fa-f"},
    {"Control", R"(\p{Cc})"},
    {"HexDigit", kHexDigit},
    {"Hex_Digit", kHexDigit},
    {"L1", R"(\x00-\xFF)"},
    {"LC", R"(\p{Lu}\p{Ll}\p{Lt})"},
    {"LD", R"(\p{L}\p{Nd})"},
    {"Letter", R"(\p{L})"},
    {"Punctuation", R"(\p{P})"},
    {"Titlecase", R"(\p{Lt})"},
    {"WhiteSpace", kSpace},
    {"White_Space", kSpace},
    {"javaAlphabetic", R"(\p{Alphabetic})"},
    {"javaDigit", R"(\p{Nd})"},
    {"javaISOControl", R"(\p{Cc})"},
    {"javaIdeographic", R"(\p{Ideographic})"},
    {"javaLetter", R"(\p{L})"},
    {"javaLetterOrDigit", R"(\p{L}\p{Nd})"},
    {"javaLowerCase", R"(\p{Lowercase})"},
    {"javaSpaceChar", R"(\p{Z})"},
    {"javaTitleCase", R"(\p{Lt})"},
    {"javaUpperCase", R"(\p{Uppercase})"},
    {"javaWhitespace", R"(\t-\r\x1C- \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200A}\x{2028}\x{2029}\x{205F}\x{3000})"},
});

bool RemoveAnyPrefix(std::string_view& name, std::initializer_list<std::string_view> prefixes) {
  const auto* found = std::ranges::find_if(prefixes, [&](std::string_view prefix) { return name.starts_with(prefix); });
  if (found != prefixes.end()) name.remove_prefix(found->size());
  return found != prefixes.end();
}

}  // namespace

std::string TranslateJavaProperty(std::string_view name, bool is_unicode) {
  if (RemoveAnyPrefix(name, {"In", "blk=", "block="})) {
    ThrowInvalidRegex(R"(Unicode blocks are not supported; use a script such as \p{IsGreek}, or a range)");
  }
  const bool is_qualified = RemoveAnyPrefix(name, {"Is", "sc=", "script=", "gc=", "general_category="});
  const auto* named = std::ranges::find_if(kClasses, [&](const NamedClass& each) {
    return is_qualified ? EqualsIgnoringCase(each.name, name) : each.name == name;
  });
  if (named != kClasses.end()) {
    return std::string(is_unicode || is_qualified || named->ascii.empty() ? named->unicode : named->ascii);
  }
  // The libraries know the rest: categories, scripts and binary properties.
  const auto is_in_name = [](char c) { return LowerAscii(c) != UpperAscii(c) || c == '_'; };
  if (name.empty() || !std::ranges::all_of(name, is_in_name) || (!is_qualified && name.size() > 2)) {
    ThrowInvalidRegex(fmt::format("unknown character property '{}'", name));
  }
  return fmt::format(R"(\p{{{}}})", name);
}

}  // namespace hedgerow::functions

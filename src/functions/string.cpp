#include <utf8proc.h>

#include "base/error.h"
#include "functions/family.h"
#include "functions/text.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

/// The first `count` code points, or all if there are fewer.
std::string_view Prefix(std::string_view text, std::size_t count) {
  std::size_t end = 0;
  for (; end < text.size(); ++end) {
    if (StartsCodePoint(text[end]) && count-- == 0) break;
  }
  return text.substr(0, end);
}

std::string_view LastCharacter(std::string_view text) {
  std::size_t start = text.size() - 1;
  while (start > 0 && !StartsCodePoint(text[start])) --start;
  return text.substr(start);
}

std::size_t Count(const Value& argument, std::string_view function) {
  if (argument.AsInteger() < 0) {
    Throw(ErrorCode::kExecutionFailed, "{}() cannot take a negative position or length", function);
  }
  return static_cast<std::size_t>(argument.AsInteger());
}

Value Substring(Arguments arguments) {
  std::string_view text = arguments[0].AsString();
  text.remove_prefix(Prefix(text, Count(arguments[1], "substring")).size());
  return arguments.size() == 3 ? Prefix(text, Count(arguments[2], "substring")) : text;
}

Value Left(Arguments arguments) {
  const std::string_view text = arguments[0].AsString();
  return Prefix(text, Count(arguments[1], "left"));
}

Value Right(Arguments arguments) {
  const std::string_view text = arguments[0].AsString();
  const std::size_t length = CountCodePoints(text);
  return text.substr(Prefix(text, length - std::min(length, Count(arguments[1], "right"))).size());
}

/// As in Java, a no-break space is not white space.
bool IsWhiteSpace(std::int32_t c) {
  if (c < 0x80) return (c >= '\t' && c <= '\r') || (c >= 0x1C && c <= ' ');
  const utf8proc_category_t category = utf8proc_category(c);
  return category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_ZP && c != 0xA0 && c != 0x2007 &&
         c != 0x202F;
}

/// Strips any of `characters`, or without them white space.
template <bool FromLeft, bool FromRight>
std::string_view Stripped(std::string_view text, std::optional<std::string_view> characters) {
  const auto is_stripped = [&](std::string_view character) {
    if (!characters) return IsWhiteSpace(FirstCodePoint(character).value);
    return characters->find(character) != std::string_view::npos;
  };
  while (FromLeft && !text.empty() && is_stripped(Prefix(text, 1))) text.remove_prefix(Prefix(text, 1).size());
  while (FromRight && !text.empty() && is_stripped(LastCharacter(text))) text.remove_suffix(LastCharacter(text).size());
  return text;
}

template <bool FromLeft, bool FromRight>
Value Trim(Arguments arguments) {
  return Stripped<FromLeft, FromRight>(arguments[0].AsString(),
                                       arguments.size() > 1 ? std::optional(arguments[1].AsString()) : std::nullopt);
}

/// trim(s), and what `trim(LEADING c FROM s)` stands for: trim('LEADING', c, s), with or without the c.
Value TrimAsSpecified(Arguments arguments) {
  if (arguments.size() == 1) return Trim<true, true>(arguments);
  const std::string_view text = arguments.back().AsString();
  const std::optional character = arguments.size() == 3 ? std::optional(arguments[1].AsString()) : std::nullopt;
  if (character && CountCodePoints(*character) != 1) {
    Throw(ErrorCode::kArgument, "trim() strips one character, but was given {}; btrim() takes several",
          arguments[1].ToString());
  }
  if (arguments[0].AsString() == "LEADING") return Stripped<true, false>(text, character);
  return arguments[0].AsString() == "TRAILING" ? Stripped<false, true>(text, character)
                                               : Stripped<true, true>(text, character);
}

/// Calls `visit` with each piece of `text` between delimiters. An empty delimiter stands between any two characters.
template <class Visit>
void ForEachPiece(std::string_view text, Arguments delimiters, Visit visit) {
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size();) {
    const auto found = std::ranges::find_if(delimiters, [&](const Value& delimiter) {
      if (delimiter.AsString().empty()) return at > start && StartsCodePoint(text[at]);
      return text.substr(at).starts_with(delimiter.AsString());
    });
    if (found == delimiters.end()) {
      ++at;
      continue;
    }
    visit(text.substr(start, at - start));
    start = at += found->AsString().size();
  }
  visit(text.substr(start));
}

Value Split(Arguments arguments, const CallContext& context) {
  const Arguments delimiters = AsElements(arguments[1]);
  const std::string_view text = arguments[0].AsString();
  if (std::ranges::any_of(delimiters, &Value::IsNull)) return {};
  std::size_t count = 0;
  ForEachPiece(text, delimiters, [&](std::string_view /*piece*/) { ++count; });
  context.CheckRoomFor((count * sizeof(Value)) + text.size());
  List pieces;
  pieces.reserve(count);
  ForEachPiece(text, delimiters, [&](std::string_view piece) { pieces.emplace_back(piece); });
  return pieces;
}

Value Replace(Arguments arguments, const CallContext& context) {
  const std::string_view text = arguments[0].AsString();
  const std::string_view replacement = arguments[2].AsString();
  std::size_t bytes = 0;
  ForEachPiece(text, arguments.subspan(1, 1),
               [&](std::string_view piece) { bytes += piece.size() + replacement.size(); });
  context.CheckRoomFor(bytes);
  // The empty string is also found at both ends.
  const std::string_view edge = arguments[1].AsString().empty() ? replacement : "";
  if (text.empty()) return edge;
  std::string result;
  std::string_view before = edge;
  ForEachPiece(text, arguments.subspan(1, 1),
               [&](std::string_view piece) { result.append(std::exchange(before, replacement)).append(piece); });
  return result.append(edge);
}

Value Reverse(Arguments arguments) {
  if (arguments[0].Is(ValueKind::kList)) return List(arguments[0].AsList().rbegin(), arguments[0].AsList().rend());
  if (!arguments[0].Is(ValueKind::kString)) ThrowWrongArgument("reverse()", kString | kList, arguments[0]);
  std::string reversed;
  for (std::string_view rest = arguments[0].AsString(); !rest.empty(); rest.remove_suffix(LastCharacter(rest).size())) {
    reversed += LastCharacter(rest);
  }
  return reversed;
}

Value CharacterLength(Arguments arguments) { return CountCodePoints(arguments[0].AsString()); }

constexpr Signature kTrimming = {{kString, kString}, kString};

constexpr std::array kTable = {
    Define<Substring>("substring", {{kString, kInteger, kInteger}, kString}, {.optional_arguments = 1}),
    Define<Left>("left", {{kString, kInteger}, kString}),
    Define<Right>("right", {{kString, kInteger}, kString}),
    Define<TrimAsSpecified>("trim", {{kString, kString, kString}, kString}, {.optional_arguments = 2}),
    Define<Trim<true, true>>("btrim", kTrimming, {.optional_arguments = 1}),
    Define<Trim<true, false>>("ltrim", kTrimming, {.optional_arguments = 1}),
    Define<Trim<false, true>>("rtrim", kTrimming, {.optional_arguments = 1}),
    Define<Split>("split", {{kString, kString | kList}, kList}),
    Define<Replace>("replace", {{kString, kString, kString}, kString}),
    Define<Reverse>("reverse", {{kString | kList}, kString | kList}),
    Define<CharacterLength>("char_length", {{kString}, kInteger}),
    Define<CharacterLength>("character_length", {{kString}, kInteger}),
};

}  // namespace

std::span<const Function> StringFunctions() { return kTable; }

std::string_view WithoutWhiteSpace(std::string_view text) { return Stripped<true, true>(text, std::nullopt); }

CodePoint FirstCodePoint(std::string_view text) {
  std::int32_t value = 0;
  const auto bytes = utf8proc_iterate(reinterpret_cast<const std::uint8_t*>(text.data()), std::ssize(text), &value);
  return bytes > 0 ? CodePoint{value, static_cast<std::size_t>(bytes)} : CodePoint{0xFFFD, 1};
}

void AppendCodePoint(std::int32_t code_point, std::string& out) {
  std::array<std::uint8_t, 4> bytes{};
  out.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(code_point, bytes.data()));
}

}  // namespace hedgerow::functions

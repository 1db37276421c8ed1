// apoc.text, but for the measures of similarity.
#include <absl/strings/escaping.h>
#include <utf8proc.h>

#include <utility>

#include "base/error.h"
#include "functions/apoc/apoc.h"
#include "functions/apoc/characters.h"
#include "functions/apoc/format.h"
#include "functions/regex.h"
#include "value/literal.h"
#include "value/percent.h"

namespace hedgerow::functions::apoc {
namespace {

using Context = const CallContext&;

char32_t Upper(char32_t c) { return static_cast<char32_t>(utf8proc_toupper(static_cast<std::int32_t>(c))); }
char32_t Lower(char32_t c) { return static_cast<char32_t>(utf8proc_tolower(static_cast<std::int32_t>(c))); }
bool IsLetterOrDigit(char32_t c) {
  const utf8proc_category_t category = utf8proc_category(static_cast<std::int32_t>(c));
  return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO) || category == UTF8PROC_CATEGORY_ND;
}

Value Join(Arguments a, Context context) {
  context.CheckRoomFor(a[0].AsList().size() * a[1].AsString().size());
  CheckRoomToUnshare(a[0], context);
  std::string joined;
  std::string_view separator;
  for (const Value& each : a[0].AsList())
    joined.append(std::exchange(separator, a[1].AsString())).append(value::ToPlainText(each));
  return joined;
}

Value Split(Arguments a) {
  const std::string_view text = a[0].AsString();
  const std::int64_t limit = At(a, 2, 0).AsInteger();
  List parts;
  const char* start = text.data();
  ForEachMatch(text, a[1].AsString(), [&](Groups groups) {
    if ((groups[0].empty() && groups[0].data() == text.data()) || std::ssize(parts) + 1 == limit) return;
    parts.emplace_back(std::string_view(start, groups[0].data()));
    start = groups[0].data() + groups[0].size();
  });
  parts.emplace_back(std::string_view(start, text.data() + text.size()));
  while (limit == 0 && !text.empty() && !parts.empty() && parts.back().AsString().empty()) parts.pop_back();
  return parts;
}

/// As in Java: `$1` is a group, and a backslash takes the next character as it is.
void AppendReplacement(std::string_view replacement, Groups groups, std::string& out) {
  const auto digit_at = [&](std::size_t i) {
    return i < replacement.size() ? static_cast<std::size_t>(replacement[i] - '0') : 10;
  };
  for (std::size_t i = 0; i < replacement.size(); ++i) {
    if (replacement[i] != '$') {
      out += replacement[replacement[i] == '\\' && i + 1 < replacement.size() ? ++i : i];
      continue;
    }
    std::size_t group = digit_at(++i);
    if (group > 9 || group >= groups.size())
      Throw(ErrorCode::kProcedureCallFailed, "The replacement names a group that the pattern does not have");
    while (digit_at(i + 1) <= 9 && (10 * group) + digit_at(i + 1) < groups.size()) group = (10 * group) + digit_at(++i);
    out += groups[group];
  }
}

Value Replace(Arguments a, Context context) {
  const std::string_view text = a[0].AsString();
  std::string replaced;
  const char* start = text.data();
  ForEachMatch(text, a[1].AsString(), [&](Groups groups) {
    replaced.append(start, groups[0].data());
    AppendReplacement(a[2].AsString(), groups, replaced);
    context.CheckRoomFor(replaced.size());
    start = groups[0].data() + groups[0].size();
  });
  return replaced.append(start, text.data() + text.size());
}

Value RegexGroups(Arguments a, Context context) {
  List matches;
  value::HeapMeter meter;
  if (a[0].IsNull() || a[1].IsNull()) return matches;
  ForEachMatch(a[0].AsString(), a[1].AsString(), [&](Groups groups) {
    List match;
    for (const std::string_view group : groups) match.push_back(group.data() != nullptr ? Value(group) : Value());
    context.CheckRoomFor(meter.Add(matches.emplace_back(std::move(match))));
  });
  return matches;
}

/// German umlauts are spelt out, and other marks are dropped.
Value Clean(Arguments a) {
  constexpr std::array<std::pair<char32_t, std::u32string_view>, 4> kSpeltOut = {
      {{U'ä', U"ae"}, {U'ö', U"oe"}, {U'ü', U"ue"}, {U'ß', U"ss"}}};
  std::u32string cleaned;
  for (const char32_t character : Decoded(a[0].AsString())) {
    const auto* spelt =
        std::ranges::find_if(kSpeltOut, [&](const auto& each) { return each.first == Lower(character); });
    if (spelt != kSpeltOut.end()) {
      cleaned += spelt->second;
      continue;
    }
    std::array<std::int32_t, 8> parts{};
    utf8proc_decompose_char(static_cast<std::int32_t>(Lower(character)), parts.data(), parts.size(), UTF8PROC_DECOMPOSE,
                            nullptr);
    for (const std::int32_t part : parts) {
      if (IsLetterOrDigit(static_cast<char32_t>(part))) cleaned += static_cast<char32_t>(part);
    }
  }
  return Encoded(cleaned);
}
Value CompareCleaned(Arguments a) { return !a[0].IsNull() && !a[1].IsNull() && Clean(a) == Clean(a.subspan(1)); }

template <char32_t (*Change)(char32_t), bool EachWord>
Value ChangeInitial(Arguments a) {
  std::u32string text = Decoded(a[0].AsString());
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i == 0 || (EachWord && text[i - 1] == ' ')) text[i] = Change(text[i]);
  }
  return Encoded(text);
}

Value SwapCase(Arguments a) {
  std::u32string text = Decoded(a[0].AsString());
  for (char32_t& character : text) character = Upper(character) == character ? Lower(character) : Upper(character);
  return Encoded(text);
}

/// In small letters. With `splits_humps`, a capital after a small letter starts a word too.
std::vector<std::u32string> WordsOf(const Value& text, bool splits_humps) {
  std::vector<std::u32string> words;
  char32_t last = ' ';
  for (const char32_t character : Decoded(text.AsString())) {
    const bool is_hump = splits_humps && Lower(character) != character && Lower(last) == last;
    if (IsLetterOrDigit(character) && (!IsLetterOrDigit(last) || is_hump)) words.emplace_back();
    if (IsLetterOrDigit(character)) words.back() += Lower(character);
    last = character;
  }
  return words;
}

template <bool StartsUpper>
Value CamelCase(Arguments a) {
  std::u32string text;
  for (std::u32string& word : WordsOf(a[0], false)) {
    if (StartsUpper || !text.empty()) word.front() = Upper(word.front());
    text += word;
  }
  return Encoded(text);
}

template <char32_t Separator, char32_t (*Change)(char32_t)>
Value Separated(Arguments a) {
  std::u32string text;
  for (const std::u32string& word : WordsOf(a[0], true)) text.append(text.empty() ? 0 : 1, Separator).append(word);
  std::ranges::transform(text, text.begin(), Change);
  return Encoded(text);
}

Value Slug(Arguments a, Context context) {
  const Value delimiter = At(a, 1, "-");
  context.CheckRoomFor(a[0].AsString().size() * delimiter.AsString().size());
  std::string slug;
  bool is_in_gap = false;
  for (const char32_t character : Decoded(WithoutWhiteSpace(a[0].AsString()))) {
    const bool is_kept = IsLetterOrDigit(character) || character == '_';
    if (is_kept) AppendCodePoint(static_cast<std::int32_t>(character), slug);
    if (!is_kept && !is_in_gap) slug += delimiter.AsString();
    is_in_gap = !is_kept;
  }
  return slug;
}

std::string Repeated(std::string_view text, std::int64_t count, Context context) {
  if (count <= 0 || text.empty()) return {};
  context.CheckRoomFor(static_cast<std::size_t>(count) > SIZE_MAX / text.size() ? SIZE_MAX : count * text.size());
  std::string repeated;
  while (count-- > 0) repeated += text;
  return repeated;
}
Value Repeat(Arguments a, Context context) { return Repeated(a[0].AsString(), a[1].AsInteger(), context); }

template <bool AtStart>
Value Pad(Arguments a, Context context) {
  const std::string text(a[0].AsString());
  const std::int64_t missing =
      std::max<std::int64_t>(a[1].AsInteger(), 0) - static_cast<std::int64_t>(CountCodePoints(text));
  const std::string padding = Repeated(Encoded(Decoded(At(a, 2, " ").AsString()).substr(0, 1)), missing, context);
  return AtStart ? padding + text : text + padding;
}

Value IndexOf(Arguments a) {
  const auto from = static_cast<std::size_t>(std::max<std::int64_t>(At(a, 2, 0).AsInteger(), 0));
  const auto end = static_cast<std::size_t>(At(a, 3, -1).AsInteger());
  return static_cast<std::int64_t>(Decoded(a[0].AsString()).substr(0, end).find(Decoded(a[1].AsString()), from));
}

Value UrlEncode(Arguments a) {
  std::string encoded;
  for (const unsigned char byte : a[0].AsString()) {
    const bool is_plain =
        byte < 0x80 &&
        (IsLetterOrDigit(byte) || std::string_view(".-*_ ").find(static_cast<char>(byte)) != std::string_view::npos);
    encoded += is_plain ? std::string(1, byte == ' ' ? '+' : static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

Value UrlDecode(Arguments a) {
  std::string text(a[0].AsString());
  std::ranges::replace(text, '+', ' ');
  return Encoded(Decoded(value::PercentDecoded(text)));
}

Value Base64Encode(Arguments a) { return absl::Base64Escape(std::string(a[0].AsString())); }
Value Base64Decode(Arguments a) {
  std::string bytes;
  if (!absl::Base64Unescape(std::string(a[0].AsString()), &bytes))
    Throw(ErrorCode::kProcedureCallFailed, "The text is not base64");
  return Encoded(Decoded(bytes));
}

constexpr std::string_view kText = "text :: STRING";
constexpr std::string_view kPadding = "text :: STRING, count :: INTEGER, delimiter = \" \" :: STRING";
constexpr std::string_view kReplacing = "text :: STRING, regex :: STRING, replacement :: STRING";

constexpr std::array kTable = {
    Define<Base64Decode>("apoc.text.base64Decode", kText, "STRING", "Reads base64 as UTF-8."),
    Define<Base64Encode>("apoc.text.base64Encode", kText, "STRING", "Writes its UTF-8 in base64."),
    Define<CamelCase<false>>("apoc.text.camelCase", kText, "STRING", "Joins its words likeThis."),
    Define<ChangeInitial<Upper, false>>("apoc.text.capitalize", kText, "STRING", "Makes its first letter a capital."),
    Define<ChangeInitial<Upper, true>>("apoc.text.capitalizeAll", kText, "STRING", "Starts each word with a capital."),
    Define<Clean>("apoc.text.clean", kText, "STRING", "Only its letters and digits, small and without accents."),
    Define<CompareCleaned, Nulls::kPassedOn>("apoc.text.compareCleaned", "text1 :: STRING, text2 :: STRING", "BOOLEAN",
                                             "Whether they are equal once cleaned."),
    Define<ChangeInitial<Lower, false>>("apoc.text.decapitalize", kText, "STRING", "Makes its first letter small."),
    Define<ChangeInitial<Lower, true>>("apoc.text.decapitalizeAll", kText, "STRING",
                                       "Starts each word with a small letter."),
    Define<Format, Nulls::kPassedOn>("apoc.text.format", "text :: STRING, params :: LIST<ANY>, language = en :: STRING",
                                     "STRING", "Fills placeholders such as %s and %.2f, as Java does."),
    Define<IndexOf>("apoc.text.indexOf", "text :: STRING, lookup :: STRING, from = 0 :: INTEGER, to = -1 :: INTEGER",
                    "INTEGER", "Where the part first comes, or -1."),
    Define<Join>("apoc.text.join", "texts :: LIST<STRING>, delimiter :: STRING", "STRING",
                 "Joins them with the delimiter."),
    Define<Pad<true>>("apoc.text.lpad", kPadding, "STRING", "Pads its start, up to a length."),
    Define<RegexGroups, Nulls::kPassedOn>("apoc.text.regexGroups", "text :: STRING, regex :: STRING",
                                          "LIST<LIST<STRING>>", "Each match, with its groups."),
    Define<Replace>("apoc.text.regreplace", kReplacing, "STRING", "Replaces each match."),
    Define<Repeat>("apoc.text.repeat", "item :: STRING, count :: INTEGER", "STRING", "That many copies."),
    Define<Replace>("apoc.text.replace", kReplacing, "STRING", "Replaces each match."),
    Define<Pad<false>>("apoc.text.rpad", kPadding, "STRING", "Pads its end, up to a length."),
    Define<Slug>("apoc.text.slug", "text :: STRING, delimiter = - :: STRING", "STRING",
                 "Puts the delimiter in place of what is between words."),
    Define<Separated<'-', Lower>>("apoc.text.snakeCase", kText, "STRING", "Joins its words like-this."),
    Define<Split>("apoc.text.split", "text :: STRING, regex :: STRING, limit = 0 :: INTEGER", "LIST<STRING>",
                  "Cuts it at each match."),
    Define<SwapCase>("apoc.text.swapCase", kText, "STRING", "Swaps capitals and small letters."),
    Define<Separated<'_', Upper>>("apoc.text.toUpperCase", kText, "STRING", "Joins its words LIKE_THIS."),
    Define<CamelCase<true>>("apoc.text.upperCamelCase", kText, "STRING", "Joins its words LikeThis."),
    Define<UrlDecode>("apoc.text.urldecode", kText, "STRING", "Reads a value of a URL's query."),
    Define<UrlEncode>("apoc.text.urlencode", kText, "STRING", "Writes a value of a URL's query."),
};

}  // namespace

std::span<const Entry> Texts() { return kTable; }

}  // namespace hedgerow::functions::apoc

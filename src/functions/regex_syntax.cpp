// Java's patterns, respelt. Flags mean different things to each library, so none is passed on: what they do is
// written out in each atom.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>
#include <vector>

#include "functions/regex.h"
#include "functions/text.h"

namespace hedgerow::functions {
namespace {

constexpr std::size_t kMaxClassDepth = 50;
constexpr std::string_view kFlagLetters = "idmsuxUc";
constexpr std::string_view kAnyCharacter = "(?s:.)";
constexpr std::string_view kLineEnds = R"(\n\r\x{85}\x{2028}\x{2029})";
constexpr std::string_view kVerticalSpace = R"(\n-\r\x{85}\x{2028}\x{2029})";
constexpr std::string_view kHorizontalSpace = R"( \t\xA0\x{1680}\x{180E}\x{2000}-\x{200A}\x{202F}\x{205F}\x{3000})";

/// Matches one character: one of `members`, which stand in brackets, or what one of `others` matches.
struct CharacterSet {
  std::string members;
  std::string others;  ///< Each starts with a bar.

  void AddRange(std::int32_t first, std::int32_t last) {
    if (first > last) return;
    members +=
        first == last ? fmt::format(R"(\x{{{:X}}})", first) : fmt::format(R"(\x{{{:X}}}-\x{{{:X}}})", first, last);
  }
  void Add(const CharacterSet& set) {
    members += set.members;
    others += set.others;
  }
  [[nodiscard]] bool IsEmpty() const { return members.empty() && others.empty(); }
  [[nodiscard]] std::string Atom() const {
    if (others.empty()) return '[' + members + ']';
    return "(?:" + (members.empty() ? others.substr(1) : '[' + members + ']' + others) + ')';
  }
  [[nodiscard]] CharacterSet Complement() const {
    return {{}, others.empty() ? "|[^" + members + ']' : fmt::format("|(?!{}){}", Atom(), kAnyCharacter)};
  }
};

class Translator {
 public:
  explicit Translator(std::string_view pattern) : rest_(pattern) {}

  std::string Translate() && {
    while (HasMore()) TranslateNext();
    return std::move(out_);
  }

 private:
  [[nodiscard]] bool Flag(char letter) const { return ((flags_ >> kFlagLetters.find(letter)) & 1U) != 0; }
  [[nodiscard]] bool FoldsUnicode() const { return Flag('i') && (Flag('u') || Flag('U')); }
  [[nodiscard]] std::string_view LineEnds() const { return Flag('d') ? R"(\n)" : kLineEnds; }

  /// Passes what is not itself matched: the marks of a quotation, and under the flag x white space and comments.
  bool HasMore() {
    for (std::size_t before = 0; before != rest_.size();) {
      before = rest_.size();
      if (rest_.starts_with(is_quoted_ ? R"(\E)" : R"(\Q)")) {
        rest_.remove_prefix(2);
        is_quoted_ = !is_quoted_;
      } else if (!is_quoted_ && Flag('x')) {
        Take(rest_.starts_with('#') ? rest_.find_first_of("\n\r") : rest_.find_first_not_of(" \t\n\v\f\r"));
      }
    }
    return !rest_.empty();
  }
  std::string_view Take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  [[nodiscard]] bool At(std::string_view token) const { return !is_quoted_ && rest_.starts_with(token); }
  bool Accept(std::string_view token) { return At(token) && !Take(token.size()).empty(); }
  std::string_view TakeUntil(char end) {
    const std::string_view text = Take(rest_.find(end));
    if (Take(1).empty()) ThrowInvalidRegex(fmt::format("a '{}' is missing", end));
    return text;
  }

  void TranslateNext() {
    const bool could_repeat = std::exchange(can_repeat_, true);
    if (At("*") || At("+") || At("?") || At("{")) {
      if (!could_repeat) ThrowInvalidRegex(fmt::format("there is nothing for '{}' to repeat", rest_.front()));
      TranslateRepetition();
    } else if (Accept("(")) {
      OpenGroup();
    } else if (Accept(")")) {
      if (outer_flags_.empty()) ThrowInvalidRegex("a ')' closes nothing");
      flags_ = outer_flags_.back();
      outer_flags_.pop_back();
      out_ += ')';
    } else if (Accept("|")) {
      out_ += '|';
      can_repeat_ = false;
    } else if (Accept(".")) {
      out_ += Flag('s') ? std::string(kAnyCharacter) : fmt::format("[^{}]", LineEnds());
    } else if (const std::optional<std::string> special = TakeAssertion()) {
      out_ += "(?:" + *special + ')';
    } else if (const std::optional<std::string> reference = TakeReference()) {
      out_ += fmt::format(R"((?{}:\g{{{}}}))", Flag('i') ? "i" : "", *reference);
    } else {
      const std::string atom = TakeSet(0).Atom();
      out_ += FoldsUnicode() ? "(?i:" + atom + ')' : atom;
    }
  }

  void TranslateRepetition() {
    if (Accept("{")) {
      const std::string_view bounds = TakeUntil('}');
      if (bounds.empty() || bounds.starts_with(',') || std::ranges::count(bounds, ',') > 1 ||
          bounds.find_first_not_of("0123456789,") != std::string_view::npos) {
        ThrowInvalidRegex("a repetition is {n}, {n,} or {n,m}");
      }
      out_ += fmt::format("{{{}}}", bounds);
    } else {
      out_ += Take(1);
    }
    if (HasMore() && (At("?") || At("+"))) out_ += Take(1);
    can_repeat_ = false;
  }

  void OpenGroup() {
    can_repeat_ = false;
    outer_flags_.push_back(flags_);
    for (const std::string_view kind : {"?:", "?=", "?!", "?>", "?<=", "?<!"}) {
      if (!Accept(kind)) continue;
      out_.append("(").append(kind);
      return;
    }
    if (Accept("?<")) {
      out_ += fmt::format("(?P<{}>", TakeUntil('>'));
      ++groups_;
    } else if (!Accept("?")) {
      out_ += '(';
      ++groups_;
    } else if (TakeFlags()) {
      out_ += "(?:";
    } else {
      outer_flags_.pop_back();
    }
  }

  /// Returns whether they open a group.
  bool TakeFlags() {
    for (bool is_on = true;;) {
      if (Accept(":")) return true;
      if (Accept(")")) return false;
      if (is_on && Accept("-")) {
        is_on = false;
        continue;
      }
      const std::size_t bit = rest_.empty() ? std::string_view::npos : kFlagLetters.find(Take(1));
      if (bit == std::string_view::npos) ThrowInvalidRegex("unknown flag");
      flags_ = is_on ? flags_ | (1U << bit) : flags_ & ~(1U << bit);
    }
  }

  /// Anchors and boundaries, and the two escapes that may match several characters.
  std::optional<std::string> TakeAssertion() {
    const std::string_view not_in_crlf = Flag('d') ? "" : R"((?!(?<=\r)\n))";
    if (Flag('m') && Accept("^")) return fmt::format(R"((?<![^{}]){}(?!\z))", LineEnds(), not_in_crlf);
    if (Flag('m') && Accept("$")) return fmt::format("(?![^{}]){}", LineEnds(), not_in_crlf);
    if (Accept("^") || Accept(R"(\A)") || Accept(R"(\G)")) return R"(\A)";
    if (Accept(R"(\z)")) return R"(\z)";
    if (Accept("$") || Accept(R"(\Z)")) {
      // Where nothing follows, a match of the whole text leaves no line end to allow for.
      if (outer_flags_.empty() && (rest_.empty() || At("|"))) return R"(\z)";
      return fmt::format(R"({}(?=(?:{}[{}])?\z))", not_in_crlf, Flag('d') ? "" : R"(\r\n|)", LineEnds());
    }
    if (Accept(R"(\b)")) return fmt::format("(?<={0})(?!{0})|(?<!{0})(?={0})", kWordCharacter);
    if (Accept(R"(\B)")) return fmt::format("(?<={0})(?={0})|(?<!{0})(?!{0})", kWordCharacter);
    if (Accept(R"(\R)")) return fmt::format(R"(\r\n|[{}])", kVerticalSpace);
    if (Accept(R"(\X)")) return R"(\X)";
    return std::nullopt;
  }

  /// A number has as many digits as still name a group.
  std::optional<std::string> TakeReference() {
    if (Accept(R"(\k<)")) return std::string(TakeUntil('>'));
    const auto is_digit = [&](std::size_t at) { return at < rest_.size() && rest_[at] >= '0' && rest_[at] <= '9'; };
    if (!is_digit(1) || rest_[1] == '0' || !Accept("\\")) return std::nullopt;
    std::int64_t group = Take(1).front() - '0';
    while (is_digit(0) && (group * 10) + (rest_.front() - '0') <= groups_)
      group = (group * 10) + (Take(1).front() - '0');
    return std::to_string(group);
  }

  /// A class, or one character. `depth` counts the brackets around it, inside which a range is one too.
  CharacterSet TakeSet(std::size_t depth) {
    if (Accept("[")) return TakeBrackets(depth + 1);
    if (std::optional<CharacterSet> named = TakeNamedClass()) return std::move(*named);
    const std::int32_t first = TakeCharacter();
    std::int32_t last = first;
    if (depth > 0 && HasMore() && !At("-]") && !At("-[") && Accept("-") && HasMore()) last = TakeCharacter();
    if (last < first) ThrowInvalidRegex("a range of characters runs backwards");
    CharacterSet set;
    set.AddRange(first, last);
    if (Flag('i')) {
      constexpr std::int32_t kToLower = 'a' - 'A';
      set.AddRange(std::max<std::int32_t>(first, 'A') + kToLower, std::min<std::int32_t>(last, 'Z') + kToLower);
      set.AddRange(std::max<std::int32_t>(first, 'a') - kToLower, std::min<std::int32_t>(last, 'z') - kToLower);
    }
    return set;
  }

  CharacterSet TakeBrackets(std::size_t depth) {
    if (depth > kMaxClassDepth) ThrowInvalidRegex(fmt::format("classes nest more than {} deep", kMaxClassDepth));
    const bool is_negated = Accept("^");
    std::string conditions;  // From what stands before each &&.
    CharacterSet set;
    for (bool is_first = true;; is_first = false) {
      if (!HasMore()) ThrowInvalidRegex("a ']' is missing");
      if (!is_first && Accept("]")) break;
      if (!Accept("&&")) {
        set.Add(TakeSet(depth));
      } else if (!set.IsEmpty()) {
        conditions += "(?=" + std::exchange(set, {}).Atom() + ')';
      }
    }
    if (!conditions.empty()) set = {{}, '|' + conditions + (set.IsEmpty() ? std::string(kAnyCharacter) : set.Atom())};
    return is_negated ? set.Complement() : set;
  }

  std::optional<CharacterSet> TakeNamedClass() {
    if (!At("\\") || rest_.size() < 2 ||
        std::string_view("dswhvp").find(LowerAscii(rest_[1])) == std::string_view::npos) {
      return std::nullopt;
    }
    const char letter = Take(2).back();
    const CharacterSet set{MembersOf(LowerAscii(letter))};
    return letter == LowerAscii(letter) ? set : set.Complement();
  }

  std::string MembersOf(char letter) {
    if (letter == 'h') return std::string(kHorizontalSpace);
    if (letter == 'v') return std::string(kVerticalSpace);
    if (letter == 'd') return TranslateJavaProperty("Digit", Flag('U'));
    if (letter == 's') return TranslateJavaProperty("Space", Flag('U'));
    if (letter == 'w') return TranslateJavaProperty("Word", Flag('U'));
    std::string_view name = Accept("{") ? TakeUntil('}') : Take(1);
    if (Flag('i') && (name == "Lower" || name == "Upper")) name = "Alpha";
    if (Flag('i') && (name == "Ll" || name == "Lu" || name == "Lt")) name = "LC";
    return TranslateJavaProperty(name, Flag('U'));
  }

  std::int32_t TakeCharacter() {
    if (Accept("\\")) {
      if (rest_.empty()) ThrowInvalidRegex("it ends with a backslash");
      const char c = rest_.front();
      if (LowerAscii(c) != UpperAscii(c) || (c >= '0' && c <= '9')) return TakeEscaped(Take(1).front());
    }
    const CodePoint c = FirstCodePoint(rest_);
    Take(c.bytes);
    return c.value;
  }

  std::int32_t TakeEscaped(char letter) {
    constexpr std::string_view kLetters = "tnrfae";
    if (const std::size_t at = kLetters.find(letter); at != std::string_view::npos) return "\t\n\r\f\a\x1B"[at];
    if (letter == 'c' && !rest_.empty()) return (Take(1).front() & 0x7F) ^ 0x40;
    if (letter == 'x') return Number(Accept("{") ? TakeUntil('}') : TakeExactly(2), 16);
    if (letter == '0') {
      const std::size_t most = !rest_.empty() && rest_.front() <= '3' ? 3 : 2;
      return Number(Take(std::min(most, rest_.find_first_not_of("01234567"))), 8);
    }
    if (letter != 'u') ThrowInvalidRegex(fmt::format(R"(unknown escape \{})", letter));
    const std::int32_t unit = Number(TakeExactly(4), 16);
    if (unit < 0xD800 || unit >= 0xDC00 || !Accept(R"(\u)")) return unit;
    return 0x10000 + ((unit - 0xD800) << 10) + (Number(TakeExactly(4), 16) & 0x3FF);
  }

  std::string_view TakeExactly(std::size_t count) { return rest_.size() >= count ? Take(count) : ""; }

  static std::int32_t Number(std::string_view digits, int base) {
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number, base);
    if (error != std::errc() || end != digits.data() + digits.size() || number > 0x10FFFF) {
      ThrowInvalidRegex("an escape has no valid number");
    }
    return static_cast<std::int32_t>(number);
  }

  static constexpr std::string_view kWordCharacter = R"([\p{L}\p{Nd}\p{Mn}_])";

  std::string_view rest_;
  std::string out_;
  unsigned flags_ = 0;                 // A bit for each of kFlagLetters.
  std::vector<unsigned> outer_flags_;  // To restore at the end of each open group.
  std::int64_t groups_ = 0;            // That capture, so far.
  bool is_quoted_ = false;
  bool can_repeat_ = false;
};

}  // namespace

std::string TranslateJavaPattern(std::string_view pattern) { return Translator(pattern).Translate(); }

}  // namespace hedgerow::functions

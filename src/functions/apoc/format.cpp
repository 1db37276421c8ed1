// Reads the placeholders of apoc.text.format, and fills them.
#include "functions/apoc/format.h"

#include <charconv>
#include <utility>

#include "base/error.h"
#include "functions/apoc/apoc.h"
#include "value/literal.h"

namespace hedgerow::functions::apoc {
namespace {

using enum ValueKind;

constexpr std::string_view kDigits = "0123456789";
/// The most bytes that one digit takes, in any language.
constexpr std::size_t kDigitBytes = 3;

[[noreturn]] void Fail(const Placeholder& placeholder, std::string_view reason) {
  Throw(ErrorCode::kProcedureCallFailed, "apoc.text.format cannot fill {}: {}", value::QuoteString(placeholder.text),
        reason);
}

struct Conversion {
  char letter;
  std::string_view flags;
  KindSet takes = kinds::kAny;
  bool has_precision = false;
  bool has_upper_case = false;
};

constexpr KindSet kInstants =
    KindBit(kDate) | KindBit(kLocalTime) | KindBit(kTime) | KindBit(kLocalDateTime) | KindBit(kDateTime);

constexpr auto kConversions = std::to_array<Conversion>({
    {'s', "<-", kinds::kAny, true, true},
    {'b', "<-", kinds::kAny, true, true},
    {'d', "<-0+ ,(", KindBit(kInteger)},
    {'o', "<-0#", KindBit(kInteger)},
    {'x', "<-0#", KindBit(kInteger), false, true},
    {'e', "<-0+ (#", KindBit(kFloat), true, true},
    {'f', "<-0+ ,(#", KindBit(kFloat), true},
    {'g', "<-0+ ,(", KindBit(kFloat), true, true},
    {'t', "<-", kInstants, false, true},
    {'%', "-"},
    {'n', ""},
});

/// Removes the longest start of `text` that is made of `characters`, and returns it.
std::string_view TakeRun(std::string_view& text, std::string_view characters) {
  const std::string_view run = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(run.size());
  return run;
}

char TakeLetter(std::string_view& text) {
  if (text.empty()) return 0;
  const char letter = text.front();
  text.remove_prefix(FirstCodePoint(text).bytes);
  return letter;
}

std::size_t CountIn(std::string_view digits, const Placeholder& placeholder) {
  std::int32_t count = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), count).ec != std::errc())
    Fail(placeholder, "a number in it is missing or too big");
  return static_cast<std::size_t>(count);
}

/// Requires: `text` starts with %.
Placeholder ReadPlaceholder(std::string_view text) {
  std::string_view rest = text.substr(1);
  std::string_view position = TakeRun(rest, kDigits);
  if (!position.empty() && rest.starts_with('$')) {
    rest.remove_prefix(1);
  } else {
    position = {};
    rest = text.substr(1);
  }
  Placeholder placeholder{.flags = TakeRun(rest, "<-0+ ,(#")};
  const std::string_view width = TakeRun(rest, kDigits);
  const bool has_precision = rest.starts_with('.');
  rest.remove_prefix(has_precision ? 1 : 0);
  const std::string_view precision = TakeRun(rest, kDigits);
  const char letter = TakeLetter(rest);
  placeholder.conversion = LowerAscii(letter);
  placeholder.is_upper_case = letter != placeholder.conversion;
  if (placeholder.conversion == 't') placeholder.time_field = TakeLetter(rest);

  placeholder.text = text.substr(0, text.size() - rest.size());
  if (!position.empty()) placeholder.position = CountIn(position, placeholder);
  if (!width.empty()) placeholder.width = CountIn(width, placeholder);
  if (has_precision) placeholder.precision = CountIn(precision, placeholder);
  return placeholder;
}

/// Throws unless the placeholder's parts go together.
const Conversion& ConversionOf(const Placeholder& placeholder) {
  const auto* found = std::ranges::find(kConversions, placeholder.conversion, &Conversion::letter);
  if (found == kConversions.end() || (placeholder.is_upper_case && !found->has_upper_case))
    Fail(placeholder, "the conversions are s, b, d, o, x, e, f, g, t, n and %");
  for (const char flag : placeholder.flags) {
    if (found->flags.find(flag) == std::string_view::npos || std::ranges::count(placeholder.flags, flag) > 1)
      Fail(placeholder, fmt::format("the flag '{}' is out of place", flag));
  }
  if ((placeholder.Has('+') && placeholder.Has(' ')) || (placeholder.Has('-') && placeholder.Has('0')))
    Fail(placeholder, "its flags contradict each other");
  if (placeholder.width == 0 && (placeholder.Has('-') || placeholder.Has('0'))) Fail(placeholder, "it needs a width");
  if (placeholder.width != 0 && placeholder.conversion == 'n') Fail(placeholder, "it takes no width");
  if (placeholder.precision && !found->has_precision) Fail(placeholder, "it takes no precision");
  if (placeholder.position == 0U) Fail(placeholder, "positions count from 1");
  return *found;
}

/// Lists and maps look as Java's do: [a, b] and {key=a}.
void AppendText(const Value& value, std::string& out) {
  std::string_view separator;
  if (value.Is(kList)) {
    out += '[';
    for (const Value& element : value.AsList()) AppendText(element, out.append(std::exchange(separator, ", ")));
    out += ']';
  } else if (value.Is(kMap)) {
    out += '{';
    for (const auto& [key, entry] : value.AsMap())
      AppendText(entry, out.append(std::exchange(separator, ", ")).append(key).append("="));
    out += '}';
  } else {
    out += value::ToPlainText(value);
  }
}

std::string_view FirstCodePoints(std::string_view text, std::size_t count) {
  std::size_t end = 0;
  for (; count > 0 && end < text.size(); --count) end += FirstCodePoint(text.substr(end)).bytes;
  return text.substr(0, end);
}

/// Returns nullopt if there is no such field.
std::optional<std::string> TimeField(char field, const Value& time, const CallContext& context) {
  const auto read = [&](std::string_view key) { return ReadField(time, key, context).AsInteger(); };
  const auto join = [&](std::string_view fields, std::string_view separator) {
    std::string text;
    for (const char each : fields) text.append(text.empty() ? "" : separator).append(*TimeField(each, time, context));
    return text;
  };
  const auto year_of_era = [&] { return read("year") > 0 ? read("year") : 1 - read("year"); };
  const auto clock_hour = [&] { return ((read("hour") + 11) % 12) + 1; };
  switch (field) {
    case 'Y':
      return fmt::format("{:04}", year_of_era());
    case 'y':
      return fmt::format("{:02}", year_of_era() % 100);
    case 'm':
      return fmt::format("{:02}", read("month"));
    case 'd':
      return fmt::format("{:02}", read("day"));
    case 'e':
      return std::to_string(read("day"));
    case 'j':
      return fmt::format("{:03}", read("ordinalDay"));
    case 'H':
      return fmt::format("{:02}", read("hour"));
    case 'k':
      return std::to_string(read("hour"));
    case 'I':
      return fmt::format("{:02}", clock_hour());
    case 'l':
      return std::to_string(clock_hour());
    case 'M':
      return fmt::format("{:02}", read("minute"));
    case 'S':
      return fmt::format("{:02}", read("second"));
    case 'L':
      return fmt::format("{:03}", read("millisecond"));
    case 'N':
      return fmt::format("{:09}", read("nanosecond"));
    case 'F':
      return join("Ymd", "-");
    case 'D':
      return join("mdy", "/");
    case 'T':
      return join("HMS", ":");
    case 'R':
      return join("HM", ":");
    default:
      return std::nullopt;
  }
}

class Formatter {
 public:
  Formatter(const List& values, std::string_view language, const CallContext& context)
      : values_(values), language_(language), context_(context) {}

  std::string Fill(std::string_view text) && {
    for (std::size_t start = text.find('%'); start != std::string_view::npos; start = text.find('%')) {
      out_ += text.substr(0, start);
      const Placeholder placeholder = ReadPlaceholder(text.substr(start));
      text.remove_prefix(start + placeholder.text.size());
      context_.CheckRoomFor(out_.size() + (kDigitBytes * (placeholder.width + placeholder.precision.value_or(0))));
      AppendPadded(TextFor(placeholder), placeholder);
    }
    return std::move(out_.append(text));
  }

 private:
  const Value& ValueFor(const Placeholder& placeholder) {
    if (!placeholder.Has('<')) last_position_ = placeholder.position ? *placeholder.position : ++unnumbered_;
    if (last_position_ == 0 || last_position_ > values_.size()) Fail(placeholder, "there is no value for it");
    return values_[last_position_ - 1];
  }

  std::string TextFor(const Placeholder& placeholder) {
    const Conversion& conversion = ConversionOf(placeholder);
    if (conversion.letter == '%') return "%";
    if (conversion.letter == 'n') return "\n";
    const Value& value = ValueFor(placeholder);
    if (conversion.letter == 'b') return Plain(value.Is(kBoolean) ? value.AsBoolean() : !value.IsNull(), placeholder);
    if (conversion.letter == 's' || value.IsNull()) return Plain(value, placeholder);
    if (!IsOneOf(value, conversion.takes))
      Fail(placeholder, fmt::format("expected {} but was {}", KindNames(conversion.takes), KindName(value.Kind())));
    if (conversion.letter == 'o' || conversion.letter == 'x') return FormatInteger(value.AsInteger(), placeholder);
    if (conversion.letter == 'd') return InLanguage(FormatInteger(value.AsInteger(), placeholder), language_);
    if (conversion.letter != 't') return InLanguage(FormatReal(value.AsFloat(), placeholder), language_);
    return InLanguage(TimeText(value, placeholder), language_);
  }

  [[nodiscard]] std::string Plain(const Value& value, const Placeholder& placeholder) const {
    CheckRoomToUnshare(value, context_);
    std::string text;
    AppendText(value, text);
    if (placeholder.precision) text.resize(FirstCodePoints(text, *placeholder.precision).size());
    return text;
  }

  [[nodiscard]] std::string TimeText(const Value& time, const Placeholder& placeholder) const {
    std::optional<std::string> text;
    try {
      text = TimeField(placeholder.time_field, time, context_);
    } catch (const Error&) {
      Fail(placeholder, fmt::format("a {} has no such field", KindName(time.Kind())));
    }
    if (!text) Fail(placeholder, "the fields of a time are Y, y, m, d, e, j, H, k, I, l, M, S, L, N, F, D, T and R");
    return *text;
  }

  void AppendPadded(std::string text, const Placeholder& placeholder) {
    if (placeholder.is_upper_case) text = FindFunction("toUpper")->call(List{text}, context_).AsString();
    const std::size_t padding = placeholder.width - std::min(placeholder.width, CountCodePoints(text));
    const std::size_t leading = placeholder.Has('-') ? 0 : padding;
    out_.append(leading, ' ').append(text).append(padding - leading, ' ');
  }

  const List& values_;
  std::string_view language_;
  const CallContext& context_;
  std::size_t unnumbered_ = 0;  // How many values have been taken in turn.
  std::size_t last_position_ = 0;
  std::string out_;
};

}  // namespace

Value Format(Arguments arguments, const CallContext& context) {
  if (arguments[0].IsNull()) return {};
  const std::string_view text = arguments[0].AsString();
  if (arguments[1].IsNull()) return text;
  const Value language = At(arguments, 2, "en");
  if (language.IsNull()) Throw(ErrorCode::kProcedureCallFailed, "The language of apoc.text.format cannot be null");
  return Formatter(arguments[1].AsList(), language.AsString(), context).Fill(text);
}

}  // namespace hedgerow::functions::apoc

#include <fast_float/fast_float.h>

#include <charconv>
#include <cmath>
#include <random>

#include "base/error.h"
#include "functions/family.h"
#include "value/compare.h"
#include "value/literal.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

std::string_view Trimmed(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\n\r\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

std::string_view NumberText(std::string_view text) {
  text = Trimmed(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  return text;
}

std::optional<double> ParseFloat(std::string_view text) {
  double number = 0;
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  // The library reads more spellings of these than Neo4j does.
  const bool is_word = text.find_first_of("0123456789") == std::string_view::npos || std::isnan(number);
  if (is_word && text != value::FormatFloat(number)) return std::nullopt;
  return number;
}

/// Saturates, as Java's cast does.
std::int64_t Truncate(double number) {
  using Limits = std::numeric_limits<std::int64_t>;
  if (std::isnan(number)) return 0;
  return value::ExactInteger(std::trunc(number)).value_or(number < 0 ? Limits::min() : Limits::max());
}

// A conversion's Convert takes a value of one of its kinds, and gives nullopt if the result would not fit.

struct ToBoolean {
  static constexpr std::string_view kName = "toBoolean()";
  static constexpr KindSet kFrom = kBoolean | kInteger | kString;
  static std::optional<Value> Convert(const Value& input) {
    if (input.Is(ValueKind::kBoolean)) return input;
    if (input.Is(ValueKind::kInteger)) return input.AsInteger() != 0;
    const std::string_view text = Trimmed(input.AsString());
    if (EqualsIgnoringCase(text, "true")) return Value(true);
    return EqualsIgnoringCase(text, "false") ? Value(false) : Value();
  }
};

struct ToInteger {
  static constexpr std::string_view kName = "toInteger()";
  static constexpr KindSet kFrom = kBoolean | kNumber | kString;
  static std::optional<Value> Convert(const Value& input) {
    if (input.Is(ValueKind::kInteger)) return input;
    if (input.Is(ValueKind::kBoolean)) return input.AsBoolean() ? 1 : 0;
    if (input.Is(ValueKind::kFloat)) return Truncate(input.AsFloat());
    const std::string_view text = NumberText(input.AsString());
    const std::optional<double> number = ParseFloat(text);
    if (!number || text.ends_with("NaN") || text.ends_with("Infinity")) return Value();
    if (text.find_first_of("eE") != std::string_view::npos) return value::ExactInteger(std::trunc(*number));
    std::int64_t whole = 0;  // Read from the digits, since a double would round them.
    const std::errc error = std::from_chars(text.data(), text.data() + text.size(), whole).ec;
    if (error == std::errc::result_out_of_range) return std::nullopt;
    return whole;
  }
};

struct ToFloat {
  static constexpr std::string_view kName = "toFloat()";
  static constexpr KindSet kFrom = kNumber | kString;
  static std::optional<Value> Convert(const Value& input) {
    if (input.IsNumber()) return input.AsFloat();
    const std::optional<double> number = ParseFloat(NumberText(input.AsString()));
    return number ? Value(*number) : Value();
  }
};

struct ToString {
  static constexpr std::string_view kName = "toString()";
  static constexpr KindSet kFrom = kBoolean | kNumber | kString | kInstant | kDuration | kPoint;
  static std::optional<Value> Convert(const Value& input) {
    return input.Is(ValueKind::kString) ? input : Value(input.ToString());
  }
};

template <class To>
Value OrThrow(Arguments arguments) {
  if (!IsOneOf(arguments[0], To::kFrom)) ThrowWrongArgument(To::kName, To::kFrom, arguments[0]);
  std::optional<Value> result = To::Convert(arguments[0]);
  if (!result) Throw(ErrorCode::kType, "Invalid input for '{}': {} is too large", To::kName, arguments[0].ToString());
  return std::move(*result);
}

template <class To>
Value OrNull(Arguments arguments) {
  return IsOneOf(arguments[0], To::kFrom) ? To::Convert(arguments[0]).value_or(Value()) : Value();
}

template <class To>
Value Each(Arguments arguments) {
  List converted = arguments[0].AsList();
  for (Value& element : converted) element = OrNull<To>({&element, 1});
  return converted;
}

Value NullIf(Arguments arguments) {
  return value::Compare(Comparison::kEqual, arguments[0], arguments[1]) == true ? Value() : arguments[0];
}

std::uint64_t RandomWord() {
  thread_local std::mt19937_64 generator = [] {
    std::random_device device;
    std::seed_seq seed{device(), device(), device(), device(), device(), device(), device(), device()};
    return std::mt19937_64(seed);
  }();
  return generator();
}

Value Rand(Arguments /*arguments*/) { return static_cast<double>(RandomWord() >> 11) * 0x1p-53; }

/// Version 4. Applications use these as secrets, so the bits come from the system and not from RandomWord.
Value RandomUuid(Arguments /*arguments*/) {
  thread_local std::random_device device;
  const std::array<std::uint32_t, 4> words = {device(), device(), device(), device()};
  return fmt::format("{:08x}-{:04x}-4{:03x}-{:04x}-{:04x}{:08x}", words[0], words[1] >> 16, words[1] & 0xfff,
                     0x8000 | (words[2] >> 18), words[2] & 0xffff, words[3]);
}

constexpr std::array kTable = {
    Define<OrThrow<ToBoolean>>("toBoolean", {{ToBoolean::kFrom}, kBoolean}),
    Define<OrThrow<ToInteger>>("toInteger", {{ToInteger::kFrom}, kInteger}),
    Define<OrThrow<ToFloat>>("toFloat", {{ToFloat::kFrom}, kFloat}),
    Define<OrThrow<ToString>>("toString", {{ToString::kFrom}, kString}),
    Define<OrNull<ToBoolean>>("toBooleanOrNull", {{kAny}, kBoolean}),
    Define<OrNull<ToInteger>>("toIntegerOrNull", {{kAny}, kInteger}),
    Define<OrNull<ToFloat>>("toFloatOrNull", {{kAny}, kFloat}),
    Define<OrNull<ToString>>("toStringOrNull", {{kAny}, kString}),
    Define<Each<ToBoolean>>("toBooleanList", {{kList}, kList}),
    Define<Each<ToInteger>>("toIntegerList", {{kList}, kList}),
    Define<Each<ToFloat>>("toFloatList", {{kList}, kList}),
    Define<Each<ToString>>("toStringList", {{kList}, kList}),
    DefineWithNulls<NullIf>("nullIf", {{kAny, kAny}, kAny}),
    Define<Rand>("rand", {{}, kFloat}, {.is_deterministic = false}),
    Define<RandomUuid>("randomUUID", {{}, kString}, {.is_deterministic = false}),
};

}  // namespace

std::span<const Function> ScalarFunctions() { return kTable; }

}  // namespace hedgerow::functions

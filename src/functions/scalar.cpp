#include <cmath>
#include <random>

#include "base/error.h"
#include "functions/family.h"
#include "functions/number_text.h"
#include "value/compare.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

// A conversion's Convert takes a value of one of its kinds, and gives nullopt if the result would not fit.

struct ToBoolean {
  static constexpr std::string_view kName = "toBoolean()";
  static constexpr KindSet kFrom = kBoolean | kInteger | kString;
  static std::optional<Value> Convert(const Value& input) {
    if (input.Is(ValueKind::kBoolean)) return input;
    if (input.Is(ValueKind::kInteger)) return input.AsInteger() != 0;
    const std::string_view text = WithoutWhiteSpace(input.AsString());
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
    if (input.Is(ValueKind::kFloat)) return Truncated(input);
    return ParseInteger(input.AsString());
  }
};

struct ToFloat {
  static constexpr std::string_view kName = "toFloat()";
  static constexpr KindSet kFrom = kNumber | kString;
  static std::optional<Value> Convert(const Value& input) {
    if (input.IsNumber()) return input.AsFloat();
    const std::optional<double> number = ParseFloat(input.AsString());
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
Value Each(Arguments arguments, const CallContext& context) {
  context.CheckRoomFor(arguments[0].AsList().size() * sizeof(Value));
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

std::int64_t Truncated(const Value& number) {
  using Limits = std::numeric_limits<std::int64_t>;
  if (number.Is(ValueKind::kInteger)) return number.AsInteger();
  if (std::isnan(number.AsFloat())) return 0;
  return value::ExactInteger(std::trunc(number.AsFloat()))
      .value_or(number.AsFloat() < 0 ? Limits::min() : Limits::max());
}

}  // namespace hedgerow::functions

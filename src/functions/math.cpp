#include <charconv>
#include <cmath>
#include <numbers>

#include "base/error.h"
#include "functions/family.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

template <double (*Apply)(double)>
Value OnFloat(Arguments arguments) {
  return Apply(arguments[0].AsFloat());
}

template <double (*Apply)(double)>
constexpr Function DefineOnFloat(std::string_view name) {
  return Define<OnFloat<Apply>>(name, {{kNumber}, kFloat});
}

double Cotangent(double x) { return 1 / std::tan(x); }
double Haversine(double x) { return (1 - std::cos(x)) / 2; }
double Degrees(double x) { return x * (180 / std::numbers::pi); }
double Radians(double x) { return x * (std::numbers::pi / 180); }

Value Pi(Arguments /*arguments*/) { return std::numbers::pi; }
Value E(Arguments /*arguments*/) { return std::numbers::e; }
Value Atan2(Arguments arguments) { return std::atan2(arguments[0].AsFloat(), arguments[1].AsFloat()); }
Value IsNan(Arguments arguments) { return std::isnan(arguments[0].AsFloat()); }

Value Sign(Arguments arguments) {
  return static_cast<int>(arguments[0].AsFloat() > 0) - static_cast<int>(arguments[0].AsFloat() < 0);
}

Value Abs(Arguments arguments) {
  if (!arguments[0].Is(ValueKind::kInteger)) return std::abs(arguments[0].AsFloat());
  if (arguments[0].AsInteger() == std::numeric_limits<std::int64_t>::min()) {
    Throw(ErrorCode::kArithmetic, "Integer overflow: abs({}) does not fit in 64 bits", arguments[0].AsInteger());
  }
  return std::abs(arguments[0].AsInteger());
}

/// Whether cutting off the digits `dropped`, which do not end in 0, makes the magnitude go up.
bool RoundsAway(std::string_view mode, bool is_negative, char last_kept, std::string_view dropped) {
  const bool is_inexact = !dropped.empty();
  if (mode == "UP") return is_inexact;
  if (mode == "DOWN") return false;
  if (mode == "CEILING") return is_inexact && !is_negative;
  if (mode == "FLOOR") return is_inexact && is_negative;
  if (mode == "HALF_UP") return dropped >= "5";
  if (mode == "HALF_DOWN") return dropped > "5";
  if (mode == "UNNECESSARY" && is_inexact) Throw(ErrorCode::kExecutionFailed, "The number has more decimal places");
  if (mode == "UNNECESSARY") return false;
  if (mode == "HALF_EVEN") return dropped > "5" || (dropped == "5" && (last_kept - '0') % 2 == 1);
  Throw(ErrorCode::kArgument,
        "Unknown rounding mode '{}'. Valid values are CEILING, FLOOR, UP, DOWN, HALF_EVEN, HALF_UP and HALF_DOWN",
        mode);
}

/// Rounds the shortest decimal form, so that 2.675 is a tie although its double is a little less.
double RoundDecimal(double number, std::size_t places, std::string_view mode) {
  std::array<char, 400> buffer{};
  char* end =
      std::to_chars(buffer.data(), buffer.data() + buffer.size(), std::abs(number), std::chars_format::fixed).ptr;
  std::string digits = "0" + std::string(buffer.data(), end);
  const std::size_t point = std::min(digits.find('.'), digits.size());
  digits.erase(point, 1);
  const std::size_t kept = point + std::min(places, digits.size() - point);
  const bool goes_up = RoundsAway(mode, number < 0, digits[kept - 1], std::string_view(digits).substr(kept));
  digits.resize(kept);
  if (goes_up) {
    const std::size_t carry = digits.find_last_not_of('9');
    ++digits[carry];
    digits.replace(carry + 1, std::string::npos, kept - carry - 1, '0');
  }
  digits.insert(point, ".");
  double rounded = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), rounded);
  return number < 0 && rounded != 0 ? -rounded : rounded;
}

Value Round(Arguments arguments) {
  const double number = arguments[0].AsFloat();
  const std::int64_t places = arguments.size() > 1 ? Truncated(arguments[1]) : 0;
  if (places < 0) Throw(ErrorCode::kArgument, "The precision of round() cannot be negative");
  if (arguments.size() < 3 && places == 0) {  // Ties go towards positive infinity.
    const double below = std::floor(number);
    return below + (number - below >= 0.5 ? 1.0 : 0.0);
  }
  // The mode is checked whatever the number.
  const double rounded = RoundDecimal(std::isfinite(number) ? number : 0, static_cast<std::size_t>(places),
                                      arguments.size() == 3 ? arguments[2].AsString() : "HALF_UP");
  return std::isfinite(number) ? rounded : number;
}

constexpr std::array kTable = {
    Define<Abs>("abs", {{kNumber}, kNumber}),
    Define<Sign>("sign", {{kNumber}, kInteger}),
    Define<Round>("round", {{kNumber, kNumber, kString}, kFloat}, {.optional_arguments = 2}),
    Define<IsNan>("isNaN", {{kNumber}, kBoolean}),
    Define<Pi>("pi", {{}, kFloat}),
    Define<E>("e", {{}, kFloat}),
    Define<Atan2>("atan2", {{kNumber, kNumber}, kFloat}),
    DefineOnFloat<std::ceil>("ceil"),
    DefineOnFloat<std::floor>("floor"),
    DefineOnFloat<std::sqrt>("sqrt"),
    DefineOnFloat<std::exp>("exp"),
    DefineOnFloat<std::log>("log"),
    DefineOnFloat<std::log10>("log10"),
    DefineOnFloat<std::sin>("sin"),
    DefineOnFloat<std::cos>("cos"),
    DefineOnFloat<std::tan>("tan"),
    DefineOnFloat<std::asin>("asin"),
    DefineOnFloat<std::acos>("acos"),
    DefineOnFloat<std::atan>("atan"),
    DefineOnFloat<Cotangent>("cot"),
    DefineOnFloat<Haversine>("haversin"),
    DefineOnFloat<Degrees>("degrees"),
    DefineOnFloat<Radians>("radians"),
};

}  // namespace

std::span<const Function> MathFunctions() { return kTable; }

}  // namespace hedgerow::functions

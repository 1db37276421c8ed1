#include <cmath>

#include "base/error.h"
#include "functions/family.h"
#include "functions/temporal.h"
#include "value/literal.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

bool AreIntegers(const Value& left, const Value& right) {
  return left.Is(ValueKind::kInteger) && right.Is(ValueKind::kInteger);
}
bool AreNumbers(const Value& left, const Value& right) { return left.IsNumber() && right.IsNumber(); }

[[noreturn]] void ThrowOperands(std::string_view verb, const Value& left, const Value& right) {
  Throw(ErrorCode::kType, "Cannot {} {} and {}", verb, KindName(left.Kind()), KindName(right.Kind()));
}

[[noreturn]] void ThrowOverflow(const Value& left, char symbol, const Value& right) {
  Throw(ErrorCode::kArithmetic, "Integer overflow: the result of {} {} {} does not fit in 64 bits", left.AsInteger(),
        symbol, right.AsInteger());
}

std::int64_t Divisor(const Value& value) {
  if (value.AsInteger() == 0) Throw(ErrorCode::kArithmetic, "/ by zero");
  return value.AsInteger();
}

Value JoinLists(Arguments left, Arguments right) {
  List joined;
  joined.reserve(left.size() + right.size());
  joined.insert(joined.end(), left.begin(), left.end());
  joined.insert(joined.end(), right.begin(), right.end());
  return joined;
}

std::size_t JoinedBytes(const Value& value) {
  if (value.Is(ValueKind::kString)) return value.AsString().size();
  return value.Is(ValueKind::kList) ? value.AsList().size() * sizeof(Value) : 0;
}

Value Plus(Arguments operands, const CallContext& context) {
  if (const std::size_t bytes = JoinedBytes(operands[0]) + JoinedBytes(operands[1]); bytes > 0) {
    context.CheckRoomFor(bytes);
  }
  return Add(operands[0], operands[1]);
}

Value Concatenate(Arguments operands, const CallContext& context) {
  const KindSet given = (KindBit(operands[0].Kind()) | KindBit(operands[1].Kind())) & ~KindBit(ValueKind::kNull);
  if (given != 0 && given != kString && given != kList) ThrowOperands("concatenate", operands[0], operands[1]);
  return Plus(operands, context);
}

Value Minus(Arguments operands) {
  const Value& left = operands[0];
  const Value& right = operands[1];
  if (AreIntegers(left, right)) {
    std::int64_t difference = 0;
    if (__builtin_sub_overflow(left.AsInteger(), right.AsInteger(), &difference)) ThrowOverflow(left, '-', right);
    return difference;
  }
  if (AreNumbers(left, right)) return left.AsFloat() - right.AsFloat();
  if (IsOneOf(left, kInstant | kDuration) && right.Is(ValueKind::kDuration)) {
    return AddDuration(left, MultiplyDuration(right.AsDuration(), -1));
  }
  ThrowOperands("subtract", left, right);
}

Value Times(Arguments operands) {
  const Value& left = operands[0];
  const Value& right = operands[1];
  if (AreIntegers(left, right)) {
    std::int64_t product = 0;
    if (__builtin_mul_overflow(left.AsInteger(), right.AsInteger(), &product)) ThrowOverflow(left, '*', right);
    return product;
  }
  if (AreNumbers(left, right)) return left.AsFloat() * right.AsFloat();
  if (left.Is(ValueKind::kDuration) && right.IsNumber()) return MultiplyDuration(left.AsDuration(), right);
  if (left.IsNumber() && right.Is(ValueKind::kDuration)) return MultiplyDuration(right.AsDuration(), left);
  ThrowOperands("multiply", left, right);
}

Value Quotient(Arguments operands) { return Divide(operands[0], operands[1]); }

Value Remainder(Arguments operands) {
  const Value& left = operands[0];
  const Value& right = operands[1];
  if (AreIntegers(left, right)) return Divisor(right) == -1 ? 0 : left.AsInteger() % right.AsInteger();
  if (AreNumbers(left, right)) return std::fmod(left.AsFloat(), right.AsFloat());
  ThrowOperands("take the remainder of", left, right);
}

Value Power(Arguments operands) {
  if (!AreNumbers(operands[0], operands[1])) ThrowOperands("take the power of", operands[0], operands[1]);
  const double base = operands[0].AsFloat();
  const double exponent = operands[1].AsFloat();
  // C gives 1 here, and Java NaN.
  if (std::abs(base) == 1 && !std::isfinite(exponent)) return std::numeric_limits<double>::quiet_NaN();
  return std::pow(base, exponent);
}

Value Identity(Arguments operands) { return operands[0]; }

Value Negate(Arguments operands) {
  const Value& operand = operands[0];
  if (operand.Is(ValueKind::kFloat)) return -operand.AsFloat();
  if (!operand.Is(ValueKind::kInteger)) ThrowWrongArgument("-", kNumber, operand);
  return Minus(std::array{Value(0), operand});
}

constexpr KindSet kAmount = kNumber | kDuration;

constexpr std::array kTable = {
    Define<Plus>("+", {{kAny, kAny}, kAny}, Infix(Intrinsic::kAdd)),
    Define<Minus>("-", {{kAmount | kInstant, kAmount}, kAmount | kInstant}, Infix(Intrinsic::kSubtract)),
    Define<Times>("*", {{kAmount, kAmount}, kAmount}, Infix(Intrinsic::kMultiply)),
    DefineWithNulls<Quotient>("/", {{kAmount, kNumber}, kAmount}, Infix(Intrinsic::kDivide)),
    Define<Remainder>("%", {{kNumber, kNumber}, kNumber}, Infix(Intrinsic::kModulo)),
    Define<Power>("^", {{kNumber, kNumber}, kFloat}, Infix()),
    DefineWithNulls<Concatenate>("||", {{kString | kList, kString | kList}, kString | kList}, Infix()),
    Define<Negate>("unary -", {{kNumber}, kNumber}, {.notation = Notation::kPrefix}),
    Define<Identity>("unary +", {{kAmount | kInstant}, kAny}, {.notation = Notation::kPrefix}),
};

}  // namespace

std::span<const Function> ArithmeticOperators() { return kTable; }

Value Add(const Value& left, const Value& right) {
  if (AreIntegers(left, right)) {
    std::int64_t sum = 0;
    if (__builtin_add_overflow(left.AsInteger(), right.AsInteger(), &sum)) ThrowOverflow(left, '+', right);
    return sum;
  }
  if (AreNumbers(left, right)) return left.AsFloat() + right.AsFloat();
  if (left.IsNull() || right.IsNull()) return {};
  if (left.Is(ValueKind::kList) || right.Is(ValueKind::kList)) return JoinLists(AsElements(left), AsElements(right));
  constexpr KindSet kPrintable = kString | kBoolean | kAmount | kInstant | kPoint;
  if ((IsOneOf(left, kString) && IsOneOf(right, kPrintable)) ||
      (IsOneOf(left, kPrintable) && IsOneOf(right, kString))) {
    return value::ToPlainText(left) + value::ToPlainText(right);
  }
  if (IsOneOf(left, kInstant | kDuration) && IsOneOf(right, kDuration)) return AddDuration(left, right.AsDuration());
  if (IsOneOf(left, kDuration) && IsOneOf(right, kInstant)) return AddDuration(right, left.AsDuration());
  ThrowOperands("add", left, right);
}

Value Divide(const Value& left, const Value& right) {
  // Neo4j refuses the integer 0 whatever it divides: a float, and even null.
  const bool is_by_minus_one = right.Is(ValueKind::kInteger) && Divisor(right) == -1;
  if (AreIntegers(left, right)) {
    if (is_by_minus_one && left.AsInteger() == std::numeric_limits<std::int64_t>::min()) {
      ThrowOverflow(left, '/', right);
    }
    return left.AsInteger() / right.AsInteger();
  }
  if (AreNumbers(left, right)) return left.AsFloat() / right.AsFloat();
  if (left.IsNull() || right.IsNull()) return {};
  if (left.Is(ValueKind::kDuration) && right.IsNumber()) return DivideDuration(left.AsDuration(), right);
  ThrowOperands("divide", left, right);
}

}  // namespace hedgerow::functions

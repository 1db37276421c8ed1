#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <type_traits>

#include "functions/function.h"
#include "functions/text.h"

/// What the files that define functions share. Each has one table, which function.cpp gathers.
namespace hedgerow::functions {

using Arguments = std::span<const Value>;

std::span<const Function> ArithmeticOperators();
std::span<const Function> Operators();
std::span<const Function> ScalarFunctions();
std::span<const Function> StringFunctions();
std::span<const Function> MathFunctions();
std::span<const Function> ListFunctions();
std::span<const Function> EntityFunctions();
std::span<const Function> HyperedgeFunctions();
std::span<const Function> TemporalFunctions();
std::span<const Function> DurationFunctions();
std::span<const Function> PointFunctions();
std::span<const Function> UnicodeFunctions();
std::span<const Function> VectorFunctions();
std::span<const Function> SearchFunctions();
std::span<const Function> PatternOperators();
std::span<const Function> TypeFunctions();

[[nodiscard]] inline bool IsOneOf(const Value& value, KindSet set) { return (KindBit(value.Kind()) & set) != 0; }

/// A list's elements, or else the value alone.
[[nodiscard]] inline Arguments AsElements(const Value& value) {
  return value.Is(ValueKind::kList) ? Arguments(value.AsList()) : Arguments(&value, 1);
}

/// An integer, or a float without its fraction. It saturates and NaN gives 0, as in Java's cast.
[[nodiscard]] std::int64_t Truncated(const Value& number);

/// Throws Error(kType).
[[noreturn]] void ThrowWrongArgument(std::string_view function, KindSet expected, const Value& actual);

/// A map itself, or the properties of an entity.
[[nodiscard]] Value AsProperties(const Value& subject, const CallContext& context);

[[nodiscard]] Value ReadPointField(const Point& point, std::string_view key);

/// The less usual parts of a Function.
struct Traits {
  std::size_t optional_arguments = 0;
  Notation notation = Notation::kCall;
  Intrinsic intrinsic = Intrinsic::kNone;
  bool is_deterministic = true;
  bool reads_graph = false;
  bool reads_clock = false;
};

/// `Body` takes the arguments, and the context too if it needs it.
template <auto Body, bool PropagatesNull>
Value Invoke(Arguments arguments, [[maybe_unused]] const CallContext& context) {
  if (PropagatesNull && std::ranges::any_of(arguments, &Value::IsNull)) return {};
  if constexpr (std::is_invocable_v<decltype(Body), Arguments>) {
    return Body(arguments);
  } else {
    return Body(arguments, context);
  }
}

/// A function that gives null if any argument is null, so that `Body` never sees one.
template <auto Body, bool PropagatesNull = true>
constexpr Function Define(std::string_view name, Signature signature, Traits traits = {}) {
  const auto arity =
      static_cast<std::size_t>(std::ranges::find(signature.parameters, 0) - signature.parameters.begin());
  return {name,
          arity - traits.optional_arguments,
          arity,
          Invoke<Body, PropagatesNull>,
          traits.intrinsic,
          traits.is_deterministic,
          traits.reads_graph,
          traits.reads_clock,
          traits.notation,
          signature};
}

/// A function whose `Body` deals with nulls.
template <auto Body>
constexpr Function DefineWithNulls(std::string_view name, Signature signature, Traits traits = {}) {
  return Define<Body, false>(name, signature, traits);
}

constexpr Traits Infix(Intrinsic intrinsic = Intrinsic::kNone) {
  return {.notation = Notation::kInfix, .intrinsic = intrinsic};
}

}  // namespace hedgerow::functions

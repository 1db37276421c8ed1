#include <cstring>

#include "base/error.h"
#include "functions/family.h"
#include "functions/regex.h"
#include "functions/temporal.h"
#include "value/compare.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

Value Xor(Arguments operands) {
  const auto is_true = [](const Value& operand) { return !operand.IsNull() && operand.AsBoolean(); };
  const bool differ = is_true(operands[0]) != is_true(operands[1]);
  return operands[0].IsNull() || operands[1].IsNull() ? Value() : Value(differ);
}

Value In(Arguments operands) {
  if (operands[1].IsNull()) return {};
  bool is_unknown = false;
  // A value that is not a list counts as a list of one.
  for (const Value& element : IsOneOf(operands[1], kList) ? std::span(operands[1].AsList()) : operands.subspan(1)) {
    const std::optional<bool> equal = value::Compare(Comparison::kEqual, operands[0], element);
    if (equal == true) return true;
    is_unknown |= !equal.has_value();
  }
  return is_unknown ? Value() : Value(false);
}

bool AreStrings(Arguments operands) { return IsOneOf(operands[0], kString) && IsOneOf(operands[1], kString); }

Value StartsWith(Arguments operands) {
  return AreStrings(operands) ? Value(operands[0].AsString().starts_with(operands[1].AsString())) : Value();
}

Value EndsWith(Arguments operands) {
  return AreStrings(operands) ? Value(operands[0].AsString().ends_with(operands[1].AsString())) : Value();
}

Value Contains(Arguments operands) {
  if (!AreStrings(operands)) return {};
  const std::string_view text = operands[0].AsString();
  const std::string_view part = operands[1].AsString();
  // Unlike find(), this takes linear time.
  return memmem(text.data(), text.size(), part.data(), part.size()) != nullptr;
}

Value Matches(Arguments operands) {
  if (!operands[0].Is(ValueKind::kString)) return {};
  return MatchesWhole(operands[0].AsString(), operands[1].AsString());
}

Value Subscript(Arguments operands, const CallContext& context) {
  if (!operands[0].Is(ValueKind::kList)) {
    if (!IsOneOf(operands[0], kWithFields & ~kPoint)) ThrowWrongArgument("[]", kList | kMapLike, operands[0]);
    return ReadField(operands[0], operands[1].AsString(), context);
  }
  const List& list = operands[0].AsList();
  std::int64_t index = operands[1].AsInteger();
  if (index < 0) index += std::ssize(list);
  return index >= 0 && index < std::ssize(list) ? list[static_cast<std::size_t>(index)] : Value();
}

Value Slice(Arguments operands) {
  const Arguments list = AsElements(operands[0]);
  const auto place = [size = std::ssize(list)](std::int64_t index) {
    return std::clamp<std::int64_t>(index < 0 ? index + size : index, 0, size);
  };
  const std::int64_t from = place(Truncated(operands[1]));
  return List(list.begin() + from, list.begin() + std::max(from, place(Truncated(operands[2]))));
}

Value ProjectAll(Arguments operands, const CallContext& context) {
  const Value properties = AsProperties(operands[0], context);
  Map projection = operands[1].AsMap();
  projection.insert(properties.AsMap().begin(), properties.AsMap().end());
  return projection;
}

Value HasAnyLabel(Arguments operands, const CallContext& context) {
  return operands[0].Is(ValueKind::kRelationship) || !context.Labels(operands[0].AsNodeId()).empty();
}

constexpr Traits kSpecialRead = {.notation = Notation::kSpecial, .reads_graph = true};

constexpr std::array kTable = {
    DefineWithNulls<Xor>("XOR", {{kBoolean, kBoolean}, kBoolean}, Infix()),
    DefineWithNulls<In>("IN", {{kAny, kList}, kBoolean}, Infix(Intrinsic::kIn)),
    Define<StartsWith>("STARTS WITH", {{kAny, kAny}, kBoolean}, Infix(Intrinsic::kStartsWith)),
    Define<EndsWith>("ENDS WITH", {{kAny, kAny}, kBoolean}, Infix(Intrinsic::kEndsWith)),
    Define<Contains>("CONTAINS", {{kAny, kAny}, kBoolean}, Infix(Intrinsic::kContains)),
    Define<Matches>("=~", {{kString, kString}, kBoolean}, Infix()),
    Define<Subscript>("[]", {{kAny, kAny}, kAny}, kSpecialRead),
    Define<Slice>("[..]", {{kList, kInteger, kInteger}, kList}, {.notation = Notation::kSpecial}),
    Define<ProjectAll>("{.*}", {{kMapLike, kMap}, kMap}, kSpecialRead),
    Define<HasAnyLabel>(":%", {{kEntity}, kBoolean}, kSpecialRead),
};

}  // namespace

std::span<const Function> Operators() { return kTable; }

Value ReadField(const Value& subject, std::string_view key, const CallContext& context) {
  if (subject.IsNull()) return {};
  if (IsOneOf(subject, kEntity)) return context.Property(subject, key);
  if (IsOneOf(subject, kMap)) {
    const auto found = subject.AsMap().find(key);
    return found == subject.AsMap().end() ? Value() : found->second;
  }
  if (IsOneOf(subject, kInstant)) return ReadInstantField(subject, key);
  if (IsOneOf(subject, kDuration)) return ReadDurationField(subject.AsDuration(), key);
  if (IsOneOf(subject, kPoint)) return ReadPointField(subject.AsPoint(), key);
  Throw(ErrorCode::kType, "Type mismatch: cannot read the property '{}' of a value of type {}", key,
        KindName(subject.Kind()));
}

}  // namespace hedgerow::functions

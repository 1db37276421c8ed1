#include <re2/re2.h>

#include <memory>

#include "base/error.h"
#include "functions/family.h"
#include "functions/temporal.h"
#include "value/compare.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

Value Xor(Arguments operands) { return operands[0].AsBoolean() != operands[1].AsBoolean(); }

Value In(Arguments operands) {
  if (operands[1].IsNull()) return {};
  bool is_unknown = false;
  for (const Value& element : operands[1].AsList()) {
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
  return operands[0].AsString().find(operands[1].AsString()) != std::string_view::npos;
}

/// RE2 always folds case by Unicode's rules, so Java's flag for that is dropped from a leading (?flags).
std::string WithoutUnicodeFlag(std::string_view pattern) {
  const std::size_t end = pattern.find_first_not_of("imsu", 2);
  if (!pattern.starts_with("(?") || end == std::string_view::npos || pattern[end] != ')') return std::string(pattern);
  std::string flags(pattern.substr(2, end - 2));
  std::erase(flags, 'u');
  return (flags.empty() ? "" : "(?" + flags + ")") + std::string(pattern.substr(end + 1));
}

/// The result lives until this thread's next call.
const RE2& Compile(std::string_view pattern) {
  struct Entry {
    std::string pattern;
    std::unique_ptr<RE2> compiled;
  };
  thread_local std::array<Entry, 8> cache;
  thread_local std::size_t compilations = 0;
  for (const Entry& entry : cache) {
    if (entry.compiled && entry.pattern == pattern) return *entry.compiled;
  }
  auto compiled = std::make_unique<RE2>(WithoutUnicodeFlag(pattern), RE2::Quiet);
  if (!compiled->ok()) Throw(ErrorCode::kSemantic, "Invalid Regex: {}", compiled->error());
  Entry& oldest = cache[compilations++ % cache.size()];
  oldest = {std::string(pattern), std::move(compiled)};
  return *oldest.compiled;
}

Value Matches(Arguments operands) {
  if (!operands[0].Is(ValueKind::kString)) return {};
  const std::string_view text = operands[0].AsString();
  return RE2::FullMatch({text.data(), text.size()}, Compile(operands[1].AsString()));
}

Value Subscript(Arguments operands, const CallContext& context) {
  if (!operands[0].Is(ValueKind::kList)) {
    if (!IsOneOf(operands[0], kWithFields)) ThrowWrongArgument("[]", kList | kMapLike, operands[0]);
    return ReadField(operands[0], operands[1].AsString(), context);
  }
  const List& list = operands[0].AsList();
  std::int64_t index = operands[1].AsInteger();
  if (index < 0) index += std::ssize(list);
  return index >= 0 && index < std::ssize(list) ? list[static_cast<std::size_t>(index)] : Value();
}

Value Slice(Arguments operands) {
  const List& list = operands[0].AsList();
  const auto place = [size = std::ssize(list)](std::int64_t index) {
    return std::clamp<std::int64_t>(index < 0 ? index + size : index, 0, size);
  };
  const std::int64_t from = place(operands[1].AsInteger());
  return List(list.begin() + from, list.begin() + std::max(from, place(operands[2].AsInteger())));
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
    Define<Xor>("XOR", {{kBoolean, kBoolean}, kBoolean}, Infix()),
    DefineWithNulls<In>("IN", {{kAny, kList}, kBoolean}, Infix(Intrinsic::kIn)),
    Define<StartsWith>("STARTS WITH", {{kAny, kAny}, kBoolean}, Infix(Intrinsic::kStartsWith)),
    Define<EndsWith>("ENDS WITH", {{kAny, kAny}, kBoolean}, Infix(Intrinsic::kEndsWith)),
    Define<Contains>("CONTAINS", {{kAny, kAny}, kBoolean}, Infix(Intrinsic::kContains)),
    Define<Matches>("=~", {{kAny, kString}, kBoolean}, Infix()),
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

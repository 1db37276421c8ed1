#include "base/error.h"
#include "functions/family.h"
#include "functions/text.h"
#include "value/calendar.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;
using value::Int128;

Value Size(Arguments arguments) {
  const Value& subject = arguments[0];
  if (subject.Is(ValueKind::kList)) return subject.AsList().size();
  if (subject.Is(ValueKind::kString)) return CountCodePoints(subject.AsString());
  if (subject.Is(ValueKind::kBytes)) return subject.AsBytes().size();
  ThrowWrongArgument("size()", kString | kList, subject);
}

Value IsEmpty(Arguments arguments) {
  const Value& subject = arguments[0];
  if (subject.Is(ValueKind::kList)) return subject.AsList().empty();
  if (subject.Is(ValueKind::kString)) return subject.AsString().empty();
  if (subject.Is(ValueKind::kMap)) return subject.AsMap().empty();
  ThrowWrongArgument("isEmpty()", kString | kList | kMap, subject);
}

Value Head(Arguments arguments) { return arguments[0].AsList().empty() ? Value() : arguments[0].AsList().front(); }
Value Last(Arguments arguments) { return arguments[0].AsList().empty() ? Value() : arguments[0].AsList().back(); }

Value Tail(Arguments arguments) {
  const Arguments list = AsElements(arguments[0]);
  return list.empty() ? List() : List(list.begin() + 1, list.end());
}

Value Range(Arguments arguments, const CallContext& context) {
  for (const Value& argument : arguments) {
    if (!argument.Is(ValueKind::kInteger)) {
      Throw(argument.IsNull() ? ErrorCode::kType : ErrorCode::kArgument,
            "Invalid input for 'range()': expected INTEGER but was {}", KindName(argument.Kind()));
    }
  }
  const Int128 first = arguments[0].AsInteger();
  const Int128 step = arguments.size() == 3 ? arguments[2].AsInteger() : 1;
  if (step == 0) Throw(ErrorCode::kArgument, "The step of range() cannot be zero");
  const Int128 count = std::max<Int128>((arguments[1].AsInteger() - first + step) / step, 0);
  constexpr Int128 kLongestList = Int128{1} << 40;
  if (count > kLongestList) Throw(ErrorCode::kMemoryLimit, "This range() has too many elements to hold in memory");
  context.CheckRoomFor(static_cast<std::size_t>(count) * sizeof(Value));
  List list;
  list.reserve(static_cast<std::size_t>(count));
  for (Int128 i = 0; i < count; ++i) list.emplace_back(static_cast<std::int64_t>(first + (i * step)));
  return list;
}

constexpr std::array kTable = {
    Define<Size>("size", {{kString | kList}, kInteger}),
    Define<IsEmpty>("isEmpty", {{kString | kList | kMapLike}, kBoolean}),
    Define<Head>("head", {{kList}, kAny}),
    Define<Last>("last", {{kList}, kAny}),
    Define<Tail>("tail", {{kList}, kList}),
    DefineWithNulls<Range>("range", {{kAny, kAny, kAny}, kList},
                           {.optional_arguments = 1, .intrinsic = Intrinsic::kRange}),
};

}  // namespace

std::span<const Function> ListFunctions() { return kTable; }

}  // namespace hedgerow::functions

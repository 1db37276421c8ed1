// The operators that the binder writes for dynamic labels and quantified path patterns.
#include "functions/patterns.h"

#include "base/error.h"
#include "functions/family.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

template <bool kNeedsAll>
Value HasLabels(Arguments arguments, const CallContext& context) {
  const std::span<const Value> wanted = DynamicNames(arguments[1]);
  const Value& subject = arguments[0];
  if (subject.IsNull()) return {};
  const List labels = subject.Is(ValueKind::kRelationship) ? List{context.Type(subject.AsRelationshipId())}
                                                           : context.Labels(subject.AsNodeId());
  const auto is_present = [&](const Value& label) { return std::ranges::find(labels, label) != labels.end(); };
  return kNeedsAll ? std::ranges::all_of(wanted, is_present) : std::ranges::any_of(wanted, is_present);
}

/// From the relationships or nodes of all passes through a pattern of so many hops, those at one position in it.
Value OfEachPass(Arguments arguments) {
  const List& all = arguments[0].AsList();
  const auto position = static_cast<std::size_t>(arguments[1].AsInteger());
  const auto hops = static_cast<std::size_t>(arguments[2].AsInteger());
  const bool are_nodes = !all.empty() && all.front().Is(ValueKind::kNode);
  if (arguments[2].AsInteger() < 1 || position >= hops + (are_nodes ? 1 : 0)) {
    Throw(ErrorCode::kArgument, "A pattern of {} hops has no position {}", hops, position);
  }
  List picked;
  for (std::size_t first = 0; first + hops + (are_nodes ? 1 : 0) <= all.size(); first += hops)
    picked.push_back(all[first + position]);
  return picked;
}

constexpr Traits kLabelTest{.notation = Notation::kSpecial, .reads_graph = true};

constexpr std::array kTable = {
    DefineWithNulls<HasLabels<true>>(":$all", {{kEntity, kAny}, kBoolean}, kLabelTest),
    DefineWithNulls<HasLabels<false>>(":$any", {{kEntity, kAny}, kBoolean}, kLabelTest),
    Define<OfEachPass>("{each pass}", {{kList, kInteger, kInteger}, kList}, {.notation = Notation::kSpecial}),
};

}  // namespace

std::span<const Function> PatternOperators() { return kTable; }

std::span<const Value> DynamicNames(const Value& names) {
  const std::span<const Value> each = names.Is(ValueKind::kList) ? std::span(names.AsList()) : std::span(&names, 1);
  for (const Value& name : each) {
    if (!name.Is(ValueKind::kString))
      Throw(ErrorCode::kType, "A dynamic label or type must be a string or a list of strings, but was {}",
            KindName(name.Kind()));
    if (name.AsString().empty() || name.AsString().find('\0') != std::string_view::npos)
      Throw(ErrorCode::kInvalidName, "The name of a label or type cannot be empty or contain a null byte");
  }
  return each;
}

}  // namespace hedgerow::functions

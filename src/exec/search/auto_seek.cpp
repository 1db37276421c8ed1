#include "exec/search/auto_seek.h"

#include <algorithm>

#include "exec/profile.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

bool IsEquality(const plan::ColumnTest& test) { return test.comparison == Comparison::kEqual; }

}  // namespace

bool CanEqualProperty(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kNode:
    case ValueKind::kRelationship:
    case ValueKind::kPath:
      return false;
    case ValueKind::kList:
      return std::ranges::all_of(value.AsList(), CanEqualProperty);
    case ValueKind::kMap:
      return std::ranges::all_of(value.AsMap(), [](const auto& entry) { return CanEqualProperty(entry.second); });
    default:
      return value::Compare(Comparison::kEqual, value, value).value_or(false);
  }
}

AutoSeek::AutoSeek(const RunContext& context, std::optional<Token> label, std::vector<plan::ColumnTest> tests)
    : context_(context),
      tests_(std::move(tests)),
      shape_{label},
      is_for_equality_(std::ranges::any_of(tests_, IsEquality)) {
  std::vector<Token>& keys = shape_.keys;
  for (const plan::ColumnTest& test : tests_) {
    if (is_for_equality_ ? IsEquality(test) : keys.empty() && test.comparison != Comparison::kNotEqual)
      keys.push_back(test.key);
  }
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  if (label == kNoToken || std::ranges::count(keys, kNoToken) > 0) keys.clear();
}

std::uint64_t AutoSeek::CountNodes() const {
  const graph::Statistics& counts = context_.Graph().Estimates();
  return shape_.label ? counts.Count(EntityKind::kNode, *shape_.label) : counts.Count(EntityKind::kNode);
}

std::uint64_t AutoSeek::BreakEven(std::span<const Value> operands, std::uint64_t nodes) {
  const std::uint64_t one_by_one = nodes / 16;
  const std::uint64_t by_kernel = nodes / 256 + 128;
  return operands.front().IsNumber() ? std::min(one_by_one, by_kernel) : one_by_one;
}

std::optional<index::KeyRange> AutoSeek::RangeFor(std::span<const Value> operands) const {
  index::KeyRange range;
  if (std::ranges::any_of(operands, &Value::IsNull)) return std::nullopt;
  if (is_for_equality_) {
    for (const Token key : shape_.keys) {
      const auto test =
          std::ranges::find_if(tests_, [&](const auto& each) { return each.key == key && IsEquality(each); });
      const Value& value = operands[test - tests_.begin()];
      if (!CanEqualProperty(value)) return std::nullopt;
      index::AppendKey(value, range.lower);
    }
    range.upper = range.lower;
    return range;
  }
  const Value* min = nullptr;
  const Value* max = nullptr;
  for (std::size_t i = 0; i < tests_.size(); ++i) {
    const Comparison comparison = tests_[i].comparison;
    if (tests_[i].key != shape_.keys.front() || comparison == Comparison::kNotEqual) continue;
    (comparison == Comparison::kLess || comparison == Comparison::kLessOrEqual ? max : min) = &operands[i];
  }
  index::AppendBetween(min, max, range);
  return range;
}

bool AutoSeek::Find(std::span<const Value> operands, std::vector<EntityId>& found) const {
  if (!IsApplicable() || !context_.AutoIndexes()->HasAny()) return false;
  const graph::Snapshot& graph = context_.Graph();
  const graph::GroupTable& groups = graph.GroupsForLabel(EntityKind::kNode, shape_.label);
  found.clear();
  const std::optional<index::KeyRange> range = RangeFor(operands);
  if (!range) return true;
  if (!context_.AutoIndexes()->Find(graph, shape_, *range, BreakEven(operands, CountNodes()), found)) return false;
  Profile::Note(Profile::kAutomaticIndex);
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  std::erase_if(found, [&](EntityId id) {
    const graph::Group* group = groups.Find(GroupOf(id));
    const graph::EntityView node = group != nullptr ? group->Find(SlotOf(id)) : graph::EntityView();
    if (!node.Exists() || (shape_.label && !node.HasLabel(*shape_.label))) return true;
    for (std::size_t i = 0; i < tests_.size(); ++i) {
      if (value::Compare(tests_[i].comparison, node.Get(tests_[i].key), operands[i]) != true) return true;
    }
    return false;
  });
  return true;
}

void AutoSeek::NoteScan(std::span<const Value> operands, std::uint64_t scanned, std::uint64_t kept) const {
  const std::uint64_t break_even = BreakEven(operands, scanned);
  if (IsApplicable() && break_even > 0 && kept <= break_even)
    context_.AutoIndexes()->NoteScan(context_.Graph(), shape_, CountNodes());
}

}  // namespace hedgerow::exec

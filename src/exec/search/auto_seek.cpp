#include "exec/search/auto_seek.h"

#include <algorithm>

#include "exec/profile.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

/// Looking up one value of a list takes as long as scanning this many.
constexpr std::uint64_t kEntitiesPerListed = 128;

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

AutoSeek::AutoSeek(const RunContext& context, plan::ScanEntities scan)
    : context_(context),
      scan_(std::move(scan)),
      use_(scan_.later_test ? Use::kLaterTest : Use::kBounds),
      shape_{scan_.kind, scan_.label} {
  std::vector<Token>& keys = shape_.keys;
  if (std::ranges::any_of(scan_.tests, IsEquality)) use_ = Use::kEqualities;
  if (use_ == Use::kLaterTest) keys = {scan_.later_test->key};
  for (const plan::ColumnTest& test : scan_.tests) {
    if (IsEquality(test) || (use_ == Use::kBounds && keys.empty() && test.comparison != Comparison::kNotEqual))
      keys.push_back(test.key);
  }
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  if (scan_.label == kNoToken || std::ranges::count(keys, kNoToken) > 0) keys.clear();
}

std::uint64_t AutoSeek::BreakEven(Operands operands, std::uint64_t scanned) {
  const std::uint64_t one_by_one = scanned / 16;
  const std::uint64_t by_kernel = scanned / 256 + 128;
  return operands.front().IsNumber() ? std::min(one_by_one, by_kernel) : one_by_one;
}

std::vector<index::KeyRange> AutoSeek::RangeOfEqualities(Operands operands) const {
  std::string key;
  for (const Token property : shape_.keys) {
    const auto is_for_it = [&](const plan::ColumnTest& test) { return test.key == property && IsEquality(test); };
    const Value& value = operands[std::ranges::find_if(scan_.tests, is_for_it) - scan_.tests.begin()];
    if (!CanEqualProperty(value)) return {};
    index::AppendKey(value, key);
  }
  return {{key, key}};
}

std::vector<index::KeyRange> AutoSeek::RangeOfBounds(Operands operands) const {
  const Value* min = nullptr;
  const Value* max = nullptr;
  for (std::size_t i = 0; i < scan_.tests.size(); ++i) {
    const Comparison comparison = scan_.tests[i].comparison;
    if (operands[i].IsNull()) return {};
    if (scan_.tests[i].key != shape_.keys.front() || comparison == Comparison::kNotEqual) continue;
    (comparison == Comparison::kLess || comparison == Comparison::kLessOrEqual ? max : min) = &operands[i];
  }
  std::vector<index::KeyRange> ranges(1);
  index::AppendBetween(min, max, ranges.front());
  return ranges;
}

std::optional<std::vector<index::KeyRange>> AutoSeek::RangesFor(Operands operands) const {
  if (use_ != Use::kLaterTest) return use_ == Use::kEqualities ? RangeOfEqualities(operands) : RangeOfBounds(operands);
  const Value& operand = operands.back();
  if (!operand.Is(scan_.later_test->is_prefix ? ValueKind::kString : ValueKind::kList)) return std::nullopt;
  std::vector<index::KeyRange> ranges;
  if (scan_.later_test->is_prefix) {
    index::AppendStartsWith(operand.AsString(), ranges.emplace_back());
    return ranges;
  }
  if (operand.AsList().size() > CountAll() / kEntitiesPerListed) return std::nullopt;
  for (const Value& value : operand.AsList()) {
    if (!CanEqualProperty(value)) continue;
    index::KeyRange& range = ranges.emplace_back();
    index::AppendKey(value, range.lower);
    range.upper = range.lower;
  }
  return ranges;
}

bool AutoSeek::Passes(const graph::EntityView& entity, Operands operands) const {
  if (!entity.Exists() || (scan_.label && !entity.HasLabel(*scan_.label))) return false;
  for (std::size_t i = 0; i < scan_.tests.size(); ++i) {
    const plan::ColumnTest& test = scan_.tests[i];
    if (value::Compare(test.comparison, entity.Get(test.key), operands[i]) != true) return false;
  }
  return true;
}

bool AutoSeek::Find(Operands operands, std::vector<EntityId>& found) const {
  if (!IsApplicable() || !context_.AutoIndexes()->HasAny()) return false;
  const graph::Snapshot& graph = context_.Graph();
  const graph::GroupTable& groups = graph.GroupsForLabel(scan_.kind, scan_.label);
  const auto ranges = RangesFor(operands);
  if (!ranges) return false;
  found.clear();
  const std::uint64_t most = BreakEven(operands, CountAll());
  for (const index::KeyRange& range : *ranges) {
    if (!context_.AutoIndexes()->Find(graph, shape_, range, most - found.size(), found)) return false;
    Profile::Note(Profile::kAutomaticIndex);
  }
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  std::erase_if(found, [&](EntityId id) {
    const graph::Group* group = groups.Find(GroupOf(id));
    return group == nullptr || !Passes(group->Find(SlotOf(id)), operands);
  });
  return true;
}

bool AutoSeek::DoFewPassLaterTest(Operands operands) const {
  constexpr std::size_t kSamples = 64;
  const auto ranges = RangesFor(operands);
  if (!ranges) return false;
  const graph::GroupTable& groups = context_.Graph().GroupsForLabel(scan_.kind, scan_.label);
  std::size_t sampled = 0;
  std::size_t passed = 0;
  SlotMask slots;
  groups.ForEach([&](GroupNumber /*number*/, const graph::Group& group) {
    if (sampled >= kSamples) return;
    group.Select(scan_.label, slots);
    const std::size_t stride = slots.Count() / kSamples | 1;
    std::size_t seen = 0;
    slots.ForEach([&](Slot slot) {
      if (seen++ % stride != 0) return;
      ++sampled;
      const Value value = group.Find(slot).Get(shape_.keys.front());
      if (value.IsNull()) return;
      std::string key;
      index::AppendKey(value, key);
      const auto holds = [&](const index::KeyRange& range) { return range.lower <= key && !range.IsBelow(key); };
      passed += std::ranges::any_of(*ranges, holds) ? 1 : 0;
    });
  });
  return passed <= sampled / 32;
}

void AutoSeek::NoteScan(Operands operands, std::uint64_t scanned, std::uint64_t kept) const {
  const std::uint64_t break_even = BreakEven(operands, scanned);
  if (IsApplicable() && break_even > 0 && (use_ == Use::kLaterTest ? DoFewPassLaterTest(operands) : kept <= break_even))
    context_.AutoIndexes()->NoteScan(context_.Graph(), shape_, CountAll());
}

}  // namespace hedgerow::exec

#include "plan/access_paths.h"

#include <algorithm>
#include <cmath>

#include "plan/search_paths.h"

namespace hedgerow::plan {
namespace {

using Form = EntityTest::Form;
using Subject = EntityTest::Subject;

// Costs are in units of one row passing through one step.
constexpr double kSeekCost = 10;
constexpr double kScanCostPerEntity = 0.25;
constexpr double kListLength = 8;
constexpr double kIndexedRangeSelectivity = 0.03;

const AccessRequest::Test* FindTest(const AccessRequest& request, FunctionRef<bool(const EntityTest&)> matches) {
  const auto found =
      std::ranges::find_if(request.tests, [&](const auto& candidate) { return matches(*candidate.test); });
  return found != request.tests.end() ? &*found : nullptr;
}

/// Prefers one value to a list of them.
const AccessRequest::Test* FindExactTest(const AccessRequest& request,
                                         FunctionRef<bool(const EntityTest&)> is_subject) {
  const auto* equality =
      FindTest(request, [&](const EntityTest& test) { return is_subject(test) && test.IsEquality(); });
  if (equality != nullptr) return equality;
  return FindTest(request, [&](const EntityTest& test) { return is_subject(test) && test.form == Form::kIn; });
}

std::optional<AccessPath> SeekWithId(const AccessRequest& request) {
  const auto* found = FindExactTest(request, [](const EntityTest& test) { return test.subject != Subject::kProperty; });
  if (found == nullptr) return std::nullopt;
  const EntityTest& test = *found->test;
  const bool is_list = test.form == Form::kIn;
  const double rows = is_list ? kListLength : 1;
  return AccessPath{SeekById{request.entity, request.kind, test.operand, is_list, test.subject == Subject::kElementId},
                    rows,
                    rows,
                    {found->condition}};
}

/// Returns whether any bound applies to `key`.
bool AddBounds(const AccessRequest& request, Token key, SeekIndex& seek) {
  for (const auto& [test, condition] : request.tests) {
    if (test->subject != Subject::kProperty || test->key != key) continue;
    if (test->form == Form::kStartsWith) seek.prefix = test->operand;
    if (test->form != Form::kCompare) continue;
    if (test->comparison == Comparison::kGreater || test->comparison == Comparison::kGreaterOrEqual)
      seek.min = test->operand;
    if (test->comparison == Comparison::kLess || test->comparison == Comparison::kLessOrEqual) seek.max = test->operand;
  }
  if (seek.prefix != nullptr) seek.min = seek.max = nullptr;
  return seek.min != nullptr || seek.max != nullptr || seek.prefix != nullptr;
}

/// Only a test that a string alone can pass may use a text index, which lacks all other values.
std::optional<AccessPath> SeekWithText(const AccessRequest& request, const graph::IndexDefinition& index,
                                       std::size_t position, Estimator& estimator) {
  const auto* found = FindTest(request, [&](const EntityTest& test) {
    return test.subject == Subject::kProperty && test.key == index.keys.front() &&
           (test.form == Form::kStartsWith || test.form == Form::kContains ||
            (test.IsEquality() && test.operand->constant.Is(ValueKind::kString)));
  });
  if (found == nullptr) return std::nullopt;
  const double rows = std::max(estimator.Count(index.entity, index.label) * kIndexedRangeSelectivity, 1.0);
  return AccessPath{SeekText{request.entity, position, found->test->operand}, rows, 2 * kSeekCost + rows};
}

std::optional<AccessPath> SeekWithIndex(const AccessRequest& request, const graph::IndexDefinition& index,
                                        std::size_t position, Estimator& estimator) {
  const auto label = std::ranges::find(request.labels, index.label, &AccessRequest::Label::token);
  if (index.entity != request.kind || label == request.labels.end()) return std::nullopt;
  if (index.kind == graph::IndexKind::kText) return SeekWithText(request, index, position, estimator);
  // The index lacks entities that miss any of its keys, so every key must be one that a test needs.
  for (const Token key : index.keys) {
    const auto needs_key = [key](const EntityTest& test) {
      return test.subject == Subject::kProperty && test.key == key;
    };
    if (FindTest(request, needs_key) == nullptr) return std::nullopt;
  }

  SeekIndex seek{request.entity, position};
  std::vector<std::size_t> satisfied;
  if (label->condition) satisfied.push_back(*label->condition);
  double seeks = 1;
  double rows = estimator.Count(index.entity, index.label);
  for (const Token key : index.keys) {
    const auto* exact = FindExactTest(
        request, [key](const EntityTest& test) { return test.subject == Subject::kProperty && test.key == key; });
    if (exact == nullptr) {
      if (AddBounds(request, key, seek)) {
        rows *= kIndexedRangeSelectivity;
      } else if (seek.equalities.empty()) {
        return std::nullopt;
      }
      break;
    }
    seek.equalities.push_back({exact->test->operand, exact->test->form == Form::kIn});
    satisfied.push_back(exact->condition);
    if (seek.equalities.back().is_list) seeks *= kListLength;
    // People index keys that tell entities apart.
    rows = std::cbrt(rows);
  }
  if (index.is_unique && seek.equalities.size() == index.keys.size()) rows = 1;
  return AccessPath{std::move(seek), seeks * rows, seeks * (kSeekCost + rows), std::move(satisfied)};
}

}  // namespace

std::optional<AccessPath> FindSeek(const AccessRequest& request, const graph::Snapshot& snapshot,
                                   Estimator& estimator) {
  std::optional<AccessPath> best = SeekWithId(request);
  for (std::size_t i = 0; i < snapshot.Indexes().size(); ++i) {
    std::optional<AccessPath> path = SeekWithIndex(request, *snapshot.Indexes()[i].definition, i, estimator);
    if (path && (!best || path->cost < best->cost)) best = std::move(path);
  }
  std::optional<AccessPath> search = FindSearch(request, snapshot, estimator);
  return search && (!best || search->cost < best->cost) ? search : best;
}

bool TestsForValues(const AccessRequest& request) {
  return FindExactTest(request, [](const EntityTest& test) { return test.subject == Subject::kProperty; }) != nullptr;
}

AccessPath MakeScan(const AccessRequest& request, Estimator& estimator) {
  const auto count_of = [&](const AccessRequest::Label& label) { return estimator.Count(request.kind, label.token); };
  const auto rarest = std::ranges::min_element(request.labels, {}, count_of);
  ScanEntities scan{request.entity, request.kind};
  std::vector<std::size_t> satisfied;
  if (rarest != request.labels.end()) {
    scan.label = rarest->token;
    if (rarest->condition) satisfied.push_back(*rarest->condition);
  }
  const double entities = estimator.Count(request.kind, scan.label);

  const auto* join = FindTest(request, [](const EntityTest& test) {
    return test.subject == Subject::kProperty && test.IsEquality() && !test.operand_reads.empty();
  });
  if (request.kind == EntityKind::kNode && request.repays_a_table && join != nullptr) {
    satisfied.push_back(join->condition);
    const double rows = std::cbrt(entities);
    return {ProbeNodes{request.entity, scan.label, join->test->key, join->test->operand}, rows, 2 * kSeekCost + rows,
            std::move(satisfied)};
  }

  double rows = entities;
  for (const auto& [test, condition] : request.tests) {
    if (test->subject != Subject::kProperty) continue;
    if (test->form == Form::kIn || (test->form == Form::kStartsWith && !scan.later_test))
      scan.later_test = {test->key, test->form == Form::kStartsWith, test->operand};
    if (test->form != Form::kCompare) continue;
    scan.tests.push_back({test->key, test->comparison, test->operand});
    satisfied.push_back(condition);
    rows *= Estimator::Selectivity({.op = bound::Op::kCompare, .comparison = test->comparison});
  }
  rows = std::max(rows, 1.0);
  return {std::move(scan), rows, kSeekCost + kScanCostPerEntity * entities + rows, std::move(satisfied)};
}

}  // namespace hedgerow::plan

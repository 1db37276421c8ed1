#pragma once

#include <array>
#include <string_view>

#include "functions/kind_set.h"

namespace hedgerow::functions {

/// The kinds that the operator `+`, `-`, `*`, `/` or `||` may give for operands of these kinds, as Neo4j works them out
/// before a statement runs. Returns 0 if no pair of them goes together, and kinds::kAny for any other operator.
/// This is stricter than the operators are when they run: `'a' + date()` is refused only where both kinds are known.
[[nodiscard]] constexpr KindSet KindsOfOperation(std::string_view name, KindSet left, KindSet right) {
  using namespace kinds;
  struct Rule {
    std::string_view operators;
    KindSet left;
    KindSet right;
    KindSet result;
  };
  const auto rules = std::to_array<Rule>({
      {"+-*/", kInteger, kInteger, kInteger},
      {"+-*/", kFloat, kNumber, kFloat},
      {"+-*/", kNumber, kFloat, kFloat},
      {"+||", kString, kString, kString},
      {"+||", kList, kList, kList},
      {"+", kString, kNumber, kString},
      {"+", kNumber, kString, kString},
      {"+", kList, kAny, kList},
      {"+", kAny, kList, kList},
      {"+-", kDuration, kDuration, kDuration},
      {"+-", kInstant, kDuration, left & kInstant},
      {"+", kDuration, kInstant, right & kInstant},
      {"*/", kDuration, kNumber, kDuration},
      {"*", kNumber, kDuration, kDuration},
  });
  bool is_listed = false;
  KindSet result = 0;
  for (const Rule& rule : rules) {
    if (rule.operators.find(name) == std::string_view::npos) continue;
    is_listed = true;
    if ((left & rule.left) != 0 && (right & rule.right) != 0) result |= rule.result;
  }
  return is_listed ? result : kAny;
}

}  // namespace hedgerow::functions

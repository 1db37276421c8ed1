#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "plan/scopes.h"

namespace hedgerow::plan {

/// A reading of a predicate as a test on one entity, which an index or a scan could apply.
struct EntityTest {
  enum class Subject : std::uint8_t { kProperty, kId, kElementId };
  enum class Form : std::uint8_t { kCompare, kIn, kStartsWith, kContains };  ///< ENDS WITH is read as the last.

  [[nodiscard]] bool IsEquality() const { return form == Form::kCompare && comparison == Comparison::kEqual; }

  Variable entity;
  Subject subject;
  Token key = kNoToken;
  Form form = Form::kCompare;
  Comparison comparison = Comparison::kEqual;  ///< With the subject on the left.
  ExpressionPtr operand;
  Variables operand_reads;
};

/// One predicate of a MATCH, taken apart.
struct Condition {
  Condition(ExpressionPtr expression, const Scopes& scopes);

  ExpressionPtr predicate;
  Variables reads;
  bool is_deterministic;
  std::optional<Variable> labelled;  ///< Set if it is just a test of this variable's label.
  std::vector<EntityTest> tests;
};

}  // namespace hedgerow::plan

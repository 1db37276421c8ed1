#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "plan/condition.h"
#include "plan/estimator.h"

/// The ways to find an entity without following a relationship.
namespace hedgerow::plan {

struct AccessRequest {
  /// Conditions are numbered by the caller.
  struct Label {
    Token token;
    std::optional<std::size_t> condition;
  };
  struct Test {
    const EntityTest* test;
    std::size_t condition;
  };
  struct Predicate {
    const bound::Expression* expression;
    std::optional<std::size_t> condition;  ///< Without one, a later clause tests it.
  };

  Variable entity;
  EntityKind kind;
  std::vector<Label> labels;          ///< It has all of these.
  std::vector<Test> tests;            ///< Their operands can be evaluated.
  std::vector<Predicate> predicates;  ///< That read it, and otherwise only what is known.
  bool may_approximate = true;
  /// Whether it is looked for many times in a graph that does not change meanwhile.
  bool repays_a_table = false;
};

struct AccessPath {
  Operation operation;
  double rows;  ///< For each row received, as is the cost.
  double cost;
  std::vector<std::size_t> satisfied;  ///< Conditions that need no Filter.
};

/// The best seek by id or through an index, if one applies.
[[nodiscard]] std::optional<AccessPath> FindSeek(const AccessRequest& request, const graph::Snapshot& snapshot,
                                                 Estimator& estimator);

/// Whether a test singles out values of a property, so that an automatic index could serve a scan.
[[nodiscard]] bool TestsForValues(const AccessRequest& request);

/// Reads the rarest label.
[[nodiscard]] AccessPath MakeScan(const AccessRequest& request, Estimator& estimator);

}  // namespace hedgerow::plan

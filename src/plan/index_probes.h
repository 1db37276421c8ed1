#pragma once

#include <optional>
#include <span>

#include "graph/snapshot.h"
#include "plan/plan.h"

/// Which calls a search index can answer.
namespace hedgerow::plan {

/// An entity that is known to have some labels.
struct Subject {
  Variable variable;
  EntityKind kind;
  std::vector<Token> labels;
};

/// The key, if `expression` is a property of `entity`.
[[nodiscard]] std::optional<Token> KeyReadBy(const bound::Expression& expression, Variable entity);
/// Also true if it has a subquery.
[[nodiscard]] bool MayRead(const bound::Expression& expression, Variable variable);

/// The probe for a call of a distance, point.withinBBox() or a text function, if one argument is an indexed property
/// of the subject and the others do not read that.
[[nodiscard]] std::optional<IndexProbe> ProbeFor(const bound::Expression& call, const Subject& subject,
                                                 const graph::Snapshot& snapshot, bool may_approximate);

/// The full-text index that has just the texts among which bm25() scores a key of a label.
[[nodiscard]] std::optional<IndexProbe> FindCollection(const graph::Snapshot& snapshot, EntityKind kind, Token label,
                                                       Token key);

}  // namespace hedgerow::plan

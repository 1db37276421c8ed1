#include "history/merge/rows.h"

#include <set>

namespace hedgerow::history {

Value Unsettled() {
  // A list of maps cannot be stored by a statement.
  return List{Map{{"unsettled", true}}};
}

graph::EntityRow MergeRows(const graph::EntityView& base, const graph::EntityView& ours,
                           const graph::EntityView& theirs, SettleValue settle) {
  const graph::EntityRow old = base.Exists() ? base.ToRow() : graph::EntityRow();
  const graph::EntityRow other = theirs.ToRow();
  graph::EntityRow merged = ours.ToRow();
  for (const Token label : old.labels) {
    if (!theirs.HasLabel(label)) merged.SetLabel(label, false);
  }
  for (const Token label : other.labels) {
    if (!graph::EntityView(old).HasLabel(label)) merged.SetLabel(label, true);
  }
  if (base.Exists() && merged.source == old.source) merged.source = other.source;
  if (base.Exists() && merged.target == old.target) merged.target = other.target;
  if (old.members && merged.members->nodes == old.members->nodes) merged.members = other.members;

  std::set<Token> keys;
  for (const graph::EntityRow* row : {&old, &other}) {
    for (const graph::Property& property : row->properties) keys.insert(property.key);
  }
  for (const Token key : keys) {
    const Value was = graph::EntityView(old).Get(key);
    const Value our = graph::EntityView(merged).Get(key);
    const Value their = graph::EntityView(other).Get(key);
    if (their != was && their != our) merged.Set(key, our == was ? their : settle(key, was, our, their));
  }
  return merged;
}

}  // namespace hedgerow::history

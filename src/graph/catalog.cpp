#include "graph/catalog.h"

namespace hedgerow::graph {

bool IndexDefinition::KeyOf(const EntityView& view, std::string& key) const {
  key.clear();
  if (!view.Exists() || !view.HasLabel(label)) return false;
  for (const Token property : keys) {
    const Value value = view.Get(property);
    if (value.IsNull()) return false;
    index::AppendKey(value, key);
  }
  return true;
}

void IndexDefinition::Encode(ByteWriter& out) const {
  out.Text(name);
  out.Tag(entity);
  out.Number(label);
  out.Numbers(keys);
  out.Tag(is_unique);
}

IndexDefinition IndexDefinition::Decode(ByteReader& in) {
  return {std::string(in.Text()), in.Tag(EntityKind::kRelationship), in.Bounded(), in.Numbers(), in.Flag()};
}

void EncodeRuns(const std::vector<index::SealedRun>& runs, ByteWriter& out) {
  out.Sequence(runs, [&](const index::SealedRun& run) { storage::SegmentPool::EncodeLocation(run.Where(), out); });
}

std::vector<index::SealedRun> DecodeRuns(ByteReader& in, storage::SegmentPool& segments) {
  return in.Sequence([&] { return index::SealedRun(segments.DecodeLocation(in)); });
}

}  // namespace hedgerow::graph

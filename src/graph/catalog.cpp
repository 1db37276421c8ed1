#include "graph/catalog.h"

#include "index/trigrams.h"

namespace hedgerow::graph {

std::vector<Token> IndexDefinition::Labels() const {
  std::vector labels = {label};
  labels.insert(labels.end(), other_labels.begin(), other_labels.end());
  return labels;
}

List IndexDefinition::ValuesOf(const EntityView& view) const {
  List values;
  if (!view.Exists() || !Covers(view)) return values;
  for (const Token key : keys) values.push_back(view.Get(key));
  return values;
}

bool IndexDefinition::KeyOf(const EntityView& view, std::string& key) const {
  const bool is_text = kind == IndexKind::kText;
  key.clear();
  if (!view.Exists() || !view.HasLabel(label)) return false;
  for (const Token property : keys) {
    const Value value = view.Get(property);
    if (is_text ? !value.Is(ValueKind::kString) : value.IsNull()) return false;
    if (is_text) {
      key = index::TextKey(value.AsString());
    } else {
      index::AppendKey(value, key);
    }
  }
  return true;
}

void IndexDefinition::ForEachEntry(std::string key, FunctionRef<void(std::string&&)> visit) const {
  if (kind != IndexKind::kText) return visit(std::move(key));
  for (const std::string_view trigram : index::TrigramsOf(key)) visit(std::string(trigram));
}

void IndexDefinition::Encode(ByteWriter& out) const {
  out.Text(name);
  out.Tag(entity);
  out.Number(label);
  out.Numbers(keys);
  out.Tag(is_unique);
  out.Tag(kind);
  out.Numbers(other_labels);
  settings.Encode(kind, out);
}

IndexDefinition IndexDefinition::Decode(ByteReader& in) {
  IndexDefinition index{std::string(in.Text()),
                        in.Tag(EntityKind::kRelationship),
                        in.Bounded(),
                        in.Numbers(),
                        in.Flag(),
                        in.Tag(IndexKind::kFullText),
                        in.Numbers()};
  index.settings = IndexSettings::Decode(index.kind, in);
  if (index.keys.size() < (index.kind == IndexKind::kInterval ? 2U : 1U)) in.Fail("an index lacks its keys");
  return index;
}

void PropertyConstraint::Encode(ByteWriter& out) const {
  out.Text(name);
  out.Tag(entity);
  out.Number(label);
  out.Numbers(keys);
  type.Encode(out);
}

PropertyConstraint PropertyConstraint::Decode(ByteReader& in) {
  return {std::string(in.Text()), in.Tag(EntityKind::kRelationship), in.Bounded(), in.Numbers(),
          value::CypherType::Decode(in)};
}

void EncodeRuns(const std::vector<index::SealedRun>& runs, ByteWriter& out) {
  out.Sequence(runs, [&](const index::SealedRun& run) { storage::SegmentPool::EncodeLocation(run.Where(), out); });
}

std::vector<index::SealedRun> DecodeRuns(ByteReader& in, storage::SegmentPool& segments) {
  return in.Sequence([&] { return index::SealedRun(segments.DecodeLocation(in)); });
}

}  // namespace hedgerow::graph

#include "graph/label_versions.h"

#include <algorithm>

namespace hedgerow::graph {

void LabelVersions::Touch(EntityKind kind, std::span<const Token> labels) {
  std::vector<std::uint64_t>& by_label = versions_[static_cast<std::size_t>(kind)];
  for (const Token label : labels) {
    if (label >= by_label.size()) by_label.resize(std::size_t{label} + 1);
    by_label[label] = kUncommitted;
  }
}

void LabelVersions::TouchDifferences(const LabelVersions& other) {
  for (const EntityKind kind : kBothKinds) {
    for (Token label = 0; label < std::max(End(kind), other.End(kind)); ++label) {
      if (Of(kind, label) != other.Of(kind, label)) Touch(kind, {&label, 1});
    }
  }
}

void LabelVersions::TouchLike(const LabelVersions& other) {
  for (const EntityKind kind : kBothKinds) {
    for (Token label = 0; label < other.End(kind); ++label) {
      if (other.Of(kind, label) == kUncommitted) Touch(kind, {&label, 1});
    }
  }
}

void LabelVersions::Stamp(std::uint64_t commit) {
  for (std::vector<std::uint64_t>& by_label : versions_) std::ranges::replace(by_label, kUncommitted, commit);
}

// One is added, so that kUncommitted takes a single byte.
void LabelVersions::Encode(ByteWriter& out) const {
  for (const auto& by_label : versions_)
    out.Sequence(by_label, [&](std::uint64_t version) { out.Number(version + 1); });
}

LabelVersions LabelVersions::Decode(ByteReader& in) {
  LabelVersions decoded;
  for (auto& by_label : decoded.versions_) by_label = in.Sequence([&] { return in.Number() - 1; });
  return decoded;
}

}  // namespace hedgerow::graph

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"

namespace hedgerow::graph {

/// For each label and type, the number of the commit that last changed an entity which had it; 0 if none has.
class LabelVersions {
 public:
  /// The version of what has been changed but not yet committed.
  static constexpr std::uint64_t kUncommitted = UINT64_MAX;

  [[nodiscard]] std::uint64_t Of(EntityKind kind, Token label) const {
    return label < End(kind) ? ByLabel(kind)[label] : 0;
  }
  /// No label from here on has a version.
  [[nodiscard]] Token End(EntityKind kind) const { return static_cast<Token>(ByLabel(kind).size()); }

  void Touch(EntityKind kind, std::span<const Token> labels);
  /// Touches the labels whose version `other` has otherwise.
  void TouchDifferences(const LabelVersions& other);
  /// Touches the labels that `other` has touched.
  void TouchLike(const LabelVersions& other);
  /// Gives the touched labels their version.
  void Stamp(std::uint64_t commit);

  void Encode(ByteWriter& out) const;
  static LabelVersions Decode(ByteReader& in);

 private:
  [[nodiscard]] const std::vector<std::uint64_t>& ByLabel(EntityKind kind) const {
    return versions_[static_cast<std::size_t>(kind)];
  }

  std::array<std::vector<std::uint64_t>, kEntityKinds> versions_;
};

}  // namespace hedgerow::graph

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"

namespace hedgerow::graph {

/// Exact counts of entities, or a change in them.
class Statistics {
 public:
  [[nodiscard]] std::int64_t Count(EntityKind kind) const { return Of(kind).total; }
  /// How many have the label or type.
  [[nodiscard]] std::int64_t Count(EntityKind kind, Token label) const {
    return label < Of(kind).by_label.size() ? Of(kind).by_label[label] : 0;
  }

  void AddEntities(EntityKind kind, std::int64_t amount) { Of(kind).total += amount; }
  void AddLabels(EntityKind kind, std::span<const Token> labels, std::int64_t amount);
  void Add(const Statistics& change);

  bool operator==(const Statistics& other) const;

  void Encode(ByteWriter& out) const;
  static Statistics Decode(ByteReader& in);

 private:
  struct Counts {
    std::int64_t total = 0;
    std::vector<std::int64_t> by_label;
  };
  [[nodiscard]] const Counts& Of(EntityKind kind) const { return counts_[static_cast<std::size_t>(kind)]; }
  Counts& Of(EntityKind kind) { return counts_[static_cast<std::size_t>(kind)]; }

  std::array<Counts, kEntityKinds> counts_;
};

}  // namespace hedgerow::graph

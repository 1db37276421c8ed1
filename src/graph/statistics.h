#pragma once

#include <array>
#include <cstdint>
#include <optional>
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
  [[nodiscard]] std::int64_t Count(EntityKind kind, Token label) const { return Of(kind).Of(label); }

  /// Those that are no hyperedges.
  [[nodiscard]] std::int64_t Relationships() const { return Count(EntityKind::kRelationship) - Hyperedges(); }
  /// Count() takes these for relationships. With a type, they are of that one.
  [[nodiscard]] std::int64_t Hyperedges(std::optional<Token> type = {}) const { return counts_[kHyperedges].Of(type); }
  [[nodiscard]] std::int64_t Members(std::optional<Token> type = {}) const { return counts_[kMembers].Of(type); }
  /// Whether both relationships and hyperedges have it, which no commit may bring about.
  [[nodiscard]] bool IsMixed(Token type) const {
    return Hyperedges(type) > 0 && Hyperedges(type) < Count(EntityKind::kRelationship, type);
  }
  [[nodiscard]] std::vector<Token> MixedTypes() const;

  /// The hyperedges must be added as relationships too.
  void AddHyperedges(Token type, std::int64_t amount, std::int64_t members);
  void AddEntities(EntityKind kind, std::int64_t amount) { Of(kind).total += amount; }
  void AddLabels(EntityKind kind, std::span<const Token> labels, std::int64_t amount);
  void Add(const Statistics& change);

  bool operator==(const Statistics& other) const;

  void Encode(ByteWriter& out) const;
  static Statistics Decode(ByteReader& in);

 private:
  static constexpr std::size_t kHyperedges = kEntityKinds;
  static constexpr std::size_t kMembers = kEntityKinds + 1;

  struct Counts {
    [[nodiscard]] std::int64_t Of(std::optional<Token> label) const {
      if (!label) return total;
      return *label < by_label.size() ? by_label[*label] : 0;
    }
    void AddLabel(Token label, std::int64_t amount);

    std::int64_t total = 0;
    std::vector<std::int64_t> by_label;
  };
  [[nodiscard]] const Counts& Of(EntityKind kind) const { return counts_[static_cast<std::size_t>(kind)]; }
  Counts& Of(EntityKind kind) { return counts_[static_cast<std::size_t>(kind)]; }

  std::array<Counts, kMembers + 1> counts_;
};

}  // namespace hedgerow::graph

#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "base/cow.h"
#include "base/ids.h"
#include "graph/members.h"
#include "hedgerow/value.h"
#include "storage/row_piece.h"

namespace hedgerow::storage {
class RowPieceBuilder;
}

namespace hedgerow::graph {

struct Property {
  bool operator==(const Property&) const = default;

  Token key;
  Value value;
};

/// A node, relationship or hyperedge, whole, as the delta holds it.
struct EntityRow {
  /// Returns nullptr if the key is absent.
  [[nodiscard]] const Value* Find(Token key) const noexcept {
    const auto found = std::ranges::lower_bound(properties, key, {}, &Property::key);
    return found != properties.end() && found->key == key ? &found->value : nullptr;
  }
  /// Null removes the key.
  void Set(Token key, Value value);
  void SetLabel(Token label, bool is_present);
  /// Among the ends or the members.
  void ReplaceNode(EntityId from, EntityId to);

  std::vector<Token> labels;         ///< Sorted. A relationship's type is its one label.
  std::vector<Property> properties;  ///< Sorted by key, and never null.
  EntityId source = 0;               ///< Relationships only.
  EntityId target = 0;
  bool is_deleted = false;  ///< It keeps its labels and endpoints, which the deleting statement may still ask for.
  Cow<Members> members;     ///< Hyperedges only.
};

/// Reads one entity wherever it is held. Valid until its snapshot is changed or destroyed.
class EntityView {
 public:
  /// An entity of which nothing is known.
  EntityView() = default;
  explicit EntityView(const EntityRow& row) : delta_(&row) {}
  EntityView(const storage::RowPiece& piece, storage::Row row) : piece_(&piece), row_(row) {}

  [[nodiscard]] bool Exists() const noexcept { return piece_ != nullptr || (delta_ != nullptr && !delta_->is_deleted); }
  /// Whether it exists, or was deleted since the last checkpoint. Only then has it labels and endpoints.
  [[nodiscard]] bool IsKnown() const noexcept { return piece_ != nullptr || delta_ != nullptr; }

  /// Sorted.
  [[nodiscard]] std::span<const Token> Labels() const noexcept {
    if (piece_ != nullptr) return piece_->Labels(row_);
    return delta_ != nullptr ? std::span(delta_->labels) : std::span<const Token>();
  }
  [[nodiscard]] bool HasLabel(Token label) const noexcept { return std::ranges::binary_search(Labels(), label); }

  /// These three require a relationship that IsKnown().
  [[nodiscard]] Token Type() const noexcept { return Labels().empty() ? kNoToken : Labels().front(); }
  [[nodiscard]] EntityId Source() const { return piece_ != nullptr ? piece_->Source(row_) : delta_->source; }
  [[nodiscard]] EntityId Target() const { return piece_ != nullptr ? piece_->Target(row_) : delta_->target; }

  [[nodiscard]] bool IsHyperedge() const noexcept {
    return piece_ != nullptr ? piece_->HoldsHyperedges() : delta_ != nullptr && delta_->members;
  }
  /// These three require IsHyperedge().
  [[nodiscard]] MemberList MemberNodes() const {
    return piece_ != nullptr ? piece_->Members().At(row_) : delta_->members->View();
  }
  [[nodiscard]] Value MemberProperties() const {
    return piece_ != nullptr ? piece_->Members().PropertiesAt(row_) : delta_->members->properties;
  }
  [[nodiscard]] Cow<Members> CopyMembers() const;

  /// The two ends of a relationship, or the members of a hyperedge.
  [[nodiscard]] std::vector<EntityId> Nodes() const;
  [[nodiscard]] bool Touches(EntityId node) const;
  /// Whether they have the same type, and the same ends or members.
  [[nodiscard]] bool HasSameEnds(const EntityView& other) const;
  /// Whether both are absent, or have the same labels, endpoints and properties.
  [[nodiscard]] bool IsSameAs(const EntityView& other) const;

  /// Null if the key is absent.
  [[nodiscard]] Value Get(Token key) const;
  /// The value as a vector, in place or in `scratch`. Empty unless it is a list of numbers.
  [[nodiscard]] std::span<const float> Floats(Token key, std::vector<float>& scratch) const;
  /// Sorted by key.
  [[nodiscard]] std::vector<Property> Properties() const;

  /// Requires: IsKnown().
  [[nodiscard]] EntityRow ToRow() const;

 private:
  const EntityRow* delta_ = nullptr;
  const storage::RowPiece* piece_ = nullptr;
  storage::Row row_ = 0;
};

/// Adds the entity whole. Requires: it exists.
void AddRow(EntityKind kind, Slot slot, const EntityView& entity, storage::RowPieceBuilder& builder);

/// "Node" or "Relationship", for messages.
constexpr std::string_view NameOf(EntityKind kind) { return kind == EntityKind::kNode ? "Node" : "Relationship"; }

/// Throws Error(kEntityNotFound).
[[noreturn]] void ThrowMissing(EntityKind kind, EntityId id);

}  // namespace hedgerow::graph

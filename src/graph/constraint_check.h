#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "base/interrupt.h"
#include "graph/snapshot.h"

/// Checks of existence, type and key constraints. Each throws PropertyViolation.
namespace hedgerow::graph {

/// Error(kConstraintViolation), with the entity and the key at fault.
class PropertyViolation : public Error {
 public:
  PropertyViolation(const std::string& message, EntityKind entity_kind, EntityId entity_id, Token property_key)
      : Error(ErrorCode::kConstraintViolation, message), kind(entity_kind), id(entity_id), key(property_key) {}

  EntityKind kind;
  EntityId id;
  Token key;
};

/// Until it commits, a transaction may still supply a property that is missing.
enum class MissingKeys : std::uint8_t { kAllowed, kRefused };

/// Checks the entities that `changes`, which have been applied to `graph`, created or altered.
void CheckConstraints(const Snapshot& graph, std::span<const Change> changes, MissingKeys missing);

/// Returns the first key at which the entity breaks the constraint.
[[nodiscard]] std::optional<Token> FindViolation(const PropertyConstraint& constraint, const EntityView& entity,
                                                 MissingKeys missing = MissingKeys::kRefused);

/// Checks every entity.
void CheckConstraint(const Snapshot& graph, const PropertyConstraint& constraint, const Interrupt& interrupt);

}  // namespace hedgerow::graph

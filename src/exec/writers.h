#pragma once

#include <vector>

#include "exec/expression/evaluator.h"

/// What CREATE, SET and MERGE do to the frame's batch.
namespace hedgerow::exec {

class EntityCreator {
 public:
  EntityCreator(Frame& frame, const bound::Create& create, bool is_for_merge);

  /// Creates the pattern once for each row, and points the frame at the new entities and paths.
  void Apply(std::size_t rows);

 private:
  struct Initializer {
    Token key;
    EvaluatorPtr value;
    const Vector* values = nullptr;
  };
  struct Entity {
    const bound::NewEntity* planned;
    std::vector<Initializer> properties;  // Sorted by key.
    EvaluatorPtr property_map;
    Evaluators dynamic_labels;
    EvaluatorPtr members;
    Vector ids;
  };

  void Create(Entity& entity, std::size_t rows);
  [[nodiscard]] std::vector<graph::Property> PropertiesAt(const Entity& entity, const Vector* maps,
                                                          std::size_t row) const;
  void AddDynamicLabels(const Entity& entity, std::uint32_t row, graph::EntityRow& contents) const;
  [[nodiscard]] EntityId EndpointAt(Variable node, std::size_t row) const;

  Frame& frame_;
  bool is_for_merge_;
  std::vector<Entity> entities_;
  std::vector<std::pair<Variable, EvaluatorPtr>> paths_;
};

class EntityUpdater {
 public:
  EntityUpdater(Frame& frame, const bound::Update& update);

  /// Goes row by row and item by item, since each may read what the last wrote.
  void Apply(std::size_t rows);

 private:
  /// One planned item, with those that join it.
  struct Item {
    const bound::UpdateItem* planned;
    EvaluatorPtr entity;
    EvaluatorPtr name;
    std::vector<std::pair<Token, EvaluatorPtr>> values;
  };

  void ApplyItem(const Item& item, std::uint32_t row);
  void ApplyNamed(const Item& item, const Value& entity, std::uint32_t row);
  void SetProperties(EntityKind kind, EntityId id, const Value& source, bool replaces);

  Frame& frame_;
  std::vector<Item> items_;
};

}  // namespace hedgerow::exec

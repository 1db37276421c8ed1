#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/lazy.h"
#include "transfer/node_loader.h"

namespace hedgerow::transfer {

/// Turns the ids in a column of endpoints or members into nodes. Thread-safe.
class EndpointColumn {
 public:
  /// Requires: the table has a column with the role.
  EndpointColumn(const LoadContext& context, const InputTable& table, Role role, const IdSpaces& spaces,
                 ExistingNodes& existing);

  [[nodiscard]] const Cells& CellsOf(const RowBatch& batch) const { return batch.columns[position_]; }

  /// Leaves IdMap::kAbsent or ExistingNodes::kAmbiguous where there is no one node.
  [[nodiscard]] std::vector<EntityId> Resolve(std::span<const std::string_view> ids) const;
  /// Throws if that is what Resolve() gave for `id`, which stands in `row`.
  void Check(EntityId node, std::string_view id, const RowBatch& batch, std::size_t row) const {
    if (node >= ExistingNodes::kAmbiguous) Fail(node, id, table_.PlaceOf(batch, row, position_));
  }

 private:
  using Scopes = std::vector<const ExistingNodes::Scope*>;

  [[nodiscard]] EntityId FindElsewhere(std::string_view id) const;
  [[nodiscard]] std::optional<std::int64_t> AsInteger(std::string_view id) const;
  [[nodiscard]] bool HasDeclaredIntegers() const;
  [[nodiscard]] std::vector<Token> Labels() const;
  [[nodiscard]] Scopes FindScopes() const;
  [[nodiscard]] std::string AdviceForTable() const;
  [[noreturn]] void Fail(EntityId node, std::string_view text, const Place& place) const;

  const LoadContext& context_;
  const InputTable& table_;
  const IdSpaces& spaces_;
  ExistingNodes& existing_;
  std::size_t position_;
  const Column& column_;
  const IdSpace* space_;
  Lazy<Scopes> scopes_;
};

}  // namespace hedgerow::transfer

#pragma once

#include <functional>

#include "support/random.h"
#include "txn/bulk_load.h"
#include "txn/model.h"

namespace hedgerow::test {

/// Makes the same random changes to an engine and to a model. It fails the test unless the engine refuses exactly
/// those that break a constraint in the model.
class RandomWriter {
 public:
  /// `model` must match the engine's head. It becomes what the engine should hold if the write commits.
  RandomWriter(Random& random, txn::Engine& engine, Model& model, std::string_view branch = txn::kMainBranch)
      : random_(random), engine_(engine), model_(model), branch_(branch) {}

  /// Each of these returns false if a constraint refused the write, and the model must then be dropped.
  bool Change(txn::Transaction& transaction, std::size_t count);
  bool CreateOrDropIndex(txn::Transaction& transaction);
  /// Adds about `count` nodes and twice as many relationships, replaces some rows, and commits.
  bool LoadInBulk(std::size_t count);

  /// Creates nodes that all have one label, which no unique index is on.
  void CreateCrowd(txn::Transaction& transaction, std::size_t count);

  /// Creates a node with the label Keyed and one of a few values for `key`, unless there is one, as MERGE would.
  bool MergeKeyed(txn::Transaction& transaction);

  Token Name(const std::string& name);

 private:
  Token AnyLabel(EntityKind kind);
  Token AnyKey();
  Value AnyValue(Token key);
  /// Favours a few entities, which thus become hubs and are changed again and again. Requires: there is one.
  EntityId AnyEntity(EntityKind kind);
  ModelEntity NewEntity(EntityKind kind);

  bool ChangeOne(txn::Transaction& transaction);
  bool Create(txn::Transaction& transaction, EntityKind kind, const ModelEntity& entity);
  void DetachDelete(txn::Transaction& transaction, EntityId node);
  /// Returns the ids of the rows that it writes.
  std::vector<EntityId> LoadRows(txn::BulkLoad& load, EntityKind kind, std::size_t count);
  void LoadEdges(txn::BulkLoad& load, const std::vector<EntityId>& relationships);

  Random& random_;
  txn::Engine& engine_;
  Model& model_;
  std::string_view branch_;
};

}  // namespace hedgerow::test

#include "exec/schema_commands.h"

#include <algorithm>

#include "base/error.h"
#include "base/hash.h"

namespace hedgerow::exec {
namespace {

namespace bound = cypher::bound;
using graph::IndexDefinition;

std::string_view Noun(bool is_constraint) { return is_constraint ? "constraint" : "index"; }

/// The same in every database, as Neo4j's generated names are.
std::string DefaultName(const IndexDefinition& definition, const graph::TokenTable& tokens) {
  std::string schema = fmt::format("{} {}", graph::NameOf(definition.entity), tokens.Name(definition.label));
  for (const Token key : definition.keys) schema.append(1, '\0').append(tokens.Name(key));
  return fmt::format("{}_{:08x}", Noun(definition.is_unique), static_cast<std::uint32_t>(HashText(schema)));
}

[[noreturn]] void ThrowClash(const IndexDefinition& wanted, const IndexDefinition& existing) {
  const bool is_constraint = existing.is_unique;
  if (!existing.CoversSameAs(wanted)) {
    Throw(is_constraint ? ErrorCode::kConstraintNameExists : ErrorCode::kIndexNameExists,
          "There already exists {} {} called '{}'", is_constraint ? "a" : "an", Noun(is_constraint), existing.name);
  }
  if (existing.name == wanted.name && is_constraint == wanted.is_unique) {
    Throw(ErrorCode::kEquivalentSchemaRuleExists, "An equivalent {} already exists, '{}'", Noun(is_constraint),
          existing.name);
  }
  Throw(is_constraint ? ErrorCode::kConstraintExists : ErrorCode::kIndexExists,
        "The {} '{}' already covers the same properties{}", Noun(is_constraint), existing.name,
        wanted.is_unique && !is_constraint ? ". Drop it before creating the constraint" : "");
}

}  // namespace

void Run(const bound::CreateIndex& command, txn::Transaction& transaction, const Interrupt& interrupt) {
  IndexDefinition wanted{command.name, command.entity, command.label, command.keys, command.is_constraint};
  if (wanted.name.empty()) wanted.name = DefaultName(wanted, transaction.Graph().Tokens());
  for (const graph::Index& index : transaction.Graph().Indexes()) {
    const IndexDefinition& existing = *index.definition;
    if (existing.name != wanted.name && !existing.CoversSameAs(wanted)) continue;
    // A plain index does not do a constraint's job.
    if (command.if_not_exists && (existing.is_unique || !wanted.is_unique)) return;
    ThrowClash(wanted, existing);
  }
  try {
    transaction.CreateIndex(wanted, interrupt);
  } catch (const graph::UniquenessViolation& violation) {
    Throw(ErrorCode::kConstraintCreationFailed, "Unable to create the constraint '{}': {}, and {}({}) has the same",
          wanted.name, violation.what(), graph::NameOf(violation.kind), violation.added);
  }
}

void Run(const bound::DropIndex& command, txn::Transaction& transaction) {
  const graph::Index* index = transaction.Graph().FindIndex(command.name);
  if (index != nullptr && index->definition->is_unique == command.is_constraint)
    return transaction.DropIndex(command.name);
  const ErrorCode code = command.is_constraint ? ErrorCode::kConstraintDropFailed : ErrorCode::kIndexDropFailed;
  if (index != nullptr && index->definition->is_unique) {
    Throw(code, "Unable to drop the index '{}': it belongs to a constraint. Use DROP CONSTRAINT", command.name);
  }
  if (!command.if_exists)
    Throw(code, "Unable to drop the {0} '{1}': there is no such {0}", Noun(command.is_constraint), command.name);
}

std::vector<std::string> ColumnsOf(const bound::ShowIndexes& command) {
  if (command.is_constraint) return {"name", "type", "entityType", "labelsOrTypes", "properties", "ownedIndex"};
  return {"name", "state", "type", "entityType", "labelsOrTypes", "properties", "owningConstraint"};
}

std::vector<List> RowsOf(const bound::ShowIndexes& command, const graph::Snapshot& snapshot) {
  std::vector<List> rows;
  for (const graph::Index& index : snapshot.Indexes()) {
    const IndexDefinition& definition = *index.definition;
    const bool is_of_nodes = definition.entity == EntityKind::kNode;
    const Value entity = is_of_nodes ? "NODE" : "RELATIONSHIP";
    const Value labels = List{snapshot.Tokens().Name(definition.label)};
    List keys;
    for (const Token key : definition.keys) keys.emplace_back(snapshot.Tokens().Name(key));
    if (!command.is_constraint) {
      rows.push_back({definition.name, "ONLINE", "RANGE", entity, labels, keys,
                      definition.is_unique ? Value(definition.name) : Value()});
    } else if (definition.is_unique) {
      rows.push_back({definition.name, is_of_nodes ? "UNIQUENESS" : "RELATIONSHIP_UNIQUENESS", entity, labels, keys,
                      definition.name});
    }
  }
  std::ranges::sort(rows, {}, [](const List& row) { return row.front().AsString(); });
  return rows;
}

}  // namespace hedgerow::exec

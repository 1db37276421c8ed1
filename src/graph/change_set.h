#pragma once

#include <map>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "base/cow.h"
#include "graph/catalog.h"
#include "graph/label_versions.h"
#include "graph/sealed_group.h"
#include "graph/statistics.h"

namespace hedgerow::graph {

class Snapshot;
class TokenTable;

struct CreateEntity {
  EntityKind kind;
  EntityId id;
  Cow<EntityRow> row;
};

struct DeleteEntity {
  /// Requires: `entity` exists.
  static DeleteEntity Of(EntityKind kind, EntityId id, const EntityView& entity) {
    return {kind,
            entity.Type(),
            id,
            entity.Source(),
            entity.Target(),
            entity.IsHyperedge() ? entity.CopyMembers() : Cow<Members>()};
  }

  EntityKind kind;
  Token type;  ///< This and what follows are for a relationship, so that the log alone yields the edge index.
  EntityId id;
  EntityId source;
  EntityId target;
  Cow<Members> members;
};

/// Sets an entity's whole row, as a merge or a revert does, even if the entity has been deleted. Uniqueness and
/// mixed types are left to the writer, since only the state after the last of these counts. A relationship that exists
/// keeps its endpoints or members.
struct PutEntity {
  EntityKind kind;
  bool is_new;  ///< The entity does not exist.
  EntityId id;
  Cow<EntityRow> row;
};

struct SetProperty {
  EntityKind kind;
  Token key;
  EntityId id;
  Value value;  ///< Null removes the property.
};

struct SetLabel {
  EntityId node;
  Token label;
  bool is_present;
};

/// Makes an empty index. The entries of existing entities follow in an Attach.
struct CreateIndex {
  std::shared_ptr<const IndexDefinition> definition;
};

struct DropIndex {
  std::string name;
};

struct CreateConstraint {
  std::shared_ptr<const PropertyConstraint> constraint;
};

struct DropConstraint {
  std::string name;
};

/// Text about the graph as a whole, by key.
using Metadata = std::map<std::string, std::string, std::less<>>;

struct SetMetadata {
  std::string key;
  Value text;  ///< Null removes the key.
};

/// Data that was written to segments ahead of its commit.
struct Attachment {
  struct GroupPieces {
    EntityKind kind;
    GroupNumber group;
    Pieces pieces;
  };
  struct IndexRuns {
    std::string index;
    std::vector<index::SealedRun> runs;
    std::uint64_t superseded = 0;  ///< How many older entries belong to rows that the pieces replace.
  };
  struct SearchRuns {
    std::string index;
    std::vector<storage::Location> runs;
    std::vector<EntityId> withdrawn;  ///< They had an entry, and the rows that replace theirs make none.
  };

  std::vector<GroupPieces> groups;
  std::vector<IndexRuns> indexes;
  std::vector<SearchRuns> search_indexes;
  Statistics counts;      ///< What the pieces add.
  LabelVersions touched;  ///< The labels of their rows, and of those that they replace.
};

struct Attach {
  std::shared_ptr<const Attachment> attachment;
};

/// Replaces the whole graph with one that was sealed ahead of its commit.
struct Adopt {
  std::shared_ptr<const Snapshot> graph;
};

/// The position of an alternative is its tag in the log.
using Change = std::variant<CreateEntity, DeleteEntity, SetProperty, SetLabel, CreateIndex, DropIndex, Attach,
                            CreateConstraint, DropConstraint, PutEntity, Adopt, SetMetadata>;

/// Logical changes by stable id, in the order in which they apply: the body of a commit.
using ChangeSet = std::vector<Change>;

void EncodeChanges(const ChangeSet& changes, ByteWriter& out);
[[nodiscard]] ChangeSet DecodeChanges(ByteReader& in, const std::shared_ptr<TokenTable>& tokens,
                                      storage::SegmentPool& segments);

/// Whether it alters rows without listing them one by one.
[[nodiscard]] bool IsBulk(const Change& change);

/// Visits each segment that it refers to, perhaps more than once.
void ForEachSegment(const Change& change, storage::VisitSegment visit);

}  // namespace hedgerow::graph

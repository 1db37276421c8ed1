#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "base/cow.h"
#include "graph/catalog.h"
#include "graph/sealed_group.h"
#include "graph/statistics.h"

namespace hedgerow::graph {

struct CreateEntity {
  EntityKind kind;
  EntityId id;
  Cow<EntityRow> row;
};

struct DeleteEntity {
  EntityKind kind;
  EntityId id;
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

  std::vector<GroupPieces> groups;
  std::vector<IndexRuns> indexes;
  Statistics counts;  ///< What the pieces add.
};

struct Attach {
  std::shared_ptr<const Attachment> attachment;
};

/// The position of an alternative is its tag in the log.
using Change = std::variant<CreateEntity, DeleteEntity, SetProperty, SetLabel, CreateIndex, DropIndex, Attach,
                            CreateConstraint, DropConstraint>;

/// Logical changes by stable id, in the order in which they apply: the body of a commit.
using ChangeSet = std::vector<Change>;

void EncodeChanges(const ChangeSet& changes, ByteWriter& out);
[[nodiscard]] ChangeSet DecodeChanges(ByteReader& in, storage::SegmentPool& segments);

}  // namespace hedgerow::graph

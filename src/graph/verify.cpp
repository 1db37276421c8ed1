#include "graph/verify.h"

#include <unordered_set>

#include "base/error.h"
#include "base/hash.h"
#include "graph/constraint_check.h"
#include "graph/index_builder.h"
#include "graph/neighbour_reader.h"
#include "graph/well_formed.h"

namespace hedgerow::graph {
namespace {

void Require(bool holds, std::string_view fault) {
  if (!holds) Throw(ErrorCode::kCorruption, "The graph is inconsistent: {}", fault);
}

void VerifyChecksums(const Snapshot& snapshot, const Interrupt& interrupt) {
  std::unordered_set<const storage::Segment*> seen;
  snapshot.ForEachSegment([&](const storage::Segment& segment) {
    interrupt.Check();
    if (seen.insert(&segment).second) segment.VerifyAll();
  });
}

/// Summed over relationships, it compares two listings of them without regard to order.
std::uint64_t Fingerprint(EntityId relationship, EntityId source, EntityId target) {
  return CombineHashes(CombineHashes(HashWord(relationship + 1), source), target);
}

struct Fingerprints {
  std::uint64_t relationships = 0;
  std::uint64_t memberships = 0;
};

Fingerprints VerifyRows(const Snapshot& snapshot, const Interrupt& interrupt) {
  Statistics counts;
  Fingerprints found;
  for (const EntityKind kind : kBothKinds) {
    snapshot.ForEach(kind, std::nullopt, [&](EntityId id) {
      interrupt.Check();
      const EntityRow row = snapshot.Get(kind, id).ToRow();
      CheckWellFormed(kind, row, snapshot.Tokens());
      counts.AddEntities(kind, 1);
      counts.AddLabels(kind, row.labels, 1);
      if (row.members) {
        const MemberList members = row.members->View();
        counts.AddHyperedges(row.labels.front(), 1, members.Size());
        for (std::uint32_t i = 0; i < members.Size(); ++i)
          found.memberships += Fingerprint(Membership(i, members.RolesAt(i)).Word(), id, members[i]);
      } else if (kind == EntityKind::kRelationship) {
        found.relationships += Fingerprint(id, row.source, row.target);
      }
    });
  }
  Require(counts == snapshot.Counts(), "the counts differ from the rows");
  Require(counts.MixedTypes().empty(), "relationships and hyperedges share a type");
  return found;
}

void VerifyAdjacency(const Snapshot& snapshot, Direction direction, std::uint64_t expected,
                     const Interrupt& interrupt) {
  NeighbourReader reader({}, direction);
  reader.Use(snapshot);
  std::uint64_t fingerprint = 0;
  snapshot.ForEach(EntityKind::kNode, std::nullopt, [&](EntityId node) {
    interrupt.Check();
    for (const NeighbourRun& run : reader.Read(node)) {
      for (std::size_t i = 0; i < run.size; ++i) {
        Require(i == 0 || run.Neighbour(i - 1) <= run.Neighbour(i), "a neighbour list is out of order");
        fingerprint += direction == Direction::kOutgoing ? Fingerprint(run.Relationship(i), node, run.Neighbour(i))
                                                         : Fingerprint(run.Relationship(i), run.Neighbour(i), node);
      }
    }
  });
  Require(fingerprint == expected, "the neighbour lists differ from the relationships");
}

void VerifyIndex(const Snapshot& snapshot, const Index& index, const Interrupt& interrupt) {
  const IndexDefinition& definition = *index.definition;
  const std::string fault = fmt::format("the index `{}` differs from the rows", definition.name);
  std::vector<EntityId> listed;
  snapshot.Seek(index, {}, listed);
  std::sort(listed.begin(), listed.end());
  // While any entry is stale, a text index lists an entity once and not for each trigram.
  const bool lists_each_entry = index.entries.StaleEntries() == 0;
  std::vector<EntityId> expected;
  std::vector<EntityId> holders;
  std::string key;
  snapshot.ForEach(definition.entity, definition.label, [&](EntityId id) {
    interrupt.Check();
    if (!definition.KeyOf(snapshot.Find(definition.entity, id), key)) return;
    definition.ForEachEntry(key, [&](const std::string&) {
      if (lists_each_entry || expected.empty() || expected.back() != id) expected.push_back(id);
    });
    if (!definition.is_unique) return;
    holders.clear();
    snapshot.Seek(index, {key, key}, holders);
    Require(holders.size() == 1 && holders.front() == id, fault);
  });
  Require(listed == expected, fault);
}

void VerifyIndex(const Snapshot& snapshot, const SearchIndex& index, const Interrupt& interrupt) {
  const IndexDefinition& definition = *index.definition;
  const std::string fault = fmt::format("the index `{}` differs from the rows", definition.name);
  std::uint64_t admitted = 0;
  ForEachCovered(snapshot, definition, interrupt, [&](EntityId id, const EntityView& entity) {
    const bool is_admitted = index.Entries().Admits(entity);
    Require(is_admitted == index.Entries().Has(id), fault);
    admitted += is_admitted ? 1 : 0;
  });
  Require(admitted == index.Entries().Size(), fault);
}

}  // namespace

void Verify(const Snapshot& snapshot, const Interrupt& interrupt) {
  VerifyChecksums(snapshot, interrupt);
  const Fingerprints rows = VerifyRows(snapshot, interrupt);
  VerifyAdjacency(snapshot, Direction::kOutgoing, rows.relationships, interrupt);
  VerifyAdjacency(snapshot, Direction::kIncoming, rows.relationships, interrupt);
  VerifyAdjacency(snapshot, kMembership, rows.memberships, interrupt);
  for (const Index& index : snapshot.Indexes()) VerifyIndex(snapshot, index, interrupt);
  for (const SearchIndex& index : snapshot.SearchIndexes()) VerifyIndex(snapshot, index, interrupt);
  try {
    for (const PropertyConstraint& constraint : snapshot.Constraints())
      CheckConstraint(snapshot, constraint, interrupt);
  } catch (const PropertyViolation& violation) {
    Require(false, violation.what());
  }
}

}  // namespace hedgerow::graph

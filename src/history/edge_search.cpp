#include "history/edge_search.h"

#include <algorithm>

#include "base/error.h"
#include "base/overloaded.h"

namespace hedgerow::history {
namespace {

/// `edge` is a row, or the change that deletes one.
template <class Edge>
EdgeEnds EndsOf(const Edge& edge) {
  if (!edge.members) return {{edge.source}, {edge.target}};
  const std::vector<EntityId>& nodes = edge.members->nodes;
  return {{nodes.begin(), nodes.end() - edge.members->only_targets},
          {nodes.begin() + edge.members->only_sources, nodes.end()}};
}

}  // namespace

std::optional<EdgeEvent> EdgeEventOf(LogSeq commit, const graph::Change& change) {
  using Event = std::optional<EdgeEvent>;
  const auto appearance = [&](const auto& made, bool is_new) -> Event {
    if (made.kind == EntityKind::kNode || !is_new) return std::nullopt;
    return EdgeEvent{commit, made.id, made.row->labels.front(), EndsOf(*made.row), false};
  };
  return std::visit(Overloaded{[&](const graph::CreateEntity& made) { return appearance(made, true); },
                               [&](const graph::PutEntity& put) { return appearance(put, put.is_new); },
                               [&](const graph::DeleteEntity& gone) -> Event {
                                 if (gone.kind == EntityKind::kNode) return std::nullopt;
                                 return EdgeEvent{commit, gone.id, gone.type, EndsOf(gone), true};
                               },
                               [](const auto&) { return Event(); }},
                    change);
}

std::optional<EdgeSearch> EdgeSearch::Open(const History& history, const Span& span,
                                           std::span<const CommitGraph::Stretch> stretches) {
  const Archive& archive = history.ArchiveOf(span);
  EdgeSearch search(history);
  for (const CommitGraph::Stretch& stretch : stretches) {
    const auto id = archive.edge_indexes.find(stretch.line);
    if (id == archive.edge_indexes.end() || stretch.last < span.first || stretch.first > span.last) continue;
    std::optional<EdgeIndexSegment> segment;
    try {
      segment = EdgeIndexSegment::Open(history.Store().Objects().Open(EdgeIndexName(id->second)));
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kIo) throw;
    }
    if (!segment) return std::nullopt;
    search.segments_.emplace_back(stretch, std::move(*segment));
  }
  return search;
}

std::vector<EdgeRecord> EdgeSearch::Find(EdgeQuery query) const {
  // The commit's record has them. An edge that moved within it counts as at the node if it ever was.
  const auto endpoints_of = [&](const EdgeRecord& record) {
    std::optional<EdgeEnds> ends;
    for (const graph::Change& change : history_->ChangesOf(history_->RecordAt(record.commit))) {
      const std::optional<EdgeEvent> event = EdgeEventOf(record.commit, change);
      if (!event || event->edge != record.edge) continue;
      if (!ends) ends.emplace();
      std::ranges::copy(event->ends.sources, std::back_inserter(ends->sources));
      std::ranges::copy(event->ends.targets, std::back_inserter(ends->targets));
    }
    if (!ends) Throw(ErrorCode::kCorruption, "The edge index does not agree with commit {}", record.commit);
    return *ends;
  };
  std::vector<EdgeRecord> found;
  for (const auto& [stretch, segment] : segments_) {
    query.after = stretch.first - 1;
    query.snapshot = stretch.last;
    std::ranges::copy(segment.Find(query, endpoints_of), std::back_inserter(found));
  }
  return found;
}

bool GainedRelationships::OpenSegments() {
  const Ledger& ledger = history_.Now();
  const std::vector<CommitGraph::Stretch> way =
      ledger.graph->FirstParents(head_.Id(), base_.number - (base_.number > 0 ? 1 : 0));
  if (!Contains(way, base_) || base_.number + 1 < history_.FirstRecord()) return false;
  const auto is_bulk_on_way = [&](LogSeq at) {
    const Record record = history_.RecordAt(at);
    const Commit* commit = record.AsCommit();
    return commit != nullptr && (commit->traits & traits::kBulk) != 0 && Contains(way, {at, commit->line});
  };
  const auto has_bulk = [&](LogSeq first, LogSeq last) {
    for (LogSeq at = std::max(first, base_.number + 1); at <= std::min(last, head_.commit); ++at) {
      if (is_bulk_on_way(at)) return true;
    }
    return false;
  };
  if (ledger.has_bulk_tail && has_bulk(ledger.stored->position + 1, ledger.position)) return false;
  for (const auto& span : ledger.stored->spans) {
    if (span->last <= base_.number || span->first > head_.commit) continue;
    if ((history_.ArchiveOf(*span).traits & traits::kBulk) != 0 && has_bulk(span->first, span->last)) return false;
    std::optional<EdgeSearch> search = EdgeSearch::Open(history_, *span, way);
    if (!search) return false;
    searches_.push_back(std::move(*search));
  }
  return true;
}

std::optional<std::vector<EntityId>> GainedRelationships::At(EntityId node) {
  if (!is_covered_) is_covered_ = OpenSegments();
  if (!*is_covered_) return std::nullopt;
  std::vector<EntityId> found;
  for (const EdgeSearch& search : searches_) {
    for (const EdgeRecord& record : search.Find({.node = node})) {
      if (!record.is_tombstone) found.push_back(record.edge);
    }
  }
  // What the tail has added is still in the delta.
  const graph::Group* group = head_.snapshot->FindGroup(EntityKind::kNode, GroupOf(node));
  if (const graph::DeltaEdges* edges = group != nullptr ? group->EdgesOf(SlotOf(node)) : nullptr) {
    edges->ForEachFrom(graph::DeltaEdge{}, [&](const graph::DeltaEdge& edge) {
      found.push_back(edge.direction == kMembership ? edge.neighbour : edge.relationship);
      return true;
    });
  }
  return found;
}

}  // namespace hedgerow::history

#include "history/checkpoint.h"

#include <algorithm>
#include <set>

#include "base/xor_filter.h"
#include "graph/diff.h"
#include "history/edge_search.h"
#include "history/manifest.h"

namespace hedgerow::history {
namespace {

/// A delta of this size is sealed once, for its descendants to share.
constexpr std::uint64_t kSharedDelta = 256;

storage::Location WriteState(std::string_view header, const graph::Snapshot& sealed, storage::SegmentWriter& segment) {
  ByteWriter state;
  state.Text(header);
  sealed.Encode(state);
  return segment.AppendDirectory(state);
}

/// What an archive needs to know of its records.
class TailDigest {
 public:
  explicit TailDigest(const History& history)
      : first_(history.Now().stored->position + 1), last_(history.Now().position) {
    for (LogSeq at = first_; at <= last_; ++at) {
      records_.Add(history.Now().TailAt(at));
      const Record record = history.RecordAt(at);
      const Commit* commit = record.AsCommit();
      if (commit == nullptr) continue;
      archive_.traits |= commit->traits;
      if (commit->parent.number < first_ && commit->parent.number > 0) needed_states_.insert(commit->parent.number);
      if (WeightOf(record, record.changes.size()) >= kHeavyCommit) needed_states_.insert(at);
      for (const graph::Change& change : history.ChangesOf(record)) Note({at, commit->line}, change);
    }
    archive_.references_before = history.Now().stored->references;
  }

  [[nodiscard]] const std::set<LogSeq>& NeededStates() const { return needed_states_; }

  storage::Location Write(const States& states, storage::SegmentWriter& segment, Intent& intent) && {
    for (const LogSeq commit : needed_states_) archive_.states.emplace(commit, states.at(commit));
    archive_.attached.assign(attached_.begin(), attached_.end());
    for (const auto& entry : edges_) {
      archive_.edge_indexes[entry.first] =
          intent.PutEdgeIndex([&](std::uint64_t id) { return EncodeEdgeIndex(id, first_, last_, entry.second); });
    }
    archive_.filter = segment.Append(AsBytes(BuildXorFilter(std::move(changed_))));
    archive_.records = storage::StringsLayout::Write(records_, segment);
    return archive_.Write(segment);
  }

 private:
  void Note(CommitId commit, const graph::Change& change) {
    if (const std::optional<EdgeEvent> event = EdgeEventOf(commit.number, change))
      return edges_[commit.line].push_back(*event);
    std::visit(
        [&](const auto& each) {
          if constexpr (requires { each.id; }) changed_.push_back(FilterKey(each.kind, each.id));
          if constexpr (requires { each.node; }) changed_.push_back(FilterKey(EntityKind::kNode, each.node));
        },
        change);
    graph::ForEachSegment(change, [&](const storage::Segment& used) { attached_.insert(used.Id()); });
  }

  LogSeq first_;
  LogSeq last_;
  Archive archive_;
  storage::StringsBuilder records_;
  std::set<LogSeq> needed_states_;
  std::set<storage::SegmentId> attached_;
  std::map<LogSeq, std::vector<EdgeEvent>> edges_;  // By line.
  std::vector<std::uint64_t> changed_;
};

/// Seals graphs so that what they share in memory they share on disk.
class StateWriter {
 public:
  StateWriter(const History& history, Intent& intent)
      : history_(history), intent_(intent), segment_(&intent.NewSegment()) {}

  /// Requires: commits come in ascending order.
  storage::Location Write(LogSeq number, bool is_last) {
    Record header = history_.RecordAt(number);
    const CommitId id{number, header.GetCommit().line};
    header.allocations = {};
    header.changes = {};
    std::get<Commit>(header.body).aliases.clear();

    const SnapshotPtr state = history_.StateAt(number);
    const graph::Snapshot restated = Restate(id, *state);
    graph::Snapshot sealed = restated.Seal(*segment_);
    storage::Location location = WriteState(header.Encode(), sealed, *segment_);
    if (!is_last && restated.DeltaSize() >= kSharedDelta) {
      // Its pieces can be read only once their segment is finished.
      std::exchange(segment_, &intent_.NewSegment())->Finish();
      anchors_.push_back({id, state, std::move(sealed)});
    }
    return location;
  }

  [[nodiscard]] storage::SegmentWriter& Segment() const { return *segment_; }

 private:
  struct Anchor {
    CommitId commit;
    SnapshotPtr unsealed;
    graph::Snapshot sealed;
  };

  [[nodiscard]] graph::Snapshot Restate(CommitId commit, const graph::Snapshot& state) const {
    const auto anchor = std::find_if(anchors_.rbegin(), anchors_.rend(), [&](const Anchor& each) {
      return history_.Graph().IsAncestor(each.commit, commit);
    });
    if (anchor == anchors_.rend()) return state;
    const std::uint64_t delta = state.DeltaSize();
    const bool shares_much = anchor->unsealed->DeltaSize() > delta / 8 &&
                             graph::CountUnsharedRows(*anchor->unsealed, state) < delta - delta / 8;
    return shares_much ? state.Restate(*anchor->unsealed, anchor->sealed) : state;
  }

  const History& history_;
  Intent& intent_;
  storage::SegmentWriter* segment_;
  std::vector<Anchor> anchors_;
};

std::set<LogSeq> CommitsToPin(const Ledger& ledger) {
  std::vector<CommitId> heads;
  std::set<LogSeq> pinned(ledger.pruning->kept.begin(), ledger.pruning->kept.end());
  for (const auto& [name, reference] : *ledger.references) pinned.insert(heads.emplace_back(reference.head).number);
  for (const LogSeq base : ledger.graph->FindJunctions(heads).commits) {
    if (ledger.Retains(base)) pinned.insert(base);
  }
  pinned.erase(0);
  return pinned;
}

/// Whether at most a quarter of the entities differ, and few enough for a delta.
bool IsNear(const graph::Snapshot& like, const graph::Snapshot& state, const Interrupt& interrupt) {
  constexpr std::int64_t kMostDifferences = 2'000'000;
  std::int64_t left = 0;
  for (const EntityKind kind : kBothKinds) left += state.Estimates().Count(kind) / 4;
  left = std::min(left, kMostDifferences);
  const auto count = [&](EntityId, const graph::EntityView&, const graph::EntityView&) { return --left >= 0; };
  return std::ranges::all_of(
      kBothKinds, [&](EntityKind kind) { return graph::ForEachDifference(like, state, kind, count, interrupt); });
}

Ledger WithStored(Ledger ledger, Stored stored) {
  stored.manifest = NextManifestId(ledger);
  stored.position = ledger.position;
  stored.references = *ledger.references;
  ledger.RestOn(std::make_shared<const Stored>(std::move(stored)));
  return ledger;
}

}  // namespace

Ledger WriteCheckpoint(const History& history, Intent& intent) {
  const Ledger& ledger = history.Now();
  TailDigest tail(history);
  const std::set<LogSeq> pinned = CommitsToPin(ledger);
  std::set<LogSeq> needed = tail.NeededStates();
  needed.insert(pinned.begin(), pinned.end());

  Stored stored{.is_compact = ledger.stored->is_compact};
  StateWriter writer(history, intent);
  States states;
  for (const LogSeq commit : needed) {
    const storage::Location* known = history.FindState(commit);
    states.emplace(commit, known != nullptr ? *known : writer.Write(commit, commit == *needed.rbegin()));
    if (!pinned.contains(commit)) continue;
    stored.states.emplace(commit, states.at(commit));
    stored.is_compact &= ledger.stored->states.contains(commit);
  }
  // A state that goes may leave rows behind in the pieces of the others.
  stored.is_compact &= stored.states.size() == ledger.stored->states.size();

  std::ranges::copy_if(ledger.stored->spans, std::back_inserter(stored.spans),
                       [&](const auto& span) { return span->last >= ledger.pruning->cutoff; });
  writer.Segment().Finish();
  if (ledger.TailSize() > 0) {
    // Apart from the pieces, so that pruning it frees its space.
    storage::SegmentWriter& segment = intent.NewSegment();
    stored.spans.push_back(std::make_shared<const Span>(Span{ledger.stored->position + 1,
                                                             ledger.position,
                                                             ledger.time,
                                                             std::move(tail).Write(states, segment, intent),
                                                             {}}));
    segment.Finish();
  }
  return WithStored(ledger, std::move(stored));
}

Ledger RewriteStates(const History& history, Intent& intent, ThreadPool& pool, const Interrupt& interrupt) {
  const Ledger& ledger = history.Now();
  const LogSeq main = ledger.Find(kMainBranch)->head.number;
  std::vector<std::pair<LogSeq, storage::Location>> old_states(ledger.stored->states.rbegin(),
                                                               ledger.stored->states.rend());
  std::ranges::stable_partition(old_states, [&](const auto& entry) { return entry.first == main; });

  const IntentFile outputs{.id = intent.Id()};
  const graph::SealOptions options{[&](const storage::Segment& segment) { return !outputs.Owns(segment.Id()); }, &pool,
                                   interrupt};
  std::vector<std::pair<graph::Snapshot, graph::Snapshot>> anchors;  // Each in its old form and in its new.
  Stored stored{.spans = ledger.stored->spans, .is_compact = true};
  for (const auto& [commit, location] : old_states) {
    const graph::Snapshot state = history.ReadState(location);
    const auto near =
        std::ranges::find_if(anchors, [&](const auto& anchor) { return IsNear(anchor.first, state, interrupt); });
    // Each has a segment of its own, which goes when it does.
    storage::SegmentWriter& segment = intent.NewSegment();
    graph::Snapshot sealed =
        (near != anchors.end() ? state.Restate(near->first, near->second) : state).Seal(segment, options);
    stored.states.emplace(commit, WriteState(location.segment->Read(location.directory).Text(), sealed, segment));
    segment.Finish();
    if (near == anchors.end()) anchors.emplace_back(state, std::move(sealed));
  }
  return WithStored(ledger, std::move(stored));
}

}  // namespace hedgerow::history

// A cursor is the number of the last commit that was given whole, or FROM+TO+PART+ID for a place between two commits.
#include "history/feed.h"

#include <algorithm>
#include <charconv>
#include <set>

#include "base/error.h"
#include "history/edge_search.h"
#include "history/references.h"

namespace hedgerow::history {
namespace {

/// No name has it.
constexpr char kCursorSeparator = '+';

struct PartialStep {
  LogSeq from;
  LogSeq to;
  ChangePlace next;
};

std::optional<PartialStep> ParseCursor(std::string_view text) {
  if (text.find(kCursorSeparator) == std::string_view::npos || text.find(':') != std::string_view::npos)
    return std::nullopt;
  std::array<std::uint64_t, 4> numbers{};
  const char* next = text.begin();
  for (std::uint64_t& number : numbers) {
    next = std::from_chars(next, text.end(), number).ptr;
    if (next != text.end()) ++next;
  }
  if (text != fmt::format("{1}{0}{2}{0}{3}{0}{4}", kCursorSeparator, numbers[0], numbers[1], numbers[2], numbers[3]) ||
      numbers[2] > 2)
    Throw(ErrorCode::kArgument, "`{}` is not a cursor of the change feed", text);
  return PartialStep{numbers[0], numbers[1], {static_cast<std::uint8_t>(numbers[2]), numbers[3]}};
}

class Feed {
 public:
  Feed(const History& history, const Selection& selection, FunctionRef<bool(FeedEntry)> visit,
       const Interrupt& interrupt)
      : history_(history), ledger_(history.Now()), selection_(selection), visit_(visit), interrupt_(interrupt) {}

  void Read(CommitId head, std::string_view since) {
    CommitId start;
    if (!since.empty()) {
      const std::optional<PartialStep> partial = ParseCursor(since);
      start = Resolve(history_, partial ? std::to_string(partial->to) : std::string(since));
      if (!history_.Graph().IsAncestor(start, head))
        Throw(ErrorCode::kArgument,
              "The feed cannot go on from `{}`, since commit {} is not in the history of this one", since,
              start.number);
      if (partial && !Step(partial->from, partial->to, partial->next)) return;
      if (!Join(start, head)) return;
    }
    ReadWay(history_.Graph().FirstParents(head, start.number), start.number, head.number, !since.empty());
  }

  /// Goes through the commits of `way`, which lie after `start` and up to `end`.
  void ReadWay(std::vector<CommitGraph::Stretch> way, LogSeq start, LogSeq end, bool must_be_whole) {
    way_ = std::move(way);
    end_ = end;
    if (way_.empty() || !ReadKept(start, must_be_whole)) return;
    for (const auto& span : ledger_.stored->spans) {
      if (span->last > start && span->first <= end && !ReadArchive(*span)) return;
    }
    ReadRecords(ledger_.stored->position + 1, ledger_.position, nullptr);
  }

 private:
  /// A fast-forward may have left the start off the first parents of the head. Then the first of those that descends
  /// from it brings all that differs, and becomes the start.
  bool Join(CommitId& start, CommitId head) {
    if (start.number == 0 || Contains(history_.Graph().FirstParents(head, start.number - 1), start)) return true;
    CommitId first = head;
    for (CommitId at = head; history_.Graph().IsAncestor(start, at);
         at = history_.CommitAt(at.number).AsCommit()->parent) {
      interrupt_.Check();
      first = at;
    }
    return Step(std::exchange(start, first).number, first.number);
  }

  /// Goes through the commits before the cutoff.
  bool ReadKept(LogSeq last, bool must_be_whole) {
    const auto check_follows = [&](LogSeq parent) {
      if (must_be_whole && parent != last) {
        Throw(ErrorCode::kPruned,
              "The changes after commit {} have been pruned by a clean-up. Start again from a copy of the graph", last);
      }
    };
    for (const LogSeq number : ledger_.pruning->kept) {
      if (number < way_.front().first) continue;
      const Record record = history_.CommitAt(number);
      if (!Contains(way_, {number, record.AsCommit()->line})) continue;
      const LogSeq parent = record.AsCommit()->parent.number;
      check_follows(parent);
      if (ledger_.Retains(parent) && !Step(parent, number)) return false;
      last = number;
    }
    if (!must_be_whole || last + 1 >= ledger_.pruning->cutoff) return true;
    for (LogSeq at = ledger_.pruning->cutoff; at <= end_; ++at) {
      const Record record = history_.RecordAt(at);
      if (record.AsCommit() == nullptr || !Contains(way_, {at, record.AsCommit()->line})) continue;
      check_follows(record.AsCommit()->parent.number);
      break;
    }
    return true;
  }

  /// The commits at which selected relationships appear or vanish; nullopt if the edge index cannot tell.
  [[nodiscard]] std::optional<std::set<LogSeq>> FindEdgeCommits(const Span& span) const {
    if (!selection_.wants_relationships) return std::set<LogSeq>();
    if (!selection_.node && !selection_.relationship && selection_.types.empty()) return std::nullopt;
    const std::optional<EdgeSearch> search = EdgeSearch::Open(history_, span, way_);
    if (!search) return std::nullopt;
    std::set<LogSeq> commits;
    const auto add = [&](std::optional<Token> type) {
      for (const EdgeRecord& record :
           search->Find({.edge = selection_.relationship, .type = type, .node = selection_.node}))
        commits.insert(record.commit);
    };
    if (selection_.types.empty()) add(std::nullopt);
    for (const Token type : selection_.types) add(type);
    return commits;
  }

  /// The traits, but for kEdges, of the commits that may have selected changes.
  [[nodiscard]] std::uint32_t WantedTraits(const Archive* archive) const {
    const auto may_change = [&](EntityKind kind, const std::optional<EntityId>& id) {
      return selection_.Wants(kind) && (archive == nullptr || !id || archive->MayChange(kind, *id));
    };
    return traits::kBulk | (selection_.IsEverything() ? traits::kSchema : 0) |
           (may_change(EntityKind::kNode, selection_.node) ? traits::kNodes : 0) |
           (may_change(EntityKind::kRelationship, selection_.relationship) ? traits::kRelationshipUpdates : 0);
  }

  bool ReadArchive(const Span& span) {
    const Archive& archive = history_.ArchiveOf(span);
    const std::optional<std::set<LogSeq>> edge_commits = FindEdgeCommits(span);
    if (!edge_commits || (archive.traits & WantedTraits(&archive)) != 0)
      return ReadRecords(span.first, span.last, &archive, edge_commits ? &*edge_commits : nullptr);
    return std::ranges::all_of(*edge_commits, [&](LogSeq at) { return ReadRecords(at, at, &archive, &*edge_commits); });
  }

  bool ReadRecords(LogSeq first, LogSeq last, const Archive* archive, const std::set<LogSeq>* edge_commits = nullptr) {
    const std::uint32_t wanted =
        WantedTraits(archive) | (edge_commits == nullptr && selection_.wants_relationships ? traits::kEdges : 0);
    for (LogSeq at = std::max({first, way_.front().first, ledger_.pruning->cutoff}); at <= std::min(last, end_); ++at) {
      interrupt_.Check();
      const Record record = history_.RecordAt(at);
      const Commit* commit = record.AsCommit();
      if (commit == nullptr || !Contains(way_, {at, commit->line}) || !ledger_.Retains(commit->parent.number)) continue;
      const bool is_wanted = (commit->traits & wanted) != 0 || (edge_commits != nullptr && edge_commits->contains(at));
      if (is_wanted && !Step(commit->parent.number, at)) return false;
    }
    return true;
  }

  /// An entry waits for the next, which tells its cursor.
  bool Step(LogSeq from, LogSeq to, ChangePlace first = {}) {
    history_.CheckRetained(from);
    const SnapshotPtr before = history_.StateAt(from);
    std::optional<Change> waiting;
    std::optional<CommitInfo> commit;
    const auto give = [&](std::string cursor) {
      if (!commit) commit = Describe(to, history_.CommitAt(to));
      return visit_({std::move(*waiting), *commit, std::move(cursor)});
    };
    const auto take = [&](Change change, ChangePlace place) {
      if (waiting && !give(fmt::format("{1}{0}{2}{0}{3}{0}{4}", kCursorSeparator, from, to, place.part, place.id)))
        return false;
      waiting = std::move(change);
      return true;
    };
    return ForEachChange(*before, *history_.StateAt(to), selection_, take, interrupt_, first) &&
           (!waiting || give(std::to_string(to)));
  }

  const History& history_;
  const Ledger& ledger_;
  const Selection& selection_;
  FunctionRef<bool(FeedEntry)> visit_;
  const Interrupt& interrupt_;
  std::vector<CommitGraph::Stretch> way_;
  LogSeq end_ = 0;
};

}  // namespace

void ReadFeed(const History& history, CommitId head, std::string_view since, const Selection& selection,
              FunctionRef<bool(FeedEntry)> visit, const Interrupt& interrupt) {
  Feed(history, selection, visit, interrupt).Read(head, since);
}

void ReadEntityHistory(const History& history, CommitId head, EntityKind kind, EntityId id,
                       FunctionRef<bool(FeedEntry)> visit, const Interrupt& interrupt) {
  const auto offer = [&](FeedEntry entry) {
    const CommitInfo& commit = entry.commit;
    const bool was_brought =
        commit.parents.size() > 1 && history.Now().Retains(commit.parents[1]) &&
        history.StateAt(commit.parents[1])->Find(kind, id).IsSameAs(history.StateAt(commit.number)->Find(kind, id));
    return was_brought || visit(std::move(entry));
  };
  const Selection selection(kind, id);
  Feed(history, selection, offer, interrupt).ReadWay(history.Graph().Ancestry(head), 0, head.number, false);
}

}  // namespace hedgerow::history

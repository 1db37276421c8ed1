#include "history/commit_graph.h"

#include <algorithm>
#include <functional>
#include <map>

#include "base/bits.h"
#include "base/error.h"

namespace hedgerow::history {
namespace {

/// Says from which sources a commit is reached, by their numbers.
class Paint {
 public:
  /// Marks what no longer keeps a sweep going.
  static constexpr std::size_t kSpent = 0;

  bool operator==(const Paint&) const = default;

  Paint& Add(std::size_t source) {
    words_.resize(std::max(words_.size(), WordsFor(source + 1)));
    SetBit(words_.data(), source);
    return *this;
  }
  void Add(const Paint& other) {
    words_.resize(std::max(words_.size(), other.words_.size()));
    for (std::size_t i = 0; i < other.words_.size(); ++i) words_[i] |= other.words_[i];
  }
  [[nodiscard]] bool Has(std::size_t source) const {
    return source < words_.size() * kWordBits && TestBit(words_.data(), source);
  }

 private:
  std::vector<std::uint64_t> words_;
};

}  // namespace

/// Carries paint from commits to their ancestors, newest first, stopping only where lines part or join.
class CommitGraph::Sweep {
 public:
  /// Gets the paint that each child brings and their union, to which it may add.
  using Visit = FunctionRef<void(CommitId, std::span<const Paint> brought, Paint& joined, const Merge*)>;

  explicit Sweep(const CommitGraph& graph) : graph_(graph) {}

  void Arrive(CommitId commit, Paint paint) {
    strands_ += paint.Has(Paint::kSpent) ? 0 : 1;
    Stop& stop = stops_[commit.number];
    stop.line = commit.line;
    stop.brought.push_back(std::move(paint));
  }

  /// Paints the line's commits before `end`. Requires: it has some, and no paint is on its way down it.
  void Flow(const Line& line, LogSeq end, Paint paint) {
    strands_ += paint.Has(Paint::kSpent) ? 0 : 1;
    flowing_[line.first] = std::move(paint);
    const auto later = std::ranges::lower_bound(line.merges, end, {}, &Merge::commit);
    stops_[later == line.merges.begin() ? line.first : std::prev(later)->commit].line = line.first;
  }

  /// Goes on until only `strands` are left that are not spent.
  void Run(std::size_t strands, Visit visit) {
    while (strands_ > strands && !stops_.empty()) {
      auto next = stops_.extract(stops_.begin());
      Pass({next.key(), next.mapped().line}, std::move(next.mapped().brought), visit);
    }
  }

 private:
  struct Stop {
    LogSeq line = 0;
    std::vector<Paint> brought;
  };

  void Pass(CommitId commit, std::vector<Paint> brought, Visit visit) {
    if (auto flow = flowing_.extract(commit.line)) brought.push_back(std::move(flow.mapped()));
    Paint joined;
    for (const Paint& paint : brought) {
      joined.Add(paint);
      strands_ -= paint.Has(Paint::kSpent) ? 0 : 1;
    }
    const Line& line = graph_.lines_[graph_.PositionOf(commit.line)];
    const auto found = std::ranges::lower_bound(line.merges, commit.number, {}, &Merge::commit);
    const Merge* merge = found != line.merges.end() && found->commit == commit.number ? &*found : nullptr;
    visit(commit, brought, joined, merge);
    if (merge != nullptr) Arrive(merge->merged, joined);
    if (commit.number > line.first) return Flow(line, commit.number, std::move(joined));
    if (commit.number > 0) Arrive(line.parent, std::move(joined));
  }

  const CommitGraph& graph_;
  std::map<LogSeq, Stop, std::greater<>> stops_;
  std::map<LogSeq, Paint> flowing_;  // By line.
  std::size_t strands_ = 0;
};

std::size_t CommitGraph::PositionOf(LogSeq line) const {
  const auto found = std::ranges::lower_bound(lines_, line, {}, &Line::first);
  if (found == lines_.end() || found->first != line)
    Throw(ErrorCode::kCorruption, "The history is inconsistent: no line starts at commit {}", line);
  return static_cast<std::size_t>(found - lines_.begin());
}

bool CommitGraph::Has(CommitId commit) const {
  return commit.line <= commit.number && std::ranges::binary_search(lines_, commit.line, {}, &Line::first);
}

void CommitGraph::StartLine(LogSeq first, CommitId parent) { lines_.push_back({.first = first, .parent = parent}); }

void CommitGraph::EndLine(CommitId last) { lines_[PositionOf(last.line)].last = last.number; }

void CommitGraph::AddMerge(CommitId commit, CommitId merged, const std::vector<Alias>& aliases) {
  lines_[PositionOf(commit.line)].merges.push_back(
      {commit.number, merged, aliases.empty() ? nullptr : std::make_shared<const std::vector<Alias>>(aliases)});
}

void CommitGraph::ForgetAliases(LogSeq settled) {
  for (Line& line : lines_) {
    for (Merge& merge : line.merges) {
      if (merge.commit <= settled) merge.aliases = nullptr;
    }
  }
}

CommitGraph::Divergence CommitGraph::Compare(std::span<const CommitId> ours, std::span<const CommitId> theirs) const {
  constexpr std::size_t kOurs = 1;
  constexpr std::size_t kTheirs = 2;
  Sweep sweep(*this);
  for (const CommitId commit : ours) sweep.Arrive(commit, Paint().Add(kOurs));
  for (const CommitId commit : theirs) sweep.Arrive(commit, Paint().Add(kTheirs));
  Divergence found;
  sweep.Run(0, [&](CommitId commit, std::span<const Paint>, Paint& joined, const Merge* merge) {
    if (joined.Has(Paint::kSpent)) return;
    if (joined.Has(kOurs) && joined.Has(kTheirs)) {
      found.bases.push_back(commit);
      joined.Add(Paint::kSpent);
    } else if (merge != nullptr && merge->aliases != nullptr) {
      found.aliases.insert(found.aliases.end(), merge->aliases->begin(), merge->aliases->end());
    }
  });
  return found;
}

bool CommitGraph::IsAncestor(CommitId ancestor, CommitId descendant) const {
  if (ancestor.number > descendant.number) return false;
  return ancestor.line == descendant.line || Compare({&ancestor, 1}, {&descendant, 1}).bases.front() == ancestor;
}

std::vector<CommitGraph::Stretch> CommitGraph::FirstParents(CommitId head, LogSeq after) const {
  std::vector<Stretch> stretches;
  for (; head.number > after; head = lines_[PositionOf(head.line)].parent)
    stretches.push_back({head.line, std::max(head.line, after + 1), head.number});
  std::ranges::reverse(stretches);
  return stretches;
}

std::vector<CommitGraph::Stretch> CommitGraph::Ancestry(CommitId head) const {
  std::map<LogSeq, Stretch> by_line;
  Sweep sweep(*this);
  sweep.Arrive(head, Paint());
  sweep.Run(0, [&](CommitId commit, std::span<const Paint>, Paint&, const Merge*) {
    if (commit.number > 0) by_line.try_emplace(commit.line, Stretch{commit.line, commit.line, commit.number});
  });
  std::vector<Stretch> stretches;
  stretches.reserve(by_line.size());
  for (const auto& [line, stretch] : by_line) stretches.push_back(stretch);
  return stretches;
}

// A commit is a base of two sources only if none of its children is reached by both. It then counts as a source itself,
// since bases are merged too.
CommitGraph::Junctions CommitGraph::FindJunctions(std::span<const CommitId> sources, LogSeq cutoff) const {
  Sweep sweep(*this);
  std::size_t last_source = Paint::kSpent;
  const auto start_at = [&](CommitId commit) {
    if (commit.number < cutoff) sweep.Arrive(commit, Paint().Add(++last_source));
  };
  for (const CommitId commit : sources) start_at(commit);
  for (const Line& line : lines_) {
    if (cutoff == UINT64_MAX || line.last < cutoff) continue;
    line.first < cutoff ? sweep.Flow(line, cutoff, Paint().Add(++last_source)) : start_at(line.parent);
    for (const Merge& merge : line.merges) {
      if (merge.commit >= cutoff) start_at(merge.merged);
    }
  }
  Junctions found{.settled = cutoff - 1};
  sweep.Run(1, [&](CommitId commit, std::span<const Paint> brought, Paint& joined, const Merge*) {
    found.settled = commit.number - (commit.number > 0 ? 1 : 0);
    if (std::ranges::count(brought, joined) > 0) return;
    found.commits.push_back(commit.number);
    joined.Add(++last_source);
  });
  return found;
}

void CommitGraph::Encode(ByteWriter& out) const {
  static const std::vector<Alias> kNone;
  out.Sequence(std::span(lines_).subspan(1), [&](const Line& line) {
    out.Number(line.first);
    out.Number(line.last + 1);
    line.parent.Encode(out);
    out.Sequence(line.merges, [&](const Merge& merge) {
      out.Number(merge.commit);
      merge.merged.Encode(out);
      EncodeAll(merge.aliases != nullptr ? *merge.aliases : kNone, out);
    });
  });
}

CommitGraph CommitGraph::Decode(ByteReader& in) {
  CommitGraph graph;
  for (std::size_t left = in.Count(); left > 0; --left) {
    const Line line{in.Number(), in.Number() - 1, CommitId::Decode(in), {}};
    if (line.first <= graph.lines_.back().first || line.parent.number >= line.first || !graph.Has(line.parent))
      in.Fail("its lines are out of order");
    graph.lines_.push_back(line);
    for (std::size_t merges = in.Count(), previous = line.first - 1; merges > 0; --merges) {
      const LogSeq commit = in.Number();
      const CommitId merged = CommitId::Decode(in);
      if (commit <= std::exchange(previous, commit) || merged.number >= commit || merged.line > merged.number)
        in.Fail("its merges are out of order");
      graph.AddMerge({commit, line.first}, merged, DecodeAll<Alias>(in));
    }
  }
  return graph;
}

bool Contains(std::span<const CommitGraph::Stretch> stretches, CommitId commit) {
  const auto found = std::ranges::lower_bound(stretches, commit.line, {}, &CommitGraph::Stretch::line);
  return found != stretches.end() && found->line == commit.line && found->first <= commit.number &&
         commit.number <= found->last;
}

}  // namespace hedgerow::history

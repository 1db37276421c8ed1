#include "history/cleanup.h"

#include <algorithm>
#include <charconv>

#include "base/error.h"
#include "history/edge_index.h"
#include "history/manifest.h"
#include "history/references.h"

namespace hedgerow::history {
namespace {

/// A segment or an edge index.
struct DataFile {
  std::string name;
  std::uint64_t id;
};

std::vector<DataFile> ListDataFiles(io::ObjectStore& store) {
  std::vector<DataFile> files;
  for (const std::string_view prefix : {storage::kSegmentPrefix, kEdgeIndexPrefix}) {
    for (std::string& name : store.List(prefix)) {
      std::uint64_t id = 0;
      std::from_chars(name.data() + prefix.size(), name.data() + name.size(), id, 16);
      if (name == storage::SegmentName(id) || name == EdgeIndexName(id)) files.push_back({std::move(name), id});
    }
  }
  return files;
}

void Remove(const DataFile& file, Repository& repository) {
  const bool is_mapped = file.name.starts_with(storage::kSegmentPrefix) && !repository.IsShared();
  is_mapped ? repository.Segments().Remove(file.id) : repository.Objects().Remove(file.name);
}

/// The last `keep` commits of a branch that are retained, newest first.
std::vector<CommitId> LastCommits(const History& history, CommitId commit, std::uint64_t keep) {
  std::vector<CommitId> last;
  for (; last.size() < keep && commit.number != 0 && history.Now().Retains(commit.number);
       commit = history.CommitAt(commit.number).AsCommit()->parent) {
    last.push_back(commit);
  }
  return last;
}

}  // namespace

std::optional<Pruning> PlanPruning(const History& history, std::uint64_t keep, Microseconds time) {
  const Ledger& ledger = history.Now();
  const LogSeq by_age = FirstAfter(history, time);
  Pruning pruning{.cutoff = by_age};
  std::vector<CommitId> sources;
  for (const auto& [name, reference] : *ledger.references) {
    const std::vector<CommitId> last =
        LastCommits(history, reference.head, reference.is_tag ? 1 : std::max<std::uint64_t>(keep, 1));
    if (last.size() > kMostKeptApart && last[last.size() - kMostKeptApart - 1].number < by_age)
      pruning.cutoff = std::min(pruning.cutoff, last.back().number);
    sources.insert(sources.end(), last.begin(), last.end());
    if (last.empty()) sources.push_back(reference.head);
  }
  pruning.cutoff = std::max({pruning.cutoff, ledger.pruning->cutoff, LogSeq{1}});

  const CommitGraph::Junctions junctions = ledger.graph->FindJunctions(sources, pruning.cutoff);
  std::set<LogSeq> kept(junctions.commits.begin(), junctions.commits.end());
  for (const CommitId source : sources) kept.insert(source.number);
  std::ranges::copy_if(kept, std::back_inserter(pruning.kept),
                       [&](LogSeq commit) { return commit > 0 && commit < pruning.cutoff && ledger.Retains(commit); });
  pruning.settled = junctions.settled;
  if (pruning.kept != ledger.pruning->kept) return pruning;
  // Without a commit to give up, a record would only make work for the next clean-up.
  for (LogSeq at = std::max(ledger.pruning->cutoff, history.FirstRecord()); at < pruning.cutoff; ++at) {
    if (!std::holds_alternative<Pruning>(history.RecordAt(at).body)) return pruning;
  }
  return std::nullopt;
}

std::set<std::string> FilesOf(const History& history) {
  std::set<storage::SegmentId> segments;
  const auto add = [&](const storage::Segment& segment) { segments.insert(segment.Id()); };
  std::set<std::pair<storage::SegmentId, std::uint64_t>> seen;
  const auto add_states = [&](const States& states) {
    for (const auto& [commit, location] : states) {
      if (!seen.emplace(location.segment->Id(), location.directory.offset).second) continue;
      add(*location.segment);
      history.ReadState(location).ForEachSegment(add);
    }
  };
  const Ledger& ledger = history.Now();
  std::set<std::string> names;
  add_states(ledger.stored->states);
  for (const auto& span : ledger.stored->spans) {
    const Archive& archive = history.ArchiveOf(*span);
    add(*archive.segment);
    add_states(archive.states);
    segments.insert(archive.attached.begin(), archive.attached.end());
    for (const auto& [line, id] : archive.edge_indexes) names.insert(EdgeIndexName(id));
  }
  for (LogSeq at = ledger.stored->position + 1; at <= ledger.position; ++at) {
    const Record record = history.RecordAt(at);
    if (record.AsCommit() == nullptr || (record.AsCommit()->traits & traits::kSegments) == 0) continue;
    for (const graph::Change& change : history.ChangesOf(record)) graph::ForEachSegment(change, add);
  }
  for (const storage::SegmentId id : segments) names.insert(storage::SegmentName(id));
  return names;
}

std::optional<storage::SegmentId> SegmentIdOf(const std::string& name) {
  if (!name.starts_with(storage::kSegmentPrefix)) return std::nullopt;
  return std::stoull(name.substr(storage::kSegmentPrefix.size()), nullptr, 16);
}

void VerifyFiles(const History& history, const Interrupt& interrupt) {
  Repository& repository = history.Store();
  for (const std::string& name : FilesOf(history)) {
    interrupt.Check();
    if (const std::optional<storage::SegmentId> id = SegmentIdOf(name)) {
      repository.Segments().Get(*id)->VerifyAll();
    } else if (!EdgeIndexSegment::Open(repository.Objects().Open(name))) {
      Throw(ErrorCode::kCorruption, "{} is damaged. Searches of the history read the records instead",
            repository.Objects().PathOf(name));
    }
  }
}

void RemoveIntent(const IntentFile& intent, const History& history) {
  Repository& repository = history.Store();
  const std::set<std::string> needed = FilesOf(history);
  for (const DataFile& file : ListDataFiles(repository.Objects())) {
    if (intent.Owns(file.id) && !needed.contains(file.name)) Remove(file, repository);
  }
  repository.Objects().Remove(intent.Name());
  repository.Objects().Sync();
}

// The order of the first four steps matters. A file that is listed had its intent by then; so either that is found, or
// the work has ended and the ledger shows it. Work that begins later builds only on a ledger at least as new.
void Sweep(Repository& repository, FunctionRef<History()> newest, std::chrono::milliseconds grace,
           CleanupReport& report) {
  io::ObjectStore& store = repository.Objects();
  const std::vector<DataFile> files = ListDataFiles(store);
  std::vector<IntentFile> intents = ReadIntents(store);
  const History history = newest();
  for (IntentFile& later : ReadIntents(store)) intents.push_back(std::move(later));

  const std::set<std::string> needed = FilesOf(history);
  const bool is_postponed = std::ranges::any_of(intents, &IntentFile::BuildsOnOtherFiles);
  const ManifestId current = history.Now().stored->manifest;
  std::set<std::string> spared;
  Microseconds superseded = INT64_MAX;
  std::vector<ManifestId> manifests = ListManifests(store);
  std::ranges::reverse(manifests);
  for (const ManifestId id : manifests) {
    const bool is_recent = repository.IsShared() && std::max(superseded, id.written) > Now() - ToMicroseconds(grace);
    superseded = std::min(superseded, id.written);
    if (id == current) continue;
    if (id > current || is_recent || is_postponed) {
      const Ledger older = ReadManifest(id, store, std::make_shared<graph::TokenTable>(), repository.Segments());
      spared.merge(FilesOf(History(older, repository)));
    } else {
      store.Remove(ManifestName(id));
    }
  }
  for (const DataFile& file : files) {
    if (needed.contains(file.name) ||
        std::ranges::any_of(intents, [&](const IntentFile& each) { return each.Owns(file.id); }))
      continue;
    const bool waits = is_postponed || spared.contains(file.name);
    if (!waits) Remove(file, repository);
    ++(waits ? report.files_waiting : report.files_removed);
  }
  repository.Log().DropBefore(current.position + 1);
  store.Sync();
}

}  // namespace hedgerow::history

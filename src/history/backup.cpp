#include "history/backup.h"

#include <algorithm>

#include "base/error.h"
#include "history/cleanup.h"
#include "history/edge_index.h"
#include "history/manifest.h"

namespace hedgerow::history {
namespace {

constexpr int kMaxAttempts = 8;
constexpr std::uint64_t kChunkBytes = 8 << 20;

/// The first origin that a database had.
std::uint64_t RootOf(const Ledger& ledger) {
  if (ledger.forebears.empty()) return ledger.origin;
  return std::ranges::min_element(ledger.forebears, {}, [](const auto& forebear) { return forebear.second; })->first;
}

void CheckMayReplace(const Ledger& copy, const Ledger& original, const std::string& path) {
  if (copy.position == 0) return;
  if (RootOf(copy) != RootOf(original))
    Throw(ErrorCode::kArgument, "{} holds another database, and is left as it is", path);
  const auto forebear = original.forebears.find(copy.origin);
  const LogSeq shared = copy.origin == original.origin         ? original.position
                        : forebear != original.forebears.end() ? forebear->second
                                                               : 0;
  if (copy.backed_up_at != copy.position || copy.position > shared)
    Throw(ErrorCode::kArgument, "{} has commits that a backup would overwrite, and is left as it is", path);
}

/// In a bucket it reads only the ends of a segment.
bool IsSound(const std::string& name, const Home& home) {
  try {
    const std::optional<storage::SegmentId> id = SegmentIdOf(name);
    if (!id) return home.shared != nullptr || EdgeIndexSegment::Open(home.objects->Open(name)).has_value();
    const storage::Segment segment(home.objects, *id);
    home.shared != nullptr ? segment.Open() : segment.VerifyAll();
    return true;
  } catch (const Error& error) {
    if (error.Code() != ErrorCode::kCorruption) throw;
    return false;
  }
}

/// Damage in the source is an error, and damage in the copy is mended.
void CopyMissing(const History& source, const Home& home, BackupReport& report, const Interrupt& interrupt) {
  io::ObjectStore& destination = *home.objects;
  const std::vector<std::string> present = destination.List("");
  // Local files are all mapped first, so that a clean-up meanwhile does no harm.
  std::vector<std::pair<std::string, std::unique_ptr<const io::Object>>> missing;
  std::vector<std::shared_ptr<const storage::Segment>> segments;
  Repository& repository = source.Store();
  for (const std::string& name : FilesOf(source)) {
    interrupt.Check();
    if (std::ranges::binary_search(present, name) && IsSound(name, home)) continue;
    missing.emplace_back(name, repository.Objects().Open(name));
    if (const auto id = SegmentIdOf(name)) segments.emplace_back(repository.Segments().Get(*id))->Open();
  }
  for (std::shared_ptr<const storage::Segment>& segment : segments) {
    interrupt.Check();
    std::exchange(segment, nullptr)->VerifyAll();
  }
  for (auto& [name, object] : missing) {
    const std::unique_ptr<io::ObjectWriter> writer = destination.Create(name);
    for (std::uint64_t offset = 0; offset < object->Size(); offset += kChunkBytes) {
      interrupt.Check();
      writer->Append(object->Fetch(offset, std::min(kChunkBytes, object->Size() - offset)));
    }
    writer->Commit();
    ++report.files_copied;
    report.bytes_copied += std::exchange(object, nullptr)->Size();
  }
}

/// Returns the ledger whose files the destination has now.
Ledger CopyFiles(FunctionRef<History()> newest, const Ledger& old_copy, const Home& destination, BackupReport& report,
                 const Interrupt& interrupt) {
  for (int attempt = 1;; ++attempt) {
    const History source = newest();
    CheckMayReplace(old_copy, source.Now(), destination.objects->PathOf(""));
    try {
      CopyMissing(source, destination, report, interrupt);
      return source.Now();
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kIo || attempt == kMaxAttempts ||
          newest().Now().stored->manifest == source.Now().stored->manifest) {
        throw;
      }
    }
  }
}

}  // namespace

BackupReport BackUp(FunctionRef<History()> newest, const Home& destination, const Interrupt& interrupt) {
  Repository target(destination, OpenMode::kWriteOrCreate);
  const Ledger old_copy = target.Recover();
  BackupReport report;
  Ledger copy = CopyFiles(newest, old_copy, destination, report, interrupt);
  report.commit = copy.Find(kMainBranch)->head.number;
  if (copy.position == 0) return report;

  // The manifest holds the tail, so that it alone makes the new copy appear.
  Stored stored = *copy.stored;
  stored.manifest = {copy.position, std::max(NextManifestId(copy).written, NextManifestId(old_copy).written)};
  copy.stored = std::make_shared<const Stored>(std::move(stored));
  copy.backed_up_at = copy.position;
  const std::string manifest = EncodeManifest(copy);
  const ManifestId id = copy.stored->manifest;
  target.PublishAhead(id, manifest);

  CleanupReport removed;
  const auto published = [&] {
    return History(ReadManifest(id, target.Objects(), copy.tokens, target.Segments()), target);
  };
  Sweep(target, published, CleanupOptions().grace, removed);
  return report;
}

}  // namespace hedgerow::history

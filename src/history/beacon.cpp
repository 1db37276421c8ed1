#include "history/beacon.h"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "base/hash.h"

namespace hedgerow::history {
namespace {

constexpr std::string_view kName = "PROGRESS";

/// The file has two, written in turn, so that one is whole while the other is being written or after that has failed.
struct Entry {
  [[nodiscard]] std::uint64_t Sum() const {
    return Checksum(std::as_bytes(std::span(this, 1)).subspan(sizeof checksum));
  }

  std::uint64_t checksum;
  std::uint64_t sequence;
  LogSeq commit;
  ManifestId manifest;
  std::uint64_t has_failed;
};
constexpr std::size_t kEntries = 2;

std::optional<Entry> ReadNewest(io::File& file) {
  // A read that is interrupted for long may overlap a write of each.
  constexpr int kMaxAttempts = 3;
  std::optional<Entry> newest;
  for (int attempt = 0; attempt < kMaxAttempts && !newest; ++attempt) {
    std::array<Entry, kEntries> entries{};
    std::ignore = file.Read(0, std::as_writable_bytes(std::span(entries)));
    for (const Entry& entry : entries) {
      if (entry.checksum == entry.Sum() && (!newest || entry.sequence > newest->sequence)) newest = entry;
    }
  }
  return newest;
}

}  // namespace

bool Beacon::Exists() const { return std::ranges::count(directory_->List(kName), kName) > 0; }

std::optional<Progress> Beacon::Read() {
  const std::lock_guard lock(mutex_);
  if (file_ == nullptr) {
    if (!Exists()) return std::nullopt;
    file_ = directory_->Open(std::string(kName), io::OpenMode::kRead);
  }
  if (watched_ != nullptr) {
    if (AsText(watched_->View()) == seen_) return shown_;
    // They are copied first, so a write from now on is noticed next time.
    seen_ = AsText(watched_->View());
  }
  std::string seen = std::exchange(seen_, {});
  const std::optional<Entry> entry = ReadNewest(*file_);
  if (!entry) return std::nullopt;
  seen_ = std::move(seen);
  if (watched_ == nullptr && file_->Size() == kEntries * sizeof(Entry)) watched_ = file_->Watch();
  return shown_ = Progress{entry->commit, entry->manifest, entry->has_failed != 0};
}

void Beacon::Start(const Progress& progress) {
  const std::lock_guard lock(mutex_);
  // Readers keep the file open from one writer to the next.
  file_ = directory_->Open(std::string(kName), Exists() ? io::OpenMode::kWrite : io::OpenMode::kCreate);
  sequence_ = ReadNewest(*file_).value_or(Entry{}).sequence;
  shown_ = progress;
  // An old failure that outlived a power cut would hide later commits.
  for (std::size_t i = 0; i < kEntries; ++i) Write();
  file_->Sync();
}

void Beacon::ShowCommit(LogSeq commit) {
  const std::lock_guard lock(mutex_);
  shown_.commit = commit;
  Write();
}

void Beacon::ShowManifest(ManifestId manifest) {
  const std::lock_guard lock(mutex_);
  shown_.commit = std::max(shown_.commit, manifest.position);
  shown_.manifest = manifest;
  Write();
}

void Beacon::ShowFailure() noexcept {
  try {
    const std::lock_guard lock(mutex_);
    shown_.has_failed = true;
    Write();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first failure is the one to report.
  }
}

void Beacon::Write() {
  Entry entry{0, sequence_ + 1, shown_.commit, shown_.manifest, shown_.has_failed ? 1U : 0U};
  entry.checksum = entry.Sum();
  file_->Write(entry.sequence % kEntries * sizeof entry, std::as_bytes(std::span(&entry, 1)));
  ++sequence_;
}

}  // namespace hedgerow::history

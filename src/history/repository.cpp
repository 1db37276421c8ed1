#include "history/repository.h"

#include "base/error.h"
#include "base/format_version.h"
#include "history/format_stamp.h"
#include "history/manifest.h"
#include "io/s3/store.h"
#include "value/percent.h"

namespace hedgerow::history {
namespace {

/// Files are not read at one instant, so a reader that meets a checkpoint or a clean-up starts again.
constexpr int kMaxAttempts = 8;
/// Well within the time for which a clean-up leaves the files of an older manifest.
constexpr auto kManifestListPeriod = std::chrono::minutes(1);

auto AppendTo(Ledger& ledger) {
  return [&ledger](LogSeq, ByteSpan record, std::string_view source) {
    ledger.Append(std::string(AsText(record)), source);
  };
}

std::shared_ptr<graph::TokenTable> NewTokens() { return std::make_shared<graph::TokenTable>(); }

}  // namespace

Home OpenHome(const std::string& path, bool create) {
  if (path == kInMemory) return io::MakeMemoryDirectory();
  if (path.starts_with("s3://")) return io::s3::OpenStore(path);
  for (const std::string_view scheme : {"file://localhost/", "file:///"}) {
    if (path.starts_with(scheme))
      return io::OpenLocalDirectory(value::PercentDecoded(std::string_view(path).substr(scheme.size() - 1)), create);
  }
  if (path.find("://") != std::string::npos)
    Throw(ErrorCode::kUnsupported, "Cannot open {}: a database is a directory, file:///directory or s3://bucket/prefix",
          path);
  return io::OpenLocalDirectory(path, create);
}

Repository::Repository(Home home, OpenMode mode)
    : home_(std::move(home)),
      is_writable_(mode != OpenMode::kRead),
      log_(IsShared() ? OpenObjectLog(home_.shared, home_.log_times) : OpenLocalLog(home_.directory, is_writable_)),
      beacon_(home_.directory),
      segments_(home_.objects) {
  // Nothing is written, not even the lock, to a place that is not ours.
  std::optional<std::uint32_t> version = ReadFormatStamp(Objects());
  if (!version) {
    if (mode != OpenMode::kWriteOrCreate)
      Throw(ErrorCode::kDatabaseNotFound, "There is no database at {}", Objects().PathOf(""));
    CheckFreeForDatabase(Objects(), home_.directory.get());
  }
  if (!is_writable_) {
    if (version == kFormatVersion) return;
    Throw(ErrorCode::kReadOnly, "{} has an older format: open it for writing once, which upgrades it",
          Objects().PathOf(""));
  }
  if (IsShared()) {
    home_.shared->ProbeConditionalPut();
  } else {
    lock_ = home_.directory->Lock();
    version = ReadFormatStamp(Objects());
  }
  version ? Upgrade(Objects(), *version) : CreateDatabase(Objects(), home_.directory.get());
  Objects().RemoveUnfinished();
  // A writer that died may have renamed a file that we are about to build on.
  Objects().Sync();
}

Ledger Repository::Load(ManifestId id, std::shared_ptr<graph::TokenTable> tokens) {
  return ReadManifest(id, Objects(), std::move(tokens), segments_);
}

Ledger Repository::LoadNewest(std::shared_ptr<graph::TokenTable> tokens) {
  manifests_listed_ = std::chrono::steady_clock::now();
  Ledger ledger = Load(NewestManifest(Objects()), std::move(tokens));
  log_->Replay(ledger.position + 1, AppendTo(ledger));
  return ledger;
}

void Repository::ReadOn(Ledger& ledger, LogSeq last) { log_->Follow(ledger.position + 1, last + 1, AppendTo(ledger)); }

Ledger Repository::Recover() {
  if (IsShared()) return RecoverShared(NewTokens());
  if (!IsWritable()) return RecoverBesideWriter();
  Ledger ledger = LoadNewest(NewTokens());
  beacon_.Start({ledger.position, ledger.stored->manifest});
  return ledger;
}

Ledger Repository::RecoverBesideWriter() {
  for (int attempt = 1;; ++attempt) {
    followed_to_ = beacon_.Read();
    try {
      if (!followed_to_ || !followed_to_->has_failed) {
        Ledger ledger = LoadNewest(NewTokens());
        // An import may have come to follow a manifest that was not yet there.
        if (attempt == kMaxAttempts || NewestManifest(Objects()) == ledger.stored->manifest) return ledger;
        continue;
      }
      Ledger ledger = Load(followed_to_->manifest, NewTokens());
      ReadOn(ledger, followed_to_->commit);
      return ledger;
    } catch (const Error&) {
      if (attempt == kMaxAttempts || beacon_.Read() == followed_to_) throw;
    }
  }
}

Ledger Repository::RecoverShared(std::shared_ptr<graph::TokenTable> tokens) {
  for (int attempt = 1;; ++attempt) {
    manifests_listed_ = std::chrono::steady_clock::now();
    const ManifestId newest = NewestManifest(Objects());
    const bool is_last = attempt == kMaxAttempts;
    try {
      Ledger ledger = Load(newest, tokens);
      log_->Replay(ledger.position + 1, AppendTo(ledger));
      if (is_last || !ledger.has_bulk_tail || NewestManifest(Objects()) == newest) return ledger;
    } catch (const RecordsDropped&) {
      if (is_last) Throw(ErrorCode::kCorruption, "{} has no manifest for the start of its log", Objects().PathOf(""));
    } catch (const Error& error) {
      // This process may have given a new name the token that another has since committed for another.
      if (error.Code() == ErrorCode::kCorruption && attempt == 1) {
        tokens = NewTokens();
      } else if (is_last || NewestManifest(Objects()) == newest) {
        throw;
      }
    }
  }
}

std::optional<Ledger> Repository::Poll(const Ledger& ledger, bool wants_newest_manifest) {
  return IsShared() ? PollShared(ledger, wants_newest_manifest) : PollBeacon(ledger);
}

std::optional<Ledger> Repository::PollBeacon(const Ledger& ledger) {
  for (int attempt = 1;; ++attempt) {
    const std::optional<Progress> progress = beacon_.Read();
    if (!progress || progress == followed_to_) return std::nullopt;
    try {
      // A reader that has just opened may be ahead of the beacon, having synced the log itself.
      const ManifestId manifest = std::max(progress->manifest, ledger.stored->manifest);
      const bool starts_afresh = std::exchange(has_lost_place_, true) || manifest != ledger.stored->manifest;
      if (starts_afresh) log_ = OpenLocalLog(home_.directory, false);
      Ledger next = starts_afresh ? Load(manifest, ledger.tokens) : ledger;
      ReadOn(next, std::max(progress->commit, ledger.position));
      has_lost_place_ = false;
      followed_to_ = progress;
      return next;
    } catch (const Error&) {
      if (attempt == kMaxAttempts || beacon_.Read().value_or(*progress).manifest == progress->manifest) throw;
    }
  }
}

std::optional<Ledger> Repository::PollShared(const Ledger& ledger, bool wants_newest_manifest) {
  std::optional<Ledger> next;
  try {
    log_->Replay(ledger.position + 1, [&](LogSeq position, ByteSpan record, std::string_view source) {
      AppendTo(next ? *next : next.emplace(ledger))(position, record, source);
    });
  } catch (const RecordsDropped&) {
    return RecoverShared(ledger.tokens);
  } catch (const Error& error) {
    if (error.Code() != ErrorCode::kCorruption) throw;
    return RecoverShared(NewTokens());
  }
  // An import is replayed on the checkpoint that came just before it.
  const bool is_due = next && (next->has_bulk_tail || next->TailSize() > kLongSharedTail);
  const auto now = std::chrono::steady_clock::now();
  if (!is_due && !wants_newest_manifest && now < manifests_listed_ + kManifestListPeriod) return next;
  manifests_listed_ = now;
  return NewestManifest(Objects()) > ledger.stored->manifest ? RecoverShared(ledger.tokens) : std::move(next);
}

void Repository::Append(LogSeq first, std::span<const std::string> records) {
  if (IsShared()) return log_->Append(first, records);
  try {
    log_->Append(first, records);
  } catch (const Error&) {
    beacon_.ShowFailure();
    throw;
  }
  beacon_.ShowCommit(first + records.size() - 1);
}

void Repository::Publish(ManifestId id, std::string_view manifest) {
  Objects().Put(ManifestName(id), AsBytes(manifest));
  if (IsShared()) return;
  beacon_.ShowManifest(id);
  for (const ManifestId older : ListManifests(Objects())) {
    if (older < id) Objects().Remove(ManifestName(older));
  }
  log_->DropBefore(id.position + 1);
}

void Repository::PublishAhead(ManifestId id, std::string_view manifest) {
  if (!IsShared()) {
    log_->Seal();
    CreateLocalLog(*home_.directory, id.position + 1);
  }
  Publish(id, manifest);
}

}  // namespace hedgerow::history

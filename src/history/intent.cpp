#include "history/intent.h"

#include <algorithm>
#include <charconv>
#include <random>

#include "base/error.h"
#include "history/small_file.h"
#include "io/process_name.h"

namespace hedgerow::history {
namespace {

constexpr std::string_view kPrefix = "intent-";
constexpr std::string_view kMagic = "HINT";
/// Outputs are numbered from the intent's id on.
constexpr std::uint64_t kMaxOutputs = std::uint64_t{1} << 24;

std::string Encode(const IntentFile& file) {
  ByteWriter out;
  out.Tag(file.operation);
  out.Text(file.branch);
  out.Text(file.authorship.actor);
  out.Text(file.authorship.message);
  out.Number(file.position);
  out.Fixed(file.id);
  out.Text(file.owner);
  out.Signed(file.expiry);
  out.Text(file.outcome);
  out.Sequence(file.outputs, [&](const std::string& name) { out.Text(name); });
  return FrameSmallFile(kMagic, out.View());
}

IntentFile Decode(std::string_view bytes, std::string_view path) {
  ByteReader in = ReadSmallFile(kMagic, AsBytes(bytes), path);
  const auto text = [&] { return std::string(in.Text()); };
  return {in.Tag(Operation::kCheckpoint),
          text(),
          Authorship{text(), text()},
          in.Number(),
          in.Fixed<std::uint64_t>(),
          text(),
          in.Signed(),
          text(),
          in.Sequence(text)};
}

}  // namespace

std::string IntentFile::Name() const { return fmt::format("{}{:016x}", kPrefix, id); }

bool IntentFile::Owns(std::uint64_t output) const { return output - id < kMaxOutputs; }

bool IntentFile::IsAbandoned() const { return expiry < Now() || io::IsKnownToHaveEnded(owner); }

std::vector<IntentFile> ReadIntents(io::ObjectStore& store) {
  std::vector<IntentFile> intents;
  for (const std::string& name : store.List(kPrefix)) {
    IntentFile file{.operation = Operation::kCheckpoint};
    std::from_chars(name.data() + kPrefix.size(), name.data() + name.size(), file.id, 16);
    const std::optional<std::string> bytes = name == file.Name() ? store.Get(name) : std::nullopt;
    if (!bytes) continue;
    try {
      if (IntentFile decoded = Decode(*bytes, name); decoded.id == file.id) file = std::move(decoded);
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): nothing that was committed depends on it.
    }
    intents.push_back(std::move(file));
  }
  return intents;
}

bool LacksOutput(const IntentFile& intent, io::ObjectStore& store) {
  return std::ranges::any_of(intent.outputs, [&](const std::string& name) { return store.List(name).empty(); });
}

Intent::Intent(Repository& repository, IntentFile file, std::chrono::milliseconds lifetime)
    : repository_(repository), lifetime_(lifetime), file_(std::move(file)) {
  std::random_device entropy;
  file_.id = std::uint64_t{entropy()} << 32 | entropy() | 1;
  if (!HasFile()) return;
  file_.owner = io::NameOfThisProcess();
  Write();
  if (repository.IsShared()) renewer_ = std::jthread([this](const std::stop_token& stop) { KeepRenewing(stop); });
}

Intent::~Intent() {
  renewer_ = {};
  segments_.clear();
  if (fate_ == Fate::kUnknown) return;
  try {
    io::ObjectStore& store = repository_.Objects();
    if (HasFile()) store.Remove(file_.Name());
    if (fate_ == Fate::kPublished) return;
    store.Sync();
    for (const std::string& name : outputs_) store.Remove(name);
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): recovery or a clean-up does the rest.
  }
}

// In a directory, a checkpoint and a clean-up never overlap, and there is nothing to finish.
bool Intent::HasFile() const { return file_.operation != Operation::kCheckpoint || repository_.IsShared(); }

void Intent::Write() {
  const Microseconds old_expiry = std::exchange(file_.expiry, Now() + ToMicroseconds(lifetime_));
  try {
    repository_.Objects().Put(file_.Name(), AsBytes(Encode(file_)));
  } catch (...) {
    file_.expiry = old_expiry;
    throw;
  }
  has_lapsed_ |= old_expiry != 0 && old_expiry < Now();
}

void Intent::KeepRenewing(const std::stop_token& stop) {
  std::condition_variable_any never;
  std::unique_lock lock(mutex_);
  while (!never.wait_for(lock, stop, lifetime_ / 8, [&] { return stop.stop_requested(); })) {
    try {
      Write();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): CheckHeld() tells if it mattered.
    }
  }
}

void Intent::CheckHeld() {
  const std::lock_guard lock(mutex_);
  if (repository_.IsShared() && (has_lapsed_ || file_.expiry - ToMicroseconds(lifetime_ / 2) < Now()))
    Throw(ErrorCode::kIo, "The work was given up, since its claim on {} could not be renewed in time",
          repository_.Objects().PathOf(""));
}

std::uint64_t Intent::NewOutput(std::string (*name_of)(std::uint64_t)) {
  const std::uint64_t id = file_.id + outputs_.size();
  outputs_.push_back(name_of(id));
  return id;
}

storage::SegmentWriter& Intent::NewSegment() {
  const std::lock_guard lock(mutex_);
  return *segments_.emplace_back(repository_.Segments().NewSegment(NewOutput(storage::SegmentName)));
}

std::uint64_t Intent::PutEdgeIndex(FunctionRef<std::string(std::uint64_t)> encode) {
  std::unique_lock lock(mutex_);
  const std::uint64_t id = NewOutput(EdgeIndexName);
  lock.unlock();
  repository_.Objects().Put(EdgeIndexName(id), AsBytes(encode(id)));
  return id;
}

void Intent::Prepare(std::string outcome) {
  const std::lock_guard lock(mutex_);
  file_.outcome = std::move(outcome);
  for (const auto& segment : segments_) {
    if (!segment->IsEmpty()) file_.outputs.push_back(storage::SegmentName(segment->Id()));
  }
  Write();
}

}  // namespace hedgerow::history

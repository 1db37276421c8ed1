#include "graph/adaptive/auto_indexes.h"

#include <algorithm>
#include <system_error>

namespace hedgerow::graph {
namespace {

constexpr std::size_t kMostCandidates = 256;
/// Fewer entities are scanned in about the time of a seek.
constexpr std::uint64_t kLeastEntities = 256;
/// So few are indexed in a millisecond, by the query that asks.
constexpr std::uint64_t kMostEntitiesAtOnce = 4096;
constexpr std::size_t kLeastBytesPerEntity = 12;
/// Idle indexes are looked for this often in a lifetime. A base lasts from one look to the next.
constexpr int kLooksPerLifetime = 60;

}  // namespace

AutoIndexes::~AutoIndexes() {
  {
    const Lock lock(mutex_);
    is_closing_ = true;
  }
  changed_.notify_all();
  if (worker_.joinable()) worker_.join();
}

bool AutoIndexes::Find(const Snapshot& graph, const IndexShape& shape, const index::KeyRange& range, std::size_t most,
                       std::vector<EntityId>& found) {
  const Key key(graph.Tokens().Identity(), shape);
  Lock lock(mutex_);
  auto known = candidates_.find(key);
  const std::shared_ptr<ShadowIndex> index = known != candidates_.end() ? known->second.index : nullptr;
  if (index == nullptr) return false;
  lock.unlock();
  bool is_answered = false;
  bool is_sound = true;
  try {
    is_answered = index->Find(graph, range, most, found);
  } catch (const Error&) {
    is_sound = false;  // A base's files may be gone. If the fault is in `graph`, the scan will report it.
  }
  lock.lock();
  known = candidates_.find(key);
  if (known == candidates_.end() || known->second.index != index) return is_answered;
  Candidate& candidate = known->second;
  if (is_answered) {
    ++candidate.advice.seeks;
    ++candidate.seeks_since_build;
    candidate.used = Clock::now();
  }
  if (is_sound && index->IsWorn()) Request(lock, key, graph);
  if (candidate.index == index && (!is_sound || BytesBeside(candidate) + index->Bytes() > budget_))
    SetIndex(candidate, nullptr);
  return is_answered;
}

void AutoIndexes::NoteScan(const Snapshot& graph, const IndexShape& shape, std::uint64_t entities) {
  const Key key(graph.Tokens().Identity(), shape);
  Lock lock(mutex_);
  Candidate& candidate = Enlist(key);
  ++candidate.advice.scans;
  candidate.advice.scanned += entities;
  if (candidate.advice.state == State::kBuilding || entities < kLeastEntities) return;
  if (++candidate.scans_since_build >= candidate.patience) Request(lock, key, graph);
}

AutoIndexes::Candidate& AutoIndexes::Enlist(const Key& key) {
  if (candidates_.size() >= kMostCandidates && !candidates_.contains(key)) {
    const auto least = std::ranges::min_element(candidates_, {}, [](const auto& entry) {
      return std::pair(entry.second.advice.state != State::kAdvised, entry.second.advice.scanned);
    });
    if (least->second.advice.state == State::kAdvised) candidates_.erase(least);
  }
  Candidate& candidate = candidates_[key];
  if (candidate.advice.scans == 0) candidate.advice.shape = key.second;
  return candidate;
}

std::size_t AutoIndexes::BytesBeside(const Candidate& candidate) const {
  std::size_t bytes = 0;
  for (const auto& [key, other] : candidates_)
    bytes += other.index != nullptr && &other != &candidate ? other.index->Bytes() : 0;
  return bytes;
}

void AutoIndexes::SetIndex(Candidate& candidate, std::shared_ptr<ShadowIndex> index) {
  if (candidate.index != nullptr) --built_;
  if (index != nullptr) ++built_;
  if (candidate.advice.state != State::kBuilding)
    candidate.advice.state = index != nullptr ? State::kBuilt : State::kAdvised;
  candidate.index = std::move(index);
}

void AutoIndexes::Request(Lock& lock, const Key& key, const Snapshot& graph) {
  Candidate& candidate = candidates_.at(key);
  const std::uint64_t entities = key.second.CountLabelled(graph);
  if (candidate.advice.state == State::kBuilding || BytesBeside(candidate) + entities * kLeastBytesPerEntity >= budget_)
    return;
  if (!is_working_) {
    if (worker_.joinable()) worker_.join();
    try {
      worker_ = std::thread([this] { Work(); });
    } catch (const std::system_error&) {
      return;
    }
    is_working_ = true;
  }
  const bool has_paid = !std::exchange(candidate.has_been_built, true) ||
                        candidate.seeks_since_build >= std::max(candidate.scans_since_build, kScansBeforeBuild);
  candidate.patience = has_paid ? kScansBeforeBuild : 2 * candidate.patience;
  candidate.scans_since_build = candidate.seeks_since_build = 0;
  candidate.advice.state = State::kBuilding;
  ++building_;
  Job job{key, graph};
  job.graph.RecordReads(nullptr);
  if (entities <= kMostEntitiesAtOnce) return Build(lock, job);
  jobs_.push_back(std::move(job));
  changed_.notify_all();
}

void AutoIndexes::Build(Lock& lock, const Job& job) {
  std::shared_ptr<ShadowIndex> index;
  lock.unlock();
  try {
    index = std::make_shared<ShadowIndex>(job.graph, job.key.second, Interrupt(&is_closing_, {}));
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): scans go on as before.
  }
  lock.lock();
  --building_;
  Candidate& candidate = candidates_.at(job.key);
  candidate.advice.state = State::kAdvised;
  candidate.used = Clock::now();
  SetIndex(candidate, index != nullptr && BytesBeside(candidate) + index->Bytes() <= budget_ ? index : nullptr);
}

void AutoIndexes::DropIdle(Lock& lock) {
  const Clock::time_point now = Clock::now();
  std::vector<std::shared_ptr<ShadowIndex>> indexes;
  for (auto& [key, candidate] : candidates_) {
    if (candidate.index == nullptr) continue;
    indexes.push_back(candidate.index);
    if (candidate.used + lifetime_ < now) SetIndex(candidate, nullptr);
  }
  lock.unlock();
  for (const auto& index : std::exchange(indexes, {})) index->ForgetBasesIdleSince(now - lifetime_ / kLooksPerLifetime);
  lock.lock();
}

void AutoIndexes::Work() {
  Lock lock(mutex_);
  while (!is_closing_ && (building_ > 0 || HasAny())) {
    changed_.wait_for(lock, lifetime_ / kLooksPerLifetime, [this] { return is_closing_ || !jobs_.empty(); });
    if (!jobs_.empty()) {
      Build(lock, jobs_.front());
      jobs_.pop_front();
    }
    DropIdle(lock);
  }
  is_working_ = false;
}

std::vector<AutoIndexes::Advice> AutoIndexes::AdviceFor(const Snapshot& graph) {
  std::vector<Advice> all;
  const Lock lock(mutex_);
  for (const auto& [key, candidate] : candidates_) {
    if (key.first != graph.Tokens().Identity()) continue;
    all.push_back(candidate.advice);
    all.back().bytes = candidate.index != nullptr ? candidate.index->Bytes() : 0;
  }
  std::ranges::stable_sort(all, std::greater(), &Advice::scanned);
  return all;
}

}  // namespace hedgerow::graph

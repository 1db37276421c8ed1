#pragma once

#include <condition_variable>
#include <map>
#include <memory>
#include <thread>

#include "graph/adaptive/shadow_index.h"

namespace hedgerow::graph {

/// Counts the scans that an index would have saved, builds a ShadowIndex where they add up, and drops it once it is
/// unused. None of that is stored. Thread-safe.
class AutoIndexes {
 public:
  enum class State : std::uint8_t { kAdvised, kBuilding, kBuilt };

  struct Advice {
    IndexShape shape;
    std::uint64_t scans = 0;
    std::uint64_t scanned = 0;
    std::uint64_t seeks = 0;  ///< That took the place of scans.
    State state = State::kAdvised;
    std::size_t bytes = 0;
  };

  /// With a budget of zero bytes it only advises.
  explicit AutoIndexes(std::size_t budget, std::chrono::milliseconds lifetime = std::chrono::minutes(10))
      : budget_(budget), lifetime_(lifetime) {}
  AutoIndexes(const AutoIndexes&) = delete;
  AutoIndexes& operator=(const AutoIndexes&) = delete;
  ~AutoIndexes();

  /// False only if Find() would be.
  [[nodiscard]] bool HasAny() const { return built_.load(std::memory_order_relaxed) > 0; }
  /// As ShadowIndex::Find(). Also false if there is no such index.
  bool Find(const Snapshot& graph, const IndexShape& shape, const index::KeyRange& range, std::size_t most,
            std::vector<EntityId>& found);
  /// Says that a scan of this many entities kept so few that an index would have been quicker.
  void NoteScan(const Snapshot& graph, const IndexShape& shape, std::uint64_t entities);

  /// The most scanned first.
  [[nodiscard]] std::vector<Advice> AdviceFor(const Snapshot& graph);

 private:
  using Clock = ShadowIndex::Clock;
  using Lock = std::unique_lock<std::mutex>;
  using Key = std::pair<std::uint64_t, IndexShape>;  // With the identity of its tokens.

  /// So many scans cost about as much as a build.
  static constexpr std::uint64_t kScansBeforeBuild = 16;

  struct Candidate {
    Advice advice;
    std::shared_ptr<ShadowIndex> index;
    Clock::time_point used;
    std::uint64_t scans_since_build = 0;
    std::uint64_t seeks_since_build = 0;
    std::uint64_t patience = kScansBeforeBuild;  // It doubles with each build that does not pay.
    bool has_been_built = false;
  };
  struct Job {
    Key key;
    Snapshot graph;
  };

  /// These require the lock.
  Candidate& Enlist(const Key& key);
  [[nodiscard]] std::size_t BytesBeside(const Candidate& candidate) const;
  void SetIndex(Candidate& candidate, std::shared_ptr<ShadowIndex> index);
  void Request(Lock& lock, const Key& key, const Snapshot& graph);
  void Build(Lock& lock, const Job& job);
  void DropIdle(Lock& lock);

  void Work();

  std::size_t budget_;
  std::chrono::milliseconds lifetime_;
  std::atomic<std::size_t> built_ = 0;
  std::atomic<bool> is_closing_ = false;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<Key, Candidate> candidates_;
  std::list<Job> jobs_;
  std::size_t building_ = 0;  // Jobs, and builds by queries.
  std::thread worker_;        // It runs while there is a job or an index.
  bool is_working_ = false;
};

}  // namespace hedgerow::graph

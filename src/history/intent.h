#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "history/repository.h"

namespace hedgerow::history {

enum class Operation : std::uint8_t { kImport, kIndexBuild, kMerge, kOptimize, kCheckpoint };

/// What an intent's file says.
struct IntentFile {
  [[nodiscard]] std::string Name() const;
  /// Whether the segment or edge index with this id is among its outputs.
  [[nodiscard]] bool Owns(std::uint64_t output) const;
  /// Whether its outcome may refer to files that it did not write.
  [[nodiscard]] bool BuildsOnOtherFiles() const { return operation >= Operation::kMerge; }
  /// Whether its owner has died or has let it expire. Requires: the store is shared.
  [[nodiscard]] bool IsAbandoned() const;

  Operation operation = Operation::kImport;
  std::string branch;
  Authorship authorship;
  LogSeq position = 0;  ///< Of the log when it began.

  /// The Intent sets the rest.
  std::uint64_t id = 0;
  std::string owner;
  Microseconds expiry = 0;
  /// Once all outputs are whole: the record of its commit, or the manifest that it makes. Until then, empty.
  std::string outcome;
  std::vector<std::string> outputs;  ///< Their names, likewise.
};

/// One that is damaged has only its id, and counts as abandoned.
[[nodiscard]] std::vector<IntentFile> ReadIntents(io::ObjectStore& store);

[[nodiscard]] bool LacksOutput(const IntentFile& intent, io::ObjectStore& store);

/// Work in several steps, which writes files before one last step publishes them. Its file protects them from a
/// clean-up, and lets the next writer finish or undo the work. Destroying it removes its file, and its outputs unless
/// they may have been published. Thread-safe.
class Intent {
 public:
  /// In a shared store it renews the file in the background, so that it does not expire.
  Intent(Repository& repository, IntentFile file, std::chrono::milliseconds lifetime);
  Intent(const Intent&) = delete;
  Intent& operator=(const Intent&) = delete;
  ~Intent();

  [[nodiscard]] std::uint64_t Id() const { return file_.id; }

  /// The writer lives as long as this.
  [[nodiscard]] storage::SegmentWriter& NewSegment();
  /// Stores encode(id) as an edge index, and returns the id.
  std::uint64_t PutEdgeIndex(FunctionRef<std::string(std::uint64_t id)> encode);

  /// From here on, recovery can finish the work. Requires: all outputs are whole.
  void Prepare(std::string outcome);
  /// Throws Error(kIo) if other processes may have taken it for abandoned.
  void CheckHeld();

  enum class Fate : std::uint8_t { kNotPublished, kUnknown, kPublished };
  /// While it is unknown, destroying this leaves all to recovery.
  void SetFate(Fate fate) { fate_ = fate; }

 private:
  [[nodiscard]] bool HasFile() const;
  [[nodiscard]] std::uint64_t NewOutput(std::string (*name_of)(std::uint64_t));
  void Write();
  void KeepRenewing(const std::stop_token& stop);

  Repository& repository_;
  const std::chrono::milliseconds lifetime_;
  std::mutex mutex_;
  IntentFile file_;
  bool has_lapsed_ = false;
  Fate fate_ = Fate::kNotPublished;
  std::vector<std::string> outputs_;
  std::vector<std::unique_ptr<storage::SegmentWriter>> segments_;
  std::jthread renewer_;
};

}  // namespace hedgerow::history

#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/function_ref.h"

namespace hedgerow::io::s3 {

/// The parts of an object that have been fetched, in a mapped file without a name, which the kernel can page out.
/// The file is filled by writes, never through the mapping, so a full disk is an error and not a signal. Thread-safe.
class SparseCopy {
 public:
  static constexpr std::uint64_t kBlockBytes = 16 << 10;

  /// Returns exactly those bytes of the object.
  using Load = FunctionRef<std::string(std::uint64_t offset, std::uint64_t size)>;

  /// Failures here and below throw Error(kIo).
  SparseCopy(std::string directory, std::uint64_t size);
  SparseCopy(const SparseCopy&) = delete;
  SparseCopy& operator=(const SparseCopy&) = delete;
  ~SparseCopy();

  [[nodiscard]] std::uint64_t Size() const { return size_; }
  [[nodiscard]] std::uint64_t HeldBytes() const { return held_bytes_; }

  /// Keeps the whole blocks among the object's last bytes. Requires: nothing else has been called.
  void KeepTail(std::string_view tail);

  /// Loads each run of blocks that the range lacks. The 8 bytes after the range can be read, but mean nothing.
  [[nodiscard]] ByteSpan Fetch(std::uint64_t offset, std::uint64_t size, Load load);

 private:
  enum class State : std::uint8_t { kAbsent, kLoading, kPresent };

  void LoadRun(std::uint64_t first, std::uint64_t wanted_end, Load load);
  [[nodiscard]] std::uint64_t Claim(std::uint64_t first, std::uint64_t wanted_end);
  void Keep(std::uint64_t first, std::string_view bytes);
  void Mark(std::uint64_t first, std::uint64_t end, State state);
  void Write(std::uint64_t offset, std::string_view bytes) const;
  void Close();
  [[noreturn]] void Fail() const;

  std::string directory_;
  std::uint64_t size_;
  int fd_ = -1;  // Closed once the copy is whole.
  void* mapping_ = nullptr;
  std::vector<std::atomic<State>> blocks_;  // Changed under the mutex.
  std::atomic<std::uint64_t> held_bytes_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t streak_first_ = 0;  // The blocks of the latest loads that followed on from each other.
  std::uint64_t streak_end_ = 0;
};

}  // namespace hedgerow::io::s3

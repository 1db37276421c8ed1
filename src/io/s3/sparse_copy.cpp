#include "io/s3/sparse_copy.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "base/error.h"

namespace hedgerow::io::s3 {
namespace {

constexpr std::array<char, 8> kSlack{};
/// A run is held in memory on its way to the file.
constexpr std::uint64_t kMaxRunBlocks = (32 << 20) / SparseCopy::kBlockBytes;
constexpr std::uint64_t kMaxBlocksAhead = (4 << 20) / SparseCopy::kBlockBytes;

std::uint64_t BlocksIn(std::uint64_t bytes) { return (bytes + SparseCopy::kBlockBytes - 1) / SparseCopy::kBlockBytes; }

int CreateNamelessFile(const std::string& directory) {
  std::error_code ignored;
  std::filesystem::create_directories(directory, ignored);
  std::string path = directory + "/.hedgerow-cache-XXXXXX";
  const int fd = mkostemp(path.data(), O_CLOEXEC);
  if (fd >= 0) unlink(path.c_str());
  return fd;
}

}  // namespace

SparseCopy::SparseCopy(std::string directory, std::uint64_t size)
    : directory_(std::move(directory)), size_(size), blocks_(BlocksIn(size)) {
  fd_ = CreateNamelessFile(directory_);
  if (fd_ < 0) Fail();
  try {
    Write(size_, {kSlack.data(), kSlack.size()});
    mapping_ = mmap(nullptr, size_ + kSlack.size(), PROT_READ, MAP_SHARED, fd_, 0);
    if (mapping_ == MAP_FAILED) Fail();
  } catch (...) {
    Close();
    throw;
  }
}

SparseCopy::~SparseCopy() {
  munmap(mapping_, size_ + kSlack.size());
  Close();
}

void SparseCopy::KeepTail(std::string_view tail) {
  const std::uint64_t offset = size_ - tail.size();
  const std::uint64_t first = BlocksIn(offset);
  if (first < blocks_.size()) Keep(first, tail.substr(first * kBlockBytes - offset));
}

ByteSpan SparseCopy::Fetch(std::uint64_t offset, std::uint64_t size, Load load) {
  assert(offset <= size_ && size <= size_ - offset);
  const auto* const bytes = static_cast<const std::byte*>(mapping_);
  if (size == 0) return {bytes + size_, 0};
  const std::uint64_t end = BlocksIn(offset + size);
  for (std::uint64_t block = offset / kBlockBytes; block < end; ++block) {
    if (blocks_[block].load(std::memory_order_acquire) != State::kPresent) LoadRun(block, end, load);
  }
  return {bytes + offset, size};
}

void SparseCopy::LoadRun(std::uint64_t first, std::uint64_t wanted_end, Load load) {
  const std::uint64_t end = Claim(first, wanted_end);
  if (end == first) return;
  try {
    Keep(first, load(first * kBlockBytes, std::min(end * kBlockBytes, size_) - first * kBlockBytes));
  } catch (...) {
    const std::lock_guard lock(mutex_);
    Mark(first, end, State::kAbsent);
    throw;
  }
}

/// Returns the end of the run that the caller is to load, which is empty if another thread has loaded `first`.
std::uint64_t SparseCopy::Claim(std::uint64_t first, std::uint64_t wanted_end) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return blocks_[first] != State::kLoading; });
  if (blocks_[first] == State::kPresent) return first;
  // A reader that goes straight on gets half as much again as it has read, so that a scan takes few requests.
  if (first != streak_end_) streak_first_ = first;
  const std::uint64_t ahead = std::min((first - streak_first_) / 2, kMaxBlocksAhead);
  const std::uint64_t limit =
      std::min<std::uint64_t>({std::max(wanted_end, first + ahead), first + kMaxRunBlocks, blocks_.size()});
  std::uint64_t end = first;
  while (end < limit && blocks_[end] == State::kAbsent) ++end;
  Mark(first, end, State::kLoading);
  return streak_end_ = end;
}

void SparseCopy::Keep(std::uint64_t first, std::string_view bytes) {
  const std::uint64_t end = first + BlocksIn(bytes.size());
  const std::lock_guard lock(mutex_);
  Write(first * kBlockBytes, bytes);
  // On a file system in memory even reading a hole takes space, and so can raise SIGBUS.
  if (end < blocks_.size() && blocks_[end] != State::kPresent) Write(end * kBlockBytes, {kSlack.data(), kSlack.size()});
  Mark(first, end, State::kPresent);
  if ((held_bytes_ += bytes.size()) == size_) Close();
}

void SparseCopy::Mark(std::uint64_t first, std::uint64_t end, State state) {
  for (std::uint64_t block = first; block < end; ++block) blocks_[block].store(state, std::memory_order_release);
  changed_.notify_all();
}

void SparseCopy::Write(std::uint64_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(fd_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) Fail();
    bytes.remove_prefix(static_cast<std::size_t>(written));
    offset += static_cast<std::uint64_t>(written);
  }
}

void SparseCopy::Close() {
  if (fd_ >= 0) close(std::exchange(fd_, -1));
}

void SparseCopy::Fail() const {
  Throw(ErrorCode::kIo, "Cannot write to the cache in {}: {}. HEDGEROW_CACHE_DIR chooses another place", directory_,
        std::generic_category().message(errno));
}

}  // namespace hedgerow::io::s3

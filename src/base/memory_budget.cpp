#include "base/memory_budget.h"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstdio>

#include "base/error.h"

namespace hedgerow {
namespace {

constexpr std::size_t kLargeBytes = std::size_t{32} << 20;

/// SIZE_MAX if the file is missing or holds no number.
std::size_t ReadLimit(const char* path) {
  std::size_t limit = SIZE_MAX;
  std::FILE* file = std::fopen(path, "re");
  if (file == nullptr) return limit;
  std::array<char, 32> text{};
  std::from_chars(text.data(), text.data() + std::fread(text.data(), 1, text.size(), file), limit);
  std::fclose(file);
  return limit;
}

}  // namespace

void MemoryBudget::CheckRoomFor(std::size_t bytes) const {
  const MemoryBudget& total = total_ != nullptr ? *total_ : *this;
  if (bytes >= kLargeBytes || Used() >= kLargeBytes) total.has_been_large_.store(true, std::memory_order_relaxed);
  if (total_ != nullptr && !HasRoomFor(bytes))
    Throw(ErrorCode::kMemoryLimit, "The query needs more than its memory limit of {} bytes", limit_);
  if (!total.HasRoomFor(bytes)) {
    Throw(ErrorCode::kMemoryLimit,
          "The running queries and open transactions need more than their total memory limit of {} bytes",
          total.limit_);
  }
}

void MemoryCharge::Adjust(std::size_t bytes) {
  if (bytes > charged_) budget_.CheckRoomFor(bytes - charged_);
  for (MemoryBudget* budget = &budget_; budget != nullptr; budget = budget->total_)
    budget->used_.fetch_add(bytes - charged_, std::memory_order_relaxed);
  charged_ = bytes;
}

std::size_t PhysicalMemory() {
  static const std::size_t kBytes =
      std::min({static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::size_t>(sysconf(_SC_PAGESIZE)),
                ReadLimit("/sys/fs/cgroup/memory.max"), ReadLimit("/sys/fs/cgroup/memory/memory.limit_in_bytes")});
  return kBytes;
}

void ReturnFreedMemory() noexcept {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace hedgerow

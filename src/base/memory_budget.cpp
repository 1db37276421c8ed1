#include "base/memory_budget.h"

#include <unistd.h>

#include "base/error.h"

namespace hedgerow {

void MemoryBudget::CheckRoomFor(std::size_t bytes) const {
  if (bytes > limit_ || used_.load(std::memory_order_relaxed) > limit_ - bytes) {
    Throw(ErrorCode::kMemoryLimit, "The query needs more than its memory limit of {} bytes", limit_);
  }
}

void MemoryCharge::Adjust(std::size_t bytes) {
  if (bytes > charged_) budget_.CheckRoomFor(bytes - charged_);
  budget_.used_.fetch_add(bytes - charged_, std::memory_order_relaxed);
  charged_ = bytes;
}

std::size_t PhysicalMemory() {
  return static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace hedgerow

#pragma once

namespace hedgerow {

/// Starts to bring `address` into the cache.
inline void Prefetch(const void* address) noexcept {
  __builtin_prefetch(address);
  // g++ takes a function that only prefetches to have no effect, and drops the calls to it.
  asm volatile("");
}

}  // namespace hedgerow

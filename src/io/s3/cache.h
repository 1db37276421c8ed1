#pragma once

#include <cstdint>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "io/s3/sparse_copy.h"

namespace hedgerow::io::s3 {

/// One version of an object.
struct CachedObject {
  std::string name;
  std::string etag;
  std::shared_ptr<SparseCopy> copy;
};

/// Keeps copies after they are closed, while all together fit the bound. A copy is open while anyone else points to
/// it; it then counts toward the bound, but stays. Thread-safe.
class Cache {
 public:
  explicit Cache(std::uint64_t bound) : bound_(bound) {}

  [[nodiscard]] std::optional<CachedObject> Find(const std::string& name) const;
  void Add(CachedObject object);
  void Forget(const std::string& name);
  /// Takes back a copy, which then is the most recently used.
  void Release(std::shared_ptr<SparseCopy> copy) noexcept;
  /// Drops closed copies, the least recently used first, until `bytes` more would fit.
  void MakeRoom(std::uint64_t bytes) noexcept;

 private:
  std::uint64_t bound_;
  mutable std::mutex mutex_;
  std::list<CachedObject> objects_;  // The least recently used first. They are few beside the cost of a request.
};

}  // namespace hedgerow::io::s3

#include "io/s3/cache.h"

#include <algorithm>

namespace hedgerow::io::s3 {
namespace {

/// Each may hold a file descriptor.
constexpr std::size_t kMaxClosedCopies = 128;

bool IsClosed(const CachedObject& object) { return object.copy.use_count() == 1; }

}  // namespace

std::optional<CachedObject> Cache::Find(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(objects_, name, &CachedObject::name);
  return found != objects_.end() ? std::optional(*found) : std::nullopt;
}

void Cache::Add(CachedObject object) {
  const std::lock_guard lock(mutex_);
  objects_.remove_if([&](const CachedObject& other) { return other.name == object.name; });
  objects_.push_back(std::move(object));
}

void Cache::Forget(const std::string& name) {
  const std::lock_guard lock(mutex_);
  objects_.remove_if([&](const CachedObject& object) { return object.name == name; });
}

void Cache::Release(std::shared_ptr<SparseCopy> copy) noexcept {
  {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(objects_, copy, &CachedObject::copy);
    if (found != objects_.end()) objects_.splice(objects_.end(), objects_, found);
  }
  copy.reset();
  MakeRoom(0);
}

void Cache::MakeRoom(std::uint64_t bytes) noexcept {
  const std::lock_guard lock(mutex_);
  std::size_t closed = 0;
  for (const CachedObject& object : objects_) {
    bytes += object.copy->HeldBytes();
    closed += IsClosed(object) ? 1 : 0;
  }
  for (auto next = objects_.begin(); next != objects_.end() && closed > 0;) {
    if (bytes <= bound_ && closed <= kMaxClosedCopies) return;
    if (IsClosed(*next)) {
      bytes -= std::min(bytes, next->copy->HeldBytes());
      --closed;
      next = objects_.erase(next);
    } else {
      ++next;
    }
  }
}

}  // namespace hedgerow::io::s3

#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "base/error.h"
#include "io/object_store.h"

namespace hedgerow::test {

/// A copy of some bytes, aligned and padded as a store's objects are.
class MemoryObject final : public io::Object {
 public:
  explicit MemoryObject(std::string_view bytes) : lines_(bytes.size() / sizeof(Line) + 2), size_(bytes.size()) {
    bytes.copy(reinterpret_cast<char*>(lines_.data()), bytes.size());
  }

  [[nodiscard]] std::uint64_t Size() const override { return size_; }
  [[nodiscard]] ByteSpan Fetch(std::uint64_t offset, std::uint64_t size) const override {
    return std::as_bytes(std::span(lines_)).first(size_).subspan(offset, size);
  }

 private:
  struct alignas(64) Line {
    char bytes[64];
  };

  std::vector<Line> lines_;
  std::size_t size_;
};

/// A bucket in memory. Thread-safe. Tests may override its calls to delay or break them.
class MemorySharedStore : public io::SharedStore {
 public:
  struct Counts {
    std::size_t puts = 0;  ///< Conditional or not.
    std::size_t gets = 0;  ///< Of Get() and Open().
    std::size_t lists = 0;
    std::size_t removes = 0;

    bool operator==(const Counts&) const = default;
  };

  [[nodiscard]] Counts Requests() const {
    const std::lock_guard lock(mutex_);
    return counts_;
  }
  void ResetRequests() {
    const std::lock_guard lock(mutex_);
    counts_ = {};
  }

  std::unique_ptr<io::ObjectWriter> Create(const std::string& name) override {
    return std::make_unique<Writer>(*this, name);
  }
  std::unique_ptr<const io::Object> Open(const std::string& name) override {
    const std::optional<std::string> bytes = Get(name);
    if (!bytes) Throw(ErrorCode::kIo, "Cannot read {}: there is no such object", PathOf(name));
    return std::make_unique<MemoryObject>(*bytes);
  }
  std::optional<std::string> Get(const std::string& name) override {
    const std::lock_guard lock(mutex_);
    ++counts_.gets;
    const auto found = objects_.find(name);
    return found != objects_.end() ? std::optional(found->second) : std::nullopt;
  }
  bool PutIfAbsent(const std::string& name, ByteSpan bytes) override {
    const std::lock_guard lock(mutex_);
    ++counts_.puts;
    return objects_.try_emplace(name, AsText(bytes)).first->second == AsText(bytes);
  }
  void Remove(const std::string& name) override {
    const std::lock_guard lock(mutex_);
    ++counts_.removes;
    objects_.erase(name);
  }
  std::vector<std::string> List(std::string_view prefix) override { return ListAfter(prefix, ""); }
  std::vector<std::string> ListAfter(std::string_view prefix, std::string_view after) override {
    const std::lock_guard lock(mutex_);
    ++counts_.lists;
    std::vector<std::string> names;
    for (auto next = objects_.lower_bound(std::string(std::max(prefix, after)));
         next != objects_.end() && next->first.starts_with(prefix); ++next) {
      if (next->first != after) names.push_back(next->first);
    }
    return names;
  }
  void RemoveUnfinished() override {}
  void ProbeConditionalPut() override {}
  [[nodiscard]] std::string PathOf(std::string_view name) const override { return "memory://" + std::string(name); }

 private:
  class Writer final : public io::ObjectWriter {
   public:
    Writer(MemorySharedStore& store, std::string name) : store_(store), name_(std::move(name)) {}
    void Append(ByteSpan bytes) override { bytes_.append(AsText(bytes)); }
    void Commit() override {
      const std::lock_guard lock(store_.mutex_);
      ++store_.counts_.puts;
      store_.objects_[name_] = std::move(bytes_);
    }

   private:
    MemorySharedStore& store_;
    std::string name_;
    std::string bytes_;
  };

  mutable std::mutex mutex_;
  std::map<std::string, std::string> objects_;
  Counts counts_;
};

}  // namespace hedgerow::test

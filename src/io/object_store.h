#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/directory.h"

namespace hedgerow::io {

/// An immutable file. Thread-safe.
class Object {
 public:
  virtual ~Object() = default;
  [[nodiscard]] virtual std::uint64_t Size() const = 0;
  /// The bytes stay in place while the object lives, aligned as their offset is up to 64.
  /// Requires: the range lies inside the object.
  [[nodiscard]] virtual ByteSpan Fetch(std::uint64_t offset, std::uint64_t size) const = 0;
};

/// An object in the making. Destroying it before Commit() leaves nothing behind.
class ObjectWriter {
 public:
  virtual ~ObjectWriter() = default;
  virtual void Append(ByteSpan bytes) = 0;
  /// Makes the object appear, whole and durable.
  virtual void Commit() = 0;
};

/// Where a database's immutable files live. Thread-safe.
class ObjectStore {
 public:
  virtual ~ObjectStore() = default;

  [[nodiscard]] virtual std::unique_ptr<ObjectWriter> Create(const std::string& name) = 0;
  [[nodiscard]] virtual std::unique_ptr<const Object> Open(const std::string& name) = 0;
  /// It is no error if there is none. A power cut may undo it until Sync().
  virtual void Remove(const std::string& name) = 0;
  virtual void Sync() {}
  /// The names that start with `prefix`, sorted.
  [[nodiscard]] virtual std::vector<std::string> List(std::string_view prefix) = 0;
  /// Removes what writers that died left half made. Requires: nobody else is writing.
  virtual void RemoveUnfinished() = 0;
  [[nodiscard]] virtual std::string PathOf(std::string_view name) const = 0;

  /// All of a small object, past any cache; nullopt if there is none.
  [[nodiscard]] virtual std::optional<std::string> Get(const std::string& name) = 0;
  /// Replaces any object of that name, atomically. Only Get() is sure to see that.
  void Put(const std::string& name, ByteSpan bytes);
};

/// A store far away, which several processes may write to at once, as a bucket is.
class SharedStore : public ObjectStore {
 public:
  /// Returns false, having changed nothing, if there is an object of that name with other contents.
  /// If it throws, the object may yet appear.
  [[nodiscard]] virtual bool PutIfAbsent(const std::string& name, ByteSpan bytes) = 0;
  /// Those of List() that sort after `after`.
  [[nodiscard]] virtual std::vector<std::string> ListAfter(std::string_view prefix, std::string_view after) = 0;
  /// Throws Error(kUnsupported) unless PutIfAbsent() can be trusted. Call it before writing.
  virtual void ProbeConditionalPut() = 0;
};

/// Keeps each object as a memory-mapped file of `directory`.
[[nodiscard]] std::shared_ptr<ObjectStore> MakeDirectoryStore(std::shared_ptr<Directory> directory);

/// How the names of a directory store's unfinished files start.
inline constexpr std::string_view kUnfinishedPrefix = "tmp-";

}  // namespace hedgerow::io

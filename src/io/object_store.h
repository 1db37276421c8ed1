#pragma once

#include <cstdint>
#include <memory>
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
  virtual void Remove(const std::string& name) = 0;
  /// The names that start with `prefix`, sorted.
  [[nodiscard]] virtual std::vector<std::string> List(std::string_view prefix) = 0;
  /// Removes what writers that died left half made. Requires: nobody else is writing.
  virtual void RemoveUnfinished() = 0;
  [[nodiscard]] virtual std::string PathOf(std::string_view name) const = 0;

  void Put(const std::string& name, ByteSpan bytes);
};

/// Keeps each object as a memory-mapped file of `directory`.
[[nodiscard]] std::shared_ptr<ObjectStore> MakeDirectoryStore(std::shared_ptr<Directory> directory);

/// How the names of a directory store's unfinished files start.
inline constexpr std::string_view kUnfinishedPrefix = "tmp-";

}  // namespace hedgerow::io

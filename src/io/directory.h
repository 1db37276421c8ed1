#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"

/// All of a database's I/O goes through these interfaces, so that tests can make it fail.
/// Failures throw Error(kIo), naming the file.
namespace hedgerow::io {

/// Bytes that stay readable while this lives, even if their file is removed. They start on a 64-byte boundary.
class Mapping {
 public:
  virtual ~Mapping() = default;
  [[nodiscard]] virtual ByteSpan View() const = 0;
};

/// An open file, for one thread at a time.
class File {
 public:
  virtual ~File() = default;

  [[nodiscard]] virtual std::uint64_t Size() = 0;
  /// Fills `buffer` unless the file ends first, and returns how many bytes were read.
  [[nodiscard]] virtual std::size_t Read(std::uint64_t offset, std::span<std::byte> buffer) = 0;
  /// Requires: nobody changes the file afterwards.
  [[nodiscard]] virtual std::unique_ptr<const Mapping> Map() = 0;
  /// Like Map(), but it shows later writes, also of other processes. Returns nullptr where that cannot be done.
  [[nodiscard]] virtual std::unique_ptr<const Mapping> Watch() { return nullptr; }
  /// Writes all of `bytes`. If it throws, some may have been written.
  virtual void Write(std::uint64_t offset, ByteSpan bytes) = 0;
  virtual void Truncate(std::uint64_t size) = 0;
  /// Makes the contents durable, but not the file's name.
  virtual void Sync() = 0;

  /// The bytes from `offset` to the end.
  [[nodiscard]] std::string ReadAll(std::uint64_t offset = 0) {
    std::string bytes(std::max(Size(), offset) - offset, '\0');
    bytes.resize(Read(offset, std::as_writable_bytes(std::span(bytes))));
    return bytes;
  }
};

enum class OpenMode : std::uint8_t { kRead, kWrite, kCreate };

/// A flat set of files. Thread-safe.
class Directory {
 public:
  virtual ~Directory() = default;

  /// kCreate makes an empty file, in place of any that has the name.
  [[nodiscard]] virtual std::unique_ptr<File> Open(const std::string& name, OpenMode mode) = 0;
  /// Atomic, and replaces `to`.
  virtual void Rename(const std::string& from, const std::string& to) = 0;
  virtual void Remove(const std::string& name) = 0;
  /// The names that start with `prefix`, sorted.
  [[nodiscard]] virtual std::vector<std::string> List(std::string_view prefix) = 0;
  /// Makes creations, renames and removals durable.
  virtual void Sync() = 0;

  /// Takes the right to write until the result is destroyed or the process ends.
  /// Throws Error(kDatabaseLocked), naming the holder, if it is taken.
  [[nodiscard]] virtual std::shared_ptr<void> Lock() = 0;

  /// How messages refer to a file; to the directory itself if `name` is empty.
  [[nodiscard]] virtual std::string PathOf(std::string_view name) const = 0;

  /// Its absolute path on this machine; empty if it has none.
  [[nodiscard]] virtual std::string LocalPath() const { return {}; }
};

/// The name of the file behind Directory::Lock().
inline constexpr std::string_view kLockFileName = "LOCK";

/// With `create`, makes `path` and its parents if need be; without, throws Error(kDatabaseNotFound) if it is missing.
[[nodiscard]] std::shared_ptr<Directory> OpenLocalDirectory(const std::string& path, bool create);

/// Holds its files in memory.
[[nodiscard]] std::shared_ptr<Directory> MakeMemoryDirectory();

}  // namespace hedgerow::io

#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/bytes.h"
#include "base/lazy.h"
#include "io/object_store.h"

namespace hedgerow::storage {

/// Random, so that writers need not agree on names.
using SegmentId = std::uint64_t;

/// A range of a segment's bytes.
struct Extent {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;

  void Encode(ByteWriter& out) const {
    out.Number(offset);
    out.Number(size);
  }
  static Extent Decode(ByteReader& in) { return {in.Number(), in.Number()}; }
};

/// An immutable file of arrays, checksummed in blocks. It is opened on first use. Thread-safe.
class Segment {
 public:
  Segment(std::shared_ptr<io::ObjectStore> store, SegmentId id);

  [[nodiscard]] SegmentId Id() const { return id_; }
  [[nodiscard]] const std::string& Path() const { return path_; }

  /// Returns bytes that live as long as the segment, verifying each block the first time that it is pinned.
  /// Reading up to 8 bytes past them is safe. Throws Error(kCorruption), naming file and offset.
  [[nodiscard]] ByteSpan Pin(Extent extent) const;

  /// Also checks that the extent holds exactly `count` elements.
  template <class T>
  [[nodiscard]] std::span<const T> PinArray(Extent extent, std::size_t count) const {
    if (extent.size != count * sizeof(T) || extent.offset % alignof(T) != 0)
      Fail(extent.offset, "an array is misshapen");
    return {reinterpret_cast<const T*>(Pin(extent).data()), count};
  }

  [[nodiscard]] ByteReader Read(Extent extent) const { return {Pin(extent), path_}; }

  /// Verifies every block, whether or not it was pinned before.
  void VerifyAll() const;

  [[noreturn]] void Fail(std::uint64_t offset, std::string_view cause) const;

 private:
  struct OpenFile {
    std::unique_ptr<const io::Object> object;
    std::uint64_t body_size = 0;
    mutable std::vector<std::atomic<bool>> is_verified;  // By block.
  };

  [[nodiscard]] const OpenFile& Opened() const;
  void VerifyBlock(const OpenFile& file, std::uint64_t block) const;

  std::shared_ptr<io::ObjectStore> store_;
  SegmentId id_;
  std::string path_;
  Lazy<OpenFile> file_;
};

/// Where a piece or an index run is: the segment, and the directory that describes its arrays.
struct Location {
  std::shared_ptr<const Segment> segment;
  Extent directory;
};

/// Writes one segment. Threads may append at the same time. Unless it is finished, it leaves no file.
class SegmentWriter {
 public:
  SegmentWriter(io::ObjectStore& store, std::shared_ptr<const Segment> segment);

  /// The bytes start on a 64-byte boundary.
  Extent Append(ByteSpan bytes);
  template <class T>
  Extent AppendArray(const std::vector<T>& elements) {
    return Append(std::as_bytes(std::span(elements)));
  }
  /// What the location points at can be read once the segment is finished.
  Location AppendDirectory(const ByteWriter& directory) { return {segment_, Append(directory.View())}; }

  /// Makes the segment durable. If nothing was appended, there is no file.
  void Finish();
  /// Removes the file of a finished segment that nothing came to refer to. Failure is ignored.
  void Discard() noexcept;

 private:
  void Buffer(ByteSpan bytes);
  void Flush();

  io::ObjectStore& store_;
  std::shared_ptr<const Segment> segment_;
  std::mutex mutex_;
  std::unique_ptr<io::ObjectWriter> object_;
  std::string buffer_;  // Starts on a block boundary.
  std::uint64_t size_ = 0;
  std::vector<std::uint64_t> checksums_;
};

/// The segments of one database, each mapped and verified once however many snapshots use it. Thread-safe.
class SegmentPool {
 public:
  explicit SegmentPool(std::shared_ptr<io::ObjectStore> store) : store_(std::move(store)) {}

  [[nodiscard]] std::unique_ptr<SegmentWriter> NewSegment();

  static void EncodeLocation(const Location& location, ByteWriter& out);
  [[nodiscard]] Location DecodeLocation(ByteReader& in);

 private:
  [[nodiscard]] std::shared_ptr<const Segment> Get(SegmentId id);

  std::shared_ptr<io::ObjectStore> store_;
  std::mutex mutex_;
  std::unordered_map<SegmentId, std::weak_ptr<const Segment>> segments_;
  std::size_t sweep_at_ = 0;  // The size at which those that nobody uses are forgotten.
};

}  // namespace hedgerow::storage

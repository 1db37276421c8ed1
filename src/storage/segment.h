#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <typeindex>
#include <unordered_map>
#include <vector>

#include "base/bytes.h"
#include "base/function_ref.h"
#include "base/lazy.h"
#include "io/object_store.h"

namespace hedgerow::storage {

/// Random, so that writers need not agree on names.
using SegmentId = std::uint64_t;

inline constexpr std::string_view kSegmentPrefix = "segment-";
[[nodiscard]] std::string SegmentName(SegmentId id);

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

  /// Opens it now. A local one then stays readable even if its file is removed.
  void Open() const { static_cast<void>(Opened()); }

  /// Returns the T that others hold for the directory at `offset`, or else make().
  template <class T>
  [[nodiscard]] std::shared_ptr<const T> Share(std::uint64_t offset,
                                               FunctionRef<std::shared_ptr<const T>()> make) const {
    const std::lock_guard lock(mutex_);
    std::weak_ptr<const void>& known = shared_[{offset, typeid(T)}];
    std::shared_ptr<const T> found = std::static_pointer_cast<const T>(known.lock());
    if (found == nullptr) known = found = make();
    return found;
  }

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
  mutable std::mutex mutex_;
  mutable std::map<std::pair<std::uint64_t, std::type_index>, std::weak_ptr<const void>> shared_;
};

using VisitSegment = FunctionRef<void(const Segment&)>;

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

  [[nodiscard]] SegmentId Id() const { return segment_->Id(); }
  /// These two require that nobody is appending.
  [[nodiscard]] bool IsEmpty() const { return size_ == 0; }
  [[nodiscard]] std::uint64_t Size() const { return size_; }

  /// Makes the segment durable. If nothing was appended, there is no file.
  void Finish();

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

  /// Requires: the id has never been used.
  [[nodiscard]] std::unique_ptr<SegmentWriter> NewSegment(SegmentId id);
  [[nodiscard]] std::shared_ptr<const Segment> Get(SegmentId id);
  /// Removes the file. Those in this process who still use a local one can go on reading it.
  void Remove(SegmentId id);

  static void EncodeLocation(const Location& location, ByteWriter& out);
  [[nodiscard]] Location DecodeLocation(ByteReader& in);

 private:
  std::shared_ptr<io::ObjectStore> store_;
  std::mutex mutex_;
  std::unordered_map<SegmentId, std::weak_ptr<const Segment>> segments_;
  std::size_t sweep_at_ = 0;  // The size at which those that nobody uses are forgotten.
};

}  // namespace hedgerow::storage

#pragma once

#include <memory>

#include "index/layers.h"
#include "io/directory.h"

namespace hedgerow::index {

/// Somewhere to seal indexes.
class Shelf {
 public:
  /// Returns write(segment), having finished the segment.
  template <class Write>
  auto Store(const Write& write) {
    const std::unique_ptr<storage::SegmentWriter> segment = pool_.NewSegment(++segments_);
    auto written = write(*segment);
    segment->Finish();
    return written;
  }

  /// As another process would find them.
  template <class Entries>
  Entries Reopened(const Entries& entries) const {
    ByteWriter out;
    entries.Encode(out);
    ByteReader in(out.View(), "entries");
    storage::SegmentPool pool(store_);
    return Entries::Decode(in, pool);
  }

  /// A copy of a run in which damage(bytes) has changed the bytes, with checksums that hide it.
  template <class Run, class Damage>
  storage::Sealed<Run> Damaged(const storage::Sealed<Run>& run, const Damage& damage) {
    constexpr std::uint64_t kStart = 64;  // Where a segment's first array is.
    const auto [segment, directory] = run.Where();
    std::string bytes(AsText(segment->Pin({kStart, directory.offset + directory.size - kStart})));
    damage(bytes);
    Store([&](storage::SegmentWriter& copy) { return copy.Append(AsBytes(bytes)); });
    return storage::Sealed<Run>({pool_.Get(segments_), directory});
  }

 private:
  std::shared_ptr<io::ObjectStore> store_ = io::MakeDirectoryStore(io::MakeMemoryDirectory());
  storage::SegmentPool pool_{store_};
  storage::SegmentId segments_ = 0;
};

}  // namespace hedgerow::index

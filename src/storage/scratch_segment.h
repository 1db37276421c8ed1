#pragma once

#include <memory>

#include "storage/segment.h"

namespace hedgerow::storage {

/// A segment in memory, which lives as long as any location in it does.
class ScratchSegment {
 public:
  ScratchSegment() : store_(io::MakeDirectoryStore(io::MakeMemoryDirectory())), writer_(*store_, Empty(store_)) {}

  [[nodiscard]] SegmentWriter& Writer() { return writer_; }

 private:
  static std::shared_ptr<const Segment> Empty(std::shared_ptr<io::ObjectStore> store) {
    return std::make_shared<const Segment>(std::move(store), 1);
  }

  std::shared_ptr<io::ObjectStore> store_;
  SegmentWriter writer_;
};

}  // namespace hedgerow::storage

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/lazy.h"
#include "index/vector/codes.h"
#include "index/vector/hnsw_builder.h"
#include "index/vector/tuning.h"

namespace hedgerow::index {

/// Sealed vectors of one length, with a graph over them and, where they are exact enough, their codes. Thread-safe.
///
/// Of rows with equal vectors only the first is in the graph, where many would fill each other's lists. The others are
/// its *twins*.
class VectorRun {
 public:
  /// Requires: there are some; the ids ascend; the vectors are prepared, and all of `dimensions`.
  struct Contents {
    Metric metric;
    std::size_t dimensions;
    std::vector<EntityId> ids;
    std::vector<const float*> vectors;
    std::optional<HnswSeed> seed;
  };
  [[nodiscard]] static storage::Location Write(const Contents& contents, const HnswOptions& options,
                                               storage::SegmentWriter& segment, ThreadPool& pool,
                                               const Interrupt& interrupt);

  explicit VectorRun(const storage::Location& location);

  [[nodiscard]] const RunIds& Ids() const noexcept { return ids_; }
  [[nodiscard]] std::size_t Dimensions() const noexcept { return dimensions_; }
  [[nodiscard]] const WalkSettings& Settings() const noexcept { return settings_; }
  /// For LeastDistance().
  [[nodiscard]] float Radius() const noexcept { return radius_; }

  /// Pins only this vector.
  [[nodiscard]] std::span<const float> VectorAt(Row row) const;
  /// The next row that has the same vector, or kNoRow.
  [[nodiscard]] Row TwinAfter(Row row) const {
    const std::uint64_t gap = twin_gaps_[row];
    return gap == 0 || gap >= ids_.Size() - row ? kNoRow : static_cast<Row>(row + gap);
  }

  /// These two are pinned whole on first use. The codes may be absent.
  [[nodiscard]] const Hnsw& Graph() const {
    return graph_.Get([this] { return PinGraph(); });
  }
  [[nodiscard]] const Codes* FindCodes() const {
    return code_bytes_.size == 0 ? nullptr : &codes_.Get([this] { return PinCodes(); });
  }

 private:
  VectorRun(std::shared_ptr<const storage::Segment> segment, ByteReader in);

  [[nodiscard]] Hnsw PinGraph() const;
  [[nodiscard]] Codes PinCodes() const;

  // In the order of the directory.
  std::shared_ptr<const storage::Segment> segment_;
  RunIds ids_;
  Metric metric_;
  std::size_t dimensions_;
  std::vector<storage::Extent> vector_blocks_;
  storage::PackedInts twin_gaps_;
  storage::Extent centre_;
  storage::Extent code_bytes_;
  storage::Extent code_scales_;
  float radius_;
  WalkSettings settings_;
  std::uint32_t degree_;
  Row entry_;
  storage::Extent ground_;
  storage::Extent first_upper_;
  storage::Extent upper_;

  Lazy<Hnsw> graph_;
  Lazy<Codes> codes_;
};

}  // namespace hedgerow::index

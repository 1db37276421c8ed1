#include "index/vector/vector_run.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/hash.h"
#include "base/prefetch.h"
#include "index/vector/sphere.h"

namespace hedgerow::index {
namespace {

using storage::Extent;

/// Vectors are written this many at a time, so that they are never all copied at once.
constexpr Row kBlockRows = 4096;
/// Floats of up to this many dimensions fit one cache line, so codes would save nothing.
constexpr std::size_t kFewDimensions = 16;

class ExactSpace final : public Space {
 public:
  explicit ExactSpace(const VectorRun::Contents& contents) : contents_(contents) {}

  [[nodiscard]] Row Rows() const { return static_cast<Row>(contents_.vectors.size()); }
  [[nodiscard]] std::span<const float> operator[](Row row) const {
    return {contents_.vectors[row], contents_.dimensions};
  }

  void Measure(Row origin, std::span<const Row> rows, Near* out) const override {
    for (const Row row : rows) *out++ = {Distance(contents_.metric, (*this)[origin], (*this)[row]), row};
  }
  void Prefetch(std::span<const Row> rows) const override {
    for (const Row row : rows) hedgerow::Prefetch(contents_.vectors[row]);
  }

 private:
  const VectorRun::Contents& contents_;
};

struct Twins {
  std::vector<Row> firsts;
  std::vector<std::uint64_t> gaps;  // For each row, how far on its next twin is, or zero.
};

Twins FindTwins(const ExactSpace& space) {
  std::vector<std::pair<std::uint64_t, Row>> hashed(space.Rows());
  for (Row row = 0; row < space.Rows(); ++row) hashed[row] = {Checksum(std::as_bytes(space[row])), row};
  std::ranges::sort(hashed);
  Twins twins{.gaps = std::vector<std::uint64_t>(space.Rows())};
  for (std::size_t i = 0; i < hashed.size(); ++i) {
    const auto [hash, row] = hashed[i];
    if (i > 0 && hashed[i - 1].first == hash && std::ranges::equal(space[hashed[i - 1].second], space[row])) {
      twins.gaps[hashed[i - 1].second] = row - hashed[i - 1].second;
    } else {
      twins.firsts.push_back(row);
    }
  }
  std::ranges::sort(twins.firsts);
  return twins;
}

/// The arrays behind a Codes.
struct CodeArrays {
  CodeArrays() = default;
  CodeArrays(Metric metric, const ExactSpace& space, ThreadPool& pool)
      : centre(CentreOf(space)), bytes(space.Rows() * Codes::StrideFor(centre.size())), scales(space.Rows()) {
    const Codes codes = View(metric);
    pool.ForEach((scales.size() + kBlockRows - 1) / kBlockRows, [&](std::size_t block) {
      for (auto row = static_cast<Row>(block * kBlockRows); row < std::min(scales.size(), (block + 1) * kBlockRows);
           ++row) {
        scales[row] = codes.Encode(space[row], &bytes[row * codes.Stride()]);
      }
    });
  }

  /// The median of a sample in each dimension, which unlike the mean stays put when a vector is far out.
  static std::vector<float> CentreOf(const ExactSpace& space) {
    std::vector<float> centre(space[0].size());
    std::vector<float> sample(std::min<std::size_t>(space.Rows(), 255));
    for (std::size_t dimension = 0; dimension < centre.size(); ++dimension) {
      for (std::size_t i = 0; i < sample.size(); ++i) {
        sample[i] = space[static_cast<Row>(i * space.Rows() / sample.size())][dimension];
      }
      const auto middle = sample.begin() + std::ssize(sample) / 2;
      std::ranges::nth_element(sample, middle);
      centre[dimension] = *middle;
    }
    return centre;
  }

  [[nodiscard]] Codes View(Metric metric) const { return {metric, centre, bytes.data(), scales.data()}; }

  std::vector<float> centre;
  std::vector<std::int8_t> bytes;
  std::vector<CodeScale> scales;
};

void WriteVectors(const ExactSpace& space, storage::SegmentWriter& segment, ByteWriter& directory) {
  directory.Number((std::size_t{space.Rows()} + kBlockRows - 1) / kBlockRows);
  std::vector<float> block;
  for (Row row = 0; row < space.Rows(); ++row) {
    block.insert(block.end(), space[row].begin(), space[row].end());
    if ((row + 1) % kBlockRows != 0 && row + 1 != space.Rows()) continue;
    segment.AppendArray(block).Encode(directory);
    block.clear();
  }
}

}  // namespace

storage::Location VectorRun::Write(const Contents& contents, const HnswOptions& options,
                                   storage::SegmentWriter& segment, ThreadPool& pool, const Interrupt& interrupt) {
  const ExactSpace exact(contents);
  const Twins twins = FindTwins(exact);
  const Tuning tuning(exact, twins.firsts, pool, interrupt);
  CodeArrays arrays;
  if (options.may_use_codes && contents.dimensions > kFewDimensions) {
    arrays = CodeArrays(contents.metric, exact, pool);
    if (!tuning.CanRelyOn(arrays.View(contents.metric))) arrays = {};
  }
  const Codes codes = arrays.View(contents.metric);
  const Space& space = arrays.bytes.empty() ? static_cast<const Space&>(exact) : codes;
  std::vector<float> lengths(contents.metric == Metric::kDot ? exact.Rows() : 0);
  for (Row row = 0; row < lengths.size(); ++row) lengths[row] = LengthOf(exact[row]);
  const float radius = lengths.empty() ? 0 : RadiusFor(lengths);
  const Sphere sphere(space, lengths, radius);
  const HnswArrays graph = BuildHnsw(lengths.empty() ? space : sphere, exact.Rows(), twins.firsts, options, pool,
                                     interrupt, contents.seed ? &*contents.seed : nullptr);
  const WalkSettings settings = tuning.SettingsFor(
      graph.View(), space, [&](Row sample) { return LeastDistance(contents.metric, exact[sample], radius); });

  ByteWriter directory;
  RunIds::Write(contents.ids, segment, directory);
  directory.Tag(contents.metric);
  directory.Number(contents.dimensions);
  WriteVectors(exact, segment, directory);
  storage::PackedLayout::Write(twins.gaps, segment).Encode(directory);
  segment.AppendArray(arrays.centre).Encode(directory);
  segment.AppendArray(arrays.bytes).Encode(directory);
  segment.AppendArray(arrays.scales).Encode(directory);
  directory.Fixed(radius);
  directory.Fixed(settings.slack);
  directory.Number(settings.cost);
  directory.Number(graph.degree);
  directory.Number(graph.entry);
  for (const auto* array : {&graph.ground, &graph.first_upper, &graph.upper})
    segment.AppendArray(*array).Encode(directory);
  return segment.AppendDirectory(directory);
}

VectorRun::VectorRun(const storage::Location& location)
    : VectorRun(location.segment, location.segment->Read(location.directory)) {}

VectorRun::VectorRun(std::shared_ptr<const storage::Segment> segment, ByteReader in)
    : segment_(std::move(segment)),
      ids_(*segment_, in),
      metric_(in.Tag(Metric::kDot)),
      dimensions_(in.Bounded(kMostDimensions)),
      vector_blocks_(in.Sequence([&] { return Extent::Decode(in); })),
      twin_gaps_(storage::PackedLayout::Decode(in).Pin(*segment_, ids_.Size())),
      centre_(Extent::Decode(in)),
      code_bytes_(Extent::Decode(in)),
      code_scales_(Extent::Decode(in)),
      radius_(in.Fixed<float>()),
      settings_{.slack = in.Fixed<float>(), .cost = in.Bounded()},
      degree_(in.Bounded(kMostDegree)),
      entry_(in.Bounded()),
      ground_(Extent::Decode(in)),
      first_upper_(Extent::Decode(in)),
      upper_(Extent::Decode(in)) {
  if (dimensions_ == 0 || degree_ == 0 || vector_blocks_.size() != (ids_.Size() - 1) / kBlockRows + 1) {
    in.Fail("a vector index is misshapen");
  }
}

std::span<const float> VectorRun::VectorAt(Row row) const {
  const std::uint64_t size = dimensions_ * sizeof(float);
  return segment_->PinArray<float>({vector_blocks_[row / kBlockRows].offset + row % kBlockRows * size, size},
                                   dimensions_);
}

Hnsw VectorRun::PinGraph() const {
  const std::size_t rows = ids_.Size();
  const Hnsw graph{degree_, entry_, segment_->PinArray<Row>(ground_, rows * 2 * degree_),
                   segment_->PinArray<std::uint32_t>(first_upper_, rows + 1),
                   segment_->PinArray<Row>(upper_, upper_.size / sizeof(Row))};
  if (!graph.IsWellFormed()) segment_->Fail(ground_.offset, "a link of a vector index leads nowhere");
  return graph;
}

Codes VectorRun::PinCodes() const {
  const std::span<const float> centre = segment_->PinArray<float>(centre_, dimensions_);
  if (!std::ranges::all_of(centre, [](float coordinate) { return std::isfinite(coordinate); })) {
    segment_->Fail(centre_.offset, "the centre of a vector index is not finite");
  }
  return {metric_, centre,
          segment_->PinArray<std::int8_t>(code_bytes_, ids_.Size() * Codes::StrideFor(dimensions_)).data(),
          segment_->PinArray<CodeScale>(code_scales_, ids_.Size()).data()};
}

}  // namespace hedgerow::index

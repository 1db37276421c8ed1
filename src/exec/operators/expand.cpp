// Operators that follow single relationships.
#include <algorithm>

#include "base/simd/kernels.h"
#include "exec/operators/operators.h"
#include "graph/neighbour_reader.h"

namespace hedgerow::exec {
namespace {

using graph::NeighbourRun;
using Runs = std::span<const NeighbourRun>;

/// One hop from the nodes of a batch, and the column of the relationships that it takes.
class HopReader {
 public:
  HopReader(const plan::Step& step, const plan::Hop& hop)
      : relationships(step, hop.relationship, VectorType::kRelationship),
        from_(hop.from),
        reader_(hop.types, hop.direction) {}

  void Start(const Frame& frame, std::size_t rows) {
    reader_.Use(frame.Graph());
    nodes_ = IdsOf(frame[from_], rows, EntityKind::kNode, scratch_);
  }

  /// Call for each row in turn.
  Runs Read(std::size_t row) {
    if (row > 0 && nodes_[row] == nodes_[row - 1]) return last_;
    reader_.PrefetchAhead(nodes_, row);
    return last_ = reader_.Read(nodes_[row]);
  }
  Runs ReadBetween(std::size_t row, EntityId neighbour) {
    if (row == 0 || nodes_[row] != nodes_[row - 1]) reader_.PrefetchAhead(nodes_, row);
    return reader_.ReadBetween(nodes_[row], neighbour);
  }

  WordColumn relationships;

 private:
  Variable from_;
  graph::NeighbourReader reader_;
  std::span<const EntityId> nodes_;
  std::vector<EntityId> scratch_;
  Runs last_;
};

class Expand final : public FanOut {
 public:
  Expand(Frame& frame, const plan::Step& step, const plan::Expand& expand)
      : FanOut(frame, step),
        expand_(expand),
        hop_(step, expand.hop),
        neighbours_(step, expand.is_to_known ? std::nullopt : std::optional(expand.to), VectorType::kNode),
        weights_(step, expand.weight, VectorType::kInteger) {}

 private:
  bool Produce(std::size_t rows) override {
    hop_.Start(Batch(), rows);
    const std::span<const EntityId> known = expand_.is_to_known
                                                ? IdsOf(Batch()[expand_.to], rows, EntityKind::kNode, scratch_)
                                                : std::span<const EntityId>();
    for (std::size_t row = 0; row < rows; ++row) {
      const Runs runs = known.empty() ? hop_.Read(row) : hop_.ReadBetween(row, known[row]);
      if (!(expand_.weight ? AddCount(runs, row) : AddRuns(runs, row))) return false;
    }
    return true;
  }

  bool AddCount(Runs runs, std::size_t row) {
    std::uint64_t count = 0;
    for (const NeighbourRun& run : runs) count += run.size;
    weights_.Set(Size(), count);
    return count == 0 || AddRows(row);
  }

  bool AddRuns(Runs runs, std::size_t row) {
    for (const NeighbourRun& run : runs) {
      for (std::size_t done = 0; done < run.size;) {
        const std::size_t count = std::min(run.size - done, Room());
        Copy(run, done, count);
        done += count;
        if (!AddRows(row, count)) return false;
      }
    }
    return true;
  }

  void Copy(const NeighbourRun run, std::size_t first, std::size_t count) {
    if (neighbours_.IsWanted() && run.narrow != nullptr)
      std::copy_n(run.narrow + first, count, neighbours_.From(Size()));
    if (neighbours_.IsWanted() && run.narrow == nullptr) std::copy_n(run.wide + first, count, neighbours_.From(Size()));
    if (!hop_.relationships.IsWanted()) return;
    std::uint64_t* out = hop_.relationships.From(Size());
    for (std::size_t i = 0; i < count; ++i) out[i] = run.Relationship(first + i);
  }

  void BindOutputs() override {
    for (const WordColumn* column : {&hop_.relationships, &neighbours_, &weights_}) column->BindTo(Batch());
  }

  const plan::Expand& expand_;
  HopReader hop_;
  std::vector<EntityId> scratch_;
  WordColumn neighbours_;
  WordColumn weights_;
};

class Intersect final : public FanOut {
 public:
  Intersect(Frame& frame, const plan::Step& step, const plan::Intersect& intersect)
      : FanOut(frame, step),
        first_(step, intersect.first),
        second_(step, intersect.second),
        neighbours_(step, intersect.to, VectorType::kNode),
        weights_(step, intersect.weight, VectorType::kInteger) {}

 private:
  bool Produce(std::size_t rows) override {
    first_.Start(Batch(), rows);
    second_.Start(Batch(), rows);
    for (std::size_t row = 0; row < rows; ++row) {
      const Runs second_runs = second_.Read(row);
      for (const NeighbourRun& first : first_.Read(row)) {
        for (const NeighbourRun& second : second_runs) {
          for (const std::uint32_t position : SharedPositions(first, second)) {
            if (!AddPairs(first, position, second, row)) return false;
          }
        }
      }
    }
    return true;
  }

  /// The positions in `first` whose neighbour is in `second` too.
  std::span<const std::uint32_t> SharedPositions(const NeighbourRun& first, const NeighbourRun& second) {
    if (positions_.size() < first.size + simd::kOutputSlack) positions_.resize(first.size + simd::kOutputSlack);
    if (first.narrow != nullptr && second.narrow != nullptr) {
      Batch().NoteKernel();
      return {positions_.data(),
              simd::Intersect({first.narrow, first.size}, {second.narrow, second.size}, positions_.data())};
    }
    std::size_t count = 0;
    for (std::uint32_t i = 0; i < first.size; ++i) {
      const std::size_t place = second.LowerBound(first.Neighbour(i));
      if (place < second.size && second.Neighbour(place) == first.Neighbour(i)) positions_[count++] = i;
    }
    return {positions_.data(), count};
  }

  /// Parallel relationships give a row each.
  bool AddPairs(const NeighbourRun& first, std::size_t position, const NeighbourRun& second, std::size_t row) {
    const EntityId neighbour = first.Neighbour(position);
    const std::size_t begin = second.LowerBound(neighbour);
    std::size_t end = begin + 1;
    while (end < second.size && second.Neighbour(end) == neighbour) ++end;
    if (weights_.IsWanted()) {
      weights_.Set(Size(), end - begin);
      return AddRows(row);
    }
    for (std::size_t i = begin; i < end; ++i) {
      neighbours_.Set(Size(), neighbour);
      if (first_.relationships.IsWanted()) first_.relationships.Set(Size(), first.Relationship(position));
      if (second_.relationships.IsWanted()) second_.relationships.Set(Size(), second.Relationship(i));
      if (!AddRows(row)) return false;
    }
    return true;
  }

  void BindOutputs() override {
    for (const WordColumn* column : {&first_.relationships, &second_.relationships, &neighbours_, &weights_})
      column->BindTo(Batch());
  }

  HopReader first_;
  HopReader second_;
  std::vector<std::uint32_t> positions_;
  WordColumn neighbours_;
  WordColumn weights_;
};

class BindEndpoints final : public FanOut {
 public:
  BindEndpoints(Frame& frame, const plan::Step& step, const plan::BindEndpoints& bind)
      : FanOut(frame, step),
        bind_(bind),
        left_(step, bind.left, VectorType::kNode),
        right_(step, bind.right, VectorType::kNode) {}

 private:
  bool Produce(std::size_t rows) override {
    const std::span<const EntityId> ids = IdsOf(Batch()[bind_.relationship], rows, EntityKind::kRelationship, scratch_);
    for (std::size_t row = 0; row < rows; ++row) {
      const graph::EntityView view = Graph().Find(EntityKind::kRelationship, ids[row]);
      if (!view.Exists() || (!bind_.types.empty() && std::ranges::count(bind_.types, view.Type()) == 0)) continue;
      const bool goes_backward = bind_.direction == Direction::kIncoming ||
                                 (bind_.direction == Direction::kBoth && view.Source() != view.Target());
      if (bind_.direction != Direction::kIncoming && !Add(view.Source(), view.Target(), row)) return false;
      if (goes_backward && !Add(view.Target(), view.Source(), row)) return false;
    }
    return true;
  }

  bool Add(EntityId left, EntityId right, std::size_t row) {
    left_.Set(Size(), left);
    right_.Set(Size(), right);
    return AddRows(row);
  }

  void BindOutputs() override {
    left_.BindTo(Batch());
    right_.BindTo(Batch());
  }

  const plan::BindEndpoints& bind_;
  std::vector<EntityId> scratch_;
  WordColumn left_;
  WordColumn right_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Expand& operation) {
  return std::make_unique<Expand>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Intersect& operation) {
  return std::make_unique<Intersect>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::BindEndpoints& operation) {
  return std::make_unique<BindEndpoints>(frame, step, operation);
}

}  // namespace hedgerow::exec

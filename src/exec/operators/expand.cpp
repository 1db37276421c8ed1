// Operators that follow single relationships, or hyperedges in their place.
#include <algorithm>
#include <array>

#include "base/simd/kernels.h"
#include "exec/operators/operators.h"
#include "graph/hop_reader.h"

namespace hedgerow::exec {
namespace {

using graph::NeighbourRun;
using Runs = std::span<const NeighbourRun>;

/// Reads one hop from the nodes of a batch.
class ListReader {
 public:
  ListReader(const plan::Hop& hop, bool sorts)
      : from_(hop.from), reader_(hop.types, hop.direction, hop.admits_hyperedges), sorts_(sorts) {}

  void Start(const Frame& frame, std::size_t rows) {
    reader_.Use(frame.Graph());
    nodes_ = IdsOf(frame[from_], rows, EntityKind::kNode, scratch_);
  }

  /// Call for each row in turn.
  Runs Read(std::size_t row) {
    if (row > 0 && nodes_[row] == nodes_[row - 1]) return last_;
    reader_.PrefetchAhead(nodes_, row);
    return last_ = sorts_ ? reader_.ReadSorted(nodes_[row]) : reader_.Read(nodes_[row]);
  }

 private:
  Variable from_;
  graph::HopReader reader_;
  bool sorts_;
  std::span<const EntityId> nodes_;
  std::vector<EntityId> scratch_;
  Runs last_;
};

/// How often a node differs from the one in the row before.
std::size_t CountChanges(std::span<const EntityId> nodes) {
  std::size_t changes = 0;
  for (std::size_t row = 1; row < nodes.size(); ++row) changes += nodes[row] != nodes[row - 1] ? 1 : 0;
  return changes;
}

/// Finds the relationships between two known nodes. It searches the lists of whichever end repeats more from row to
/// row, since those stay in the cache.
class PairReader {
 public:
  explicit PairReader(const plan::Expand& expand)
      : ends_{End{expand.hop.from,
                  graph::HopReader(expand.hop.types, expand.hop.direction, expand.hop.admits_hyperedges)},
              End{expand.to,
                  graph::HopReader(expand.hop.types, Reverse(expand.hop.direction), expand.hop.admits_hyperedges)}} {}

  void Start(const Frame& frame, std::size_t rows) {
    for (End& end : ends_) end.nodes = IdsOf(frame[end.variable], rows, EntityKind::kNode, end.scratch);
    near_ = CountChanges(ends_[1].nodes) < CountChanges(ends_[0].nodes) ? 1 : 0;
    ends_[near_].reader.Use(frame.Graph());
  }

  Runs Read(std::size_t row) {
    End& end = ends_[near_];
    if (row == 0 || end.nodes[row] != end.nodes[row - 1]) end.reader.PrefetchAhead(end.nodes, row);
    return end.reader.ReadBetween(end.nodes[row], ends_[1 - near_].nodes[row]);
  }

 private:
  struct End {
    Variable variable;
    graph::HopReader reader;
    std::span<const EntityId> nodes;
    std::vector<EntityId> scratch;
  };

  std::array<End, 2> ends_;
  std::size_t near_ = 0;
};

/// `Reader` is a ListReader or a PairReader.
template <class Reader>
class Expand final : public FanOut {
 public:
  Expand(Frame& frame, const plan::Step& step, const plan::Expand& expand, Reader reader)
      : FanOut(frame, step),
        reader_(std::move(reader)),
        relationships_(step, expand.hop.relationship, VectorType::kRelationship),
        neighbours_(step, expand.is_to_known ? std::nullopt : std::optional(expand.to), VectorType::kNode),
        weights_(step, expand.weight, VectorType::kInteger) {}

 private:
  bool Produce(std::size_t rows) override {
    reader_.Start(Batch(), rows);
    for (std::size_t row = 0; row < rows; ++row) {
      const Runs runs = reader_.Read(row);
      if (!(weights_.IsWanted() ? AddCount(runs, row) : AddRuns(runs, row))) return false;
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
    if (neighbours_.IsWanted()) {
      if (run.narrow != nullptr) {
        std::copy_n(run.narrow + first, count, neighbours_.From(Size()));
      } else {
        std::copy_n(run.wide + first, count, neighbours_.From(Size()));
      }
    }
    if (!relationships_.IsWanted()) return;
    std::uint64_t* out = relationships_.From(Size());
    for (std::size_t i = 0; i < count; ++i) out[i] = run.Relationship(first + i);
  }

  void BindOutputs() override {
    for (const WordColumn* column : {&relationships_, &neighbours_, &weights_}) column->BindTo(Batch());
  }

  Reader reader_;
  WordColumn relationships_;
  WordColumn neighbours_;
  WordColumn weights_;
};

class Intersect final : public FanOut {
 public:
  Intersect(Frame& frame, const plan::Step& step, const plan::Intersect& intersect)
      : FanOut(frame, step),
        first_(intersect.first, true),
        second_(intersect.second, true),
        first_relationships_(step, intersect.first.relationship, VectorType::kRelationship),
        second_relationships_(step, intersect.second.relationship, VectorType::kRelationship),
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
      if (first_relationships_.IsWanted()) first_relationships_.Set(Size(), first.Relationship(position));
      if (second_relationships_.IsWanted()) second_relationships_.Set(Size(), second.Relationship(i));
      if (!AddRows(row)) return false;
    }
    return true;
  }

  void BindOutputs() override {
    for (const WordColumn* column : {&first_relationships_, &second_relationships_, &neighbours_, &weights_})
      column->BindTo(Batch());
  }

  ListReader first_;
  ListReader second_;
  std::vector<std::uint32_t> positions_;
  WordColumn first_relationships_;
  WordColumn second_relationships_;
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
    const Vector& candidates = Batch()[bind_.relationship];
    for (std::size_t row = 0; row < rows; ++row) {
      const Value candidate = candidates.Get(row);
      if (!candidate.Is(ValueKind::kRelationship)) continue;
      const graph::EntityView view = Graph().Find(EntityKind::kRelationship, Raw(candidate.AsRelationshipId()));
      if (!view.Exists() || (!bind_.types.empty() && std::ranges::count(bind_.types, view.Type()) == 0)) continue;
      if (view.IsHyperedge()) {
        if ((bind_.admits_hyperedges || !bind_.types.empty()) && !AddPairs(view.MemberNodes(), row)) return false;
        continue;
      }
      const bool goes_backward = bind_.direction == Direction::kIncoming ||
                                 (bind_.direction == Direction::kBoth && view.Source() != view.Target());
      if (bind_.direction != Direction::kIncoming && !Add(view.Source(), view.Target(), row)) return false;
      if (goes_backward && !Add(view.Target(), view.Source(), row)) return false;
    }
    return true;
  }

  bool AddPairs(const graph::MemberList& members, std::size_t row) {
    const auto lefts = members.With(Roles::ToGo(bind_.direction));
    const auto rights = members.With(Roles::ToGo(Reverse(bind_.direction)));
    for (std::uint32_t left = lefts.begin; left < lefts.end; ++left) {
      for (std::uint32_t right = rights.begin; right < rights.end; ++right) {
        if (left != right && !Add(members[left], members[right], row)) return false;
      }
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
  WordColumn left_;
  WordColumn right_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Expand& operation) {
  if (operation.is_to_known) return std::make_unique<Expand<PairReader>>(frame, step, operation, PairReader(operation));
  return std::make_unique<Expand<ListReader>>(frame, step, operation, ListReader(operation.hop, false));
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Intersect& operation) {
  return std::make_unique<Intersect>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::BindEndpoints& operation) {
  return std::make_unique<BindEndpoints>(frame, step, operation);
}

}  // namespace hedgerow::exec

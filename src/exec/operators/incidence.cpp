// Operators that go from a node to its hyperedges, and from a hyperedge to its members.
#include <algorithm>
#include <unordered_map>

#include "exec/expression/evaluator.h"
#include "exec/operators/operators.h"
#include "graph/member_reader.h"
#include "graph/neighbour_reader.h"

namespace hedgerow::exec {
namespace {

using graph::MemberList;
using graph::Membership;
using graph::NeighbourRun;

/// A column of ids that an operator receives.
class IdColumn {
 public:
  IdColumn(Variable variable, EntityKind kind) : variable_(variable), kind_(kind) {}

  std::span<const EntityId> Read(const Frame& frame, std::size_t rows) {
    return IdsOf(frame[variable_], rows, kind_, scratch_);
  }

 private:
  Variable variable_;
  EntityKind kind_;
  std::vector<EntityId> scratch_;
};

class ExpandHyperedges final : public FanOut {
 public:
  ExpandHyperedges(Frame& frame, const plan::Step& step, const plan::Incidence& incidence)
      : FanOut(frame, step),
        roles_(incidence.roles),
        members_(incidence.member, EntityKind::kNode),
        reader_(incidence.types, kMembership),
        hyperedges_(step, incidence.hyperedge, VectorType::kRelationship),
        positions_(step, incidence.position, VectorType::kInteger) {}

 private:
  bool Produce(std::size_t rows) override {
    reader_.Use(Graph());
    const std::span<const EntityId> members = members_.Read(Batch(), rows);
    for (std::size_t row = 0; row < rows; ++row) {
      reader_.PrefetchAhead(members, row);
      for (const NeighbourRun& run : reader_.Read(members[row])) {
        if (!AddRun(run, row)) return false;
      }
    }
    return true;
  }

  bool AddRun(const NeighbourRun run, std::size_t row) {
    for (std::size_t i = 0; i < run.size;) {
      std::size_t count = 0;
      for (const std::size_t room = Room(); i < run.size && count < room; ++i) {
        const Membership membership(run.Relationship(i));
        hyperedges_.Set(Size() + count, run.Neighbour(i));
        positions_.Set(Size() + count, membership.Position());
        count += membership.Is(roles_) ? 1 : 0;
      }
      if (!AddRows(row, count)) return false;
    }
    return true;
  }

  void BindOutputs() override {
    hyperedges_.BindTo(Batch());
    positions_.BindTo(Batch());
  }

  Roles roles_;
  IdColumn members_;
  graph::NeighbourReader reader_;
  WordColumn hyperedges_;
  WordColumn positions_;
};

/// What the ways to bind a member share.
class MemberStep : public FanOut {
 public:
  MemberStep(Frame& frame, const plan::Step& step, const plan::BindMember& bind)
      : FanOut(frame, step),
        bind_(bind),
        hyperedges_(bind.hyperedge, EntityKind::kRelationship),
        taken_columns_(bind.taken.size()),
        taken_(bind.taken.size()) {}

 protected:
  [[nodiscard]] const plan::BindMember& Planned() const { return bind_; }

  /// Call first for each batch. Returns its hyperedges.
  std::span<const EntityId> Start(std::size_t rows) {
    for (std::size_t i = 0; i < taken_.size(); ++i) taken_columns_[i] = &Batch()[bind_.taken[i]];
    ids_ = hyperedges_.Read(Batch(), rows);
    reader_.Use(Graph(), Graph().GroupsForEntities(EntityKind::kRelationship, ids_));
    return ids_;
  }

  /// Call for each row in turn.
  MemberList MembersAt(std::size_t row) {
    if (row > 0 && ids_[row] == ids_[row - 1]) return last_;
    reader_.PrefetchAhead(ids_, row);
    return last_ = reader_.Read(ids_[row]);
  }

  /// The positions that earlier steps have bound, ascending.
  std::span<const std::uint32_t> TakenAt(std::size_t row) {
    for (std::size_t i = 0; i < taken_.size(); ++i)
      taken_[i] = static_cast<std::uint32_t>(taken_columns_[i]->Word(row));
    if (taken_.size() > 1) std::ranges::sort(taken_);
    return taken_;
  }

 private:
  const plan::BindMember& bind_;
  IdColumn hyperedges_;
  std::span<const EntityId> ids_;
  graph::MemberReader reader_;
  MemberList last_;
  std::vector<const Vector*> taken_columns_;
  std::vector<std::uint32_t> taken_;
};

class ListMembers final : public MemberStep {
 public:
  ListMembers(Frame& frame, const plan::Step& step, const plan::BindMember& bind)
      : MemberStep(frame, step, bind),
        members_(step, bind.member, VectorType::kNode),
        positions_(step, bind.position, VectorType::kInteger) {}

 private:
  bool Produce(std::size_t rows) override {
    Start(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      const MemberList members = MembersAt(row);
      const std::span<const std::uint32_t> taken = TakenAt(row);
      auto [position, end] = members.With(Planned().roles);
      auto next_taken = std::ranges::lower_bound(taken, position);
      while (position < end) {
        std::size_t count = 0;
        for (const std::size_t room = Room(); position < end && count < room; ++position) {
          members_.Set(Size() + count, members[position]);
          positions_.Set(Size() + count, position);
          const bool is_taken = next_taken != taken.end() && *next_taken == position;
          next_taken += is_taken ? 1 : 0;
          count += is_taken ? 0 : 1;
        }
        if (!AddRows(row, count)) return false;
      }
    }
    return true;
  }

  void BindOutputs() override {
    members_.BindTo(Batch());
    positions_.BindTo(Batch());
  }

  WordColumn members_;
  WordColumn positions_;
};

/// Searches the node's memberships, which are sorted, rather than the members, which may be very many.
class FindMember final : public MemberStep {
 public:
  FindMember(Frame& frame, const plan::Step& step, const plan::BindMember& bind)
      : MemberStep(frame, step, bind),
        members_(bind.member, EntityKind::kNode),
        reader_(bind.types, kMembership),
        positions_(step, bind.position, VectorType::kInteger) {}

 private:
  bool Produce(std::size_t rows) override {
    const std::span<const EntityId> hyperedges = Start(rows);
    const std::span<const EntityId> members = members_.Read(Batch(), rows);
    reader_.Use(Graph());
    for (std::size_t row = 0; row < rows; ++row) {
      reader_.PrefetchAhead(members, row);
      for (const NeighbourRun& run : reader_.ReadBetween(members[row], hyperedges[row])) {
        for (std::size_t i = 0; i < run.size; ++i) {
          const Membership membership(run.Relationship(i));
          if (!membership.Is(Planned().roles) || std::ranges::count(TakenAt(row), membership.Position()) > 0) continue;
          positions_.Set(Size(), membership.Position());
          if (!AddRows(row)) return false;
        }
      }
    }
    return true;
  }

  void BindOutputs() override { positions_.BindTo(Batch()); }

  IdColumn members_;
  graph::NeighbourReader reader_;
  WordColumn positions_;
};

/// Takes the same time for a row however big its hyperedge is: the members of a big one are tested only once.
class CountMembers final : public MemberStep {
 public:
  CountMembers(Frame& frame, const plan::Step& step, const plan::BindMember& bind)
      : MemberStep(frame, step, bind),
        tests_(Compile(frame, bind.tests)),
        weights_(step, bind.weight, VectorType::kInteger),
        charge_(frame.Context().Budget()) {}

  void Finish() override {
    big_ones_.clear();
    charge_.Set(held_bytes_ = 0);
  }

 private:
  static constexpr std::uint32_t kBig = 32;

  struct Tested {
    std::vector<std::uint8_t> passes;  // By position.
    std::uint64_t count = 0;
  };

  bool Produce(std::size_t rows) override {
    const std::span<const EntityId> hyperedges = Start(rows);
    counts_.assign(rows, 0);
    for (std::size_t row = 0; row < rows; ++row) Count(row, hyperedges[row]);
    TestWaiting();
    for (std::size_t row = 0; row < rows; ++row) {
      weights_.Set(Size(), counts_[row]);
      if (counts_[row] > 0 && !AddRows(row)) return false;
    }
    return true;
  }

  void Count(std::size_t row, EntityId hyperedge) {
    const MemberList members = MembersAt(row);
    const MemberList::Positions wanted = members.With(Planned().roles);
    const std::span<const std::uint32_t> taken = TakenAt(row);
    if (tests_.empty()) {
      counts_[row] = wanted.end - wanted.begin;
      for (const std::uint32_t position : taken) counts_[row] -= wanted.Has(position) ? 1 : 0;
    } else if (wanted.end - wanted.begin >= kBig) {
      const Tested& tested = TestAll(hyperedge, members);
      counts_[row] = tested.count;
      for (const std::uint32_t position : taken) counts_[row] -= tested.passes[position];
    } else {
      if (waiting_.size() + kBig > kBatchRows) TestWaiting();
      for (std::uint32_t position = wanted.begin; position < wanted.end; ++position) {
        if (std::ranges::find(taken, position) != taken.end()) continue;
        waiting_.push_back(members[position]);
        waiting_rows_.push_back(static_cast<std::uint32_t>(row));
      }
    }
  }

  void TestWaiting() {
    const Selection passed = Test(waiting_);
    for (std::size_t i = 0; i < passed.size; ++i) ++counts_[waiting_rows_[passed[i]]];
    waiting_.clear();
    waiting_rows_.clear();
  }

  const Tested& TestAll(EntityId hyperedge, const MemberList& members) {
    const auto [entry, is_new] = big_ones_.try_emplace(hyperedge);
    Tested& tested = entry->second;
    if (!is_new) return tested;
    charge_.Set(held_bytes_ += sizeof(*entry) + members.Size());
    tested.passes.resize(members.Size());
    std::vector<EntityId> nodes;
    for (auto [first, end] = members.With(Planned().roles); first < end;
         first += static_cast<std::uint32_t>(nodes.size())) {
      Context().CheckInterrupt();
      nodes.resize(std::min<std::size_t>(kBatchRows, end - first));
      for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = members[first + i];
      const Selection passed = Test(nodes);
      for (std::size_t i = 0; i < passed.size; ++i) tested.passes[first + passed[i]] = 1;
      tested.count += passed.size;
    }
    return tested;
  }

  Selection Test(std::span<const EntityId> nodes) {
    if (nodes.empty()) return Selection::All(0);
    candidates_.Reset(VectorType::kNode, nodes.size());
    std::ranges::copy(nodes, candidates_.MutableWords());
    Batch().Bind(Planned().member, candidates_);
    return SelectAll(tests_, Selection::All(nodes.size()), kept_);
  }

  void BindOutputs() override { weights_.BindTo(Batch()); }

  Evaluators tests_;
  WordColumn weights_;
  std::vector<std::uint64_t> counts_;  // By received row.
  std::vector<EntityId> waiting_;      // Members of small hyperedges, which are tested a batch at a time.
  std::vector<std::uint32_t> waiting_rows_;
  std::unordered_map<EntityId, Tested> big_ones_;
  std::size_t held_bytes_ = 0;
  MemoryCharge charge_;
  Vector candidates_;
  std::vector<std::uint32_t> kept_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ExpandHyperedges& operation) {
  return std::make_unique<ExpandHyperedges>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::BindMember& operation) {
  if (operation.is_member_known) return std::make_unique<FindMember>(frame, step, operation);
  if (operation.weight) return std::make_unique<CountMembers>(frame, step, operation);
  return std::make_unique<ListMembers>(frame, step, operation);
}

}  // namespace hedgerow::exec

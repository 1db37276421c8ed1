#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "exec/operator.h"
#include "exec/paths/stepper.h"

namespace hedgerow::exec {

/// What the operators for variable-length patterns share: they search from one received row at a time.
class PathSearch : public FanOut {
 public:
  PathSearch(Frame& frame, const plan::Step& step, const plan::Repeat& repeat)
      : FanOut(frame, step),
        repeat_(repeat),
        ends_(step, repeat.is_to_known ? std::nullopt : std::optional(repeat.to), VectorType::kNode),
        lists_(step.IsLive(repeat.hop.relationship) ? &frame.NewVector() : nullptr) {}

 protected:
  /// Called for each batch before anything is pushed.
  virtual void Start() = 0;
  [[nodiscard]] virtual bool MeetsHyperedges() const = 0;
  /// `to` is kNullId unless the pattern's far end is known. Returns false as soon as adding a row does.
  virtual bool Search(std::size_t row, EntityId from, EntityId to) = 0;

  [[nodiscard]] const plan::Repeat& Pattern() const noexcept { return repeat_; }

  [[nodiscard]] Value ListOf(std::span<const Link> trail) const {
    List list;
    list.reserve(trail.size());
    const bool meets_hyperedges = MeetsHyperedges();
    for (EntityId from = start_; const Link link : trail)
      list.push_back(StepValue(std::exchange(from, link.node), link, meets_hyperedges));
    if (repeat_.is_reversed) std::reverse(list.begin(), list.end());
    return list;
  }

  bool AddPath(std::size_t row, EntityId end, std::span<const Link> trail) {
    ends_.Set(Size(), end);
    if (lists_ != nullptr) {
      if (Size() == 0) lists_->Reset(VectorType::kValue, kBatchRows);
      Context().CheckRoomFor(Size() * trail.size() * sizeof(Value));
      lists_->Put(Size(), ListOf(trail));
    }
    // The first trails go out in small batches: finding the next path may take far longer than a LIMIT needs.
    return AddRows(row) && (trail.empty() || !std::has_single_bit(++added_) || Flush());
  }

 private:
  bool Produce(std::size_t rows) final {
    const auto from = IdsOf(Batch()[repeat_.hop.from], rows, EntityKind::kNode, from_scratch_);
    const auto to = repeat_.is_to_known ? IdsOf(Batch()[repeat_.to], rows, EntityKind::kNode, to_scratch_)
                                        : std::span<const EntityId>();
    added_ = 0;
    Start();
    for (std::size_t row = 0; row < rows; ++row) {
      if (from[row] == kNullId || (!to.empty() && to[row] == kNullId)) continue;
      start_ = from[row];
      if (!Search(row, start_, to.empty() ? kNullId : to[row])) return false;
    }
    return true;
  }

  void BindOutputs() final {
    ends_.BindTo(Batch());
    if (lists_ != nullptr) Batch().Bind(repeat_.hop.relationship, *lists_);
  }

  const plan::Repeat& repeat_;
  WordColumn ends_;
  Vector* lists_;
  EntityId start_ = kNullId;
  std::size_t added_ = 0;
  std::vector<EntityId> from_scratch_;
  std::vector<EntityId> to_scratch_;
};

}  // namespace hedgerow::exec

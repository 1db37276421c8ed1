#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "base/function_ref.h"
#include "base/persistent_set.h"
#include "index/rows.h"
#include "storage/fold_policy.h"
#include "storage/sealed.h"

namespace hedgerow::index {

/// At most one entry for each entity: sealed runs, minus their dead rows, plus the fresh entries that are not yet
/// sealed. Copies share structure. `Run` has `const RunIds& Ids()`.
template <class Run, class Entry>
class Layers {
 public:
  struct Layer {
    [[nodiscard]] Row LiveRows() const { return run->Ids().Size() - dead.Count(); }

    storage::Sealed<Run> run;
    DeadRows dead;
  };

  /// An entry that goes into a new run: a fresh one, or else a row of one of the folded layers.
  struct Survivor {
    EntityId id;
    const Entry* fresh = nullptr;
    std::uint32_t layer = 0;
    Row row = 0;
  };
  /// Writes a run of the survivors, of which there are some, and whose ids ascend.
  using WriteRun = FunctionRef<storage::Location(std::span<const Layer> folded, std::span<const Survivor>)>;

  /// Replaces any entry that the entity has.
  void Put(EntityId id, Entry entry) {
    Erase(id);
    fresh_.Insert({id, std::make_shared<const Entry>(std::move(entry))});
  }

  /// Does nothing if the entity has no entry.
  void Erase(EntityId id) {
    if (fresh_.Erase({id, nullptr})) return;
    for (Layer& layer : layers_) {
      if (const std::optional<Row> row = layer.run->Ids().Find(id); row && layer.dead.Add(*row)) return;
    }
  }

  /// Adds a run, whose entries replace those that its entities have. Requires: its segment is finished.
  void Attach(const storage::Sealed<Run>& run) {
    if (!layers_.empty() || fresh_.Size() > 0) {
      for (Row row = 0; row < run->Ids().Size(); ++row) Erase(run->Ids()[row]);
    }
    layers_.push_back({run, {}});
  }

  /// Oldest first.
  [[nodiscard]] std::span<const Layer> Runs() const { return layers_; }

  [[nodiscard]] std::uint64_t Size() const {
    std::uint64_t size = fresh_.Size();
    for (const Layer& layer : layers_) size += layer.LiveRows();
    return size;
  }

  [[nodiscard]] bool Has(EntityId id) const {
    return FindFresh(id) != nullptr || std::ranges::any_of(layers_, [id](const Layer& layer) {
             const std::optional<Row> row = layer.run->Ids().Find(id);
             return row && !layer.dead.Has(*row);
           });
  }

  [[nodiscard]] std::size_t FreshCount() const { return fresh_.Size(); }
  [[nodiscard]] const Entry* FindFresh(EntityId id) const {
    const Fresh* found = fresh_.LowerBound(Fresh{id, nullptr});
    return found != nullptr && found->id == id ? found->entry.get() : nullptr;
  }
  /// Calls visit(id, entry) in the order of the ids.
  template <class Visit>
  void ForEachFresh(const Visit& visit) const {
    fresh_.ForEachFrom(Fresh{0, nullptr}, [&](const Fresh& fresh) {
      visit(fresh.id, *fresh.entry);
      return true;
    });
  }

  /// Returns the same entries with none fresh, having merged the newest runs where that pays, and all but the first
  /// `most_kept`. It can be read once the segment that `write` used is finished.
  [[nodiscard]] Layers Seal(WriteRun write, std::size_t most_kept = SIZE_MAX) const {
    Layers sealed;
    std::vector<Layer> folded;
    for (const Layer& layer : layers_) {
      const bool is_worn = std::uint64_t{layer.dead.Count()} * kDeadRatio > layer.run->Ids().Size();
      (is_worn || sealed.layers_.size() == most_kept ? folded : sealed.layers_).push_back(layer);
    }
    std::uint64_t moving = fresh_.Size();
    for (const Layer& layer : folded) moving += layer.LiveRows();

    std::vector<Layer>& kept = sealed.layers_;
    const auto size_of = [&](std::size_t i) { return kept[i].LiveRows(); };
    if (moving == 0 && kept.empty()) return sealed;
    // With nothing to move, the last run may have been attached, and is taken as if it were fresh.
    const std::size_t keep = moving > 0 ? storage::PiecesToKeep(kept.size(), moving, size_of)
                                        : storage::PiecesToKeep(kept.size() - 1, size_of(kept.size() - 1), size_of);
    if (moving == 0 && keep + 1 == kept.size()) return sealed;
    for (; kept.size() > keep; kept.pop_back()) folded.push_back(kept.back());
    kept.push_back({storage::Sealed<Run>(write(folded, SurvivorsOf(folded))), {}});
    return sealed;
  }

  /// Requires: no entry is fresh.
  void Encode(ByteWriter& out) const {
    out.Sequence(layers_, [&](const Layer& layer) {
      storage::SegmentPool::EncodeLocation(layer.run.Where(), out);
      layer.dead.Encode(out);
    });
  }
  static Layers Decode(ByteReader& in, storage::SegmentPool& segments) {
    Layers layers;
    layers.layers_ = in.Sequence([&] {
      const storage::Sealed<Run> run(segments.DecodeLocation(in));
      return Layer{run, DeadRows::Decode(in)};
    });
    return layers;
  }

 private:
  /// A run is rewritten once more than one row in this many is dead.
  static constexpr std::uint64_t kDeadRatio = 4;

  struct Fresh {
    bool operator<(const Fresh& other) const { return id < other.id; }

    EntityId id;
    std::shared_ptr<const Entry> entry;
  };

  [[nodiscard]] std::vector<Survivor> SurvivorsOf(std::span<const Layer> folded) const {
    std::vector<Survivor> survivors;
    ForEachFresh([&](EntityId id, const Entry& entry) { survivors.push_back({id, &entry}); });
    for (std::uint32_t layer = 0; layer < folded.size(); ++layer) {
      const auto merged = static_cast<std::ptrdiff_t>(survivors.size());
      const RunIds& ids = folded[layer].run->Ids();
      for (Row row = 0; row < ids.Size(); ++row) {
        if (!folded[layer].dead.Has(row)) survivors.push_back({ids[row], nullptr, layer, row});
      }
      std::ranges::inplace_merge(survivors, survivors.begin() + merged, {}, &Survivor::id);
    }
    return survivors;
  }

  std::vector<Layer> layers_;
  PersistentSet<Fresh> fresh_;
};

}  // namespace hedgerow::index

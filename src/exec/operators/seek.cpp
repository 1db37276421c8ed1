// Operators that find entities from a value: through an index, a table built for the query, or their id.
#include <algorithm>
#include <array>

#include "exec/expression/evaluator.h"
#include "exec/key_table.h"
#include "exec/operators/operators.h"
#include "exec/property_reader.h"
#include "exec/search/auto_seek.h"
#include "exec/search/index_search.h"
#include "value/compare.h"
#include "value/element_id.h"

namespace hedgerow::exec {
namespace {

std::span<const Value> Candidates(const Value& value, bool is_list) {
  return is_list && value.Is(ValueKind::kList) ? std::span(value.AsList()) : std::span(&value, 1);
}

template <class T>
void RemoveRepeats(std::vector<T>& items) {
  if (items.size() < 2) return;
  if (!std::is_sorted(items.begin(), items.end())) std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

/// Gives a row for each entity that Find() lists for a received row.
class Seek : public FanOut {
 public:
  Seek(Frame& frame, const plan::Step& step, Variable variable, EntityKind kind)
      : FanOut(frame, step), entities_(step, variable, TypeOf(kind)), charge_(frame.Context().Budget()) {}

  void Finish() override {
    if (found_.capacity() > kBatchRows) found_ = std::vector<EntityId>();
    charge_.Set(0);
  }

 protected:
  virtual void Prepare(Selection rows) = 0;
  virtual void Find(std::size_t row, std::vector<EntityId>& found) = 0;
  /// Whether all the prepared rows find the same.
  [[nodiscard]] virtual bool RepeatsAnswer() const { return false; }

 private:
  bool Produce(std::size_t rows) final {
    Prepare(Selection::All(rows));
    for (std::size_t row = 0; row < rows; ++row) {
      if (row == 0 || !RepeatsAnswer()) {
        found_.clear();
        Find(row, found_);
      }
      charge_.Set(found_.capacity() * sizeof(EntityId));
      for (const EntityId id : found_) {
        entities_.Set(Size(), id);
        if (!AddRows(row)) return false;
      }
    }
    return true;
  }
  void BindOutputs() final { entities_.BindTo(Batch()); }

  WordColumn entities_;
  std::vector<EntityId> found_;
  MemoryCharge charge_;
};

class IndexSeek final : public Seek {
 public:
  IndexSeek(Frame& frame, const plan::Step& step, const plan::SeekIndex& seek)
      : Seek(frame, step, seek.entity, frame.Graph().Indexes()[seek.index].definition->entity),
        seek_(seek),
        min_{Compile(frame, seek.min)},
        max_{Compile(frame, seek.max)},
        prefix_{Compile(frame, seek.prefix)} {
    for (const auto& equality : seek.equalities) equalities_.push_back({Compile(frame, equality.value)});
  }

 private:
  struct Operand {
    [[nodiscard]] bool IsUsed() const { return evaluator != nullptr; }
    [[nodiscard]] Value At(std::size_t row) const { return IsUsed() ? values->Get(row) : Value(); }
    void Prepare(Selection rows) { values = IsUsed() ? &evaluator->Evaluate(rows) : nullptr; }

    EvaluatorPtr evaluator;
    const Vector* values = nullptr;
  };

  void Prepare(Selection rows) override {
    for (Operand& equality : equalities_) equality.Prepare(rows);
    for (Operand* bound : {&min_, &max_, &prefix_}) bound->Prepare(rows);
  }

  void Find(std::size_t row, std::vector<EntityId>& found) override { FindFrom(0, {}, row, found); }

  /// `key` holds the first `matched` parts.
  void FindFrom(std::size_t matched, const std::string& key, std::size_t row, std::vector<EntityId>& found) {
    if (matched == equalities_.size()) {
      index::KeyRange range{key, key};
      if (AddBounds(row, range)) Graph().Seek(Graph().Indexes()[seek_.index], range, found);
      return;
    }
    const Value value = equalities_[matched].At(row);
    const auto extended = [&](const Value& part) {
      std::string longer = key;
      index::AppendKey(part, longer);
      return longer;
    };
    if (!seek_.equalities[matched].is_list) {
      if (CanEqualProperty(value)) FindFrom(matched + 1, extended(value), row, found);
      return;
    }
    std::vector<std::string> keys;
    for (const Value& candidate : Candidates(value, true)) {
      if (CanEqualProperty(candidate)) keys.push_back(extended(candidate));
    }
    RemoveRepeats(keys);
    for (const std::string& each : keys) FindFrom(matched + 1, each, row, found);
  }

  /// Returns false if nothing can lie within them.
  bool AddBounds(std::size_t row, index::KeyRange& range) const {
    if (prefix_.IsUsed()) {
      const Value prefix = prefix_.At(row);
      if (prefix.Is(ValueKind::kString)) index::AppendStartsWith(prefix.AsString(), range);
      return prefix.Is(ValueKind::kString);
    }
    if (!min_.IsUsed() && !max_.IsUsed()) return true;
    const Value min = min_.At(row);
    const Value max = max_.At(row);
    if ((min_.IsUsed() && min.IsNull()) || (max_.IsUsed() && max.IsNull())) return false;
    index::AppendBetween(min_.IsUsed() ? &min : nullptr, max_.IsUsed() ? &max : nullptr, range);
    return true;
  }

  const plan::SeekIndex& seek_;
  std::vector<Operand> equalities_;
  Operand min_;
  Operand max_;
  Operand prefix_;
};

class TextSeek final : public Seek {
 public:
  TextSeek(Frame& frame, const plan::Step& step, const plan::SeekText& seek)
      : Seek(frame, step, seek.entity, frame.Graph().Indexes()[seek.index].definition->entity),
        index_(seek.index),
        part_(Compile(frame, seek.part)) {}

 private:
  void Prepare(Selection rows) override { parts_ = &part_->Evaluate(rows); }

  void Find(std::size_t row, std::vector<EntityId>& found) override {
    const Value part = parts_->Get(row);
    if (part.Is(ValueKind::kString)) Graph().SeekText(Graph().Indexes()[index_], part.AsString(), found);
  }

  std::size_t index_;
  EvaluatorPtr part_;
  const Vector* parts_ = nullptr;
};

class SearchSeek final : public Seek {
 public:
  SearchSeek(Frame& frame, const plan::Step& step, const plan::SeekSearch& seek)
      : Seek(frame, step, seek.entity, seek.kind), seek_(seek) {
    for (const plan::IndexProbe& probe : seek.probes) probers_.emplace_back(frame, probe);
  }

 private:
  void Prepare(Selection rows) override {
    for (Prober& prober : probers_) prober.Prepare(rows);
  }

  [[nodiscard]] bool RepeatsAnswer() const override { return std::ranges::all_of(probers_, &Prober::IsConstant); }

  void Find(std::size_t row, std::vector<EntityId>& found) override {
    if (!std::ranges::all_of(probers_, [&](const Prober& prober) { return prober.FindAll(row, found); })) {
      found.clear();
      Graph().ForEach(seek_.kind, seek_.label, [&](EntityId id) { found.push_back(id); });
    }
    RemoveRepeats(found);
  }

  const plan::SeekSearch& seek_;
  std::vector<Prober> probers_;
};

class IdSeek final : public Seek {
 public:
  IdSeek(Frame& frame, const plan::Step& step, const plan::SeekById& seek)
      : Seek(frame, step, seek.entity, seek.kind), seek_(seek), id_(Compile(frame, seek.id)) {}

 private:
  void Prepare(Selection rows) override { ids_ = &id_->Evaluate(rows); }

  void Find(std::size_t row, std::vector<EntityId>& found) override {
    const Value value = ids_->Get(row);
    for (const Value& candidate : Candidates(value, seek_.is_list)) {
      const std::optional<EntityId> id = IdOf(candidate);
      if (id && Graph().Find(seek_.kind, *id).Exists()) found.push_back(*id);
    }
    RemoveRepeats(found);
  }

  [[nodiscard]] std::optional<EntityId> IdOf(const Value& value) const {
    if (seek_.is_element_id)
      return value.Is(ValueKind::kString) ? value::ParseElementId(seek_.kind, value.AsString()) : std::nullopt;
    if (value.Is(ValueKind::kFloat)) return value::ExactInteger(value.AsFloat());
    return value.Is(ValueKind::kInteger) ? std::optional<EntityId>(value.AsInteger()) : std::nullopt;
  }

  const plan::SeekById& seek_;
  EvaluatorPtr id_;
  const Vector* ids_ = nullptr;
};

class HashJoin final : public Seek {
 public:
  HashJoin(Frame& frame, const plan::Step& step, const plan::ProbeNodes& probe)
      : Seek(frame, step, probe.node, EntityKind::kNode),
        probe_(probe),
        value_(Compile(frame, probe.value)),
        automatic_(frame.Context(),
                   {probe.node, EntityKind::kNode, probe.label, {{probe.key, Comparison::kEqual, probe.value}}}),
        keys_(frame.Context().Budget(), 1),
        charge_(frame.Context().Budget()) {}

  void Finish() override {
    Seek::Finish();
    received_ = 0;
  }

 private:
  static constexpr std::uint32_t kEnd = UINT32_MAX;
  static constexpr std::uint64_t kNodesPerSeek = 8;

  void Prepare(Selection rows) override {
    values_ = &value_->Evaluate(rows);
    rows_ = rows.size;
    received_ += rows.size;
    numbers_ = {};
  }

  void Find(std::size_t row, std::vector<EntityId>& found) override {
    if (built_for_ != Graph().Revision()) {
      // For a few rows an index is quicker than building the table.
      const Value value = values_->Get(row);
      if (received_ <= automatic_.CountAll() / kNodesPerSeek) {
        if (automatic_.Find({&value, 1}, found)) return;
        automatic_.NoteScan({&value, 1}, automatic_.CountAll(), 0);
      }
      Build();
    }
    if (numbers_.empty()) numbers_ = keys_.Find(std::array{values_}, rows_);
    if (numbers_[row] == KeyTable::kAbsent || !CanEqualProperty(values_->Get(row))) return;
    for (std::uint32_t i = last_with_key_[numbers_[row]]; i != kEnd; i = previous_[i]) found.push_back(nodes_[i]);
    std::reverse(found.begin(), found.end());
  }

  void Build() {
    keys_.Clear();
    nodes_.clear();
    previous_.clear();
    last_with_key_.clear();
    Graph().ForEach(EntityKind::kNode, probe_.label, [this](EntityId node) { nodes_.push_back(node); });
    charge_.Set(nodes_.size() * (sizeof(EntityId) + 2 * sizeof(std::uint32_t)));
    PropertyReader reader(probe_.key);
    Vector values;
    while (previous_.size() < nodes_.size()) {
      Context().CheckInterrupt();
      const auto batch =
          std::span(nodes_).subspan(previous_.size(), std::min(kBatchRows, nodes_.size() - previous_.size()));
      reader.Read(Graph(), EntityKind::kNode, batch, values);
      for (const std::uint32_t number : keys_.Add(std::array<const Vector*, 1>{&values}, batch.size())) {
        if (number == last_with_key_.size()) last_with_key_.push_back(kEnd);
        previous_.push_back(std::exchange(last_with_key_[number], static_cast<std::uint32_t>(previous_.size())));
      }
    }
    built_for_ = Graph().Revision();
  }

  const plan::ProbeNodes& probe_;
  EvaluatorPtr value_;
  const Vector* values_ = nullptr;
  std::size_t rows_ = 0;
  std::span<const std::uint32_t> numbers_;  // Empty until the batch has been looked up in the table.
  AutoSeek automatic_;
  std::uint64_t received_ = 0;

  std::uint64_t built_for_ = 0;
  KeyTable keys_;
  std::vector<EntityId> nodes_;
  std::vector<std::uint32_t> last_with_key_;  // With `previous_`, a list of positions in `nodes_` for each key.
  std::vector<std::uint32_t> previous_;
  MemoryCharge charge_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SeekIndex& operation) {
  return std::make_unique<IndexSeek>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SeekText& operation) {
  return std::make_unique<TextSeek>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SeekSearch& operation) {
  return std::make_unique<SearchSeek>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SeekById& operation) {
  return std::make_unique<IdSeek>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ProbeNodes& operation) {
  return std::make_unique<HashJoin>(frame, step, operation);
}

}  // namespace hedgerow::exec

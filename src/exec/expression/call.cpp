// Expressions that are a function of their operands' values. Common operators have typed loops; the rest box each row.
#include <algorithm>
#include <array>
#include <cstring>
#include <functional>

#include "exec/expression/families.h"
#include "exec/key_table.h"
#include "value/codec.h"

namespace hedgerow::exec {
namespace {

using bound::Op;
using functions::Intrinsic;

NodeId FarEnd(const Value& step, NodeId near, const RunContext& context) {
  // See StepValue().
  if (step.HasContents())
    return step.AsRelationship().source == near ? step.AsRelationship().target : step.AsRelationship().source;
  const NodeId source = context.Source(step.AsRelationshipId());
  return source == near ? context.Target(step.AsRelationshipId()) : source;
}

Value MakePath(std::span<const Value> parts, const RunContext& context) {
  if (std::ranges::any_of(parts, &Value::IsNull)) return {};
  Path path{{parts.front().AsNodeId()}, {}};
  for (std::size_t i = 1; i < parts.size(); ++i) {
    const Value& part = parts[i];
    const bool has_end = i + 1 < parts.size() && parts[i + 1].Is(ValueKind::kNode);
    for (const Value& step : part.Is(ValueKind::kList) ? std::span(part.AsList()) : std::span(&part, 1)) {
      path.nodes.emplace_back(has_end ? parts[i + 1].AsNodeId() : FarEnd(step, path.nodes.back().AsNodeId(), context));
      path.relationships.emplace_back(step.AsRelationshipId());
    }
    if (has_end) ++i;
  }
  return path;
}

class Call : public Evaluator {
 public:
  Call(Frame& frame, const bound::Expression& expression)
      : Evaluator(frame),
        expression_(expression),
        operands_(Compile(frame, expression.operands)),
        result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) final {
    columns_.clear();
    for (const EvaluatorPtr& operand : operands_) columns_.push_back(&operand->Evaluate(rows));
    const bool is_constant = (expression_.op != Op::kCall || expression_.function->is_deterministic) &&
                             std::ranges::all_of(columns_, &Vector::IsConstant);
    const std::size_t count = is_constant ? 1 : rows.size;
    if (!TryTyped(columns_, count, result_)) CallBoxed(count);
    if (is_constant) result_.MarkConstant();
    return result_;
  }

 protected:
  /// Returns false to leave the batch to the function itself, which then also reports any error.
  virtual bool TryTyped(std::span<const Vector* const> /*columns*/, std::size_t /*rows*/, Vector& /*out*/) {
    return false;
  }

 private:
  void CallBoxed(std::size_t rows) {
    // One batch of results may be far bigger than any one of them.
    constexpr std::size_t kUncheckedBytes = 1 << 20;
    value::HeapMeter meter;
    result_.Reset(VectorType::kInteger, rows);
    arguments_.resize(columns_.size());
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (row == 0 || !columns_[i]->IsConstant()) arguments_[i] = columns_[i]->Get(row);
      }
      Value value = Apply();
      if (meter.Add(value) > kUncheckedBytes) Batch().Context().CheckRoomFor(meter.Bytes());
      // One call on big arguments can take as long as a whole batch on small ones.
      Batch().Context().CheckInterrupt();
      result_.Put(row, std::move(value));
    }
    arguments_.clear();
  }

  [[nodiscard]] Value Apply() const {
    if (expression_.op == Op::kCall) return expression_.function->call(arguments_, Batch().Context());
    if (expression_.op == Op::kHasType) return expression_.type->Holds(arguments_[0]);
    if (expression_.op == Op::kList) return arguments_;
    if (expression_.op == Op::kPath) return MakePath(arguments_, Batch().Context());
    Map map;
    for (std::size_t i = 0; i < arguments_.size(); ++i) map.insert_or_assign(expression_.names[i], arguments_[i]);
    return map;
  }

  const bound::Expression& expression_;
  Evaluators operands_;
  std::vector<const Vector*> columns_;
  List arguments_;
  Vector& result_;
};

class Arithmetic final : public Call {
 public:
  Arithmetic(Frame& frame, const bound::Expression& expression)
      : Call(frame, expression), op_(expression.function->intrinsic) {}

 private:
  bool TryTyped(std::span<const Vector* const> columns, std::size_t rows, Vector& out) override {
    const auto is_number = [](const Vector* column) {
      return column->IsPlain(VectorType::kInteger) || column->IsPlain(VectorType::kFloat);
    };
    if (!std::ranges::all_of(columns, is_number)) return false;
    const bool are_integers = columns[0]->Type() == VectorType::kInteger && columns[1]->Type() == VectorType::kInteger;
    out.Reset(are_integers ? VectorType::kInteger : VectorType::kFloat, rows);
    return are_integers ? OnIntegers(*columns[0], *columns[1], rows, out)
                        : OnFloats(*columns[0], *columns[1], rows, out);
  }

  [[nodiscard]] bool OnIntegers(const Vector& left, const Vector& right, std::size_t rows, Vector& out) const {
    const auto each = [&](const auto& fails) {
      bool has_failed = false;
      for (std::size_t i = 0; i < rows; ++i) {
        std::int64_t result = 0;
        has_failed |= fails(left.Integer(i), right.Integer(i), result);
        out.MutableWords()[i] = static_cast<std::uint64_t>(result);
      }
      return !has_failed;
    };
    using Word = std::int64_t;
    switch (op_) {
      case Intrinsic::kAdd:
        return each([](Word a, Word b, Word& result) { return __builtin_add_overflow(a, b, &result); });
      case Intrinsic::kSubtract:
        return each([](Word a, Word b, Word& result) { return __builtin_sub_overflow(a, b, &result); });
      case Intrinsic::kMultiply:
        return each([](Word a, Word b, Word& result) { return __builtin_mul_overflow(a, b, &result); });
      default:
        return each([is_division = op_ == Intrinsic::kDivide](Word a, Word b, Word& result) {
          if (b > 0) result = is_division ? a / b : a % b;
          return b <= 0;
        });
    }
  }

  [[nodiscard]] bool OnFloats(const Vector& left, const Vector& right, std::size_t rows, Vector& out) const {
    const auto at = [](const Vector& column, std::size_t i) {
      return column.Type() == VectorType::kFloat ? column.Float(i) : static_cast<double>(column.Integer(i));
    };
    const auto each = [&](const auto& apply) {
      for (std::size_t i = 0; i < rows; ++i)
        out.MutableWords()[i] = std::bit_cast<std::uint64_t>(apply(at(left, i), at(right, i)));
      return true;
    };
    if (op_ == Intrinsic::kAdd) return each(std::plus());
    if (op_ == Intrinsic::kSubtract) return each(std::minus());
    if (op_ == Intrinsic::kMultiply) return each(std::multiplies());
    return op_ == Intrinsic::kDivide && right.Type() == VectorType::kFloat && each(std::divides());
  }

  Intrinsic op_;
};

bool Contains(std::string_view text, std::string_view part) {
  // On a short text, calling memchr and memcmp costs more than the search.
  constexpr std::size_t kShortText = 32;
  if (part.size() < 2) return text.find(part) != std::string_view::npos;
  if (text.size() > kShortText) return memmem(text.data(), text.size(), part.data(), part.size()) != nullptr;
  for (std::size_t i = 0; i + part.size() <= text.size(); ++i) {
    const int difference = (text[i] ^ part.front()) | (text[i + part.size() - 1] ^ part.back());
    if (difference == 0 && text.substr(i, part.size()) == part) return true;
  }
  return false;
}

class TextTest final : public Call {
 public:
  TextTest(Frame& frame, const bound::Expression& expression)
      : Call(frame, expression), op_(expression.function->intrinsic) {}

 private:
  bool TryTyped(std::span<const Vector* const> columns, std::size_t rows, Vector& out) override {
    const Vector& texts = *columns[0];
    const Vector& parts = *columns[1];
    if (texts.Type() != VectorType::kString || !parts.IsPlain(VectorType::kString)) return false;
    out.Reset(VectorType::kBoolean, rows);
    for (std::size_t i = 0; i < rows; ++i) {
      PutTruth(out, i, texts.IsNull(i) ? std::nullopt : std::optional(Holds(texts.String(i), parts.String(i))));
    }
    return true;
  }

  [[nodiscard]] bool Holds(std::string_view text, std::string_view part) const {
    if (op_ == Intrinsic::kStartsWith) return text.starts_with(part);
    return op_ == Intrinsic::kEndsWith ? text.ends_with(part) : Contains(text, part);
  }

  Intrinsic op_;
};

/// `x IN list` through a hash table, once the same long list has been searched often enough to repay it.
class Membership final : public Call {
 public:
  Membership(Frame& frame, const bound::Expression& expression)
      : Call(frame, expression), members_(frame.Context().Budget(), 1), list_(frame.NewVector()) {}

 private:
  static constexpr std::size_t kRepayingSize = 16;

  bool TryTyped(std::span<const Vector* const> columns, std::size_t rows, Vector& out) override {
    const Vector& elements = *columns[0];
    const Vector& lists = *columns[1];
    // Among floats, lists and maps, `=` differs from the table's equivalence.
    const bool is_simple = elements.Type() != VectorType::kFloat && elements.Type() != VectorType::kValue;
    if (!is_simple || rows < kRepayingSize || !lists.IsConstant() || lists.Type() != VectorType::kValue) return false;
    const Value& list = lists.Boxed(0);
    if (!list.Is(ValueKind::kList) || list.AsList().size() < kRepayingSize) return false;
    if (run_ != Batch().Context().RunNumber() || &list_.Boxed(0).AsList() != &list.AsList()) Index(list);

    const std::span<const std::uint32_t> found = members_.Find(columns.first(1), rows);
    out.Reset(VectorType::kBoolean, rows);
    for (std::size_t i = 0; i < rows; ++i) {
      const bool is_found = found[i] != KeyTable::kAbsent;
      PutTruth(out, i, elements.IsNull(i) || (!is_found && has_null_) ? std::nullopt : std::optional(is_found));
    }
    return true;
  }

  void Index(const Value& list) {
    run_ = Batch().Context().RunNumber();
    list_.SetConstant(list);
    has_null_ = std::ranges::any_of(list.AsList(), &Value::IsNull);
    members_.Clear();
    Vector chunk;
    for (std::span<const Value> rest = list.AsList(); !rest.empty();) {
      const std::size_t count = std::min(rest.size(), kBatchRows);
      chunk.Load(rest.first(count));
      members_.Add(std::array<const Vector*, 1>{&chunk}, count);
      rest = rest.subspan(count);
    }
  }

  KeyTable members_;
  Vector& list_;  // Keeps the indexed list alive, so that its address identifies it.
  std::uint64_t run_ = 0;
  bool has_null_ = false;
};

}  // namespace

EvaluatorPtr CompileCall(Frame& frame, const bound::Expression& expression) {
  switch (expression.op == Op::kCall ? expression.function->intrinsic : Intrinsic::kNone) {
    case Intrinsic::kAdd:
    case Intrinsic::kSubtract:
    case Intrinsic::kMultiply:
    case Intrinsic::kDivide:
    case Intrinsic::kModulo:
      return std::make_unique<Arithmetic>(frame, expression);
    case Intrinsic::kStartsWith:
    case Intrinsic::kEndsWith:
    case Intrinsic::kContains:
      return std::make_unique<TextTest>(frame, expression);
    case Intrinsic::kIn:
      return std::make_unique<Membership>(frame, expression);
    case Intrinsic::kVectorDistance:
      return CompileVectorDistance(frame, expression);
    case Intrinsic::kBm25:
      if (EvaluatorPtr scorer = CompileScore(frame, expression)) return scorer;
      [[fallthrough]];
    default:
      return std::make_unique<Call>(frame, expression);
  }
}

}  // namespace hedgerow::exec

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "exec/frame.h"

namespace hedgerow::exec {

/// Computes one expression for the frame's batch. For one thread.
class Evaluator {
 public:
  explicit Evaluator(Frame& frame) : frame_(frame) {}
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  virtual ~Evaluator() = default;

  /// Row i of the result belongs to rows[i]. It lasts until the next call, or until the batch's vectors change.
  /// Requires: at least one row is selected.
  virtual const Vector& Evaluate(Selection rows) = 0;

  /// Sets `kept` to those of `rows` for which the expression is true. `rows` may be a view of `kept`.
  virtual void Select(Selection rows, std::vector<std::uint32_t>& kept);

  [[nodiscard]] Value EvaluateRow(std::uint32_t row) { return Evaluate({&row, 1}).Get(0); }

 protected:
  [[nodiscard]] Frame& Batch() const noexcept { return frame_; }

 private:
  Frame& frame_;
};

using EvaluatorPtr = std::unique_ptr<Evaluator>;
using Evaluators = std::vector<EvaluatorPtr>;

[[nodiscard]] EvaluatorPtr Compile(Frame& frame, const bound::Expression& expression);
/// Returns nullptr for nullptr.
[[nodiscard]] EvaluatorPtr Compile(Frame& frame, const bound::ExpressionPtr& expression);
[[nodiscard]] Evaluators Compile(Frame& frame, std::span<const bound::ExpressionPtr> expressions);

/// Returns those of `rows` that satisfy all `predicates`, each of which sees only what the ones before kept.
[[nodiscard]] Selection SelectAll(const Evaluators& predicates, Selection rows, std::vector<std::uint32_t>& kept);

/// Null is nullopt. Throws Error(kType) on anything but a boolean or null.
[[nodiscard]] inline std::optional<bool> TruthAt(const Vector& vector, std::size_t row) {
  if (vector.IsNull(row)) return std::nullopt;
  return vector.Type() == VectorType::kBoolean ? vector.Word(row) != 0 : vector.Get(row).AsBoolean();
}

/// Requires: `vector` is of booleans.
inline void PutTruth(Vector& vector, std::size_t row, std::optional<bool> truth) {
  vector.MutableWords()[row] = truth.value_or(false) ? 1 : 0;
  if (!truth) vector.PutNull(row);
}

}  // namespace hedgerow::exec

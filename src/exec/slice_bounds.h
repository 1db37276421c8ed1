#pragma once

#include <cstdint>

#include "base/error.h"
#include "exec/expression/evaluator.h"

namespace hedgerow::exec {

/// Evaluates SKIP and LIMIT.
class SliceBounds {
 public:
  /// The positions of the rows to keep.
  struct Window {
    std::uint64_t begin;
    std::uint64_t end;
  };

  SliceBounds(Frame& frame, const bound::Slice& slice)
      : skip_(Compile(frame, slice.skip)), limit_(Compile(frame, slice.limit)) {}

  [[nodiscard]] Window Evaluate() const {
    const std::uint64_t begin = skip_ != nullptr ? Count(*skip_, "SKIP") : 0;
    return {begin, limit_ != nullptr ? begin + Count(*limit_, "LIMIT") : UINT64_MAX};
  }

 private:
  static std::uint64_t Count(Evaluator& evaluator, std::string_view clause) {
    const Value count = evaluator.EvaluateRow(0);
    if (!count.Is(ValueKind::kInteger) || count.AsInteger() < 0) {
      Throw(ErrorCode::kSyntax, "Invalid input. {} is not a valid value for {}: it must be a non-negative integer",
            count.ToString(), clause);
    }
    return static_cast<std::uint64_t>(count.AsInteger());
  }

  EvaluatorPtr skip_;
  EvaluatorPtr limit_;
};

}  // namespace hedgerow::exec

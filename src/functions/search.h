#pragma once

#include <span>
#include <vector>

#include "functions/function.h"
#include "index/text/plain_text.h"
#include "index/vector/metric.h"

/// The parts of vectorDistance() and the text functions that evaluators and index searches share. Each throws on an
/// argument that the function cannot take, and none takes null.
namespace hedgerow::functions {

[[nodiscard]] index::Metric MetricArgument(const Value& name);
[[nodiscard]] std::span<const float> VectorArgument(const Value& vector, std::vector<float>& scratch);
[[nodiscard]] double VectorDistance(index::Metric metric, std::span<const float> left, std::span<const float> right);

[[nodiscard]] std::string_view TextArgument(const Value& text);
/// Of search(), fuzzy() or match_text(), from the arguments after the first.
[[nodiscard]] index::PlainSearch SearchOf(Intrinsic function, std::span<const Value> arguments);
/// bm25() among no other texts.
[[nodiscard]] double ScoreAlone(const Value& subject, std::string_view text);

}  // namespace hedgerow::functions

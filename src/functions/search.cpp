#include "functions/search.h"

#include <cmath>

#include "base/error.h"
#include "base/simd/distances.h"
#include "functions/family.h"
#include "value/floats.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;
using index::Metric;
using index::PlainSearch;

constexpr std::int64_t kDefaultEdits = 2;
constexpr std::int64_t kMostEdits = 16;

[[noreturn]] void RefuseVector(std::string_view cause) {
  Throw(ErrorCode::kArgument, "Invalid input for 'vectorDistance()': {}", cause);
}

double CosineDistance(double product, double left_squares, double right_squares) {
  return std::clamp(1 - product / std::sqrt(left_squares * right_squares), 0.0, 2.0);
}

/// For where single precision overflows or underflows, and to say what is wrong.
double WideDistance(Metric metric, std::span<const float> left, std::span<const float> right) {
  double product = 0;
  double gaps = 0;
  double left_squares = 0;
  double right_squares = 0;
  for (std::size_t i = 0; i < left.size(); ++i) {
    const double a = left[i];
    const double b = right[i];
    product += a * b;
    gaps += (a - b) * (a - b);
    left_squares += a * a;
    right_squares += b * b;
  }
  if (!std::isfinite(left_squares + right_squares)) RefuseVector("a coordinate is NaN, or does not fit a 32-bit float");
  if (metric != Metric::kCosine) return metric == Metric::kDot ? 0 - product : std::sqrt(gaps);
  if (left_squares == 0 || right_squares == 0) RefuseVector("a vector of zeros has no direction");
  return CosineDistance(product, left_squares, right_squares);
}

Value Distance(Arguments arguments) {
  std::vector<float> left;
  std::vector<float> right;
  return VectorDistance(arguments.size() > 2 ? MetricArgument(arguments[2]) : Metric::kCosine,
                        VectorArgument(arguments[0], left), VectorArgument(arguments[1], right));
}

/// Like CONTAINS, it gives null for what is no text.
template <Intrinsic Function>
Value Matches(Arguments arguments) {
  if (!IsOneOf(arguments[0], kString | kList)) return {};
  return SearchOf(Function, arguments.subspan(1)).Matches(index::StringsOf(arguments[0]));
}

Value Score(Arguments arguments) {
  return arguments[1].IsNull() ? Value() : Value(ScoreAlone(arguments[0], TextArgument(arguments[1])));
}

constexpr std::array kTable = {
    Define<Distance>("vectorDistance", {{kList, kList, kString}, kFloat},
                     {.optional_arguments = 1, .intrinsic = Intrinsic::kVectorDistance}),
    Define<Matches<Intrinsic::kSearch>>("search", {{kAny, kString}, kBoolean}, {.intrinsic = Intrinsic::kSearch}),
    Define<Matches<Intrinsic::kFuzzy>>("fuzzy", {{kAny, kString, kInteger}, kBoolean},
                                       {.optional_arguments = 1, .intrinsic = Intrinsic::kFuzzy}),
    Define<Matches<Intrinsic::kMatchText>>("match_text", {{kAny, kString}, kBoolean},
                                           {.intrinsic = Intrinsic::kMatchText}),
    DefineWithNulls<Score>("bm25", {{kAny, kString}, kFloat}, {.intrinsic = Intrinsic::kBm25, .reads_graph = true}),
};

}  // namespace

std::span<const Function> SearchFunctions() { return kTable; }

Metric MetricArgument(const Value& name) {
  if (!name.Is(ValueKind::kString)) ThrowWrongArgument("vectorDistance()", kString, name);
  const std::optional<Metric> metric = index::MetricNamed(name.AsString());
  if (!metric) RefuseVector(fmt::format("expected 'cosine', 'euclidean' or 'dot' but was {}", name.ToString()));
  return *metric;
}

std::span<const float> VectorArgument(const Value& vector, std::vector<float>& scratch) {
  if (!vector.Is(ValueKind::kList)) ThrowWrongArgument("vectorDistance()", kList, vector);
  const std::span<const float> floats = value::FloatsOf(vector, scratch);
  if (floats.empty()) RefuseVector("a vector is a list of one or more numbers");
  return floats;
}

double VectorDistance(Metric metric, std::span<const float> left, std::span<const float> right) {
  if (left.size() != right.size())
    RefuseVector(fmt::format("the vectors have {} and {} dimensions", left.size(), right.size()));
  if (metric == Metric::kEuclidean) {
    const float squares = simd::SquaredDistance(left, right);
    if (std::isnormal(squares)) return std::sqrt(double{squares});
  } else if (const float product = simd::DotProduct(left, right); std::isnormal(product)) {
    if (metric == Metric::kDot) return -product;
    const float left_squares = simd::DotProduct(left, left);
    const float right_squares = simd::DotProduct(right, right);
    if (std::isnormal(left_squares) && std::isnormal(right_squares))
      return CosineDistance(product, left_squares, right_squares);
  }
  return WideDistance(metric, left, right);
}

std::string_view TextArgument(const Value& text) {
  if (!text.Is(ValueKind::kString)) ThrowWrongArgument("a text search", kString, text);
  return text.AsString();
}

PlainSearch SearchOf(Intrinsic function, std::span<const Value> arguments) {
  const std::string_view text = TextArgument(arguments[0]);
  if (function != Intrinsic::kFuzzy)
    return {function == Intrinsic::kSearch ? PlainSearch::Form::kAllTerms : PlainSearch::Form::kPhrase, text};
  const Value edits = arguments.size() > 1 ? arguments[1] : Value(kDefaultEdits);
  if (!edits.Is(ValueKind::kInteger)) ThrowWrongArgument("fuzzy()", kInteger, edits);
  if (edits.AsInteger() < 0 || edits.AsInteger() > kMostEdits) {
    Throw(ErrorCode::kArgument, "Invalid input for 'fuzzy()': the edits must be from 0 to {}, but were {}", kMostEdits,
          edits.AsInteger());
  }
  return {PlainSearch::Form::kNearTerms, text, static_cast<unsigned>(edits.AsInteger())};
}

double ScoreAlone(const Value& subject, std::string_view text) {
  const std::vector<std::string_view> strings = index::StringsOf(subject);
  index::TermCounts counts;
  counts.Add(strings);
  return index::PlainScorer(text, counts.Totals(), [&](std::string_view term) { return counts.Having(term); })
      .Score(strings);
}

}  // namespace hedgerow::functions

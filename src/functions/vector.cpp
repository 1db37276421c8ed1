// Similarity of vectors, in single precision as Neo4j's vector indexes have it.
#include <cmath>
#include <limits>
#include <vector>

#include "base/error.h"
#include "functions/family.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;
using Coordinates = std::vector<float>;

Coordinates CoordinatesOf(const Value& list, std::string_view function) {
  const auto is_coordinate = [](const Value& element) {
    return element.IsNumber() && std::abs(element.AsFloat()) <= std::numeric_limits<float>::max();
  };
  if (list.AsList().empty() || !std::ranges::all_of(list.AsList(), is_coordinate)) {
    Throw(ErrorCode::kArgument, "Invalid input for '{}': a vector is one or more numbers that fit a 32-bit float",
          function);
  }
  Coordinates coordinates;
  coordinates.reserve(list.AsList().size());
  for (const Value& element : list.AsList()) coordinates.push_back(static_cast<float>(element.AsFloat()));
  return coordinates;
}

std::pair<Coordinates, Coordinates> BothVectors(Arguments arguments, std::string_view function) {
  std::pair vectors(CoordinatesOf(arguments[0], function), CoordinatesOf(arguments[1], function));
  if (vectors.first.size() != vectors.second.size()) {
    Throw(ErrorCode::kArgument, "Invalid input for '{}': the vectors have {} and {} dimensions", function,
          vectors.first.size(), vectors.second.size());
  }
  return vectors;
}

Value Euclidean(Arguments arguments) {
  const auto [a, b] = BothVectors(arguments, "vector.similarity.euclidean()");
  float squares = 0;
  for (std::size_t i = 0; i < a.size(); ++i) squares += (a[i] - b[i]) * (a[i] - b[i]);
  return static_cast<double>(1 / (1 + squares));
}

void ScaleToUnitLength(Coordinates& vector) {
  double squares = 0;
  for (const double coordinate : vector) squares += coordinate * coordinate;
  if (squares == 0)
    Throw(ErrorCode::kArgument, "Invalid input for 'vector.similarity.cosine()': a vector of zeros has no direction");
  const double scale = 1 / std::sqrt(squares);
  for (float& coordinate : vector) coordinate = static_cast<float>(coordinate * scale);
}

Value Cosine(Arguments arguments) {
  auto [a, b] = BothVectors(arguments, "vector.similarity.cosine()");
  ScaleToUnitLength(a);
  ScaleToUnitLength(b);
  float product = 0;
  for (std::size_t i = 0; i < a.size(); ++i) product += a[i] * b[i];
  return static_cast<double>(std::max((1 + product) / 2, 0.0F));
}

constexpr std::array kTable = {
    Define<Cosine>("vector.similarity.cosine", {{kList, kList}, kFloat}),
    Define<Euclidean>("vector.similarity.euclidean", {{kList, kList}, kFloat}),
};

}  // namespace

std::span<const Function> VectorFunctions() { return kTable; }

}  // namespace hedgerow::functions

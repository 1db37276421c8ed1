#pragma once

#include <algorithm>

#include "graph/search/search_index.h"

/// What all kinds of SearchEntries ask of their index::Layers.
namespace hedgerow::graph {

/// How many runs come before the first old one.
template <class Layers>
std::size_t MostKept(const Layers& layers, SearchEntries::IsOld is_old) {
  const auto runs = layers.Runs();
  const auto old = std::ranges::find_if(runs, [&](const auto& layer) { return is_old(*layer.run.Where().segment); });
  return static_cast<std::size_t>(old - runs.begin());
}

template <class Layers>
void VisitRuns(const Layers& layers, SearchEntries::VisitRun visit) {
  for (const auto& layer : layers.Runs()) visit(layer.run.Where());
}

}  // namespace hedgerow::graph

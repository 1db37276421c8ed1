#pragma once

#include <optional>
#include <string>

#include "tck/gherkin.h"

namespace hedgerow::tck {

struct RunSettings {
  bool use_optimizer = true;
  bool is_sealed = false;     ///< Whether a checkpoint follows each write.
  std::string graphs_folder;  ///< Where the named graphs are.
};

/// Runs the scenario on a new database in memory. Returns why it failed, or nullopt if it passed.
/// A step that is not known fails it, and so does a query whose outcome no step checks.
[[nodiscard]] std::optional<std::string> RunScenario(const Scenario& scenario, const RunSettings& settings);

}  // namespace hedgerow::tck

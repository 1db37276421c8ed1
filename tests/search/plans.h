#pragma once

#include <string>
#include <string_view>

#include "hedgerow/hedgerow.h"

namespace hedgerow::test {

/// Whether a step of the result's plan has `part` in its name or its details.
inline bool PlanHas(const Result& result, std::string_view part) {
  for (const PlanStep& step : result.Plan()->steps) {
    if ((step.name + ' ' + step.details).find(part) != std::string::npos) return true;
  }
  return false;
}

}  // namespace hedgerow::test

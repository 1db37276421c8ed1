#include "cli/summary.h"

#include <fmt/core.h>

#include "api/counter_names.h"
#include "value/json.h"

namespace hedgerow::cli {
namespace {

using api::CounterName;

template <class Describe>
std::string ListChanges(const Counters& changes, const Describe& describe) {
  std::string list;
  for (const CounterName& name : api::kCounterNames) {
    if (const std::uint64_t count = changes.*name.counter) list += (list.empty() ? "" : ", ") + describe(name, count);
  }
  return list;
}

double Milliseconds(const PlanStep& step) { return std::chrono::duration<double, std::milli>(step.time).count(); }

}  // namespace

std::string ChangesAsText(const Counters& changes) {
  const std::string list = ListChanges(changes, [](const CounterName& name, std::uint64_t count) {
    return fmt::format("{} {}", Quantity(count, name.one, name.many), name.verb);
  });
  return list.empty() ? "No changes\n" : list + "\n";
}

std::string ChangesAsJson(const Counters& changes) {
  const std::string list = ListChanges(changes, [](const CounterName& name, std::uint64_t count) {
    return fmt::format("\"{}-{}\": {}", name.many, name.verb, count);
  });
  return "{" + list + "}";
}

TextTable PlanAsTable(const QueryPlan& plan) {
  constexpr TextTable::Align kRight = TextTable::Align::kRight;
  std::vector<std::string> headings = {"operator", "details", "estimated rows"};
  if (plan.is_profiled) headings.insert(headings.end(), {"rows", "ms", "threads", "SIMD"});
  TextTable table(headings);
  for (const PlanStep& step : plan.steps) {
    table.Add(std::string(2 * step.depth, ' ') + step.name);
    table.Add(step.details);
    table.Add(fmt::format("{:.0f}", step.estimated_rows), kRight);
    if (!plan.is_profiled) continue;
    table.Add(std::to_string(step.rows), kRight);
    table.Add(fmt::format("{:.3f}", Milliseconds(step)), kRight);
    table.Add(std::to_string(step.threads), kRight);
    table.Add(step.kernels);
  }
  return table;
}

std::string PlanAsJson(const QueryPlan& plan) {
  List steps;
  for (const PlanStep& step : plan.steps) {
    Map fields = {{"operator", step.name},
                  {"details", step.details},
                  {"depth", step.depth},
                  {"estimated-rows", step.estimated_rows}};
    if (plan.is_profiled) {
      fields.insert({{"rows", step.rows}, {"ms", Milliseconds(step)}, {"threads", step.threads}});
      if (!step.kernels.empty()) fields.emplace("simd", step.kernels);
    }
    steps.emplace_back(std::move(fields));
  }
  return value::ToJson(std::move(steps));
}

}  // namespace hedgerow::cli

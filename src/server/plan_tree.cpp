#include "server/plan_tree.h"

#include <fmt/core.h>

#include <utility>

namespace hedgerow::server {
namespace {

/// Clients read a tree by recursion, so the steps of a longer plan are siblings.
constexpr std::size_t kMaxChainedSteps = 100;

class TreeBuilder {
 public:
  TreeBuilder(const QueryPlan& plan, const std::string& database, const PlanKeys& keys)
      : plan_(plan), rest_(plan.steps), database_(database), keys_(keys) {}

  Value Build(std::span<const std::string> columns) {
    PlanStep root{.name = "ProduceResults"};
    std::string outline;
    for (const PlanStep& step : plan_.steps) {
      outline += fmt::format("{}{} {}\n", std::string(2 * step.depth, ' '), step.name, step.details);
      if (step.depth > 0) continue;
      root.estimated_rows = step.estimated_rows;
      root.rows = step.rows;
    }
    Map node = NodeFor(root, TakeSteps(0),
                       {{"string-representation", outline}, {"planner", "COST"}, {"runtime", "PIPELINED"}});
    node["identifiers"] = List(columns.begin(), columns.end());
    return node;
  }

 private:
  List TakeSteps(std::size_t depth) {
    List trees;
    while (!rest_.empty() && rest_.front().depth >= depth) {
      const PlanStep& step = rest_.front();
      Map place = {{"Id", plan_.steps.size() - rest_.size()}, {"Depth", step.depth}};
      rest_ = rest_.subspan(1);
      List children = plan_.steps.size() <= kMaxChainedSteps ? std::exchange(trees, {}) : List();
      for (Value& nested : TakeSteps(step.depth + 1)) children.push_back(std::move(nested));
      trees.emplace_back(NodeFor(step, std::move(children), std::move(place)));
    }
    return trees;
  }

  /// There are no pages or storage calls to count, but clients expect those figures.
  [[nodiscard]] Map NodeFor(const PlanStep& step, List children, Map arguments) const {
    arguments.insert({{"Details", step.details}, {"EstimatedRows", step.estimated_rows}});
    Map node = {
        {"operatorType", step.name + '@' + database_}, {"identifiers", List()}, {"children", std::move(children)}};
    if (plan_.is_profiled) {
      arguments.insert({{"Rows", step.rows}, {"Time", step.time.count()}, {"Threads", step.threads}});
      node.insert({{std::string(keys_.rows), step.rows},
                   {"time", step.time.count()},
                   {"dbHits", 0},
                   {"hasPageCacheStats", false},
                   {"pageCacheHits", 0},
                   {"pageCacheMisses", 0},
                   {"pageCacheHitRatio", 0.0}});
    }
    node.emplace(keys_.arguments, std::move(arguments));
    return node;
  }

  const QueryPlan& plan_;
  std::span<const PlanStep> rest_;
  const std::string& database_;
  const PlanKeys& keys_;
};

}  // namespace

Value PlanTree(const QueryPlan& plan, std::span<const std::string> columns, const std::string& database,
               const PlanKeys& keys) {
  return TreeBuilder(plan, database, keys).Build(columns);
}

}  // namespace hedgerow::server

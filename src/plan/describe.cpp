#include "plan/describe.h"

#include <fmt/core.h>

#include <array>

#include "cypher/aggregates.h"
#include "cypher/bound_text.h"
#include "functions/procedure.h"
#include "plan/chain.h"
#include "plan/dataflow.h"

namespace hedgerow::plan {
namespace {

template <class Range, class Show>
std::string Join(const Range& items, std::string_view separator, const Show& show) {
  std::string text;
  for (const auto& item : items) text.append(text.empty() ? "" : separator).append(show(item));
  return text;
}

class Describer {
 public:
  Describer(const Program& program, const bound::Statement& statement, const graph::Snapshot& snapshot)
      : program_(program), statement_(statement), snapshot_(snapshot) {}

  void AddPlan(const Plan& plan, std::size_t depth, std::vector<DescribedStep>& described) const {
    for (const Step& step : plan.steps) {
      Text text = std::visit([this](const auto& operation) { return Of(operation); }, step.operation);
      described.push_back({&step, depth, std::move(text.name), std::move(text.details)});
      ForEachNestedPlan(step.operation, [&](const Plan& nested) { AddPlan(nested, depth + 1, described); });
      ForEachExpression(step.operation, [&](const ExpressionPtr& part) { AddSubqueries(*part, depth + 1, described); });
    }
  }

 private:
  struct Text {
    std::string name;
    std::string details;
  };

  void AddSubqueries(const bound::Expression& expression, std::size_t depth,
                     std::vector<DescribedStep>& described) const {
    if (expression.subquery != nullptr) AddPlan(program_.subqueries.at(expression.subquery.get()), depth, described);
    for (const ExpressionPtr& operand : expression.operands) AddSubqueries(*operand, depth, described);
  }

  [[nodiscard]] std::string Show(const ExpressionPtr& expression) const {
    return cypher::Describe(*expression, statement_.variable_names, statement_.parameters);
  }
  [[nodiscard]] std::string Show(Variable variable) const { return Show(bound::MakeVariable(variable)); }
  [[nodiscard]] std::string Show(const bound::Assignment& assignment) const {
    return fmt::format("{} AS {}", Show(assignment.value), Show(assignment.variable));
  }
  template <class Item>
  [[nodiscard]] std::string Show(const std::vector<Item>& items, std::string_view separator = ", ") const {
    return Join(items, separator, [this](const Item& item) { return Show(item); });
  }
  [[nodiscard]] std::string Name(Token token) const {
    return token == kNoToken ? "<unknown>" : std::string(snapshot_.Tokens().Name(token));
  }
  [[nodiscard]] std::string Labelled(Variable variable, std::optional<Token> label) const {
    return label ? fmt::format("{}:{}", Show(variable), Name(*label)) : Show(variable);
  }
  [[nodiscard]] std::string Arrow(const Hop& hop, Variable to, std::string_view repetition = "") const {
    const std::string types = Join(hop.types, "|", [this](Token type) { return Name(type); });
    return fmt::format("({}){}-[{}{}{}{}]-{}({})", Show(hop.from), hop.direction == Direction::kIncoming ? "<" : "",
                       Show(hop.relationship), types.empty() ? "" : ":", types, repetition,
                       hop.direction == Direction::kOutgoing ? ">" : "", Show(to));
  }
  [[nodiscard]] std::string Arrow(const Repeat& step) const {
    const std::string max = step.max == bound::kUnbounded ? "" : std::to_string(step.max);
    const std::string tests = Join(step.tests, " AND ", [this](const StepTest& test) { return Show(test.predicate); });
    return Arrow(step.hop, step.to, fmt::format("*{}..{}", step.min, max)) + (tests.empty() ? "" : " WHERE " + tests);
  }
  [[nodiscard]] std::string Passes(const Chain& chain, std::uint32_t min, std::uint32_t max) const {
    std::string text = "(()";
    for (const Chain::Link& link : chain.links) {
      const std::string types = Join(link.types, "|", [this](Token type) { return Name(type); });
      text += fmt::format("{}-[{}{}]-{}()", link.direction == Direction::kIncoming ? "<" : "", types.empty() ? "" : ":",
                          types, link.direction == Direction::kOutgoing ? ">" : "");
    }
    std::vector<ExpressionPtr> tests;
    ForEachExpression(chain, [&](const ExpressionPtr& test) { tests.push_back(test); });
    return fmt::format("{}{}){{{},{}}}", text, tests.empty() ? "" : " WHERE " + Show(tests, " AND "), min,
                       max == bound::kUnbounded ? "" : std::to_string(max));
  }
  static std::string Counted(const std::optional<Variable>& weight) { return weight ? ", counted" : ""; }

  [[nodiscard]] Text Of(const ScanEntities& step) const {
    static constexpr std::array kSymbols = {"=", "<>", "<", "<=", ">", ">="};
    const std::string tests = Join(step.tests, " AND ", [this](const ColumnTest& test) {
      return fmt::format("{} {} {}", Name(test.key), kSymbols[static_cast<std::size_t>(test.comparison)],
                         Show(test.operand));
    });
    const char* name = step.label ? "NodeByLabelScan" : "AllNodesScan";
    if (step.kind == EntityKind::kRelationship) name = step.wants_hyperedges ? "HyperedgeScan" : "RelationshipTypeScan";
    return {name, Labelled(step.entity, step.label) + (tests.empty() ? "" : " WHERE " + tests) + Counted(step.weight)};
  }
  [[nodiscard]] Text Of(const ProbeNodes& step) const {
    return {"NodeHashJoin",
            fmt::format("{} WHERE {} = {}", Labelled(step.node, step.label), Name(step.key), Show(step.value))};
  }
  [[nodiscard]] Text Of(const SeekIndex& step) const {
    const graph::IndexDefinition& index = *snapshot_.Indexes()[step.index].definition;
    std::vector<std::string> tests;
    for (const auto& [value, is_list] : step.equalities) {
      tests.push_back(fmt::format("{} {} {}", Name(index.keys[tests.size()]), is_list ? "IN" : "=", Show(value)));
    }
    const bool is_range = tests.size() < index.keys.size();
    for (const auto& [symbol, bound] : {std::pair(">=", step.min), {"<=", step.max}, {"STARTS WITH", step.prefix}}) {
      if (bound != nullptr)
        tests.push_back(fmt::format("{} {} {}", Name(index.keys[step.equalities.size()]), symbol, Show(bound)));
    }
    return {fmt::format("{}{}IndexSeek{}", graph::NameOf(index.entity), index.is_unique ? "Unique" : "",
                        is_range ? "ByRange" : ""),
            fmt::format("{} WHERE {}", Labelled(step.entity, index.label), Join(tests, " AND ", std::identity()))};
  }
  [[nodiscard]] Text Of(const SeekText& step) const {
    const graph::IndexDefinition& index = *snapshot_.Indexes()[step.index].definition;
    return {fmt::format("{}IndexContainsScan", graph::NameOf(index.entity)),
            fmt::format("{} WHERE {} CONTAINS {}", Labelled(step.entity, index.label), Name(index.keys.front()),
                        Show(step.part))};
  }
  [[nodiscard]] const graph::IndexDefinition& IndexOf(const IndexProbe& probe) const {
    return *snapshot_.SearchIndexes()[probe.index].definition;
  }
  [[nodiscard]] std::string Question(const IndexProbe& probe) const {
    const graph::IndexDefinition& index = IndexOf(probe);
    const std::string question =
        probe.function == nullptr
            ? fmt::format("{}..{} OVERLAPS {}", Name(index.keys[0]), Name(index.keys[1]), Show(probe.operands, ".."))
            : fmt::format("{}({}, {})", probe.function->name, Name(index.keys[probe.field]), Show(probe.operands));
    return fmt::format("{}{} USING {} INDEX {}", question, probe.radius != nullptr ? " <= " + Show(probe.radius) : "",
                       graph::NameOf(index.kind), index.name);
  }
  [[nodiscard]] Text Of(const SeekSearch& step) const {
    return {fmt::format("{}IndexSearch", graph::NameOf(step.kind)),
            fmt::format("{} WHERE {}", Labelled(step.entity, step.label),
                        Join(step.probes, " OR ", [this](const IndexProbe& probe) { return Question(probe); }))};
  }
  [[nodiscard]] Text Of(const Nearest& step) const {
    return {fmt::format("{}IndexTop", graph::NameOf(IndexOf(step.probe).entity)),
            fmt::format("{} BY {}", Show(step.entity), Question(step.probe))};
  }
  [[nodiscard]] Text Of(const SeekById& step) const {
    return {fmt::format("{}By{}IdSeek", graph::NameOf(step.kind), step.is_element_id ? "Element" : ""),
            fmt::format("{} {} {}", Show(step.entity), step.is_list ? "IN" : "=", Show(step.id))};
  }
  [[nodiscard]] Text Of(const BindEndpoints& step) const {
    return {"ProjectEndpoints", Arrow({step.left, step.relationship, step.types, step.direction}, step.right)};
  }
  [[nodiscard]] Text Of(const Expand& step) const {
    return {step.is_to_known ? "Expand(Into)" : "Expand(All)", Arrow(step.hop, step.to) + Counted(step.weight)};
  }
  [[nodiscard]] Text Of(const Intersect& step) const {
    return {"Intersect", Arrow(step.first, step.to) + ", " + Arrow(step.second, step.to) + Counted(step.weight)};
  }
  [[nodiscard]] std::string Membership(const Incidence& step) const {
    static constexpr std::array kRoles = {"member", "source", "target", "source and target"};
    const std::string types = Join(step.types, "|", [this](Token type) { return Name(type); });
    return fmt::format("{} is a {} of {}{}{}", Show(step.member),
                       kRoles[(step.roles.is_source ? 1 : 0) + (step.roles.is_target ? 2 : 0)], Show(step.hyperedge),
                       types.empty() ? "" : ":", types);
  }
  [[nodiscard]] Text Of(const ExpandHyperedges& step) const { return {"ExpandHyperedges", Membership(step)}; }
  [[nodiscard]] Text Of(const BindMember& step) const {
    return {
        step.is_member_known ? "ExpandMembers(Into)" : "ExpandMembers(All)",
        Membership(step) + (step.tests.empty() ? "" : " WHERE " + Show(step.tests, " AND ")) + Counted(step.weight)};
  }
  [[nodiscard]] Text Of(const ExpandTrails& step) const { return {"VarLengthExpand", Arrow(step)}; }
  [[nodiscard]] Text Of(const ExpandReachable& step) const { return {"VarLengthExpand(BFS)", Arrow(step)}; }
  [[nodiscard]] Text Of(const ShortestPaths& step) const { return {"ShortestPath", Arrow(step)}; }
  [[nodiscard]] Text Of(const ExpandPasses& step) const {
    return {"Repeat(Trail)",
            fmt::format("({}) {} ({})", Show(step.hop.from), Passes(step.chain, step.min, step.max), Show(step.to))};
  }
  [[nodiscard]] Text Of(const SelectPaths& step) const {
    std::string text = fmt::format("SHORTEST {}{} ({})", step.selector.count,
                                   step.selector.counts_lengths ? " GROUPS" : "", Show(step.from));
    for (const SelectPaths::Segment& segment : step.segments)
      text += fmt::format(" {} ({})", Passes(segment.chain, segment.min, segment.max), Show(*segment.end.first));
    return {step.is_to_known ? "StatefulShortestPath(Into)" : "StatefulShortestPath(All)", text};
  }
  [[nodiscard]] Text Of(const InTransactions& step) const {
    return {step.outputs.empty() ? "TransactionForeach" : "TransactionApply",
            fmt::format("IN TRANSACTIONS OF {} ROWS", Show(step.batching.rows))};
  }
  [[nodiscard]] Text Of(const bound::ProcedureCall& step) const {
    return {"ProcedureCall", fmt::format("{}({})", step.procedure->name, Show(step.arguments))};
  }
  [[nodiscard]] Text Of(const KeepTrails& step) const {
    return {"RelationshipUniqueness", fmt::format("{} not in {}", Show(step.added), Show(step.others))};
  }
  [[nodiscard]] Text Of(const Optional& step) const { return {"Optional", Show(step.plan.outputs)}; }
  [[nodiscard]] Text Of(const Apply& step) const {
    return {step.branches.size() > 1 ? "Union" : "Apply", Show(step.outputs)};
  }
  [[nodiscard]] Text Of(const bound::Unwind& step) const {
    return {"Unwind", Show(bound::Assignment{step.variable, step.list})};
  }
  [[nodiscard]] Text Of(const bound::Filter& step) const { return {"Filter", Show(step.predicates, " AND ")}; }
  [[nodiscard]] Text Of(const bound::Project& step) const { return {"Projection", Show(step.assignments)}; }
  [[nodiscard]] Text Of(const Aggregate& step) const {
    const std::string calls = Join(step.calls, ", ", [this](const bound::AggregateCall& call) {
      const auto* known = std::ranges::find(cypher::kAggregateFunctions, call.kind, &cypher::AggregateFunction::kind);
      if (known == cypher::kAggregateFunctions.end()) return "count(*) AS " + Show(call.variable);
      return fmt::format("{}({}{}) AS {}", known->name, call.is_distinct ? "DISTINCT " : "", Show(call.arguments),
                         Show(call.variable));
    });
    return {"Aggregation", Show(step.keys) + (step.keys.empty() || calls.empty() ? "" : ", ") + calls};
  }
  [[nodiscard]] Text Of(const bound::Distinct& step) const { return {"Distinct", Show(step.keys)}; }
  [[nodiscard]] Text Of(const Sort& step) const {
    return {step.slice ? "Top" : "Sort", Join(step.keys, ", ", [this](const bound::SortKey& key) {
              return Show(key.value) + (key.is_descending ? " DESC" : "");
            })};
  }
  [[nodiscard]] Text Of(const bound::Slice& step) const {
    if (step.limit == nullptr) return {"Skip", Show(step.skip)};
    return {"Limit", Show(step.limit) + (step.skip != nullptr ? " after " + Show(step.skip) : "")};
  }
  [[nodiscard]] static Text Of(const Eager& /*step*/) { return {"Eager", ""}; }
  [[nodiscard]] Text Of(const bound::Create& step) const {
    return {"Create", Join(step.entities, ", ", [this](const bound::NewEntity& entity) {
              return Labelled(entity.variable,
                              entity.labels.empty() ? std::nullopt : std::optional(entity.labels.front()));
            })};
  }
  [[nodiscard]] Text Of(const bound::Update& step) const {
    return {"Set", Join(step.items, ", ", [this](const bound::UpdateItem& item) {
              if (item.name != nullptr) return fmt::format("{}[{}]", Show(item.entity), Show(item.name));
              if (item.token == kNoToken) return Show(item.entity);
              return Show(item.entity) + (item.value != nullptr ? "." : ":") + Name(item.token);
            })};
  }
  [[nodiscard]] Text Of(const bound::Delete& step) const {
    return {step.detaches ? "DetachDelete" : "Delete", Show(step.targets)};
  }
  [[nodiscard]] Text Of(const Merge& step) const { return {"Merge", Of(step.create).details}; }

  const Program& program_;
  const bound::Statement& statement_;
  const graph::Snapshot& snapshot_;
};

}  // namespace

std::vector<DescribedStep> Describe(const Program& program, const bound::Statement& statement,
                                    const graph::Snapshot& snapshot) {
  std::vector<DescribedStep> described;
  Describer(program, statement, snapshot).AddPlan(program.plan, 0, described);
  return described;
}

}  // namespace hedgerow::plan

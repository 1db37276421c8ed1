// apoc.path.subgraphNodes and subgraphAll: what can be reached, breadth first.
#include <algorithm>
#include <deque>
#include <unordered_set>

#include "base/error.h"
#include "functions/text.h"
#include "graph/neighbour_reader.h"
#include "procedures/apoc/apoc.h"

namespace hedgerow::procedures::apoc {
namespace {

using enum ValueKind;

/// The alternatives of a filter, such as `A|B`.
std::vector<std::string> PartsOf(const Value& filter) {
  if (filter.AsString().find(',') != std::string_view::npos)
    Throw(ErrorCode::kUnsupported, "Hedgerow does not support sequences in a path filter");
  std::vector<std::string> parts;
  for (std::string_view rest = filter.AsString(); !rest.empty();) {
    const std::string_view part = rest.substr(0, rest.find('|'));
    rest.remove_prefix(std::min(rest.size(), part.size() + 1));
    if (!functions::WithoutWhiteSpace(part).empty()) parts.emplace_back(functions::WithoutWhiteSpace(part));
  }
  return parts;
}

/// `TYPE>` is outgoing, `<TYPE` incoming, and either may lack the type.
std::deque<graph::NeighbourReader> ReadersFor(const Value& filter, const graph::Snapshot& graph) {
  std::deque<graph::NeighbourReader> readers;
  for (std::string& part : PartsOf(filter)) {
    Direction direction = Direction::kBoth;
    if (std::erase(part, '>') > 0) direction = Direction::kOutgoing;
    if (std::erase(part, '<') > 0) direction = Direction::kIncoming;
    std::erase_if(part, [](char c) { return c == ':' || c == '`'; });
    readers.emplace_back(part.empty() ? std::vector<Token>() : std::vector{graph.Tokens().Find(part)}, direction);
  }
  if (readers.empty()) readers.emplace_back(std::vector<Token>(), Direction::kBoth);
  for (graph::NeighbourReader& reader : readers) reader.Use(graph);
  return readers;
}

/// What becomes of a node that is reached.
struct Verdict {
  bool is_returned;
  bool leads_on;
};

/// A label may be denied (-), allowed (+), an end to return and stop at (/), or one to return and go on from (>).
class NodeFilter {
 public:
  NodeFilter(const Value& config, const graph::Snapshot& graph) : graph_(graph) {
    char sign = '+';
    for (std::string& part : PartsOf(Setting(config, "labelFilter", ""))) {
      if (std::string_view("+-/>").find(part.front()) != std::string_view::npos) {
        sign = part.front();
        part.erase(0, 1);
      }
      rules_.push_back({sign, part == "*" ? std::nullopt : std::optional(graph.Tokens().Find(part))});
    }
    for (const char* key : {"sequence", "endNodes", "terminatorNodes", "allowlistNodes", "whitelistNodes"}) {
      if (!Setting(config, key).IsNull())
        Throw(ErrorCode::kUnsupported, "Hedgerow does not support the setting `{}`", key);
    }
    const Value denied = Setting(config, "denylistNodes", Setting(config, "blacklistNodes"));
    for (const Value& node : OneOrMany(denied)) denied_.insert(Raw(node.AsNodeId()));
  }

  [[nodiscard]] bool HasEnds() const { return Has('/') || Has('>'); }

  [[nodiscard]] Verdict Judge(EntityId id, bool is_far_enough) const {
    const graph::EntityView node = graph_.Find(EntityKind::kNode, id);
    const auto is = [&](char sign) {
      return std::ranges::any_of(
          rules_, [&](const Rule& rule) { return rule.sign == sign && (!rule.label || node.HasLabel(*rule.label)); });
    };
    if (is('-') || denied_.contains(id)) return {false, false};
    if (is('/')) return {is_far_enough, !is_far_enough};
    if (is('>')) return {is_far_enough, true};
    const bool is_allowed = !Has('+') || is('+');
    return {is_allowed && is_far_enough && !HasEnds(), is_allowed};
  }

 private:
  struct Rule {
    char sign;
    std::optional<Token> label;
  };

  [[nodiscard]] bool Has(char sign) const { return std::ranges::count(rules_, sign, &Rule::sign) > 0; }

  const graph::Snapshot& graph_;
  std::vector<Rule> rules_;
  std::unordered_set<EntityId> denied_;
};

List Reach(Arguments arguments, const Context& context) {
  const Value& config = arguments[1];
  const NodeFilter filter(config, context.Graph());
  std::deque<graph::NeighbourReader> readers = ReadersFor(Setting(config, "relationshipFilter", ""), context.Graph());
  const std::int64_t min_level = Setting(config, "minLevel", 0).AsInteger();
  const std::int64_t max_level = Setting(config, "maxLevel", -1).AsInteger();
  const std::int64_t limit = Setting(config, "limit", -1).AsInteger();
  const bool filters_start = Setting(config, "filterStartNode", false).AsBoolean();

  std::unordered_set<EntityId> seen;
  std::deque<std::pair<EntityId, std::int64_t>> waiting;
  const auto discover = [&](EntityId node, std::int64_t level) {
    if (seen.insert(node).second) waiting.emplace_back(node, level);
  };
  for (const Value& start : OneOrMany(arguments[0])) discover(Raw(start.AsNodeId()), 0);
  List reached;
  for (; !waiting.empty() && std::ssize(reached) != limit; waiting.pop_front()) {
    context.CheckInterrupt();
    context.CheckRoomFor(seen.size() * 4 * sizeof(Value));
    const auto [node, level] = waiting.front();
    const Verdict verdict = level > 0 || filters_start ? filter.Judge(node, level >= min_level)
                                                       : Verdict{min_level <= 0 && !filter.HasEnds(), true};
    if (verdict.is_returned) reached.emplace_back(NodeId{node});
    if (!verdict.leads_on || level == max_level) continue;
    for (graph::NeighbourReader& reader : readers) {
      for (const graph::NeighbourRun& run : reader.Read(node)) {
        for (std::size_t i = 0; i < run.size; ++i) discover(run.Neighbour(i), level + 1);
      }
    }
  }
  return reached;
}

void SubgraphNodes(Arguments arguments, const Context& context, Yield yield) {
  YieldEach(Reach(arguments, context), yield);
}

void SubgraphAll(Arguments arguments, const Context& context, Yield yield) {
  const List nodes = Reach(arguments, context);
  std::unordered_set<EntityId> among;
  for (const Value& node : nodes) among.insert(Raw(node.AsNodeId()));
  graph::NeighbourReader reader({}, Direction::kOutgoing);
  reader.Use(context.Graph());
  List relationships;
  for (const Value& node : nodes) {
    for (const graph::NeighbourRun& run : reader.Read(Raw(node.AsNodeId()))) {
      for (std::size_t i = 0; i < run.size; ++i) {
        if (among.contains(run.Neighbour(i))) relationships.emplace_back(RelationshipId{run.Relationship(i)});
      }
    }
  }
  yield({nodes, relationships});
}

}  // namespace

void AddSubgraphs(ProcedureCatalog& catalog) {
  const std::vector inputs = {AnyField("startNode"), Field("config", kMap)};
  catalog.Add({"apoc.path.subgraphNodes",
               "The nodes that can be reached.",
               inputs,
               {Field("node", kNode)},
               Procedure::Mode::kRead,
               SubgraphNodes});
  catalog.Add({"apoc.path.subgraphAll",
               "The nodes that can be reached, and all relationships among them.",
               inputs,
               {ListField("nodes", kNode), ListField("relationships", kRelationship)},
               Procedure::Mode::kRead,
               SubgraphAll});
}

}  // namespace hedgerow::procedures::apoc

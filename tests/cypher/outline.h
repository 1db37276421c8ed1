#pragma once

#include <fmt/core.h>

#include <array>
#include <string>

#include "cypher/binder.h"
#include "cypher/bound_text.h"

namespace hedgerow::cypher {

/// Writes a bound query on one line, clause by clause.
class Outline {
 public:
  static std::string Of(std::string_view text) {
    graph::TokenTable tokens;
    const bound::Statement statement = Bind(text, tokens, Access::kReadWrite);
    return Outline(statement).Show(std::get<bound::Query>(statement.body));
  }

 private:
  explicit Outline(const bound::Statement& statement) : statement_(statement) {}

  template <class T>
  std::string Show(const std::vector<T>& items) {
    std::string text;
    for (const T& item : items) text += (text.empty() ? "" : ", ") + Show(item);
    return text;
  }
  template <class... Parts>
  std::string Call(std::string_view name, const Parts&... parts) {
    std::string text;
    for (const std::string& part : {Show(parts)...}) text += (text.empty() || part.empty() ? "" : "; ") + part;
    return fmt::format("{}({})", name, text);
  }

  std::string Show(const bound::ExpressionPtr& expression) {
    if (!expression) return "-";
    const std::string text = Describe(*expression, statement_.variable_names, statement_.parameters);
    return expression->subquery ? text.substr(0, text.find('{')) + Show(*expression->subquery) : text;
  }
  std::string Show(bound::Variable variable) { return Show(bound::MakeVariable(variable)); }
  std::string Show(const bound::Query& query) {
    return '{' + Show(query.clauses) + (query.outputs.empty() ? "" : " => " + Show(query.outputs)) + '}';
  }
  std::string Show(const bound::Clause& clause) {
    return std::visit([&](const auto& each) { return this->Show(each); }, clause);
  }
  std::string Show(const bound::Assignment& each) { return Show(each.variable) + " := " + Show(each.value); }
  std::string Show(const bound::PatternRelationship& each) {
    static constexpr std::array kArrows = {"->", "<-", "--"};
    const auto& hops = each.repetition;
    return fmt::format("{} {} {} by {}{}", Show(each.left), kArrows[static_cast<std::size_t>(each.direction)],
                       Show(each.right), Show(each.variable),
                       hops ? Call(fmt::format("*{}..{}", hops->min, hops->max), hops->step_predicates) : "");
  }
  std::string Show(const bound::AggregateCall& each) { return Call(Show(each.variable), each.arguments); }
  std::string Show(const bound::SortKey& each) { return Show(each.value) + (each.is_descending ? " DESC" : ""); }
  std::string Show(const bound::PropertyInitializer& each) { return Show(each.value); }
  std::string Show(const bound::NewEntity& each) {
    if (each.kind == EntityKind::kNode) return Call(Show(each.variable), each.properties);
    return Show(each.source) + " -> " + Show(each.target);
  }
  std::string Show(const bound::UpdateItem& each) { return Show(each.entity) + " " + Show(each.value); }
  std::string Show(const bound::Match& each) {
    return Call(each.is_optional ? "Optional" : "Match", each.nodes, each.relationships, each.paths, each.predicates);
  }
  std::string Show(const bound::Unwind& each) { return Call("Unwind", each.list, each.variable); }
  std::string Show(const bound::Filter& each) { return Call("Filter", each.predicates); }
  std::string Show(const bound::Project& each) { return Call("Project", each.assignments); }
  std::string Show(const bound::Aggregate& each) { return Call("Aggregate", each.keys, each.calls); }
  std::string Show(const bound::Distinct& each) { return Call("Distinct", each.keys); }
  std::string Show(const bound::Sort& each) { return Call("Sort", each.keys); }
  std::string Show(const bound::Slice& each) { return Call("Slice", each.skip, each.limit); }
  std::string Show(const bound::Create& each) { return Call("Create", each.entities, each.paths); }
  std::string Show(const bound::Update& each) { return Call("Update", each.items); }
  std::string Show(const bound::Delete& each) { return Call("Delete", each.targets); }
  std::string Show(const bound::Merge& each) {
    return Call("Merge", each.match, each.create, each.on_create, each.on_match);
  }
  std::string Show(const bound::ProcedureCall& call) { return Call(call.procedure->name, call.arguments); }
  std::string Show(const bound::Subquery& each) { return Call("Subquery", each.branches, each.outputs); }

  const bound::Statement& statement_;
};

}  // namespace hedgerow::cypher

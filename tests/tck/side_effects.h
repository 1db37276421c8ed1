#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "hedgerow/result.h"

/// Side effects as the TCK defines them: what a later query can see to have changed.
namespace hedgerow::tck {

/// Such as {"+nodes", 2}. No count is zero.
using SideEffects = std::map<std::string, std::int64_t>;

class GraphState {
 public:
  explicit GraphState(const std::function<Result(std::string_view)>& run) {
    for (const Result::Row row : run("MATCH (n) RETURN n")) {
      const Node& node = row[0].AsNode();
      AddEntity("nodes", Value(node.id), node.properties);
      items_["labels"].insert(node.labels.begin(), node.labels.end());
    }
    for (const Result::Row row : run("MATCH ()-[r]->() RETURN r")) {
      AddEntity("relationships", Value(row[0].AsRelationshipId()), row[0].AsRelationship().properties);
    }
  }

  [[nodiscard]] SideEffects Since(const GraphState& before) const {
    SideEffects effects;
    CountMissing(before, '+', effects);
    before.CountMissing(*this, '-', effects);
    return effects;
  }

 private:
  void AddEntity(const std::string& metric, const Value& id, const Map& properties) {
    items_[metric].insert(id.ToString());
    for (const auto& [key, value] : properties) {
      items_["properties"].insert(Value(List{id, key, KindName(value.Kind()), value}).ToString());
    }
  }

  void CountMissing(const GraphState& other, char sign, SideEffects& effects) const {
    for (const auto& [metric, items] : items_) {
      for (const std::string& item : items) {
        if (!other.items_.at(metric).contains(item)) ++effects[sign + metric];
      }
    }
  }

  std::map<std::string, std::set<std::string>> items_ = {
      {"nodes", {}}, {"relationships", {}}, {"labels", {}}, {"properties", {}}};
};

}  // namespace hedgerow::tck

#include "transfer/hif/mapping.h"

#include <cmath>

#include "base/error.h"
#include "value/codec.h"
#include "value/json.h"

namespace hedgerow::transfer::hif {
namespace {

/// The property whose JSON keeps the rest: `attrs` that cannot be properties, and whether the `weight` is an attribute.
constexpr std::string_view kRest = "hif";

bool CanBeProperty(const std::string& key, const Value& value) {
  if (key.empty() || key.find('\0') != std::string::npos || key == kRest || value.IsNull()) return false;
  try {
    // A member's properties lie two levels down.
    value::CheckStorable(Map{{"", Map{{"", value}}}});
    return true;
  } catch (const Error&) {
    return false;
  }
}

Value Take(Map& map, std::string_view key) {
  const auto found = map.find(key);
  return found != map.end() ? std::move(map.extract(found).mapped()) : Value();
}

/// Empty unless the property is one that ToProperties() could have written.
Map TakeRest(Map& properties) {
  const auto found = properties.find(kRest);
  if (found == properties.end()) return {};
  try {
    Map rest = value::FromJson(found->second.AsString()).AsMap();
    if (!rest.contains("attrs") || !rest.at("attrs").Is(ValueKind::kMap)) return {};
    properties.erase(found);
    return rest;
  } catch (const Error&) {
    return {};
  }
}

}  // namespace

Map ToProperties(Item item) {
  Map properties;
  if (!item.id.IsNull()) properties.emplace("id", std::move(item.id));
  if (!item.weight.IsNull()) properties.emplace("weight", item.weight);
  Map others;
  for (auto& [key, value] : item.attributes)
    (CanBeProperty(key, value) && !properties.contains(key) ? properties : others).emplace(key, std::move(value));
  const bool has_weight_attribute = item.weight.IsNull() && properties.contains("weight");
  if (others.empty() && !has_weight_attribute) return properties;
  Map rest{{"attrs", std::move(others)}};
  if (has_weight_attribute) rest.emplace("weightIsAttr", true);
  properties.emplace(kRest, value::ToJson(rest));
  return properties;
}

Item FromProperties(Map properties, bool has_id) {
  Item item;
  const Map rest = TakeRest(properties);
  if (has_id) item.id = Take(properties, "id");
  if (const auto weight = properties.find("weight"); weight != properties.end() && !rest.contains("weightIsAttr") &&
                                                     weight->second.IsNumber() &&
                                                     std::isfinite(weight->second.AsFloat()))
    item.weight = Take(properties, "weight");
  item.attributes = std::move(properties);
  if (!rest.empty()) item.attributes.insert(rest.at("attrs").AsMap().begin(), rest.at("attrs").AsMap().end());
  return item;
}

}  // namespace hedgerow::transfer::hif

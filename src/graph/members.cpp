#include "graph/members.h"

#include <algorithm>

#include "base/error.h"
#include "value/codec.h"

namespace hedgerow::graph {

Members Members::Of(std::span<const Member> members) {
  if (members.size() > UINT32_MAX) Throw(ErrorCode::kArgument, "A hyperedge cannot have {} members", members.size());
  Members arranged;
  arranged.nodes.reserve(members.size());
  const bool has_properties = std::ranges::any_of(members, [](const Member& each) { return !each.properties.empty(); });
  List properties;
  const auto add_all = [&](bool is_source, bool is_target) {
    const std::size_t before = arranged.nodes.size();
    for (const Member& member : members) {
      if (member.is_source != is_source || member.is_target != is_target) continue;
      arranged.nodes.push_back(Raw(member.node));
      if (has_properties) properties.emplace_back(member.properties);
    }
    return static_cast<std::uint32_t>(arranged.nodes.size() - before);
  };
  arranged.only_sources = add_all(true, false);
  add_all(true, true);
  arranged.only_targets = add_all(false, true);
  if (arranged.nodes.size() < members.size())
    Throw(ErrorCode::kArgument, "A member of a hyperedge must be a source, a target or both");
  if (has_properties) arranged.properties = CheckedProperties(properties);
  return arranged;
}

Members Members::Of(const MemberList& list, Value properties) {
  Members members{std::vector<EntityId>(list.Size()), list.only_sources, list.only_targets, std::move(properties)};
  for (std::uint32_t position = 0; position < list.Size(); ++position) members.nodes[position] = list[position];
  return members;
}

Value Members::CheckedProperties(const Value& properties) {
  if (properties.IsNull()) return {};
  List checked;
  bool has_any = false;
  for (const Value& each : properties.AsList()) {
    Map present = each.AsMap();
    std::erase_if(present, [](const auto& entry) { return entry.second.IsNull(); });
    has_any |= !present.empty();
    // A map stands in for the list, which a property could not be.
    value::CheckStorable(Map{{"", checked.emplace_back(std::move(present))}});
  }
  return has_any ? Value(std::move(checked)) : Value();
}

bool Members::IsWellFormed() const {
  return std::uint64_t{only_sources} + only_targets <= nodes.size() && storage::FitsMembers(properties, nodes.size());
}

void Members::Encode(ByteWriter& out) const {
  out.Sequence(nodes, [&](EntityId node) { out.Number(node); });
  out.Number(only_sources);
  out.Number(only_targets);
  value::Encode(properties, out);
}

Members Members::Decode(ByteReader& in) {
  Members members;
  members.nodes = in.Sequence([&] { return EntityId{in.Number()}; });
  members.only_sources = in.Bounded();
  members.only_targets = in.Bounded();
  members.properties = value::Decode(in);
  if (!members.IsWellFormed()) in.Fail("the members of a hyperedge contradict each other");
  return members;
}

}  // namespace hedgerow::graph

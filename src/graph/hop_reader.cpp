#include "graph/hop_reader.h"

#include <algorithm>

namespace hedgerow::graph {
namespace {

std::size_t SizeOf(HopReader::Runs runs) {
  std::size_t size = 0;
  for (const NeighbourRun& run : runs) size += run.size;
  return size;
}

}  // namespace

bool HopReader::UseHyperedges(const Snapshot& snapshot) {
  const std::vector<Token>& types = memberships_.Types();
  const auto found = std::ranges::find_if(types, [&](Token type) { return snapshot.Estimates().Hyperedges(type) > 0; });
  if (!types.empty() && found == types.end()) return false;
  memberships_.Use(snapshot);
  const std::optional<Token> type = types.empty() ? std::nullopt : std::optional(*found);
  members_.Use(snapshot, snapshot.GroupsForLabel(EntityKind::kRelationship, type));
  return true;
}

void HopReader::ListPlaces(Runs memberships, Roles roles) {
  places_.clear();
  for (const NeighbourRun& run : memberships) {
    for (std::size_t i = 0; i < run.size; ++i) {
      const Membership membership(run.Relationship(i));
      if (membership.Is(roles)) places_.push_back({run.Neighbour(i), membership.Position()});
    }
  }
}

HopReader::Runs HopReader::ReadAll(EntityId node) {
  const Runs plain = relationships_.Read(node);
  runs_.assign(plain.begin(), plain.end());
  ListPlaces(memberships_.Read(node), Roles::ToGo(direction_));
  for (const Place& place : places_) members_.PrefetchRange(place.hyperedge);
  for (const auto& [hyperedge, own] : places_) {
    MemberList members = members_.Read(hyperedge);
    members.nodes.relationships.base = hyperedge;
    const auto add = [&](std::uint32_t begin, std::uint32_t end) {
      if (begin < end) Prefetch(runs_.emplace_back(members.nodes.Slice(begin, end)).narrow);
    };
    const auto [begin, end] = members.With(Roles::ToGo(Reverse(direction_)));
    add(begin, std::min(own, end));
    add(std::max(own + 1, begin), end);
  }
  return runs_;
}

/// Goes through the memberships of the node that has fewer, and looks up each among those of the other.
HopReader::Runs HopReader::ReadAllBetween(EntityId node, EntityId neighbour) {
  links_.clear();
  for (const NeighbourRun& run : relationships_.ReadBetween(node, neighbour)) {
    for (std::size_t i = 0; i < run.size; ++i) links_.emplace_back(neighbour, run.Relationship(i));
  }
  const std::size_t of_node = SizeOf(memberships_.Read(node));
  const bool is_reversed = SizeOf(memberships_.Read(neighbour)) < of_node;
  const Direction direction = is_reversed ? Reverse(direction_) : direction_;
  ListPlaces(memberships_.Read(is_reversed ? neighbour : node), Roles::ToGo(direction));
  for (const NeighbourRun& all : memberships_.Read(is_reversed ? node : neighbour)) {
    for (const auto& [hyperedge, own] : places_) {
      const NeighbourRun run = all.LeadingTo(hyperedge);
      for (std::size_t i = 0; i < run.size; ++i) {
        const Membership other(run.Relationship(i));
        if (other.Position() != own && other.Is(Roles::ToGo(Reverse(direction))))
          links_.emplace_back(neighbour, hyperedge);
      }
    }
  }
  return RunOfLinks();
}

HopReader::Runs HopReader::Sort(Runs runs) {
  links_.clear();
  for (const NeighbourRun& run : runs) {
    for (std::size_t i = 0; i < run.size; ++i) links_.emplace_back(run.Neighbour(i), run.Relationship(i));
  }
  std::sort(links_.begin(), links_.end());
  return RunOfLinks();
}

HopReader::Runs HopReader::RunOfLinks() {
  neighbours_.clear();
  edges_.clear();
  for (const auto& [neighbour, edge] : links_) {
    neighbours_.push_back(neighbour);
    edges_.push_back(edge);
  }
  runs_.assign(
      links_.empty() ? 0 : 1,
      {.wide = neighbours_.data(), .size = links_.size(), .relationships = storage::PackedInts::Over(edges_.data())});
  return runs_;
}

}  // namespace hedgerow::graph

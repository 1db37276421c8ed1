#include "exec/paths/chain_stepper.h"

#include <algorithm>

namespace hedgerow::exec {

ChainStepper::ChainStepper(Frame& frame, const plan::Chain& chain, const Carrier& outer)
    : frame_(frame), outer_(outer) {
  places_.push_back({chain.first, std::nullopt, Compile(frame, chain.first_tests)});
  readers_.reserve(chain.links.size());
  for (const plan::Chain::Link& link : chain.links) {
    places_.push_back({link.node, link.relationship, Compile(frame, link.tests), Compile(frame, link.distant_tests)});
    readers_.emplace_back(link.types, link.direction, link.admits_hyperedges);
  }
}

void ChainStepper::Start() {
  for (graph::HopReader& reader : readers_) reader.Use(frame_.Graph());
}

bool ChainStepper::MeetsHyperedges() const { return std::ranges::any_of(readers_, &graph::HopReader::MeetsHyperedges); }

bool ChainStepper::Admits(EntityId node) {
  if (places_.front().tests.empty()) return true;
  single_.assign(1, {node, kNullId});
  Filter(places_.front().tests, 0, {}, single_, 0);
  return !single_.empty();
}

void ChainStepper::AppendLinks(std::size_t position, EntityId node, std::vector<Link>& links) {
  if (position == 0 && !Admits(node)) return;
  const std::size_t first = links.size();
  for (const graph::NeighbourRun& run : readers_[position].Read(node)) {
    for (std::size_t i = 0; i < run.size; ++i) links.push_back({run.Neighbour(i), run.Relationship(i)});
  }
  const Link before{node, kNullId};
  Filter(places_[position + 1].tests, position + 1, {&before, 1}, links, first);
}

void ChainStepper::ApplyDistantTests(std::span<const Link> pass, std::vector<Link>& links, std::size_t first) {
  Filter(places_[pass.size()].distant_tests, pass.size(), pass, links, first);
}

void ChainStepper::Filter(const Evaluators& tests, std::size_t place, std::span<const Link> before,
                          std::vector<Link>& links, std::size_t first) {
  if (tests.empty() || first == links.size()) return;
  outer_.Repin();
  for (std::size_t i = 0; i < before.size(); ++i) Bind(places_[place - before.size() + i], before.subspan(i, 1));
  std::size_t size = first;
  for (; first < links.size(); first += kBatchRows) {
    const std::size_t count = std::min(kBatchRows, links.size() - first);
    Bind(places_[place], std::span(links).subspan(first, count));
    const Selection passed = SelectAll(tests, Selection::All(count), kept_);
    for (std::size_t i = 0; i < passed.size; ++i) links[size++] = links[first + passed[i]];
  }
  outer_.Restore();
  links.resize(size);
}

/// One link serves for every row.
void ChainStepper::Bind(Place& place, std::span<const Link> links) {
  const auto bind = [&](std::optional<Variable> variable, Vector& column, VectorType type, EntityId Link::* id) {
    if (!variable) return;
    column.Reset(type, links.size());
    for (std::size_t i = 0; i < links.size(); ++i) column.MutableWords()[i] = links[i].*id;
    if (links.size() == 1) column.MarkConstant();
    frame_.Bind(*variable, column);
  };
  bind(place.node, place.nodes, VectorType::kNode, &Link::node);
  bind(place.relationship, place.relationships, VectorType::kRelationship, &Link::relationship);
}

}  // namespace hedgerow::exec

#include "exec/paths/stepper.h"

#include <algorithm>

namespace hedgerow::exec {
namespace {

/// Fewer members are listed sooner than they are looked up.
constexpr std::size_t kBigHyperedge = 8;

plan::Variables OuterReads(const plan::Repeat& repeat, const plan::Scopes& scopes) {
  plan::Variables reads;
  for (const plan::StepTest& test : repeat.tests) {
    scopes.AddReads(*test.predicate, reads);
    std::erase(reads, test.element);
  }
  plan::Normalise(reads);
  return reads;
}

}  // namespace

Stepper::Stepper(Frame& frame, const plan::Repeat& repeat, Direction direction)
    : frame_(frame),
      reader_(repeat.hop.types, direction, repeat.hop.admits_hyperedges),
      outer_(frame, OuterReads(repeat, frame.Scopes())) {
  for (const plan::StepTest& test : repeat.tests)
    tests_.push_back({test.kind, test.element, Compile(frame, test.predicate)});
}

void Stepper::Start() {
  reader_.Use(frame_.Graph());
  outer_.Capture();
}

void Stepper::AppendLinks(EntityId node, std::vector<Link>& links, FunctionRef<bool(EntityId)> is_spent) {
  const std::size_t first = links.size();
  EntityId asked = kNullId;
  bool skips = false;
  for (const graph::NeighbourRun& run : reader_.Read(node)) {
    if (run.size >= kBigHyperedge && graph::HopReader::IsOfOneEdge(run)) {
      if (std::exchange(asked, run.Relationship(0)) != run.Relationship(0)) skips = is_spent(asked);
      if (skips) continue;
    }
    const std::size_t size = links.size();
    links.resize(size + run.size);
    for (std::size_t i = 0; i < run.size; ++i) links[size + i] = {run.Neighbour(i), run.Relationship(i)};
  }
  for (const Test& test : tests_) Apply(test, links, first);
}

bool Stepper::Admits(EntityId node) {
  if (tests_.empty()) return true;
  std::vector<Link> links{{node, kNullId}};
  for (const Test& test : tests_) {
    if (test.kind == EntityKind::kNode) Apply(test, links, 0);
  }
  return !links.empty();
}

void Stepper::Apply(const Test& test, std::vector<Link>& links, std::size_t first) {
  std::size_t size = first;
  outer_.Repin();
  for (; first < links.size(); first += kBatchRows) {
    const std::size_t count = std::min(kBatchRows, links.size() - first);
    elements_.Reset(TypeOf(test.kind), count);
    for (std::size_t i = 0; i < count; ++i) {
      elements_.MutableWords()[i] =
          test.kind == EntityKind::kNode ? links[first + i].node : links[first + i].relationship;
    }
    frame_.Bind(test.element, elements_);
    test.predicate->Select(Selection::All(count), kept_);
    for (const std::uint32_t i : kept_) links[size++] = links[first + i];
  }
  outer_.Restore();
  links.resize(size);
}

}  // namespace hedgerow::exec

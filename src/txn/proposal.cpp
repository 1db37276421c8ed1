#include "txn/proposal.h"

#include <utility>

#include "base/error.h"
#include "graph/constraint_check.h"
#include "graph/read_set.h"

namespace hedgerow::txn {

CommitChain::~CommitChain() {
  // Freeing a long list by recursion would overflow the stack, so the outermost destructor frees it in a loop.
  static thread_local std::shared_ptr<CommitChain>* handed_over = nullptr;
  if (handed_over != nullptr) {
    *handed_over = std::move(next);
    return;
  }
  std::shared_ptr<CommitChain> rest = std::move(next);
  handed_over = &rest;
  while (rest != nullptr) std::exchange(rest, nullptr).reset();
  handed_over = nullptr;
}

void CheckExpected(const Versions& expected, const history::Version& version, std::string_view branch) {
  Versions wanted;
  Versions actual;
  std::string faults;
  const auto note = [&](std::string_view what, std::string_view name, std::uint64_t assumed, std::uint64_t found) {
    faults += fmt::format("{}{} `{}` was expected at commit {}, but is at {}", faults.empty() ? "The " : "; the ", what,
                          name, assumed, found);
  };
  if (expected.commit && *expected.commit != version.commit) {
    note("branch", branch, *(wanted.commit = expected.commit), actual.commit.emplace(version.commit));
  }
  const graph::Snapshot& graph = *version.snapshot;
  for (const EntityKind kind : kBothKinds) {
    const auto member = kind == EntityKind::kNode ? &Versions::labels : &Versions::types;
    for (const auto& [name, assumed] : expected.*member) {
      const std::uint64_t found = graph.Versions().Of(kind, graph.Tokens().Find(name));
      if (found != assumed)
        note(kind == EntityKind::kNode ? "label" : "type", name, (wanted.*member)[name] = assumed,
             (actual.*member)[name] = found);
    }
  }
  if (!faults.empty()) throw ExpectationError(faults + ". Nothing was written", std::move(wanted), std::move(actual));
}

Versions VersionsOf(const history::Version& version) {
  Versions all{.commit = version.commit};
  const graph::Snapshot& graph = *version.snapshot;
  for (const EntityKind kind : kBothKinds) {
    for (Token label = 0; label < graph.Versions().End(kind); ++label) {
      if (const std::uint64_t commit = graph.Versions().Of(kind, label); commit != 0)
        (kind == EntityKind::kNode ? all.labels : all.types).emplace(graph.Tokens().Name(label), commit);
    }
  }
  return all;
}

void ThrowConflict(std::string_view cause) {
  Throw(ErrorCode::kConflict, "{}. It was rolled back, and may succeed if it is run again", cause);
}

graph::Snapshot Rebase(Proposal& proposal, const graph::ChangeSet& changes, const graph::Snapshot& tip) {
  if (proposal.base.since->next != nullptr) proposal.assumptions.AddChanges(changes);
  for (const CommitChain* link = proposal.base.since.get(); link->next != nullptr; link = link->next.get()) {
    if (proposal.header.merged || proposal.assumptions.AreBrokenBy(*link->changes, tip))
      ThrowConflict("The transaction conflicts with one that committed after it began");
    if (proposal.reads != nullptr && proposal.reads->IsAlteredBy(*link->changes, *proposal.base.version.snapshot, tip))
      ThrowConflict("The transaction read what another has changed since it began");
  }
  graph::Snapshot result = tip;
  try {
    for (const graph::Change& change : changes) result.Apply(change);
    graph::CheckConstraints(result, changes, graph::MissingKeys::kRefused);
  } catch (const Error& violation) {
    if (violation.Code() != ErrorCode::kConstraintViolation) throw;
    ThrowConflict(fmt::format("Since the transaction began, {}", violation.what()));
  }
  return result;
}

}  // namespace hedgerow::txn

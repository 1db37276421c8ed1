#include "txn/versioning.h"

#include <algorithm>
#include <set>

#include "base/error.h"
#include "graph/verify.h"
#include "history/backup.h"
#include "history/cleanup.h"
#include "history/feed.h"
#include "history/references.h"
#include "txn/transaction.h"

namespace hedgerow::txn {
namespace {

using history::History;
using history::Reference;
using history::ReferenceUpdate;
using Kind = Versioning::Kind;

std::string_view WordFor(bool is_tag) { return is_tag ? "tag" : "branch"; }

ReferenceInfo InfoOf(const std::string& name, const Reference& reference) {
  return {name, reference.head.number, reference.is_protected};
}

const Reference& Lookup(const History& history, Kind kind, const std::string& name) {
  const Reference& found = history::Lookup(history.Now(), name);
  if (found.is_tag != (kind == Kind::kTag))
    Throw(ErrorCode::kReferenceNotFound, "`{}` is a {}, and not a {}", name, WordFor(found.is_tag),
          WordFor(!found.is_tag));
  return found;
}

}  // namespace

void Versioning::RequireAdmin(std::string_view action) const {
  if (!authorship_.is_admin) Throw(ErrorCode::kProtected, "Only an admin may {}", action);
}

ReferenceInfo Versioning::Create(Kind kind, const std::string& name, std::string_view from) {
  history::CheckReferenceName(name);
  engine_.CheckWritable();
  const history::Version start = engine_.Head(Or(from));
  const Reference target{.head = start.Id(), .is_tag = kind == Kind::kTag};
  engine_.Amend(authorship_, [&](const History& history) {
    if (const Reference* other = history.Now().Find(name))
      Throw(ErrorCode::kReferenceExists, "There is already a {} `{}`", WordFor(other->is_tag), name);
    history.CheckRetained(start.commit);
    history.Hold(start);
    return ReferenceUpdate{name, target};
  });
  return InfoOf(name, target);
}

ReferenceInfo Versioning::Delete(Kind kind, const std::string& name) {
  engine_.CheckWritable();
  static_cast<void>(Lookup(engine_.View(), kind, name));
  if (name == kMainBranch) Throw(ErrorCode::kArgument, "The branch `{}` cannot be deleted", name);
  std::optional<Engine::WriteLock> lock;
  kind == Kind::kBranch ? static_cast<void>(lock.emplace(engine_, interrupt_, name)) : RequireAdmin("delete a tag");
  ReferenceInfo old;
  engine_.Amend(authorship_, [&](const History& history) {
    old = InfoOf(name, Lookup(history, kind, name));
    if (old.is_protected)
      Throw(ErrorCode::kProtected, "The branch `{}` is protected. An admin must lift that first", name);
    return ReferenceUpdate{name, std::nullopt};
  });
  return old;
}

ReferenceInfo Versioning::Protect(const std::string& branch, bool is_protected) {
  RequireAdmin("protect a branch, or lift that");
  static_cast<void>(Lookup(engine_.View(), Kind::kBranch, branch));
  const Engine::WriteLock lock(engine_, interrupt_, branch);
  Reference target;
  engine_.Amend(authorship_, [&](const History& history) -> std::optional<history::RecordBody> {
    target = Lookup(history, Kind::kBranch, branch);
    if (std::exchange(target.is_protected, is_protected) == is_protected) return std::nullopt;
    return ReferenceUpdate{branch, target};
  });
  return InfoOf(branch, target);
}

std::vector<ReferenceInfo> Versioning::List(Kind kind) const {
  const History history = engine_.View();
  std::vector<ReferenceInfo> found;
  for (const auto& [name, reference] : *history.Now().references) {
    if (reference.is_tag == (kind == Kind::kTag)) found.push_back(InfoOf(name, reference));
  }
  return found;
}

void Versioning::Log(const LogOptions& options, FunctionRef<bool(CommitInfo)> visit) const {
  const History history = engine_.View();
  history::ReadLog(history, history::Resolve(history, reference_), options, visit, interrupt_);
}

void Versioning::Diff(std::string_view from, std::string_view to, const DiffOptions& options,
                      FunctionRef<bool(Change)> visit) const {
  const history::Version before = engine_.Head(Or(from));
  const history::Version after = engine_.Head(Or(to));
  history::Diff(engine_.View(), before, after, options, visit, interrupt_);
}

void Versioning::Feed(const FeedOptions& options, FunctionRef<bool(FeedEntry)> visit) const {
  const History history = engine_.View();
  std::size_t left = options.limit;
  history::ReadFeed(
      history, history::Resolve(history, reference_), options.since,
      history::Selection(options.filter, *history.Now().tokens),
      [&](FeedEntry entry) { return left > 0 && visit(std::move(entry)) && --left > 0; }, interrupt_);
}

void Versioning::HistoryOf(EntityKind kind, EntityId id, FunctionRef<bool(FeedEntry)> visit) const {
  const History history = engine_.View();
  history::ReadEntityHistory(history, history::Resolve(history, reference_), kind, id, visit, interrupt_);
}

std::vector<std::string> Versioning::IndexImportKeys() {
  const std::string_view branch = engine_.ForkHead(reference_).branch != nullptr ? reference_ : kMainBranch;
  const History history = engine_.View();
  if (history.Now().import_keys->empty()) return {};
  const Engine::WriteLock lock(engine_, interrupt_, branch);
  Transaction transaction(engine_, &lock, {branch, authorship_});
  const graph::Snapshot& graph = transaction.Graph();
  std::vector<std::string> created;
  for (const auto& [label, key] : *history.Now().import_keys) {
    const std::string plain = fmt::format("import_{}_{}", graph.Tokens().Name(label), graph.Tokens().Name(key));
    graph::SchemaRule rule{.name = plain, .label = label, .keys = {key}};
    const std::vector<graph::SchemaRule> rules = graph::RulesOf(graph);
    if (graph.Estimates().Count(EntityKind::kNode, label) == 0 ||
        std::ranges::any_of(rules, [&](const auto& other) { return rule.Overlaps(other); }))
      continue;
    for (int number = 2; std::ranges::count(rules, rule.name, &graph::SchemaRule::name) > 0; ++number)
      rule.name = fmt::format("{}_{}", plain, number);
    transaction.CreateRule(rule, interrupt_, pool_);
    created.push_back(rule.name);
  }
  history::Authorship authorship = authorship_;
  if (authorship.message.empty()) authorship.message = "Index the keys of imports";
  transaction.Commit(authorship, interrupt_);
  return created;
}

history::Version Versioning::Check() const {
  history::Version own = engine_.Head(reference_);
  graph::Verify(*own.snapshot, interrupt_);
  const History history = engine_.View();
  std::set<history::LogSeq> verified = {own.commit};
  for (const auto& [name, reference] : *history.Now().references) {
    if (verified.insert(reference.head.number).second)
      graph::Verify(*history.Open(reference.head).snapshot, interrupt_);
  }
  history::VerifyFiles(history, interrupt_);
  return own;
}

OptimizeReport Versioning::Optimize() {
  RequireAdmin("optimize");
  engine_.CheckWritable();
  OptimizeReport report{.indexes_created = IndexImportKeys()};
  report.was_rewritten = engine_.Compact(authorship_, pool_, interrupt_);
  return report;
}

CleanupReport Versioning::CleanUp(const CleanupOptions& options) {
  RequireAdmin("clean up");
  return engine_.CleanUp(options, authorship_, pool_, interrupt_);
}

BackupReport Versioning::BackUp(const std::string& destination) const {
  RequireAdmin("back up");
  if (destination == history::kInMemory) Throw(ErrorCode::kArgument, "A backup cannot be in memory");
  return history::BackUp([&] { return engine_.View(); }, history::OpenHome(destination, true), interrupt_);
}

std::optional<std::chrono::milliseconds> Versioning::Retention() const {
  const std::optional<history::Microseconds> period = engine_.View().Now().retention;
  return period ? std::optional(std::chrono::milliseconds(*period / 1000)) : std::nullopt;
}

void Versioning::SetRetention(std::optional<std::chrono::milliseconds> period) {
  RequireAdmin("set the retention");
  if (period && (period->count() < 0 || *period > std::chrono::years(1000)))
    Throw(ErrorCode::kArgument, "The retention must lie between nothing and 1,000 years");
  engine_.Amend(authorship_, [&](const History&) {
    return history::RetentionUpdate{period ? std::optional(history::ToMicroseconds(*period)) : std::nullopt};
  });
}

}  // namespace hedgerow::txn

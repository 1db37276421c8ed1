#include "history/ledger.h"

#include <algorithm>

#include "base/error.h"
#include "base/hash.h"

namespace hedgerow::history {
namespace {

void Require(bool holds, std::string_view source, std::string_view fault) {
  if (!holds) Throw(ErrorCode::kCorruption, "{} is damaged: {}", source, fault);
}

}  // namespace

std::uint64_t WeightOf(const Record& record, std::size_t bytes) {
  // A deletion takes a few bytes of log and far more of the delta, which only a checkpoint frees.
  constexpr std::uint64_t kLeastBytesPerChange = 64;
  const Commit* commit = record.AsCommit();
  return std::max<std::uint64_t>(
      bytes, commit != nullptr ? std::min<std::uint64_t>(commit->change_count, bytes) * kLeastBytesPerChange : 0);
}

Ledger::Ledger(std::shared_ptr<graph::TokenTable> table) : tokens(std::move(table)) {
  claims.Mutable();
  references.Mutable().emplace(kMainBranch, Reference());
  graph.Mutable();
  pruning.Mutable();
  import_keys.Mutable();
  stored = std::make_shared<const Stored>(Stored{.references = *references});
}

const Reference* Ledger::Find(std::string_view name) const {
  const auto found = references->find(name);
  return found != references->end() ? &found->second : nullptr;
}

bool Ledger::Retains(LogSeq commit) const {
  return commit == 0 || commit >= pruning->cutoff || std::ranges::binary_search(pruning->kept, commit);
}

Allocations Ledger::AllAllocations() const {
  Allocations all{0, tokens->NamesFrom(0)};
  all.names.resize(logged_tokens);
  for (const auto& [owner, claim] : *claims) all.claims.push_back(claim);
  return all;
}

void Ledger::Restore(const Allocations& allocations, std::string_view source) {
  Require(allocations.first_token == logged_tokens && allocations.RestoreNames(*tokens), source,
          "a name has two tokens");
  logged_tokens += static_cast<Token>(allocations.names.size());
  for (const graph::GroupClaim& claim : allocations.claims) claims.Mutable()[{claim.kind, claim.owner}] = claim;
}

void Ledger::Append(std::string record, std::string_view source) {
  const Record decoded = Record::Decode(AsBytes(record), source);
  if (backed_up_at == position) forebears[origin] = position;
  if (position == 0 || backed_up_at == position) origin = HashText(record);
  ++position;
  time = std::max(time, decoded.time);
  Restore(decoded.allocations, source);
  std::visit([&](const auto& body) { Apply(body, source); }, decoded.body);
  AddToTail(position, std::move(record), decoded);
}

void Ledger::Weigh(const Record& record, std::size_t bytes) {
  tail_weight += WeightOf(record, bytes);
  has_bulk_tail |= record.AsCommit() != nullptr && (record.AsCommit()->traits & traits::kBulk) != 0;
}

void Ledger::AddToTail(LogSeq at, std::string record, const Record& decoded) {
  Weigh(decoded, record.size());
  tail.Cell(at - stored->position) = Cow(std::move(record));
}

void Ledger::Apply(const Commit& commit, std::string_view source) {
  const auto found = references.Mutable().find(commit.branch);
  Require(found != references->end() && !found->second.is_tag && found->second.head == commit.parent, source,
          "a commit does not follow its branch");
  Reference& branch = found->second;
  Require(commit.line == (branch.owns_line ? branch.head.line : position), source, "a commit is on the wrong line");
  if (!branch.owns_line) graph.Mutable().StartLine(position, commit.parent);
  branch.head = {position, commit.line};
  branch.owns_line = true;
  branch.moved_at = time;
  if (commit.merged) {
    Require(commit.merged->number < position && graph->Has(*commit.merged), source, "a merge has an unknown parent");
    graph.Mutable().AddMerge(branch.head, *commit.merged, commit.aliases);
  }
  for (const ImportKey& key : commit.import_keys) import_keys.Mutable().insert(key);
}

void Ledger::Apply(const ReferenceUpdate& update, std::string_view source) {
  const Reference* old = Find(update.name);
  const bool stays = old != nullptr && update.target && update.target->head == old->head;
  if (old != nullptr && old->owns_line && !stays) graph.Mutable().EndLine(old->head);
  if (!update.target) {
    Require(update.name != kMainBranch, source, "main is deleted");
    references.Mutable().erase(update.name);
    return;
  }
  Reference target = *update.target;
  Require(target.head.number < position && graph->Has(target.head), source, "a reference names an unknown commit");
  target.owns_line = stays && old->owns_line;
  target.created = old != nullptr ? old->created : position;
  target.moved_at = stays ? old->moved_at : time;
  references.Mutable()[update.name] = target;
}

void Ledger::Apply(const Pruning& update, std::string_view source) {
  Require(update.cutoff <= position, source, "commits to come are pruned");
  pruning = Cow(update);
  graph.Mutable().ForgetAliases(update.settled);
}

void Ledger::Apply(const RetentionUpdate& update, std::string_view /*source*/) { retention = update.period; }

void Ledger::RestOn(std::shared_ptr<const Stored> later) {
  const LogSeq old_start = std::exchange(stored, std::move(later))->position;
  PagedArray<std::string> old_tail = std::exchange(tail, {});
  tail_weight = 0;
  has_bulk_tail = false;
  for (LogSeq at = stored->position + 1; at <= position; ++at) {
    const Cow<std::string>& record = tail.Cell(at - stored->position) = old_tail.Cell(at - old_start);
    Weigh(Record::Decode(AsBytes(*record), "The log"), record->size());
  }
}

}  // namespace hedgerow::history

#include "history/references.h"

#include <algorithm>
#include <charconv>
#include <set>

#include "base/error.h"
#include "base/near_miss.h"
#include "value/json.h"
#include "value/temporal_text.h"

namespace hedgerow::history {
namespace {

constexpr std::size_t kMaxNameBytes = 200;

bool IsDigit(char letter) { return letter >= '0' && letter <= '9'; }

/// A number beyond 64 bits counts as the greatest.
std::optional<std::uint64_t> ParseNumber(std::string_view text) {
  if (text.empty() || !std::ranges::all_of(text, IsDigit)) return std::nullopt;
  std::uint64_t number = UINT64_MAX;
  std::from_chars(text.begin(), text.end(), number);
  return number;
}

Microseconds ParseTime(std::string_view text) {
  const std::optional<DateTime> time = value::ParseDateTime(text);
  if (!time) Throw(ErrorCode::kArgument, "`{}` is not a time such as 2026-03-01T12:00:00Z", text);
  constexpr std::int64_t kMostSeconds = std::int64_t{1} << 40;
  return std::clamp(time->seconds, -kMostSeconds, kMostSeconds) * 1'000'000 + time->nanoseconds / 1000;
}

/// The reference as it was just before `end`, which lies among the records.
std::optional<Reference> ReferenceBefore(const History& history, std::string_view name, LogSeq end) {
  const Stored& stored = *history.Now().stored;
  const auto span = std::ranges::find_if(stored.spans, [&](const auto& each) { return each->last >= end; });
  const bool is_in_tail = span == stored.spans.end();
  for (LogSeq at = end; at-- > (is_in_tail ? stored.position + 1 : (*span)->first);) {
    const Record record = history.RecordAt(at);
    if (const Commit* commit = record.AsCommit(); commit != nullptr && commit->branch == name)
      return Reference{.head = {at, commit->line}};
    const auto* update = std::get_if<ReferenceUpdate>(&record.body);
    if (update != nullptr && update->name == name)
      return update->target ? std::optional(Reference{.head = update->target->head}) : std::nullopt;
  }
  const References& before = is_in_tail ? stored.references : history.ArchiveOf(**span).references_before;
  const auto found = before.find(name);
  return found != before.end() ? std::optional(found->second) : std::nullopt;
}

CommitId ResolveAsOf(const History& history, std::string_view name, std::string_view when) {
  const Microseconds time = ParseTime(when);
  if (const Reference* now = history.Now().Find(name); now != nullptr && now->moved_at <= time) return now->head;
  const std::optional<Reference> then = ReferenceBefore(history, name, FirstAfter(history, time));
  if (!then) {
    static_cast<void>(Lookup(history.Now(), name));
    Throw(ErrorCode::kReferenceNotFound, "`{}` did not exist at {}", name, when);
  }
  if (then->moved_at > std::max<Microseconds>(time, 0))
    Throw(ErrorCode::kPruned, "The history of `{}` at {} has been pruned by a clean-up", name, when);
  return then->head;
}

CommitId ResolveStart(const History& history, std::string_view text) {
  if (const std::size_t colon = text.find(':'); colon != std::string_view::npos)
    return ResolveAsOf(history, text.substr(0, colon), text.substr(colon + 1));
  const std::optional<LogSeq> number = ParseNumber(text);
  if (!number) return Lookup(history.Now(), text).head;
  return *number == 0 ? CommitId() : CommitId{*number, history.CommitAt(*number).AsCommit()->line};
}

}  // namespace

void CheckReferenceName(std::string_view name) {
  const auto is_word = [](char c) {
    return IsDigit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c & 0x80) != 0;
  };
  const auto is_allowed = [&](char c) { return is_word(c) || c == '-' || c == '.' || c == '/'; };
  if (!name.empty() && name.size() <= kMaxNameBytes && is_word(name.front()) && std::ranges::all_of(name, is_allowed) &&
      !ParseNumber(name) && value::IsUtf8(name)) {
    return;
  }
  Throw(ErrorCode::kArgument,
        "The name of a branch or a tag has up to {} bytes of letters, digits, `_`, `-`, `.` and `/`, starts with none "
        "of the last three, and is no number; `{}` is not such a name",
        kMaxNameBytes, name);
}

const Reference& Lookup(const Ledger& ledger, std::string_view name) {
  if (const Reference* found = ledger.Find(name)) return *found;
  std::vector<std::string_view> names;
  for (const auto& [known, reference] : *ledger.references) names.emplace_back(known);
  Throw(ErrorCode::kReferenceNotFound, "There is no branch or tag `{}`{}", name, SuggestNearMiss(name, names));
}

CommitId Resolve(const History& history, std::string_view reference) {
  std::size_t tilde = reference.find('~');
  CommitId commit = ResolveStart(history, reference.substr(0, tilde));
  while (tilde != std::string_view::npos) {
    const std::size_t start = tilde + 1;
    tilde = reference.find('~', start);
    const std::string_view count = reference.substr(start, tilde - start);
    const std::optional<std::uint64_t> steps = count.empty() ? 1 : ParseNumber(count);
    if (!steps) Throw(ErrorCode::kArgument, "In `{}`, a number must follow the `~`", reference);
    for (std::uint64_t left = *steps; left > 0; --left) {
      if (commit.number == 0) Throw(ErrorCode::kReferenceNotFound, "`{}` lies before the first commit", reference);
      commit = history.CommitAt(commit.number).AsCommit()->parent;
    }
  }
  history.CheckRetained(commit.number);
  return commit;
}

CommitInfo Describe(LogSeq number, const Record& record) {
  const Commit& commit = *record.AsCommit();
  CommitInfo info{number,
                  {commit.parent.number},
                  commit.branch,
                  std::chrono::system_clock::time_point(std::chrono::microseconds(record.time)),
                  record.authorship.actor,
                  record.authorship.message};
  if (commit.merged) info.parents.push_back(commit.merged->number);
  return info;
}

void ReadLog(const History& history, CommitId head, const LogOptions& options, FunctionRef<bool(CommitInfo)> visit,
             const Interrupt& interrupt) {
  const Pruning& pruning = *history.Now().pruning;
  std::size_t left = options.limit;
  const auto offer = [&](CommitInfo info) {
    interrupt.Check();
    if (options.actor && info.actor != *options.actor) return;
    left = visit(std::move(info)) ? left - 1 : 0;
  };
  for (std::set<LogSeq> pending = {head.number};
       left > 0 && *pending.rbegin() >= std::max<LogSeq>(pruning.cutoff, 1);) {
    const LogSeq number = pending.extract(std::prev(pending.end())).value();
    CommitInfo info = Describe(number, history.CommitAt(number));
    pending.insert(info.parents.begin(), info.parents.end());
    offer(std::move(info));
  }
  for (auto kept = pruning.kept.rbegin(); kept != pruning.kept.rend() && left > 0; ++kept) {
    const Record record = history.CommitAt(*kept);
    if (history.Graph().IsAncestor({*kept, record.AsCommit()->line}, head)) offer(Describe(*kept, record));
  }
}

LogSeq FirstAfter(const History& history, Microseconds time) {
  const Ledger& ledger = history.Now();
  const auto& spans = ledger.stored->spans;
  const auto span = std::ranges::upper_bound(spans, time, {}, [](const auto& each) { return each->last_time; });
  LogSeq low = span != spans.end() ? (*span)->first : ledger.stored->position + 1;
  for (LogSeq high = span != spans.end() ? (*span)->last : ledger.position + 1; low < high;) {
    const LogSeq middle = low + (high - low) / 2;
    if (history.RecordAt(middle).time <= time) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

}  // namespace hedgerow::history

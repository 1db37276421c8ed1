#include "server/bolt/results.h"

#include <array>

#include "api/counter_names.h"
#include "server/fields.h"
#include "server/plan_tree.h"

namespace hedgerow::server::bolt {
namespace {

using api::StatementType;

/// About what a summary takes.
constexpr std::ptrdiff_t kBacklogBytes = 1024;

std::ptrdiff_t CostOf(const std::string& record) { return std::ssize(record) + std::ptrdiff_t{sizeof(std::string)}; }

std::int64_t MillisecondsSince(Clock::time_point start) {
  return std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - start).count();
}

Map StatisticsOf(const Counters& changes, std::uint64_t system_updates) {
  Map statistics;
  for (const api::CounterName& name : api::kCounterNames) {
    if (const std::uint64_t count = changes.*name.counter)
      statistics.emplace(fmt::format("{}-{}", name.many, name.verb), count);
  }
  if (!statistics.empty()) statistics.emplace("contains-updates", true);
  if (system_updates > 0) statistics.insert({{"system-updates", system_updates}, {"contains-system-updates", true}});
  return statistics;
}

}  // namespace

void Results::Run(std::string_view text, const Map& parameters) {
  ++number_;
  start_ = Clock::now();
  backlog_ = nullptr;
  has_sent_rows_ = false;
  const Result result = transaction_.Run(
      text, parameters, [this](const api::Outline& outline) { Start(outline); },
      [this](std::span<const std::string> /*columns*/, Result::Row row) { AddRow(row); });
  if (backlog_ == nullptr) {
    if (wire_.OwesReply()) wire_.Reply(Tag::kSuccess, Summarize(result));
    return;
  }
  backlog_->summary = Summarize(result);
  if (!wire_.OwesReply()) return;
  ReplyToRun({});
  if (!transaction_.IsExplicit()) Serve(wire_.Decode(wire_.Take()));
}

void Results::Start(const api::Outline& outline) {
  outline_ = outline;
  // As in Neo4j, a statement without columns fails at its RUN, since applications do not ask for its result.
  // On its own it commits too, so that must have been asked for.
  if (outline.columns.empty() && (transaction_.IsExplicit() || wire_.HasDemand())) return StartBacklog();
  ReplyToRun(outline.columns);
  AwaitDemand();
}

void Results::ReplyToRun(std::span<const std::string> columns) {
  Map header = {{"fields", List(columns.begin(), columns.end())}, {"t_first", MillisecondsSince(start_)}};
  if (transaction_.IsExplicit()) header.emplace("qid", number_);
  wire_.Reply(Tag::kSuccess, header);
}

void Results::StartBacklog() {
  backlog_ = &backlogs_[number_];
  Charge(kBacklogBytes);
}

void Results::AddRow(Result::Row row) {
  if (backlog_ == nullptr && demand_.rows == 0) {
    wire_.Reply(Tag::kSuccess, {{"has_more", true}});
    AwaitDemand();
  }
  if (backlog_ != nullptr) return Charge(CostOf(backlog_->records.emplace_back(wire_.Encode(row))));
  if (demand_.rows > 0) --demand_.rows;
  if (!demand_.discards) {
    has_sent_rows_ = true;
    return wire_.SendRecord(wire_.Encode(row), transaction_);
  }
  // A client that has read enough of a query that changes nothing need not wait for its end.
  if (demand_.rows < 0 && has_sent_rows_ && outline_.type == StatementType::kRead && !outline_.is_profiled)
    throw Transaction::Abandoned();
}

void Results::AwaitDemand() {
  while (true) {
    const Tag tag = wire_.Peek(&transaction_);
    if (tag == Tag::kGoodbye) throw Disconnected();
    if (wire_.HasReset()) transaction_.Terminate();
    transaction_.CheckAlive();
    if (tag != Tag::kPull && tag != Tag::kDiscard) {
      if (!transaction_.IsExplicit()) throw Fatal(status::kInvalidRequest, "Expected PULL, DISCARD or RESET after RUN");
      if (tag == Tag::kRollback) throw Transaction::Abandoned();
      return StartBacklog();
    }
    const Demand demand = DemandOf(wire_.Decode(wire_.Take()));
    if (demand.statement == number_) {
      demand_ = demand;
      return;
    }
    ServeBacklog(demand);
  }
}

Results::Demand Results::DemandOf(const Message& request) const {
  if (request.fields.size() != 1 || !request.fields[0].Is(ValueKind::kMap))
    throw Fatal(status::kInvalidFormat, "PULL and DISCARD take one map");
  const Fields fields(request.fields[0].AsMap());
  const Demand demand{fields.Integer("qid", -1), fields.Integer("n"), Tag{request.tag} == Tag::kDiscard};
  if (demand.rows == 0 || demand.rows < -1) Refuse(status::kInvalidRequest, "`n` must be -1, or at least 1");
  return {demand.statement == -1 ? number_ : demand.statement, demand.rows, demand.discards};
}

void Results::Serve(const Message& request) { ServeBacklog(DemandOf(request)); }

void Results::ServeBacklog(const Demand& demand) {
  const auto found = backlogs_.find(demand.statement);
  if (found == backlogs_.end())
    Refuse(status::kInvalidRequest, "There is no open result with the id {}", demand.statement);
  std::deque<std::string>& records = found->second.records;
  for (std::int64_t sent = 0; sent != demand.rows && !records.empty(); ++sent) {
    if (!demand.discards) wire_.SendRecord(records.front(), transaction_);
    Charge(-CostOf(records.front()));
    records.pop_front();
  }
  if (!records.empty()) return wire_.Reply(Tag::kSuccess, {{"has_more", true}});
  wire_.Reply(Tag::kSuccess, found->second.summary);
  backlogs_.erase(found);
  Charge(-kBacklogBytes);
}

void Results::Charge(std::ptrdiff_t bytes) {
  backlog_bytes_ += static_cast<std::size_t>(bytes);
  charge_.Set(backlog_bytes_);
}

Map Results::Summarize(const Result& result) const {
  static constexpr std::array kTypeNames = {"r", "w", "rw", "s", "s"};
  Map summary = {{"type", kTypeNames[static_cast<std::size_t>(outline_.type)]},
                 {"t_last", MillisecondsSince(start_)},
                 {"db", transaction_.FullDatabaseName()}};
  if (!transaction_.IsExplicit()) summary.emplace("bookmark", transaction_.Bookmark());
  if (outline_.type != StatementType::kRead)
    summary.emplace("stats", StatisticsOf(result.Changes(), transaction_.SystemUpdates()));
  if (const std::optional<QueryPlan>& plan = result.Plan()) {
    summary.emplace(plan->is_profiled ? "profile" : "plan",
                    PlanTree(*plan, result.Columns(), transaction_.DatabaseName(), {"args", "rows"}));
  }
  return summary;
}

}  // namespace hedgerow::server::bolt

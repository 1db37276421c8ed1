#include "server/http/query_api.h"

#include <algorithm>

#include "api/counter_names.h"
#include "functions/text.h"
#include "server/auth/password.h"
#include "server/http/query_body.h"
#include "server/http/typed_json.h"
#include "server/plan_tree.h"
#include "value/json.h"
#include "value/wall_clock.h"

namespace hedgerow::server::http {
namespace {

constexpr std::size_t kIdLength = 16;
/// A response up to this size is sent whole, so that its status can tell of a failure.
constexpr std::size_t kPartBytes = std::size_t{1} << 20;

Query ReadQuery(Exchange& exchange) {
  return ParseQuery(exchange.ReadBody(), exchange.Head().Header("content-type").starts_with(kTypedJson));
}

Map CountersOf(const Counters& changes, std::uint64_t system_updates) {
  Map counters = {{"containsUpdates", changes != Counters()},
                  {"containsSystemUpdates", system_updates > 0},
                  {"systemUpdates", system_updates}};
  for (const api::CounterName& name : api::kCounterNames) {
    counters.emplace(fmt::format("{}{}{}", name.many, functions::UpperAscii(name.verb.front()), name.verb.substr(1)),
                     changes.*name.counter);
  }
  return counters;
}

/// The JSON object that answers one request, sent on as it grows.
class Answer {
 public:
  explicit Answer(Exchange& exchange)
      : exchange_(exchange),
        is_typed_(exchange.Head().Header("accept").find(kTypedJson) != std::string_view::npos),
        response_{202, is_typed_ ? kTypedJson : kJson, "{"} {}

  void Add(std::string_view name, const Value& member) {
    StartMember(name);
    value::AppendJson(member, response_.body);
  }

  void AddResultOf(const Query& query, Transaction& transaction) {
    Result result;
    exchange_.WhileWatching(transaction, [&] {
      result = transaction.Run(
          query.statement, query.parameters, [this](const api::Outline& outline) { StartData(outline.columns); },
          [&](std::span<const std::string> /*columns*/, Result::Row row) { AddRow(row, transaction); });
    });
    EndData();
    if (query.includes_counters) Add("counters", CountersOf(result.Changes(), transaction.SystemUpdates()));
    if (const std::optional<QueryPlan>& plan = result.Plan()) {
      Add(plan->is_profiled ? "profiledQueryPlan" : "queryPlan",
          PlanTree(*plan, result.Columns(), transaction.DatabaseName(), {"arguments", "records"}));
    }
  }

  /// Returns the response that `fill` makes. A failure after a part of it was sent becomes its last member.
  Response Complete(FunctionRef<void()> fill) {
    try {
      fill();
    } catch (const Error& error) {
      if (!exchange_.HasSentPart()) throw;
      EndData();
      response_.body += ',' + ErrorsMember(Failure(error));
    }
    response_.body += '}';
    return std::move(response_);
  }

 private:
  void StartMember(std::string_view name) {
    response_.body += fmt::format("{}\"{}\":", std::exchange(comma_, ","), name);
  }

  void StartData(std::span<const std::string> columns) {
    StartMember("data");
    response_.body += fmt::format(R"({{"fields":{},"values":[)", value::ToJson(List(columns.begin(), columns.end())));
    is_in_data_ = true;
  }

  void AddRow(Result::Row row, Transaction& transaction) {
    List cells(row.begin(), row.end());
    if (is_typed_) std::ranges::transform(cells, cells.begin(), Typed);
    const Value whole = std::move(cells);
    if (std::exchange(has_rows_, true)) response_.body += ',';
    value::AppendJson(whole, response_.body);
    if (response_.body.size() >= kPartBytes) exchange_.SendPart(response_, transaction);
  }

  void EndData() {
    if (std::exchange(is_in_data_, false)) response_.body += "]}";
  }

  Exchange& exchange_;
  bool is_typed_;
  Response response_;
  std::string_view comma_;
  bool is_in_data_ = false;
  bool has_rows_ = false;
};

bool IsAlive(const Transaction& transaction) {
  try {
    transaction.CheckAlive();
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

/// A request's hold on an open transaction, which ends with the lease unless it is parked again.
class QueryApi::Lease {
 public:
  Lease(QueryApi& api, std::string id, std::unique_ptr<Transaction> transaction)
      : api_(api), id_(std::move(id)), transaction_(std::move(transaction)) {}
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease() {
    if (transaction_ == nullptr) return;
    const std::lock_guard lock(api_.mutex_);
    api_.parked_.erase(id_);
  }

  Response Finish(Exchange& exchange, const Query& query, Ending ending) {
    Answer answer(exchange);
    return answer.Complete([&] {
      if (!query.statement.empty()) answer.AddResultOf(query, *transaction_);
      if (ending == Ending::kStayOpen) return answer.Add("transaction", Park());
      transaction_->Commit();
      answer.Add("bookmarks", List{transaction_->Bookmark()});
    });
  }

 private:
  Map Park() {
    const std::chrono::milliseconds patience = api_.services_.config.limits.http_idle_time;
    const std::lock_guard lock(api_.mutex_);
    Parked& parked = api_.parked_.at(id_);
    parked.transaction = std::move(transaction_);
    parked.expiry = Clock::now() + patience;
    return {{"id", id_},
            {"expires",
             value::InUtc(std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now() + patience))}};
  }

  QueryApi& api_;
  std::string id_;
  std::unique_ptr<Transaction> transaction_;
};

Response QueryApi::AutoCommit(Exchange& exchange, const std::string& database) {
  const Client& client = exchange.LogOn();
  Query query = ReadQuery(exchange);
  if (query.statement.empty()) Refuse(status::kInvalidRequest, "The body needs a `statement`");
  query.settings.database = database;
  Transaction transaction(services_, client, query.settings);
  Answer answer(exchange);
  return answer.Complete([&] {
    answer.AddResultOf(query, transaction);
    answer.Add("bookmarks", List{transaction.Bookmark()});
  });
}

Response QueryApi::Begin(Exchange& exchange, const std::string& database) {
  const Client& client = exchange.LogOn();
  Query query = ReadQuery(exchange);
  query.settings.database = database;
  query.settings.is_explicit = true;
  auto transaction = std::make_unique<Transaction>(services_, client, query.settings);
  const std::string id = RandomText(kIdLength);
  std::unique_lock lock(mutex_);
  if (parked_.size() >= services_.config.limits.connections)
    Refuse(status::kTooManyTransactions, "{} transactions are open over HTTP, which is the limit", parked_.size());
  parked_.emplace(id, Parked{nullptr, FullName(database), client.user->serial, kNever});
  lock.unlock();
  return Lease(*this, id, std::move(transaction)).Finish(exchange, query, Ending::kStayOpen);
}

Response QueryApi::Continue(Exchange& exchange, const std::string& database, const std::string& id, Ending ending) {
  const Client& client = exchange.LogOn();
  const Query query = ReadQuery(exchange);
  std::unique_lock lock(mutex_);
  const auto found = parked_.find(id);
  if (found == parked_.end() || found->second.owner != client.user->serial ||
      found->second.database != FullName(database))
    throw Rejection(404, "There is no such transaction. It may have failed, timed out or been terminated");
  if (found->second.transaction == nullptr)
    Refuse(status::kAccessedConcurrently, "Another request is using the transaction");
  std::unique_ptr<Transaction> transaction = std::move(found->second.transaction);
  lock.unlock();
  Lease lease(*this, id, std::move(transaction));
  return ending == Ending::kRollback ? Response{.body = "{}"} : lease.Finish(exchange, query, ending);
}

void QueryApi::EndExpiredTransactions() {
  std::vector<std::unique_ptr<Transaction>> ended;  // They are freed without the mutex.
  const std::lock_guard lock(mutex_);
  for (auto each = parked_.begin(); each != parked_.end();) {
    Parked& parked = each->second;
    const bool has_ended =
        parked.transaction != nullptr && (Clock::now() >= parked.expiry || !IsAlive(*parked.transaction));
    if (has_ended) ended.push_back(std::move(parked.transaction));
    each = has_ended ? parked_.erase(each) : std::next(each);
  }
}

}  // namespace hedgerow::server::http

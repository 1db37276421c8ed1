#include "api/statement_run.h"

#include <optional>

#include "base/error.h"
#include "txn/transaction_series.h"

namespace hedgerow::api {
namespace {

/// Each level may take as much of the stack as a statement does.
constexpr std::size_t kMaxDepth = 2;

}  // namespace

StatementRun::StatementRun(Instance& instance, const Request& request, const StatementRun* outer)
    : instance_(instance),
      request_(request),
      depth_(outer != nullptr ? outer->depth_ + 1 : 0),
      inputs_{.interrupt = outer != nullptr ? outer->inputs_.interrupt
                                            : Interrupt(request.options.cancel, request.options.timeout),
              .memory_limit = instance.MemoryLimit(),
              .total_memory = &instance.TotalMemory(),
              .execution = this} {
  if (depth_ > kMaxDepth)
    Throw(ErrorCode::kProcedureCallFailed, "Statements that procedures run may be nested only {} deep", kMaxDepth);
}

void StatementRun::Use(txn::Transaction& transaction) {
  inputs_.snapshot = &transaction.Graph();
  inputs_.transaction = &transaction;
}

void StatementRun::Prepare() {
  const bool may_write = request_.gate == nullptr || request_.gate->MayWrite();
  statement_ = instance_.Plans(may_write).Get(request_.text, inputs_);
  arguments_ = statement_->Arguments(request_.parameters);
  inputs_.parameters = arguments_;
}

void StatementRun::Admit() const {
  if (const std::string& used = statement_->UsedDatabase(); !used.empty() && used != instance_.Name())
    Throw(ErrorCode::kDatabaseNotFound, "Graph not found: {}. This database answers to `{}`", used, instance_.Name());
  if (request_.gate != nullptr && depth_ == 0) request_.gate->Admit(statement_->Describe());
  if (statement_->Writes()) instance_.Engine().CheckWritable();
}

void StatementRun::Run(ResultBuilder& result) { statement_->Run(inputs_, instance_.Pool(), result); }

Result StatementRun::AutoCommit() {
  history::Version head = instance_.Engine().Head();
  inputs_.snapshot = head.snapshot.get();
  Prepare();
  Admit();
  if (!statement_->Writes()) {
    ResultBuilder result(request_.on_row);
    Run(result);
    return result.Take();
  }
  head = {};
  ResultBuilder result;
  if (statement_->CommitsInBatches()) {
    RunInBatches(result);
  } else {
    RunAndCommit(result);
  }
  if (request_.gate != nullptr && depth_ == 0) request_.gate->NoteCommit();
  if (request_.on_row != nullptr) result.Drain(*request_.on_row);
  return result.Take();
}

/// A statement that loses a race is run again holding the write lock, where it cannot lose.
void StatementRun::RunAndCommit(ResultBuilder& result) {
  txn::Engine& engine = instance_.Engine();
  for (std::optional<txn::Engine::WriteLock> lock;; lock.emplace(engine, inputs_.interrupt)) {
    try {
      txn::Transaction transaction(engine, lock ? &*lock : nullptr);
      Use(transaction);
      if (!statement_->IsValidFor(transaction.Graph())) Prepare();
      Run(result);
      result.SetChanges(transaction.EndStatement());
      transaction.Commit(AuthorshipOf(request_.options.commit), inputs_.interrupt);
      return;
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kConflict || lock || statement_->CommitsApart()) throw;
      result = ResultBuilder();
    }
  }
}

void StatementRun::RunInBatches(ResultBuilder& result) {
  txn::TransactionSeries series(instance_.Engine(), AuthorshipOf(request_.options.commit), inputs_.interrupt);
  Use(series.Current());
  inputs_.series = &series;
  try {
    Prepare();
    Run(result);
    series.Commit();
  } catch (const Error& error) {
    Throw(error.Code(), "{} (Transactions committed: {})", error.what(), series.Commits());
  }
  result.SetChanges(series.CommittedChanges());
}

Result StatementRun::RunIn(txn::Transaction& transaction) {
  Use(transaction);
  Prepare();
  if (statement_->CommitsInBatches()) {
    Throw(ErrorCode::kNeedsAutoCommit,
          "A query with 'CALL {{ ... }} IN TRANSACTIONS' can only be executed in an implicit transaction, but this one "
          "is explicit");
  }
  Admit();
  ResultBuilder result(request_.on_row);
  Run(result);
  if (statement_->Writes()) result.SetChanges(transaction.EndStatement());
  return result.Take();
}

void StatementRun::RunWithin(std::string_view text, const Map& parameters, const OnRow& on_row) const {
  const Request request{text, parameters, request_.options, &on_row, request_.gate};
  StatementRun inner(instance_, request, this);
  inner.inputs_.snapshot = inputs_.snapshot;
  inner.inputs_.transaction = inputs_.transaction;
  inner.Prepare();
  ResultBuilder result(&on_row);
  inner.Run(result);
}

Counters StatementRun::RunApart(std::string_view text, const Map& parameters, const OnRow& on_row) const {
  const Request request{text, parameters, request_.options, &on_row, request_.gate};
  return StatementRun(instance_, request, this).AutoCommit().Changes();
}

}  // namespace hedgerow::api

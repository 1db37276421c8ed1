#include "api/statement_run.h"

#include <optional>

#include "base/error.h"
#include "txn/transaction_series.h"
#include "txn/versioning.h"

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
              .execution = this,
              .auto_indexes = instance.AutoIndexes()} {
  if (depth_ > kMaxDepth)
    Throw(ErrorCode::kProcedureCallFailed, "Statements that procedures run may be nested only {} deep", kMaxDepth);
}

txn::Purpose StatementRun::Purpose() const {
  history::Authorship authorship = AuthorshipOf(request_.options.commit);
  authorship.is_admin = request_.gate == nullptr || request_.gate->IsAdmin();
  return {request_.reference, std::move(authorship)};
}

txn::Versioning StatementRun::History() const {
  return {instance_.Engine(), request_.reference, Purpose().authorship, instance_.Pool(), inputs_.interrupt};
}

void StatementRun::CheckMayWrite(txn::Transaction& transaction) const {
  // A procedure that commits by itself may be meant for another branch.
  if (!statement_->CommitsApart()) transaction.CheckWritable();
  if (depth_ == 0) transaction.Expect(request_.options.expected);
}

void StatementRun::Use(txn::Transaction& transaction) {
  inputs_.snapshot = &transaction.Graph();
  inputs_.transaction = &transaction;
  base_ = &transaction.Base().version;
}

void StatementRun::Prepare() {
  const bool may_write = request_.gate == nullptr || request_.gate->MayWrite();
  statement_ = instance_.Plans(may_write).Get(request_.text, inputs_);
  arguments_ = statement_->Arguments(request_.parameters);
  inputs_.parameters = arguments_;
}

void StatementRun::Admit() const {
  const std::string_view used = statement_->UsedDatabase();
  const std::size_t at = used.find('@');
  if (!used.empty() && (used.substr(0, at) != instance_.Name() ||
                        (at != std::string_view::npos && used.substr(at + 1) != request_.reference))) {
    Throw(ErrorCode::kDatabaseNotFound, "Graph not found: {}. Here the database answers to `{}` and `{}@{}`", used,
          instance_.Name(), instance_.Name(), request_.reference);
  }
  if (request_.gate != nullptr && depth_ == 0) request_.gate->Admit(statement_->Describe());
  if (statement_->Writes()) instance_.Engine().CheckWritable();
}

void StatementRun::Run(ResultBuilder& result) { statement_->Run(inputs_, instance_.Pool(), result); }

Result StatementRun::AutoCommit() {
  history::Version head = instance_.Engine().Head(request_.reference);
  inputs_.snapshot = head.snapshot.get();
  base_ = &head;
  Prepare();
  Admit();
  if (!statement_->Writes()) {
    ResultBuilder result(request_.on_row);
    result.SetCommit(head.commit);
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

/// A statement that loses a race is run again holding the write lock, where it can lose only to another process.
void StatementRun::RunAndCommit(ResultBuilder& result) {
  txn::Engine& engine = instance_.Engine();
  const txn::Purpose purpose = Purpose();
  std::optional<txn::Engine::WriteLock> lock;
  for (int attempt = 0;; ++attempt) {
    try {
      txn::Transaction transaction(engine, lock ? &*lock : nullptr, purpose);
      Use(transaction);
      if (!statement_->IsValidFor(transaction.Graph())) Prepare();
      CheckMayWrite(transaction);
      Run(result);
      result.SetChanges(transaction.EndStatement());
      result.SetCommit(transaction.Commit(purpose.authorship, inputs_.interrupt));
      return;
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kConflict || attempt > engine.Retries() || statement_->CommitsApart()) throw;
      result = ResultBuilder();
    }
    if (!lock) lock.emplace(engine, inputs_.interrupt, request_.reference);
  }
}

void StatementRun::RunInBatches(ResultBuilder& result) {
  txn::TransactionSeries series(instance_.Engine(), Purpose(), inputs_.interrupt);
  CheckMayWrite(series.Current());
  Use(series.Current());
  inputs_.series = &series;
  try {
    Prepare();
    Run(result);
    series.Commit();
  } catch (const ExpectationError&) {
    throw;
  } catch (const Error& error) {
    Throw(error.Code(), "{} (Transactions committed: {})", error.what(), series.Commits());
  }
  result.SetChanges(series.CommittedChanges());
  result.SetCommit(series.LastCommit());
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
  if (statement_->Writes()) CheckMayWrite(transaction);
  ResultBuilder result(request_.on_row);
  result.SetCommit(transaction.Base().version.commit);
  Run(result);
  if (statement_->Writes()) result.SetChanges(transaction.EndStatement());
  return result.Take();
}

void StatementRun::RunWithin(std::string_view text, const Map& parameters, const OnRow& on_row) const {
  const Request request{text, parameters, request_.options, &on_row, request_.gate, request_.reference};
  StatementRun inner(instance_, request, this);
  inner.inputs_.snapshot = inputs_.snapshot;
  inner.inputs_.transaction = inputs_.transaction;
  inner.base_ = base_;
  inner.Prepare();
  ResultBuilder result(&on_row);
  inner.Run(result);
}

Counters StatementRun::RunApart(std::string_view text, const Map& parameters, const OnRow& on_row) const {
  const Request request{text, parameters, request_.options, &on_row, request_.gate, request_.reference};
  return StatementRun(instance_, request, this).AutoCommit().Changes();
}

}  // namespace hedgerow::api

#include "python/extension/connection.h"

#include <algorithm>
#include <thread>

#include "base/error.h"

namespace hedgerow::python {
namespace {

std::uint64_t forks = 0;

}  // namespace

Connection::Connection(const std::string& path, const OpenOptions& options) : forks_at_open_(forks) {
  const WithoutGil released;
  database_ = std::make_unique<Database>(Database::Open(path, options));
  reference_ = database_->Reference();
}

Connection::Connection(Connection& other, const std::string& reference)
    : forks_at_open_(forks),
      database_(other.Run({}, [&](Database& database,
                                  const RunOptions&) { return std::make_unique<Database>(database.At(reference)); })),
      reference_(database_->Reference()) {}

void Connection::DisownAll() {
  ++forks;
  WithoutGil::ForgetAll();
}

bool Connection::IsInherited() const { return forks_at_open_ != forks; }

bool Connection::IsOpen() const { return database_ != nullptr && !IsInherited(); }

Connection::Call::Call(Connection& owner) : connection(owner) {
  if (owner.IsInherited())
    Throw(ErrorCode::kTransactionClosed, "The database was opened before this process was forked; open it again here");
  if (!owner.IsOpen()) Throw(ErrorCode::kTransactionClosed, "The database is closed");
  database = *owner.database_;
  owner.calls_.push_back(this);
}

Connection::Call::~Call() { std::erase(connection.calls_, this); }

void Connection::Interrupt() {
  if (IsInherited()) return;
  for (Call* call : calls_) call->cancel = true;
}

void Connection::Close() noexcept {
  std::unique_ptr<Database> database = std::move(database_);
  // Once the interpreter is ending, the calls of daemon threads never return.
  if (IsInherited() || (Py_IsInitialized() == 0 && !calls_.empty())) {
    static_cast<void>(database.release());
    return;
  }
  Interrupt();
  const auto is_of_other_thread = [](const Call* call) { return call->thread != PyThread_get_thread_ident(); };
  while (std::ranges::any_of(calls_, is_of_other_thread)) {
    const WithoutGil released;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  for (std::unique_ptr<Transaction>* transaction : transactions_) transaction->reset();
  if (database == nullptr) return;
  const WithoutGil released;
  database.reset();
}

OpenTransaction::OpenTransaction(Connection& connection, const TransactionOptions& options)
    : connection_(connection), transaction_(connection.Run({}, [&](Database& database, const RunOptions&) {
        return std::make_unique<Transaction>(database.Begin(options));
      })) {
  connection.transactions_.push_back(&transaction_);
}

OpenTransaction::~OpenTransaction() {
  std::erase(connection_.transactions_, &transaction_);
  if (connection_.IsInherited()) static_cast<void>(transaction_.release());
}

bool OpenTransaction::IsOpen() const { return connection_.IsOpen() && (is_in_use_ || transaction_ != nullptr); }

void OpenTransaction::CheckIdle() const {
  if (is_in_use_) Throw(ErrorCode::kUnsupported, "The transaction is in use by another thread");
}

template <class Work>
auto OpenTransaction::Use(const RunOptions& options, const Work& work) {
  CheckIdle();
  /// Has the transaction while the GIL is released, and gives it back if it is still open.
  struct Loan {
    ~Loan() {
      lender.is_in_use_ = false;
      if (transaction != nullptr && (transaction->IsOpen() || lender.connection_.IsInherited()))
        lender.transaction_ = std::move(transaction);
    }
    OpenTransaction& lender;
    std::unique_ptr<Transaction> transaction;
  } loan{*this, std::move(transaction_)};
  is_in_use_ = true;
  return connection_.Run(options, [&](Database&, const RunOptions& run) {
    if (loan.transaction == nullptr)
      Throw(ErrorCode::kTransactionClosed, "The transaction has been committed or rolled back");
    return work(*loan.transaction, run);
  });
}

Result OpenTransaction::Execute(std::string_view statement, const Map& parameters, const RunOptions& options) {
  return Use(options, [&](Transaction& transaction, const RunOptions& run) {
    return transaction.Execute(statement, parameters, run);
  });
}

std::uint64_t OpenTransaction::Commit(const CommitOptions& options) {
  return Use({}, [&](Transaction& transaction, const RunOptions&) { return transaction.Commit(options); });
}

void OpenTransaction::Rollback() {
  CheckIdle();
  if (!connection_.IsInherited()) transaction_.reset();
}

}  // namespace hedgerow::python

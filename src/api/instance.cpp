#include "api/instance.h"

#include <algorithm>
#include <optional>

#include "base/error.h"
#include "procedures/built_in.h"
#include "txn/transaction_series.h"

namespace hedgerow::api {
namespace {

history::OpenMode ModeFor(const OpenOptions& options) {
  if (options.read_only) return history::OpenMode::kRead;
  return options.create_if_missing ? history::OpenMode::kWriteOrCreate : history::OpenMode::kWrite;
}

}  // namespace

Instance::Instance(const std::shared_ptr<io::Directory>& directory, const OpenOptions& options)
    : local_path_(directory->LocalPath()),
      memory_limit_(options.memory_limit != 0 ? options.memory_limit : PhysicalMemory() / 2),
      engine_(directory, ModeFor(options)),
      pool_(options.threads),
      plans_({procedures_, options.read_only ? cypher::Access::kReadOnly : cypher::Access::kReadWrite,
              options.use_optimizer}) {
  total_memory_.SetLimit(options.total_memory_limit != 0 ? options.total_memory_limit
                                                         : std::max(PhysicalMemory() / 4 * 3, memory_limit_));
  procedures::AddBuiltIn(procedures_, options.import_folder);
}

void Instance::Tidy() noexcept {
  const bool was_large = total_memory_.TakeHasBeenLarge();
  if (!was_large && !may_have_freed_result_.load(std::memory_order_relaxed)) return;
  may_have_freed_result_.store(was_large, std::memory_order_relaxed);
  ReturnFreedMemory();
}

exec::RunInputs Instance::InputsFor(const graph::Snapshot& snapshot, txn::Transaction* transaction,
                                    const RunOptions& options) {
  return {&snapshot, transaction, {}, Interrupt(options.cancel, options.timeout), memory_limit_, &total_memory_};
}

Result Instance::AutoCommit(std::string_view text, const Map& parameters, const RunOptions& options,
                            const RowHandler* on_row) {
  const Tidier tidier(*this);
  history::Version head = engine_.Head();
  exec::RunInputs inputs = InputsFor(*head.snapshot, nullptr, options);
  std::shared_ptr<PreparedStatement> statement = plans_.Get(text, inputs);
  if (!statement->Writes()) {
    ResultBuilder result(on_row);
    statement->Run(inputs, parameters, pool_, result);
    return result.Take();
  }
  engine_.CheckWritable();
  head = {};
  if (statement->CommitsInBatches()) {
    ResultBuilder result;
    RunInBatches(text, parameters, options, result);
    if (on_row != nullptr) result.Drain(*on_row);
    return result.Take();
  }

  // A statement that loses a race is run again holding the write lock, where it cannot lose.
  for (std::optional<txn::Engine::WriteLock> lock;; lock.emplace(engine_)) {
    ResultBuilder result;
    try {
      txn::Transaction transaction(engine_, lock ? &*lock : nullptr);
      inputs.snapshot = &transaction.Graph();
      inputs.transaction = &transaction;
      if (!statement->IsValidFor(transaction.Graph())) statement = plans_.Get(text, inputs);
      statement->Run(inputs, parameters, pool_, result);
      transaction.Commit(AuthorshipOf(options.commit));
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kConflict || lock) throw;
      continue;
    }
    lock.reset();
    if (on_row != nullptr) result.Drain(*on_row);
    return result.Take();
  }
}

void Instance::RunInBatches(std::string_view text, const Map& parameters, const RunOptions& options,
                            ResultBuilder& result) {
  txn::TransactionSeries series(engine_, AuthorshipOf(options.commit));
  exec::RunInputs inputs = InputsFor(series.Current().Graph(), &series.Current(), options);
  inputs.series = &series;
  try {
    plans_.Get(text, inputs)->Run(inputs, parameters, pool_, result);
    series.Commit();
  } catch (const Error& error) {
    Throw(error.Code(), "{} (Transactions committed: {})", error.what(), series.Commits());
  }
  result.SetChanges(series.CommittedChanges());
}

Result Instance::RunIn(txn::Transaction& transaction, std::string_view text, const Map& parameters,
                       const RunOptions& options) {
  const Tidier tidier(*this);
  const exec::RunInputs inputs = InputsFor(transaction.Graph(), &transaction, options);
  const std::shared_ptr<PreparedStatement> statement = plans_.Get(text, inputs);
  if (statement->CommitsInBatches()) {
    Throw(ErrorCode::kNeedsAutoCommit,
          "A query with 'CALL {{ ... }} IN TRANSACTIONS' can only be executed in an implicit transaction, but this one "
          "is explicit");
  }
  if (statement->Writes()) engine_.CheckWritable();
  ResultBuilder result;
  statement->Run(inputs, parameters, pool_, result);
  return result.Take();
}

}  // namespace hedgerow::api

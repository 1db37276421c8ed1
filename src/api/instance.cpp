#include "api/instance.h"

#include <optional>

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
      plans_(options.read_only ? cypher::Access::kReadOnly : cypher::Access::kReadWrite, options.use_optimizer) {}

exec::RunInputs Instance::InputsFor(const graph::Snapshot& snapshot, txn::Transaction* transaction,
                                    const RunOptions& options) const {
  return {&snapshot, transaction, {}, Interrupt(options.cancel, options.timeout), memory_limit_};
}

Result Instance::AutoCommit(std::string_view text, const Map& parameters, const RunOptions& options,
                            const RowHandler* on_row) {
  history::Version head = engine_.Head();
  exec::RunInputs inputs = InputsFor(*head.snapshot, nullptr, options);
  std::shared_ptr<PreparedStatement> statement = plans_.Get(text, *head.snapshot);
  if (!statement->Writes()) {
    ResultBuilder result(on_row);
    statement->Run(inputs, parameters, pool_, result);
    return result.Take();
  }
  engine_.CheckWritable();
  head = {};

  // A statement that loses a race is run again holding the write lock, where it cannot lose.
  for (std::optional<txn::Engine::WriteLock> lock;; lock.emplace(engine_)) {
    ResultBuilder result;
    try {
      txn::Transaction transaction(engine_, lock ? &*lock : nullptr);
      if (!statement->IsValidFor(transaction.Graph())) statement = plans_.Get(text, transaction.Graph());
      inputs.snapshot = &transaction.Graph();
      inputs.transaction = &transaction;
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

Result Instance::RunIn(txn::Transaction& transaction, std::string_view text, const Map& parameters,
                       const RunOptions& options) {
  const std::shared_ptr<PreparedStatement> statement = plans_.Get(text, transaction.Graph());
  if (statement->Writes()) engine_.CheckWritable();
  ResultBuilder result;
  statement->Run(InputsFor(transaction.Graph(), &transaction, options), parameters, pool_, result);
  return result.Take();
}

}  // namespace hedgerow::api

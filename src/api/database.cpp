#include "hedgerow/database.h"

#include "api/transaction_state.h"
#include "txn/versioning.h"

namespace hedgerow {

Database Database::Open(const std::string& path, const OpenOptions& options) {
  return Database(std::make_shared<api::Instance>(api::OpenHome(path, options), options),
                  std::string(txn::kMainBranch));
}

Result Database::Execute(std::string_view statement, const Map& parameters, const RunOptions& options) {
  return instance_->AutoCommit({statement, parameters, options, nullptr, nullptr, reference_});
}

Result Database::Stream(std::string_view statement, const Map& parameters, const RowHandler& on_row,
                        const RunOptions& options) {
  return instance_->AutoCommit({statement, parameters, options, &on_row, nullptr, reference_});
}

Transaction Database::Begin(const TransactionOptions& options) {
  return Transaction(std::make_unique<Transaction::State>(instance_, options, txn::Purpose{reference_}));
}

std::vector<std::string> Database::Names() const { return instance_->Engine().Head().snapshot->Tokens().NamesFrom(0); }

void Database::Checkpoint() { instance_->Engine().Checkpoint(); }

CheckReport Database::Check(const RunOptions& options) {
  const Interrupt interrupt(options.cancel, options.timeout);
  const history::Version head =
      txn::Versioning(instance_->Engine(), reference_, {}, instance_->Pool(), interrupt).Check();
  const graph::Statistics& counts = head.snapshot->Counts();
  return {head.commit, static_cast<std::uint64_t>(counts.Count(EntityKind::kNode)),
          static_cast<std::uint64_t>(counts.Relationships()), head.snapshot->IndexDefinitions().size(),
          static_cast<std::uint64_t>(counts.Hyperedges())};
}

}  // namespace hedgerow

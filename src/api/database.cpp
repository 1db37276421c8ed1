#include "hedgerow/database.h"

#include "api/transaction_state.h"
#include "base/error.h"
#include "graph/verify.h"

namespace hedgerow {

Database Database::Open(const std::string& path, const OpenOptions& options) {
  if (path.find("://") != std::string::npos)
    Throw(ErrorCode::kUnsupported, "Cannot open {}: a database is a local directory", path);
  const std::shared_ptr<io::Directory> directory =
      path == ":memory:" ? io::MakeMemoryDirectory()
                         : io::OpenLocalDirectory(path, options.create_if_missing && !options.read_only);
  return Database(std::make_shared<api::Instance>(directory, options));
}

Result Database::Execute(std::string_view statement, const Map& parameters, const RunOptions& options) {
  return instance_->AutoCommit(statement, parameters, options, nullptr);
}

Result Database::Stream(std::string_view statement, const Map& parameters, const RowHandler& on_row,
                        const RunOptions& options) {
  return instance_->AutoCommit(statement, parameters, options, &on_row);
}

Transaction Database::Begin(const TransactionOptions& options) {
  return Transaction(std::make_unique<Transaction::State>(instance_, options));
}

std::vector<std::string> Database::Names() const { return instance_->Engine().Head().snapshot->Tokens().NamesFrom(0); }

void Database::Checkpoint() { instance_->Engine().Checkpoint(); }

CheckReport Database::Check(const RunOptions& options) {
  const history::Version head = instance_->Engine().Head();
  graph::Verify(*head.snapshot, Interrupt(options.cancel, options.timeout));
  const graph::Statistics& counts = head.snapshot->Counts();
  return {head.commit, static_cast<std::uint64_t>(counts.Count(EntityKind::kNode)),
          static_cast<std::uint64_t>(counts.Count(EntityKind::kRelationship)), head.snapshot->Indexes().size()};
}

}  // namespace hedgerow

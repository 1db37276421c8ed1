#include "txn/transaction_series.h"

#include "base/error.h"

namespace hedgerow::txn {

void TransactionSeries::Restart(bool takes_write_lock) {
  current_.reset();
  lock_.reset();
  if (takes_write_lock) lock_.emplace(engine_, interrupt_, purpose_.reference);
  current_.emplace(engine_, lock_ ? &*lock_ : nullptr, purpose_);
  ++number_;
  if (current_->Graph().CatalogRevision() != catalog_revision_) {
    Throw(ErrorCode::kExecutionFailed, "An index was created or dropped while the statement ran");
  }
}

void TransactionSeries::Commit() {
  const Counters changes = current_->EndStatement();
  last_commit_ = current_->Commit(purpose_.authorship, interrupt_);
  ++commits_;
  AddChangesToData(changes, committed_);
}

void AddChangesToData(const Counters& changes, Counters& total) {
  for (const auto counter : {&Counters::nodes_created, &Counters::nodes_deleted, &Counters::relationships_created,
                             &Counters::relationships_deleted, &Counters::properties_set, &Counters::labels_added,
                             &Counters::labels_removed}) {
    total.*counter += changes.*counter;
  }
}

}  // namespace hedgerow::txn

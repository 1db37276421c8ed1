#include "api/instance.h"
#include "hedgerow/database.h"
#include "transfer/arrow/stream_writer.h"
#include "transfer/export.h"
#include "transfer/import.h"

namespace hedgerow {

ImportSummary Database::Import(ImportOptions import, const RunOptions& options) {
  if (import.scratch_directory.empty()) import.scratch_directory = instance_->LocalPath();
  const txn::Purpose purpose{reference_, api::AuthorshipOf(options.commit)};
  const Interrupt interrupt(options.cancel, options.timeout);
  // Only another process can make it lose, and only files can be read again.
  const bool has_streams = !import.node_tables.empty() || !import.relationship_tables.empty();
  for (int attempt = 0;; ++attempt) {
    try {
      return transfer::Import(instance_->Engine(), instance_->Pool(), import, purpose, interrupt, options.expected);
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kConflict || has_streams || attempt >= instance_->Engine().Retries()) throw;
    }
  }
}

ExportSummary Database::Export(const ExportOptions& destination, const RunOptions& options) {
  const history::Version head = instance_->Engine().Head(reference_);
  return transfer::Export(*head.snapshot, destination, Interrupt(options.cancel, options.timeout));
}

void Result::ToArrow(ArrowArrayStream* stream) const { transfer::arrow::WriteStream(Columns(), cells_, *stream); }

}  // namespace hedgerow

#include "api/instance.h"
#include "hedgerow/database.h"
#include "transfer/arrow/stream_writer.h"
#include "transfer/export.h"
#include "transfer/import.h"

namespace hedgerow {

ImportSummary Database::Import(ImportOptions import, const RunOptions& options) {
  if (import.scratch_directory.empty()) import.scratch_directory = instance_->LocalPath();
  return transfer::Import(instance_->Engine(), instance_->Pool(), std::move(import), api::AuthorshipOf(options.commit),
                          Interrupt(options.cancel, options.timeout));
}

ExportSummary Database::Export(const ExportOptions& destination, const RunOptions& options) {
  const history::Version head = instance_->Engine().Head();
  return transfer::Export(*head.snapshot, destination, Interrupt(options.cancel, options.timeout));
}

void Result::ToArrow(ArrowArrayStream* stream) const { transfer::arrow::WriteStream(Columns(), cells_, *stream); }

}  // namespace hedgerow

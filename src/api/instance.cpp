#include "api/instance.h"

#include <algorithm>

#include "api/statement_run.h"
#include "base/error.h"
#include "procedures/built_in.h"
#include "procedures/database_info.h"

namespace hedgerow::api {
namespace {

history::OpenMode ModeFor(const OpenOptions& options) {
  if (options.read_only) return history::OpenMode::kRead;
  return options.create_if_missing ? history::OpenMode::kWriteOrCreate : history::OpenMode::kWrite;
}

}  // namespace

std::shared_ptr<io::Directory> OpenDirectory(const std::string& path, const OpenOptions& options) {
  if (path.find("://") != std::string::npos)
    Throw(ErrorCode::kUnsupported, "Cannot open {}: a database is a local directory", path);
  if (path == ":memory:") return io::MakeMemoryDirectory();
  return io::OpenLocalDirectory(path, options.create_if_missing && !options.read_only);
}

Instance::Instance(const std::shared_ptr<io::Directory>& directory, const OpenOptions& options, std::string name)
    : name_(std::move(name)),
      local_path_(directory->LocalPath()),
      memory_limit_(options.memory_limit != 0 ? options.memory_limit : PhysicalMemory() / 2),
      engine_(directory, ModeFor(options)),
      pool_(options.threads),
      plans_({procedures_, options.read_only ? cypher::Access::kReadOnly : cypher::Access::kReadWrite,
              options.use_optimizer}),
      read_only_plans_({procedures_, cypher::Access::kReadOnly, options.use_optimizer}) {
  total_memory_.SetLimit(options.total_memory_limit != 0 ? options.total_memory_limit
                                                         : std::max(PhysicalMemory() / 4 * 3, memory_limit_));
  procedures::AddBuiltIn(procedures_, {.folder = options.import_folder, .urls = options.import_urls});
  procedures::AddDatabaseInfo(procedures_, name_, local_path_);
}

void Instance::Tidy() noexcept {
  const bool was_large = total_memory_.TakeHasBeenLarge();
  if (!was_large && !may_have_freed_result_.load(std::memory_order_relaxed)) return;
  may_have_freed_result_.store(was_large, std::memory_order_relaxed);
  ReturnFreedMemory();
}

Result Instance::AutoCommit(const Request& request) {
  const Tidier tidier(*this);
  return StatementRun(*this, request).AutoCommit();
}

Result Instance::RunIn(txn::Transaction& transaction, const Request& request) {
  const Tidier tidier(*this);
  return StatementRun(*this, request).RunIn(transaction);
}

}  // namespace hedgerow::api

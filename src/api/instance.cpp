#include "api/instance.h"

#include <algorithm>

#include "api/statement_run.h"
#include "procedures/built_in.h"
#include "procedures/database_info.h"
#include "procedures/search/search.h"

namespace hedgerow::api {
namespace {

history::OpenMode ModeFor(const OpenOptions& options) {
  if (options.read_only) return history::OpenMode::kRead;
  return options.create_if_missing ? history::OpenMode::kWriteOrCreate : history::OpenMode::kWrite;
}

txn::EngineOptions EngineOptionsFor(const history::Home& home, const OpenOptions& options) {
  return {.commit_retries = std::max(options.commit_retries, 0),
          .keeps_little_history = home.directory != nullptr && home.directory->PathOf("") == history::kInMemory};
}

}  // namespace

history::Home OpenHome(const std::string& path, const OpenOptions& options) {
  return history::OpenHome(path, options.create_if_missing && !options.read_only);
}

Instance::Instance(const history::Home& home, const OpenOptions& options, std::string name)
    : name_(std::move(name)),
      local_path_(home.directory != nullptr ? home.directory->LocalPath() : ""),
      memory_limit_(options.memory_limit != 0 ? options.memory_limit : PhysicalMemory() / 2),
      engine_(home, ModeFor(options), EngineOptionsFor(home, options)),
      pool_(options.threads),
      optimizes_(options.use_optimizer),
      auto_indexes_(options.auto_index_memory.value_or(PhysicalMemory() / 16)),
      plans_({procedures_, options.read_only ? cypher::Access::kReadOnly : cypher::Access::kReadWrite,
              options.use_optimizer}),
      read_only_plans_({procedures_, cypher::Access::kReadOnly, options.use_optimizer}) {
  total_memory_.SetLimit(options.total_memory_limit != 0 ? options.total_memory_limit
                                                         : std::max(PhysicalMemory() / 4 * 3, memory_limit_));
  procedures::AddBuiltIn(procedures_, {.folder = options.import_folder, .urls = options.import_urls});
  procedures::AddDatabaseInfo(procedures_, name_, local_path_);
  procedures::AddIndexAdvice(procedures_, auto_indexes_);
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

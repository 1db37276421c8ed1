#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>

#include "api/prepared_statement.h"

namespace hedgerow::api {

/// The most recently used statements, by their text. Thread-safe.
class PlanCache {
 public:
  explicit PlanCache(const PlanOptions& options) : options_(options) {}

  /// Returns a statement that suits the snapshot of `inputs`, preparing it if need be.
  [[nodiscard]] std::shared_ptr<PreparedStatement> Get(std::string_view text, const exec::RunInputs& inputs);

 private:
  struct Entry {
    std::string text;
    std::shared_ptr<PreparedStatement> statement;
  };

  [[nodiscard]] std::shared_ptr<PreparedStatement> Find(std::string_view text);
  void Put(std::string_view text, std::shared_ptr<PreparedStatement> statement);

  PlanOptions options_;
  std::mutex mutex_;
  std::list<Entry> entries_;  // Most recent first.
  std::unordered_map<std::string_view, std::list<Entry>::iterator> by_text_;
};

}  // namespace hedgerow::api

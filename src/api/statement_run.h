#pragma once

#include <memory>

#include "api/instance.h"

namespace hedgerow::api {

/// One run of one statement, and the way in for those that its procedures run.
class StatementRun final : public functions::Execution {
 public:
  /// `outer` is the run whose procedure asks for this one, or nullptr.
  StatementRun(Instance& instance, const Request& request, const StatementRun* outer = nullptr);

  [[nodiscard]] Result AutoCommit();
  [[nodiscard]] Result RunIn(txn::Transaction& transaction);

  [[nodiscard]] functions::Caller* RunsFor() const override { return request_.gate; }
  [[nodiscard]] const history::Version& Base() const override { return *base_; }
  [[nodiscard]] txn::Versioning History() const override;
  void RunWithin(std::string_view text, const Map& parameters, const OnRow& on_row) const override;
  Counters RunApart(std::string_view text, const Map& parameters, const OnRow& on_row) const override;

 private:
  [[nodiscard]] txn::Purpose Purpose() const;
  /// Requires: the statement writes.
  void CheckMayWrite(txn::Transaction& transaction) const;
  void Use(txn::Transaction& transaction);
  /// Makes `statement_` one that suits the snapshot of `inputs_`.
  void Prepare();
  void Admit() const;
  void Run(ResultBuilder& result);
  void RunAndCommit(ResultBuilder& result);
  void RunInBatches(ResultBuilder& result);

  Instance& instance_;
  const Request& request_;
  std::size_t depth_;
  exec::RunInputs inputs_;
  const history::Version* base_ = nullptr;
  std::shared_ptr<PreparedStatement> statement_;
  List arguments_;
};

}  // namespace hedgerow::api

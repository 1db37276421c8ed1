#pragma once

#include <deque>
#include <map>
#include <string>

#include "server/bolt/wire.h"

namespace hedgerow::server::bolt {

/// Runs the statements of one transaction, and sends their rows as the client pulls them.
///
/// The engine pushes rows, so a statement waits for the next PULL inside its row handler, and holds no more than a
/// batch. Only if the client turns to another statement first are the rest of the rows kept, as a backlog.
class Results {
 public:
  Results(Wire& wire, Transaction& transaction) : wire_(wire), transaction_(transaction) {}

  /// Replies to the RUN, and to each PULL or DISCARD until the statement ends.
  void Run(std::string_view text, const Map& parameters);
  /// Replies to a PULL or DISCARD that comes after its statement has ended.
  void Serve(const Message& request);

 private:
  /// What a PULL or a DISCARD asks for.
  struct Demand {
    std::int64_t statement = 0;
    std::int64_t rows = 0;  ///< Negative for all.
    bool discards = false;
  };
  struct Backlog {
    std::deque<std::string> records;
    Map summary;
  };

  [[nodiscard]] Demand DemandOf(const Message& request) const;
  void Start(const api::Outline& outline);
  void ReplyToRun(std::span<const std::string> columns);
  void StartBacklog();
  void AddRow(Result::Row row);
  /// Sets `demand_`, or else `backlog_`.
  void AwaitDemand();
  void ServeBacklog(const Demand& demand);
  void Charge(std::ptrdiff_t bytes);
  [[nodiscard]] Map Summarize(const Result& result) const;

  Wire& wire_;
  Transaction& transaction_;
  std::map<std::int64_t, Backlog> backlogs_;
  std::size_t backlog_bytes_ = 0;
  MemoryCharge charge_{transaction_.Budget()};

  // Of the last statement.
  std::int64_t number_ = -1;
  Clock::time_point start_;
  api::Outline outline_{};
  Demand demand_;
  Backlog* backlog_ = nullptr;
  bool has_sent_rows_ = false;
};

}  // namespace hedgerow::server::bolt

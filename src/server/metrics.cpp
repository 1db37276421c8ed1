#include "server/metrics.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "api/instance.h"
#include "server/services.h"

namespace hedgerow::server {
namespace {

class Exposition {
 public:
  void Declare(std::string_view name, std::string_view help, std::string_view type = {}) {
    name_ = name;
    if (type.empty()) type = name.ends_with("_total") ? "counter" : "gauge";
    text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name, help, type);
  }
  template <class Number>
  void Sample(std::string_view suffix, Number value) {
    text_ += fmt::format("{}{} {}\n", name_, suffix, value);
  }
  void Add(std::string_view name, std::string_view help, std::uint64_t value) {
    Declare(name, help);
    Sample("", value);
  }

  [[nodiscard]] std::string Take() { return std::move(text_); }

 private:
  std::string_view name_;
  std::string text_;
};

std::uint64_t ResidentBytes() {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return resident * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

void AddStatementTimes(const Metrics& metrics, Exposition& out) {
  out.Declare("hedgerow_statement_seconds", "How long statements ran, without waiting for their clients.", "histogram");
  std::uint64_t count = 0;
  for (std::size_t i = 0; i < metrics.statements.size(); ++i) {
    count += metrics.statements[i];
    const std::string bound =
        i < Metrics::kBucketSeconds.size() ? fmt::format("{}", Metrics::kBucketSeconds[i]) : "+Inf";
    out.Sample(fmt::format("_bucket{{le=\"{}\"}}", bound), count);
  }
  out.Sample("_sum", static_cast<double>(metrics.statement_nanoseconds) / 1e9);
  out.Sample("_count", count);
}

void AddDatabases(const std::vector<Databases::Handle>& databases, Exposition& out) {
  const auto add = [&](std::string_view name, std::string_view help, const auto& measure) {
    out.Declare(name, help);
    for (const Databases::Handle& database : databases) {
      if (database->Name() != kSystemDatabase)
        out.Sample(fmt::format("{{database=\"{}\"}}", database->Name()), measure(*database));
    }
  };
  const auto counted = [](std::int64_t (*count)(const graph::Statistics&)) {
    return [count](api::Instance& database) { return count(database.Engine().Head().snapshot->Counts()); };
  };
  add("hedgerow_nodes", "Nodes in an open database.",
      counted([](const auto& counts) { return counts.Count(EntityKind::kNode); }));
  add("hedgerow_relationships", "Relationships in an open database.",
      counted([](const auto& counts) { return counts.Relationships(); }));
  add("hedgerow_hyperedges", "Hyperedges in an open database.",
      counted([](const auto& counts) { return counts.Hyperedges(); }));
  add("hedgerow_last_commit", "The number of its last commit.",
      [](api::Instance& database) { return database.Engine().Head().commit; });
  add("hedgerow_query_memory_bytes", "What its running queries and open transactions hold.",
      [](api::Instance& database) { return database.TotalMemory().Used(); });
}

}  // namespace

void Metrics::CountStatement(std::chrono::nanoseconds time, bool has_failed) {
  const auto* bucket = std::ranges::lower_bound(kBucketSeconds, std::chrono::duration<double>(time).count());
  ++statements[static_cast<std::size_t>(bucket - kBucketSeconds.begin())];
  statement_nanoseconds += static_cast<std::uint64_t>(time.count());
  if (has_failed) ++failed_statements;
}

std::string RenderMetrics(const Services& services) {
  const Metrics& metrics = services.metrics;
  const std::uint64_t closed = metrics.connections_closed;
  Exposition out;
  out.Add("hedgerow_connections", "Open connections.", metrics.connections_opened - closed);
  out.Add("hedgerow_connections_total", "Connections accepted.", metrics.connections_opened);
  out.Add("hedgerow_refused_connections_total", "Connections closed for the limit on them.",
          metrics.connections_refused);
  out.Add("hedgerow_protocol_errors_total", "Connections closed for breaking their protocol.", metrics.protocol_errors);
  out.Add("hedgerow_failed_logins_total", "Log-ons refused.", metrics.failed_logins);
  out.Add("hedgerow_transactions", "Open transactions.", services.transactions.Count());
  out.Add("hedgerow_commits_total", "Transactions that ended well, whether or not they wrote.", metrics.commits);
  out.Add("hedgerow_rollbacks_total", "Transactions that did not.", metrics.rollbacks);
  out.Add("hedgerow_conflicts_total", "Explicit transactions that lost a conflict.", metrics.conflicts);
  out.Add("hedgerow_failed_statements_total", "Statements that failed.", metrics.failed_statements);
  AddStatementTimes(metrics, out);
  AddDatabases(services.databases.Opened(), out);
  out.Add("process_resident_memory_bytes", "Resident memory, with the mapped files of the databases.", ResidentBytes());
  return out.Take();
}

}  // namespace hedgerow::server

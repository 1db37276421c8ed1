// Times writes through Hedgerow's public interface, and prints Markdown tables.
#include <fcntl.h>
#include <fmt/core.h>
#include <hedgerow/hedgerow.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <filesystem>
#include <future>
#include <system_error>

namespace hedgerow::bench {
namespace {

constexpr int kRounds = 5;
constexpr int kCommits = 1000;
constexpr int kWriters = 16;
constexpr std::int64_t kRows = 1'000'000;

struct Cost {
  double micros = 0;
  double processor_micros = 0;  // Of all threads.
};

/// The cost of each of the `count` things that `work` does.
Cost CostEach(std::int64_t count, const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  const std::clock_t processor_start = std::clock();
  work();
  const std::chrono::duration<double, std::micro> time = std::chrono::steady_clock::now() - start;
  const double processor_time = 1e6 * static_cast<double>(std::clock() - processor_start) / CLOCKS_PER_SEC;
  return {time.count() / static_cast<double>(count), processor_time / static_cast<double>(count)};
}

Cost Median(std::vector<Cost> costs) {
  const auto median_of = [&](double Cost::* field) {
    std::ranges::sort(costs, {}, field);
    return costs[costs.size() / 2].*field;
  };
  return {median_of(&Cost::micros), median_of(&Cost::processor_micros)};
}

Database NewDatabase(const std::string& folder) {
  std::filesystem::remove_all(folder + "/graph");
  return Database::Open(folder + "/graph");
}

void Expect(std::uint64_t made, std::int64_t wanted) {
  if (std::cmp_not_equal(made, wanted)) throw std::runtime_error(fmt::format("Made {} in place of {}", made, wanted));
}

Cost BareAppends(const std::string& folder) {
  const std::string path = folder + "/bare";
  const std::string record(100, 'x');  // About the size of a one-node commit.
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666);
  const Cost cost = CostEach(kCommits, [&] {
    for (int i = 0; i < kCommits; ++i) {
      if (write(file, record.data(), record.size()) < 0 || fdatasync(file) != 0) {
        throw std::system_error(errno, std::generic_category(), path);
      }
    }
  });
  close(file);
  return cost;
}

Cost Commits(const std::string& folder, int writers) {
  Database database = NewDatabase(folder);
  const auto commit = [&] {
    for (int i = 0; i < kCommits; ++i) database.Execute("CREATE (:Item {id: $id})", {{"id", i}});
  };
  const Cost cost = CostEach(std::int64_t{writers} * kCommits, [&] {
    std::vector<std::future<void>> running(writers);
    for (std::future<void>& writer : running) writer = std::async(std::launch::async, commit);
    for (std::future<void>& writer : running) writer.get();
  });
  Expect(database.Check().nodes, std::int64_t{writers} * kCommits);
  return cost;
}

void ReportCommits(const std::string& folder) {
  std::vector<Cost> bare;
  std::vector<Cost> alone;
  std::vector<Cost> together;
  // They take turns, since a disk's speed drifts.
  for (int round = 0; round < kRounds; ++round) {
    bare.push_back(BareAppends(folder));
    alone.push_back(Commits(folder, 1));
    together.push_back(Commits(folder, kWriters));
  }
  fmt::print("| Durable commits of one node | Time each | Processor time | Ratio |\n| --- | --: | --: | --- |\n");
  const auto print = [](std::string_view name, Cost cost, std::string_view ratio) {
    fmt::print("| {} | {:.1f} µs | {:.1f} µs | {} |\n", name, cost.micros, cost.processor_micros, ratio);
  };
  const double one = Median(alone).micros;
  print("bare append and `fdatasync`", Median(bare), "");
  print("one writer", Median(alone), fmt::format("{:.2f} times the bare cost", one / Median(bare).micros));
  print(fmt::format("{} writers", kWriters), Median(together),
        fmt::format("{:.1f} times as fast as one", one / Median(together).micros));
}

struct BulkWrite {
  std::string_view name;
  std::string_view setup;
  std::string_view statement;
  std::int64_t rows = kRows;
};

void ReportBulkWrite(const std::string& folder, const BulkWrite& write) {
  std::vector<Cost> statements;
  std::vector<Cost> commits;
  const Map parameters = {{"rows", write.rows}};
  for (int round = 0; round < kRounds; ++round) {
    Database database = NewDatabase(folder);
    if (!write.setup.empty()) database.Execute(write.setup, parameters);
    database.Checkpoint();
    Transaction transaction = database.Begin();
    statements.push_back(CostEach(write.rows, [&] {
      const Counters made = transaction.Execute(write.statement, parameters).Changes();
      Expect(made.nodes_created + made.relationships_created, write.rows);
    }));
    commits.push_back(CostEach(write.rows, [&] { transaction.Commit(); }));
  }
  fmt::print("| {} | {} | {:.2f} µs | {:.2f} µs | {:.2f} µs |\n", write.name, write.rows, Median(statements).micros,
             Median(statements).processor_micros, Median(commits).micros);
  std::fflush(stdout);
}

std::vector<BulkWrite> BulkWrites() {
  constexpr std::string_view kNodes = "UNWIND range(1, $rows) AS i CREATE (:Item {id: i})";
  std::vector<BulkWrite> writes = {
      {"nodes", "", kNodes},
      {"relationships", "UNWIND range(1, $rows / 10) AS i CREATE (:Item {id: i})",
       "MATCH (n:Item) WITH collect(n) AS items UNWIND range(0, $rows - 1) AS i "
       "WITH items[i / 10] AS a, items[i * 7919 % size(items)] AS b CREATE (a)-[:LINK]->(b)"}};
  for (const std::int64_t rows : {kRows / 4, kRows / 2, kRows}) {
    writes.push_back({"merges", "CREATE CONSTRAINT FOR (n:Item) REQUIRE n.id IS UNIQUE",
                      "UNWIND range(1, $rows) AS i MERGE (:Item {id: i * 7919 % $rows})", rows});
  }
  return writes;
}

void Report(const std::string& folder, std::string_view only) {
  std::filesystem::create_directories(folder);
  if (only.empty() || only == "commits") ReportCommits(folder);
  if (only == "commits") return;
  fmt::print(
      "\n| In one transaction | Rows | Time a row | Processor time | Its commit |\n| --- | --: | --: | --: | --: |\n");
  for (const BulkWrite& write : BulkWrites()) {
    if (only.empty() || only == write.name) ReportBulkWrite(folder, write);
  }
}

}  // namespace
}  // namespace hedgerow::bench

int main(int argc, char** argv) try {
  if (argc != 2 && argc != 3) {
    fmt::print(stderr, "usage: {} FOLDER [commits|nodes|relationships|merges]\n", argv[0]);
    return 2;
  }
  hedgerow::bench::Report(argv[1], argc == 3 ? argv[2] : "");
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}

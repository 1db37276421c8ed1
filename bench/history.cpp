// Times branches, diffs, merges and upkeep on copies of the generated graph, through the public interface alone.
#include <fmt/core.h>
#include <hedgerow/hedgerow.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <optional>
#include <random>
#include <span>
#include <thread>

namespace hedgerow::bench {
namespace {

namespace fs = std::filesystem;

constexpr int kRounds = 5;
constexpr int kWriters = 16;

template <class Work>
double Milliseconds(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

double BytesIn(const fs::path& folder) {
  std::uintmax_t bytes = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) bytes += entry.file_size();
  return static_cast<double>(bytes);
}

class Bench {
 public:
  Bench(const fs::path& original, std::int64_t persons)
      : original_(original), path_(original.string() + "-history"), persons_(persons) {
    fs::remove_all(path_);
    fs::copy(original, path_);
    sync();  // Or the first commits would wait for the copy to reach the disk.
    Reopen();
  }
  Bench(const Bench&) = delete;
  Bench& operator=(const Bench&) = delete;
  ~Bench() {
    main_.reset();
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  void Merges() {
    const double before = BytesIn(path_);
    main_->CreateBranch("first");
    Reopen();
    fmt::print("A branch takes {:.0f} bytes.\n\n", BytesIn(path_) - before);
    fmt::print(
        "| 1,000 changes, in ms | Diff | Merge | Diff, just opened | Merge, just opened |\n|---|--:|--:|--:|--:|\n");
    TimeMerges("On the imported graph", [] {});
    TimeMerges("With 100,000 commits on main since the branch", [this] { Update(100'000); });
    TimeMerges("Branched after those", [] {});

    const std::vector<CommitInfo> log = main_->Log();
    double slowest = 0;
    for (std::size_t i = 0; i < log.size(); i += log.size() / 40 + 1) {
      main_.reset();
      slowest = std::max(slowest, Milliseconds([&] {
                           Database::Open(path_, {.read_only = true})
                               .At(std::to_string(log[i].number))
                               .Execute("MATCH (p:Person {id: 13}) RETURN p.age");
                         }));
    }
    fmt::print(
        "\nOpening the database at one of its {} commits and running `lookup` takes at most {:.0f} ms, of 40 tried.\n",
        log.size(), slowest);
  }

  /// `queries` holds the name, the class and the text of each.
  void Reads(std::span<const std::string> queries) {
    Database branch = main_->CreateBranch("changed");
    Change(branch, Draw(persons_ / 200), Draw(persons_ / 400), Draw(persons_ / 16), Draw(persons_ / 16));
    fmt::print("{} nodes and relationships differ.\n\n", main_->Diff("main", "changed").size());
    main_->Checkpoint();
    fmt::print("| Query | main, µs | Branch, µs | Branch / main |\n|---|--:|--:|--:|\n");
    double log_sum = 0;
    for (std::size_t i = 0; i + 2 < queries.size(); i += 3) {
      const List people = Draw(queries[i + 1] == "point" ? 2000 : 2);
      const auto micros_on = [&](Database& database) {
        const double all = Milliseconds([&] {
          for (std::size_t run = 1; run < people.size(); ++run)
            database.Execute(queries[i + 2], {{"a", people[run - 1]}, {"b", people[run]}});
        });
        return all * 1000 / static_cast<double>(people.size() - 1);
      };
      std::vector<double> on_main;
      std::vector<double> on_branch;
      for (int round = 0; round < kRounds; ++round) {
        on_main.push_back(micros_on(*main_));
        on_branch.push_back(micros_on(branch));
      }
      log_sum += std::log(Median(on_branch) / Median(on_main));
      fmt::print("| {} | {:.0f} | {:.0f} | {:.2f} |\n", queries[i], Median(on_main), Median(on_branch),
                 Median(on_branch) / Median(on_main));
    }
    fmt::print("| **geometric mean** | | | **{:.2f}** |\n",
               std::exp(log_sum * 3 / static_cast<double>(queries.size())));
  }

  void Upkeep() {
    Update(1'000'000);
    Reopen();
    const double grown = BytesIn(path_);
    const double optimize = Milliseconds([&] { main_->Optimize(); });
    const double cleanup = Milliseconds([&] { main_->CleanUp({.keep = 1}); });
    main_.reset();
    fmt::print(
        "A million commits of one update each make the directory {:.2f} times a fresh import. After optimize ({:.1f} "
        "s) and "
        "cleanup --keep 1 ({:.2f} s) it is {:.2f} times.\n",
        grown / BytesIn(original_), optimize / 1000, cleanup / 1000, BytesIn(path_) / BytesIn(original_));
  }

 private:
  void Reopen() {
    main_.reset();
    main_ = Database::Open(path_, {.threads = 2});
  }

  List Draw(std::int64_t count) {
    List ids;
    for (; count > 0; --count)
      ids.emplace_back(static_cast<std::int64_t>(random_() % static_cast<std::uint64_t>(persons_)));
    return ids;
  }

  /// Each list has the ids of persons: to update, to give a new friend, to join to another, and to lose a relationship.
  void Change(Database& branch, List updated, List befriended, List joined, List parted) {
    Transaction transaction = branch.Begin();
    const auto run = [&](std::string_view change, List ids) {
      transaction.Execute(
          fmt::format("UNWIND range(0, size($ids) - 1) AS i MATCH (p:Person {{id: $ids[i]}}) {}", change),
          {{"ids", std::move(ids)}, {"first", next_id_}});
    };
    run("SET p.age = p.age + 1", std::move(updated));
    const auto added = static_cast<std::int64_t>(befriended.size());
    run("CREATE (p)-[:KNOWS {since: 2026}]->(:Person {id: $first + i, name: 'new', age: 30, score: 0.5})",
        std::move(befriended));
    next_id_ += added;
    run("MATCH (q:Person {id: $ids[i - 1]}) CREATE (p)-[:KNOWS {since: 2026}]->(q)", std::move(joined));
    run("CALL (p) { MATCH (p)-[k:KNOWS]->() WITH k LIMIT 1 DELETE k }", std::move(parted));
    transaction.Commit();
  }

  /// One commit each, from several threads.
  void Update(int commits) {
    std::vector<std::jthread> writers;
    writers.reserve(kWriters);
    for (int writer = 0; writer < kWriters; ++writer) {
      writers.emplace_back([this, ids = Draw(commits / kWriters)] {
        for (const Value& id : ids) main_->Execute("MATCH (p:Person {id: $id}) SET p.score = rand()", {{"id", id}});
      });
    }
  }

  template <class Meanwhile>
  void TimeMerges(std::string_view title, const Meanwhile& meanwhile) {
    std::vector<std::string> names;
    for (int round = 0; round < 2 * kRounds; ++round) {
      Database branch = main_->CreateBranch(names.emplace_back(fmt::format("review{}", ++branches_)));
      Change(branch, Draw(400), Draw(100), Draw(200), Draw(190));
      branch.Execute("MATCH (p:Person {id: $id}) DETACH DELETE p", {{"id", Draw(1)[0]}});
    }
    main_->Execute("CREATE (:Note)");
    meanwhile();
    std::array<std::vector<double>, 4> times;
    for (std::size_t round = 0; round < names.size(); ++round) {
      const bool reopens = round >= kRounds;
      const auto diff = [&] { std::ignore = main_->Diff("main", names[round], {.from_merge_base = true}); };
      const auto merge = [&] {
        if (main_->Merge(names[round], {.prefer = Side::kTheirs}).status != MergeStatus::kMerged)
          throw std::runtime_error("it did not merge");
      };
      if (reopens) Reopen();
      times[reopens ? 2 : 0].push_back(Milliseconds(diff));
      if (reopens) Reopen();
      times[reopens ? 3 : 1].push_back(Milliseconds(merge));
    }
    fmt::print("| {} | {:.1f} | {:.1f} | {:.1f} | {:.1f} |\n", title, Median(times[0]), Median(times[1]),
               Median(times[2]), Median(times[3]));
  }

  fs::path original_;
  fs::path path_;
  std::int64_t persons_;
  std::int64_t next_id_ = persons_;
  int branches_ = 0;
  std::mt19937_64 random_{1};
  std::optional<Database> main_;
};

}  // namespace
}  // namespace hedgerow::bench

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() < 3) {
    fmt::print(stderr, "usage: {} merges|reads|upkeep DB PERSONS [NAME CLASS CYPHER]...\n", argv[0]);
    return 2;
  }
  hedgerow::bench::Bench bench(arguments[1], std::stoll(arguments[2]));
  if (arguments[0] == "merges") bench.Merges();
  if (arguments[0] == "reads") bench.Reads(std::span(arguments).subspan(3));
  if (arguments[0] == "upkeep") bench.Upkeep();
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}

// Random writes, imports, branches, merges, reverts, upkeep and reopenings, checked against a history of whole copies.
#include <gtest/gtest.h>

#include "graph/entity_value.h"
#include "history/backup.h"
#include "support/fails_with.h"
#include "support/homes.h"
#include "txn/model_history.h"
#include "txn/random_writer.h"
#include "txn/versioning.h"

namespace hedgerow::txn {
namespace {

using history::OpenMode;
using test::Model;
using test::ModelEntity;
using Number = test::ModelHistory::Number;
using Kind = Versioning::Kind;
using Lines = std::vector<std::string>;

/// How often each interesting thing has happened, so that the test can tell that it did.
using Tally = std::map<std::string, int>;

std::string LineOf(const Change& change) {
  const auto text = [](const Value& entity) {
    if (!entity.Is(ValueKind::kRelationship)) return entity.ToString();
    return fmt::format("{} {} {}", Raw(entity.AsRelationship().source), entity.ToString(),
                       Raw(entity.AsRelationship().target));
  };
  return fmt::format("{} {}: {} to {}", static_cast<int>(change.subject), change.id, text(change.before),
                     text(change.after));
}

class RandomBranching {
 public:
  RandomBranching(int seed, history::Home home, history::Home backup, Tally& tally)
      : random_(seed), home_(std::move(home)), backup_(std::move(backup)), tally_(tally) {
    Reopen();
    Transact("main", [&](test::RandomWriter& writer, Transaction& transaction, Model& next) {
      transaction.CreateIndex(
          next.indexes["keyed"] = {"keyed", EntityKind::kNode, writer.Name("Keyed"), {writer.Name("key")}, true}, {});
      return writer.Change(transaction, 30);
    });
    floor_ = heads_.at("main");
    follower_.emplace(home_, OpenMode::kRead);
  }

  void Run(int steps) {
    for (int step = 0; step < steps && !testing::Test::HasFailure(); ++step) {
      SCOPED_TRACE(testing::Message() << "step " << step);
      Step();
      if (random_.OneIn(6)) ExpectCommit(random_.OneIn(2) ? *engine_ : *follower_, AnyCommit());
      if (random_.OneIn(8)) ExpectReadersAgree(AnyBranch());
    }
    ExpectAll(*engine_);
    Engine reader(home_, OpenMode::kRead);
    ExpectAll(reader);
    std::ignore = User("main").Check();
  }

 private:
  Versioning User(std::string_view reference) { return {*engine_, reference, {"tester"}, pool_, interrupt_}; }
  const Model& GraphOf(Number commit) const { return model_.At(commit).graph; }

  const std::string& AnyBranch() {
    return std::next(heads_.begin(), static_cast<std::ptrdiff_t>(random_.Below(heads_.size())))->first;
  }
  Number AnyCommit() {
    return std::next(model_.All().begin(), static_cast<std::ptrdiff_t>(1 + random_.Below(model_.All().size() - 1)))
        ->first;
  }
  bool IsRetained(Number commit) { return engine_->View().Now().Retains(commit); }

  void Step() {
    const std::string branch = AnyBranch();
    const std::size_t choice = random_.Below(100);
    if (choice < 40) return Write(branch);
    if (choice < 44) return Import(branch);
    if (choice < 52) return Branch(branch);
    if (choice < 72) return Merge(branch, AnyBranch());
    if (choice < 78) return CrossMerge(branch, AnyBranch());
    if (choice < 84) return Revert(branch);
    if (choice < 90) return engine_->Checkpoint();
    if (choice < 94) return Reopen();
    if (choice < 96) return static_cast<void>(User(branch).Optimize());
    choice < 99 ? CleanUp() : BackUp();
  }

  void Reopen() {
    engine_.reset();
    const auto threshold = [this] { return random_.OneIn(3) ? std::uint64_t{4000} : UINT64_MAX; };
    engine_.emplace(home_, OpenMode::kWriteOrCreate,
                    EngineOptions{.checkpoint_bytes = threshold(),
                                  .closing_checkpoint_bytes = threshold(),
                                  .most_logged_merge_changes = random_.OneIn(2) ? 4U : 1000U});
  }

  void Record(const std::string& branch, Number commit, Model graph, std::vector<Number> more_parents = {},
              test::Aliases aliases = {}) {
    more_parents.insert(more_parents.begin(), heads_.at(branch));
    ExpectVersionsMoved(branch, graph);
    model_.Add(commit, std::move(graph), std::move(more_parents), std::move(aliases));
    heads_[branch] = commit;
  }

  void ExpectVersionsMoved(const std::string& branch, const Model& after) {
    const history::Version head = engine_->Head(branch);
    const Model& before = GraphOf(heads_.at(branch));
    for (const EntityKind kind : kBothKinds) {
      for (const auto& [one, other] : {std::pair(&before, &after), std::pair(&after, &before)}) {
        for (const auto& [id, row] : one->Of(kind)) {
          if (other->Of(kind).contains(id) && other->Of(kind).at(id) == row) continue;
          for (const Token label : row.labels) ASSERT_EQ(head.snapshot->Versions().Of(kind, label), head.commit);
        }
      }
    }
  }

  void Transact(const std::string& branch, const std::function<bool(test::RandomWriter&, Transaction&, Model&)>& work) {
    Model next = GraphOf(heads_.at(branch));
    test::RandomWriter writer(random_, *engine_, next, branch);
    Transaction transaction(*engine_, nullptr, {branch});
    if (!work(writer, transaction, next)) return;
    if (const Number commit = transaction.Commit({}); commit != heads_.at(branch))
      Record(branch, commit, std::move(next));
  }

  void Write(const std::string& branch) {
    Transact(branch, [&](test::RandomWriter& writer, Transaction& transaction, Model& next) {
      for (std::size_t left = random_.Below(3); left > 0; --left) writer.MergeKeyed(transaction);
      if (random_.OneIn(8)) {
        const std::string label = "Label" + std::to_string(random_.Below(2));
        if (next.indexes.erase(label) == 1) transaction.DropIndex(label);
        const Token key = writer.Name(random_.OneIn(2) ? "number" : "text");
        if (!random_.OneIn(3))
          transaction.CreateIndex(next.indexes[label] = {label, EntityKind::kNode, writer.Name(label), {key}}, {});
      }
      return writer.Change(transaction, 1 + random_.Below(random_.OneIn(25) ? 400 : 8));
    });
  }

  void Import(const std::string& branch) {
    Model next = GraphOf(heads_.at(branch));
    if (test::RandomWriter(random_, *engine_, next, branch).LoadInBulk(1 + random_.Below(20)))
      Record(branch, engine_->Head(branch).commit, std::move(next));
  }

  void Branch(const std::string& branch) {
    if (branch != "main" && (heads_.size() > 4 || random_.OneIn(5))) {
      User("main").Delete(Kind::kBranch, branch);
      heads_.erase(branch);
      return;
    }
    const Number from = random_.OneIn(3) ? AnyCommit() : heads_.at(branch);
    const bool is_tag = random_.OneIn(6);
    const std::string name = (is_tag ? "tag" : "branch") + std::to_string(random_.Below(5));
    if (!IsRetained(from) || heads_.contains(name) || tags_.contains(name)) return;
    User("main").Create(is_tag ? Kind::kTag : Kind::kBranch, name, std::to_string(from));
    (is_tag ? tags_ : heads_)[name] = from;
  }

  /// Tries it without a side first, and then gives the side as a preference or as choices.
  MergeResult Resolve(const std::function<MergeResult(const MergeOptions&)>& run, Side side, bool has_conflicts) {
    MergeOptions options{.dry_run = random_.OneIn(2)};
    MergeResult result = run(options);
    EXPECT_EQ(result.status == MergeStatus::kConflicted, has_conflicts);
    for (const Conflict& conflict : result.conflicts)
      ++tally_["conflict " + std::to_string(static_cast<int>(conflict.kind))];
    if (result.status != MergeStatus::kConflicted && !options.dry_run) return result;
    options.dry_run = false;
    if (random_.OneIn(2)) options.prefer = side;
    for (int round = 0; round < 4 && (round == 0 || result.status == MergeStatus::kConflicted); ++round) {
      for (const Conflict& conflict : options.prefer ? std::vector<Conflict>() : result.conflicts)
        options.choices[conflict.id] = side;
      result = run(options);
    }
    return result;
  }

  void Merge(const std::string& branch, const std::string& source) { Merge(branch, source, heads_.at(source)); }

  void Merge(const std::string& branch, const std::string& source, Number theirs) {
    const Number ours = heads_.at(branch);
    SCOPED_TRACE(testing::Message() << "merging " << theirs << " into " << ours);
    const auto run = [&](const MergeOptions& options) { return User(branch).Merge(source, options, {}); };
    const std::vector<Number> bases = model_.BasesOf(model_.At(ours).ancestors, model_.At(theirs).ancestors);
    if (bases[0] == ours || bases[0] == theirs) {
      EXPECT_EQ(run({}).status, bases[0] == theirs ? MergeStatus::kUpToDate : MergeStatus::kFastForward);
      heads_[branch] = std::max(ours, theirs);
      return;
    }
    const Side side = random_.OneIn(2) ? Side::kOurs : Side::kTheirs;
    test::ModelMerge expected = model_.Merge(ours, theirs, side);
    tally_["criss-cross"] += bases.size() > 1 ? 1 : 0;
    tally_["unified"] += static_cast<int>(expected.aliases.size());
    tally_["base older than the log"] += bases[0] < engine_->View().FirstRecord() ? 1 : 0;
    const MergeResult result = Resolve(run, side, expected.has_conflicts);
    ASSERT_EQ(result.status, MergeStatus::kMerged);
    Record(branch, result.commit, std::move(expected.graph), {theirs}, std::move(expected.aliases));
    ExpectCommit(*engine_, result.commit);
  }

  void CrossMerge(const std::string& one, const std::string& other) {
    const Number first = heads_.at(one);
    Merge(one, other);
    Merge(other, std::to_string(first), first);
  }

  void Revert(const std::string& branch) {
    Number reverted = heads_.at(branch);
    while (reverted > floor_ && !random_.OneIn(3)) reverted = random_.Pick(model_.At(reverted).parents);
    if (reverted <= floor_ || !IsRetained(reverted) || !IsRetained(model_.At(reverted).parents[0])) return;
    SCOPED_TRACE(testing::Message() << "reverting " << reverted << " at " << heads_.at(branch));
    const Side side = random_.OneIn(2) ? Side::kOurs : Side::kTheirs;
    test::ModelMerge expected = model_.Revert(heads_.at(branch), reverted, side);
    const MergeResult result =
        Resolve([&](const MergeOptions& options) { return User(branch).Revert(std::to_string(reverted), options, {}); },
                side, expected.has_conflicts);
    if (result.status == MergeStatus::kUpToDate)
      return test::ExpectSame(*engine_->Head(branch).snapshot, expected.graph);
    ASSERT_EQ(result.status, MergeStatus::kMerged);
    ++tally_["reverted"];
    Record(branch, result.commit, std::move(expected.graph));
    ExpectCommit(*engine_, result.commit);
  }

  void CleanUp() {
    const std::uint64_t keep = 1 + random_.Below(4);
    std::set<Number> expected;
    for (const auto& [name, head] : heads_) {
      Number commit = head;
      for (std::uint64_t left = keep; left > 0 && commit > 0 && IsRetained(commit);
           --left, commit = model_.At(commit).parents[0])
        expected.insert(commit);
    }
    CleanupOptions options{.keep = keep, .erase = random_.OneIn(4), .grace = {}};
    if (const Number cutoff = AnyCommit(); !options.erase && random_.OneIn(2) && IsRetained(cutoff)) {
      const std::chrono::microseconds age(history::Now() - engine_->View().CommitAt(cutoff).time);
      options.older_than = std::chrono::ceil<std::chrono::milliseconds>(age);
    }
    // A reader far away has only the grace period, which is none here.
    if (home_.shared != nullptr) follower_.reset();
    User("main").CleanUp(options);
    if (!follower_) follower_.emplace(home_, OpenMode::kRead);
    for (const Number commit : expected) EXPECT_TRUE(IsRetained(commit)) << commit;
  }

  void BackUp() {
    history::BackUp([&] { return engine_->View(); }, backup_, {});
    Engine copy(backup_, OpenMode::kRead);
    for (const auto& [name, head] : heads_) test::ExpectSame(*copy.Head(name).snapshot, GraphOf(head));
    ExpectCommit(copy, AnyCommit());
  }

  void ExpectCommit(Engine& engine, Number commit) {
    SCOPED_TRACE(testing::Message() << "commit " << commit);
    if (IsRetained(commit)) return test::ExpectSame(*engine.Head(std::to_string(commit)).snapshot, GraphOf(commit));
    ++tally_["pruned"];
    EXPECT_TRUE(
        test::FailsWith(ErrorCode::kPruned, "pruned", [&] { std::ignore = engine.Head(std::to_string(commit)); }));
  }

  void ExpectAll(Engine& engine) {
    for (const auto* references : {&heads_, &tags_}) {
      for (const auto& [name, commit] : *references) EXPECT_EQ(engine.Head(name).commit, commit) << name;
    }
    for (const auto& [commit, unused] : model_.All()) {
      if (!testing::Test::HasFailure()) ExpectCommit(engine, commit);
    }
  }

  /// What differs among the entities for which `wanted` holds on either side.
  Lines Differences(Number from, Number to,
                    const std::function<bool(EntityKind, EntityId, const ModelEntity&)>& wanted) {
    const history::Version any = engine_->Head();
    Lines lines;
    for (const EntityKind kind : kBothKinds) {
      std::map<EntityId, Change> changes;
      const Model::Table& before = GraphOf(from).Of(kind);
      const Model::Table& after = GraphOf(to).Of(kind);
      std::set<EntityId> selected;
      for (const auto& [table, other] : {std::pair(&before, &after), std::pair(&after, &before)}) {
        for (const auto& [id, entity] : *table) {
          if (other->contains(id) && other->at(id) == entity) continue;
          graph::EntityRow row{{entity.labels.begin(), entity.labels.end()}, {}, entity.source, entity.target};
          for (const auto& [key, value] : entity.properties) row.Set(key, value);
          Change& change = changes.try_emplace(id, Change{static_cast<Subject>(kind), id}).first->second;
          (table == &before ? change.before : change.after) =
              graph::ToValue(kind, id, graph::EntityView(row), any.snapshot->Tokens());
          if (wanted(kind, id, entity)) selected.insert(id);
        }
      }
      for (const EntityId id : selected) lines.push_back(LineOf(changes.at(id)));
    }
    return lines;
  }

  void ExpectReadersAgree(const std::string& branch) {
    const Number head = heads_.at(branch);
    const auto all = [](auto&&...) { return true; };
    if (const Number other = AnyCommit();
        IsRetained(other) && model_.AliasesBetween(model_.At(other).ancestors, model_.At(head).ancestors).empty()) {
      Lines lines;
      User(branch).Diff(std::to_string(other), "", {}, [&](const Change& change) {
        if (change.name.empty()) lines.push_back(LineOf(change));
        return true;
      });
      EXPECT_EQ(lines, Differences(other, head, all));
    }
    std::vector<Number> logged;
    User(branch).Log({}, [&](const CommitInfo& commit) { return logged.emplace_back(commit.number) > 0; });
    std::vector<Number> ancestors(model_.At(head).ancestors.rbegin(), model_.At(head).ancestors.rend());
    std::erase_if(ancestors, [&](Number commit) { return commit == 0 || !IsRetained(commit); });
    EXPECT_EQ(logged, ancestors);

    ExpectFeed(branch, {}, all);
    const Model& old = GraphOf(AnyCommit());
    if (old.Of(EntityKind::kRelationship).empty()) return;
    const auto& [relationship, row] =
        *std::next(old.Of(EntityKind::kRelationship).begin(),
                   static_cast<std::ptrdiff_t>(random_.Below(old.Of(EntityKind::kRelationship).size())));
    const Token type = *row.labels.begin();
    const EntityId node = row.source;
    ExpectFeed(branch, {.types = {old.names.at(type)}}, [&](EntityKind kind, EntityId, const ModelEntity& entity) {
      return kind != EntityKind::kNode && entity.labels.contains(type);
    });
    ExpectFeed(branch, {.node = NodeId{node}}, [&](EntityKind kind, EntityId id, const ModelEntity& entity) {
      return kind == EntityKind::kNode ? id == node : entity.source == node || entity.target == node;
    });
    ExpectHistory(branch, EntityKind::kNode, node);
    ExpectHistory(branch, EntityKind::kRelationship, relationship);
  }

  Lines ModelFeed(const std::string& branch,
                  const std::function<bool(EntityKind, EntityId, const ModelEntity&)>& wanted) {
    Lines lines;
    for (Number commit = heads_.at(branch); commit > 0; commit = model_.At(commit).parents[0]) {
      if (!IsRetained(commit) || !IsRetained(model_.At(commit).parents[0])) continue;
      Lines own = Differences(model_.At(commit).parents[0], commit, wanted);
      for (std::string& line : own) line += " at " + std::to_string(commit);
      lines.insert(lines.begin(), own.begin(), own.end());
    }
    return lines;
  }

  /// Reads it in pages, as far as it is whole.
  void ExpectFeed(const std::string& branch, const ChangeFilter& filter,
                  const std::function<bool(EntityKind, EntityId, const ModelEntity&)>& wanted) {
    FeedOptions options{.filter = filter,
                        .limit = engine_->View().Now().pruning->cutoff == 0 ? 1 + random_.Below(200) : SIZE_MAX};
    Lines lines;
    for (std::size_t count = options.limit; count == options.limit;) {
      count = 0;
      User(branch).Feed(FeedOptions(options), [&](const FeedEntry& entry) {
        if (entry.change.name.empty())
          lines.push_back(LineOf(entry.change) + " at " + std::to_string(entry.commit.number));
        options.since = entry.cursor;
        return ++count > 0;
      });
    }
    EXPECT_EQ(lines, ModelFeed(branch, wanted));
  }

  void ExpectHistory(const std::string& branch, EntityKind of, EntityId entity) {
    Lines lines;
    User(branch).HistoryOf(of, entity, [&](const FeedEntry& entry) {
      return !lines.emplace_back(LineOf(entry.change) + " at " + std::to_string(entry.commit.number)).empty();
    });
    const auto is_it = [&](EntityKind kind, EntityId id, const ModelEntity&) { return kind == of && id == entity; };
    Lines expected;
    for (const Number commit : model_.At(heads_.at(branch)).ancestors) {
      const std::vector<Number>& parents = model_.At(commit).parents;
      if (commit == 0 || !IsRetained(commit) || !IsRetained(parents[0])) continue;
      if (parents.size() > 1 && IsRetained(parents[1]) && Differences(parents[1], commit, is_it).empty()) continue;
      for (const std::string& line : Differences(parents[0], commit, is_it))
        expected.push_back(line + " at " + std::to_string(commit));
    }
    EXPECT_EQ(lines, expected);
  }

  test::Random random_;
  history::Home home_;
  history::Home backup_;
  Tally& tally_;
  ThreadPool pool_{1};
  Interrupt interrupt_;
  std::optional<Engine> engine_;
  std::optional<Engine> follower_;
  test::ModelHistory model_;
  std::map<std::string, Number> heads_{{"main", 0}};
  std::map<std::string, Number> tags_;
  Number floor_ = 0;  // It made the constraint, and is never reverted.
};

class HistoryModelTest : public test::OnEachHome {};

TEST_P(HistoryModelTest, RandomHistoriesMatchTheModelAtEveryRetainedCommit) {
  const bool is_local = GetParam() == "Directory";
  const char* asked = std::getenv("HEDGEROW_HISTORY_SEEDS");
  const int seeds = asked != nullptr ? std::stoi(asked)
                    : IsOnS3()       ? 1
                                     : (is_local ? 6 : 2) * (test::IsLongRun() ? 3 : 1);
  Tally tally;
  for (int seed = 0; seed < seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    RandomBranching(is_local ? seed : 1000 + seed, NewHome(), NewHome(), tally).Run(IsOnS3() ? 50 : 150);
  }
  for (const auto& [what, count] : tally) RecordProperty(what, count);
  if (!is_local) return;
  for (const char* what : {"criss-cross", "unified", "base older than the log", "reverted", "pruned", "conflict 0",
                           "conflict 1", "conflict 2", "conflict 3"})
    EXPECT_GT(tally[what], 0) << what;
}

INSTANTIATE_TEST_SUITE_P(, HistoryModelTest, test::OnEachHome::All(), test::OnEachHome::NameOf);

}  // namespace
}  // namespace hedgerow::txn

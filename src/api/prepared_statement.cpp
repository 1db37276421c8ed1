#include "api/prepared_statement.h"

#include <algorithm>

#include "base/error.h"
#include "base/overloaded.h"
#include "base/simd/kernels.h"
#include "exec/entities.h"
#include "exec/profile.h"
#include "exec/schema_commands.h"
#include "plan/describe.h"
#include "plan/estimator.h"
#include "plan/planner.h"

namespace hedgerow::api {
namespace {

namespace bound = cypher::bound;

constexpr std::size_t kMaxIdleExecutors = 8;

std::string_view CommandOf(const bound::Statement& statement) {
  if (!statement.administers) return {};
  return std::get<bound::ProcedureCall>(std::get<bound::Query>(statement.body).clauses.front()).procedure->name;
}

StatementType TypeOf(const bound::Statement& statement) {
  if (statement.administers) return StatementType::kAdministration;
  if (!std::holds_alternative<bound::Query>(statement.body)) return StatementType::kSchema;
  if (!statement.writes) return StatementType::kRead;
  return statement.columns.empty() ? StatementType::kWrite : StatementType::kReadWrite;
}

}  // namespace

PreparedStatement::PreparedStatement(std::string_view text, const graph::Snapshot& snapshot, const PlanOptions& options,
                                     const Interrupt& interrupt)
    : token_count_(snapshot.Tokens().Size()),
      catalog_revision_(snapshot.CatalogRevision()),
      statement_(cypher::Bind(text, snapshot.Tokens(), options.access, options.procedures, interrupt)),
      columns_(std::make_shared<const std::vector<std::string>>(statement_.columns)) {
  if (const auto* query = std::get_if<bound::Query>(&statement_.body)) {
    scopes_.emplace(*query, statement_.variable_names.size());
    program_ = plan::MakeProgram(statement_, *scopes_, snapshot, options.optimizes, interrupt);
  }
}

Outline PreparedStatement::Describe() const {
  return {*columns_, TypeOf(statement_), statement_.mode == bound::Mode::kExplain,
          statement_.mode == bound::Mode::kProfile, CommandOf(statement_)};
}

bool PreparedStatement::IsValidFor(const graph::Snapshot& snapshot) const {
  const auto has_relationships = [&](Token type) { return plan::HasRelationships(snapshot, type); };
  return snapshot.CatalogRevision() == catalog_revision_ &&
         std::ranges::none_of(program_.hyperedge_types, has_relationships) &&
         (!statement_.has_unknown_names || snapshot.Tokens().Size() == token_count_);
}

bool PreparedStatement::Suits(const graph::Snapshot& snapshot) const {
  return IsValidFor(snapshot) && !plan::HaveDrifted(program_.counts_used, snapshot);
}

List PreparedStatement::Arguments(const Map& parameters) const {
  List arguments;
  // As in Neo4j, a plan can be shown without its parameters; but not a call without its arguments.
  if (statement_.mode == bound::Mode::kExplain && !statement_.has_implicit_arguments) return arguments;
  arguments.reserve(statement_.parameters.size());
  std::string missing;
  for (const std::string& name : statement_.parameters) {
    if (const auto found = parameters.find(name); found != parameters.end()) {
      arguments.push_back(exec::WithHyperedgesAsIds(found->second));
    } else {
      missing.append(missing.empty() ? "" : ", ").append(name);
    }
  }
  if (!missing.empty()) Throw(ErrorCode::kParameterMissing, "Expected parameter(s): {}", missing);
  return arguments;
}

void PreparedStatement::Run(const exec::RunInputs& inputs, ThreadPool& pool, ResultBuilder& result) {
  result.SetColumns(columns_);
  if (statement_.mode == bound::Mode::kExplain) return result.SetPlan(DescribePlan(*inputs.snapshot, nullptr));
  std::visit(Overloaded{[&](const bound::Query&) { RunQuery(inputs, pool, result); },
                        [&](const bound::CreateRule& command) {
                          exec::Run(command, statement_.variable_names.size(), inputs, pool);
                        },
                        [&](const bound::DropRule& command) { exec::Run(command, inputs); }},
             statement_.body);
}

void PreparedStatement::RunQuery(const exec::RunInputs& inputs, ThreadPool& pool, ResultBuilder& result) {
  const auto run = [&](exec::Executor& executor) {
    MemoryCharge kept(executor.Budget());
    executor.Run(inputs, [&](std::span<Value> row) {
      result.AddRow(row);
      kept.Set(result.KeptBytes());
    });
  };
  if (statement_.mode == bound::Mode::kProfile) {
    exec::Profile profile;
    exec::Executor executor(program_, *scopes_, pool, &profile);
    run(executor);
    return result.SetPlan(DescribePlan(*inputs.snapshot, &profile));
  }
  std::unique_ptr<exec::Executor> executor;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    executor = std::move(idle_.back());
    idle_.pop_back();
  }
  if (executor == nullptr) executor = std::make_unique<exec::Executor>(program_, *scopes_, pool, nullptr);
  run(*executor);
  const std::lock_guard lock(mutex_);
  if (!executor->HoldsMuch() && idle_.size() < kMaxIdleExecutors) idle_.push_back(std::move(executor));
}

QueryPlan PreparedStatement::DescribePlan(const graph::Snapshot& snapshot, exec::Profile* profile) const {
  QueryPlan described{.is_profiled = profile != nullptr};
  for (plan::DescribedStep& step : plan::Describe(program_, statement_, snapshot)) {
    PlanStep& added = described.steps.emplace_back(
        PlanStep{std::move(step.name), std::move(step.details), step.depth, step.step->rows});
    if (profile == nullptr) continue;
    profile->Update(*step.step, [&](const exec::Profile::Measures& measures) {
      added.details += measures.DescribeMethods();
      added.rows = measures.rows;
      added.time = measures.time;
      added.threads = measures.threads.size();
      if (measures.used_kernels) added.kernels = simd::TargetName();
    });
  }
  return described;
}

}  // namespace hedgerow::api

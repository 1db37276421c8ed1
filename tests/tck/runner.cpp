#include "tck/runner.h"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "api/instance.h"
#include "hedgerow/error.h"
#include "tck/expected_value.h"
#include "tck/side_effects.h"
#include "tck/table_procedure.h"

namespace hedgerow::tck {
namespace {

template <class... Args>
[[noreturn]] void Fail(fmt::format_string<const Args&...> format, const Args&... arguments) {
  throw std::runtime_error(fmt::vformat(format, fmt::make_format_args(arguments...)));
}

/// What stands between `before` and the next `after`, if `phrase` starts with `before`.
std::optional<std::string_view> Between(std::string_view phrase, std::string_view before, std::string_view after) {
  const std::size_t end = phrase.find(after, before.size());
  if (!phrase.starts_with(before) || end == std::string_view::npos) return std::nullopt;
  return phrase.substr(before.size(), end - before.size());
}

/// The TCK's name for an error. It is the last word of the status, but for two that Neo4j has since renamed.
std::string_view TypeOf(const Error& error) {
  const std::string_view status = error.Status();
  if (status.starts_with("Neo.ClientError.Procedure.")) return "ProcedureError";
  if (error.Code() == ErrorCode::kConstraintViolation) return "ConstraintVerificationFailed";
  return status.substr(status.rfind('.') + 1);
}

std::string Describe(const SideEffects& effects) { return absl::StrJoin(effects, ", ", absl::PairFormatter(" ")); }

struct RowCheck {
  std::string_view phrase;
  bool is_ordered;
  ListOrder lists;
};

constexpr auto kRowChecks = std::to_array<RowCheck>({
    {"the result should be, in any order:", false, ListOrder::kMatters},
    {"the result should be, in order:", true, ListOrder::kMatters},
    {"the result should be (ignoring element order for lists):", false, ListOrder::kIgnored},
    {"the result should be, in order (ignoring element order for lists):", true, ListOrder::kIgnored},
});

std::string RowText(Result::Row row, ListOrder lists) {
  std::string text = "|";
  for (const Value& cell : row) text += fmt::format(" {} |", CanonicalText(cell, lists));
  return text;
}

/// What a query did.
struct Outcome {
  std::optional<Result> result;
  std::optional<Error> error;
  std::optional<Error> explain_error;
  SideEffects effects;
  bool is_checked = false;
};

class ScenarioRun {
 public:
  explicit ScenarioRun(const RunSettings& settings)
      : settings_(settings), database_(io::MakeMemoryDirectory(), {.use_optimizer = settings.use_optimizer}) {}

  void Take(const Step& step) {
    if (!SetUp(step) && !Act(step) && !Check(step)) Fail("Unknown step");
  }

  void Finish() const {
    if (!outcome_ || !outcome_->is_checked) Fail("No step checks what the query gave");
  }

 private:
  bool SetUp(const Step& step) {
    if (step.phrase == "an empty graph" || step.phrase == "any graph") return true;
    if (step.phrase == "having executed:") {
      Execute(step.text);
    } else if (step.phrase == "parameters are:") {
      for (const std::vector<std::string>& row : step.table) parameters_[row.at(0)] = ParseValue(row.at(1));
    } else if (constexpr std::string_view kLead = "there exists a procedure "; step.phrase.starts_with(kLead)) {
      database_.Procedures().Add(MakeTableProcedure(step.phrase.substr(kLead.size()), step.table));
    } else if (const auto name = Between(step.phrase, "the ", " graph"); name && step.phrase.ends_with(" graph")) {
      Execute(ReadFile(fmt::format("{0}/{1}/{1}.cypher", settings_.graphs_folder, *name)));
    } else {
      return false;
    }
    return true;
  }

  bool Act(const Step& step) {
    if (step.phrase != "executing query:" && step.phrase != "executing control query:") return false;
    if (outcome_) Finish();
    Outcome& outcome = outcome_.emplace();
    const GraphState before = Observe();
    try {
      Execute("EXPLAIN " + step.text);
    } catch (const Error& error) {
      outcome.explain_error = error;
    }
    try {
      outcome.result = Execute(step.text);
    } catch (const Error& error) {
      outcome.error = error;
    }
    outcome.effects = Observe().Since(before);
    return true;
  }

  bool Check(const Step& step) {
    if (const auto* check = std::ranges::find(kRowChecks, step.phrase, &RowCheck::phrase); check != kRowChecks.end()) {
      CheckRows(step.table, *check);
    } else if (step.phrase == "the result should be empty") {
      if (const std::size_t rows = Success().RowCount(); rows != 0) Fail("Expected no rows, but got {}", rows);
    } else if (step.phrase == "no side effects" || step.phrase == "the side effects should be:") {
      CheckEffects(step.table);
    } else if (const auto type = Between(step.phrase, "a ", " should be raised at ")) {
      const std::string lead = fmt::format("a {} should be raised at ", *type);
      CheckError(*type, Between(step.phrase, lead, ": ").value_or(""));
    } else {
      return false;
    }
    return true;
  }

  void CheckRows(const Table& table, const RowCheck& check) {
    const Result& result = Success();
    if (!std::ranges::equal(result.Columns(), table.at(0))) {
      Fail("Expected the columns {}, but got {}", absl::StrJoin(table[0], " | "),
           absl::StrJoin(result.Columns(), " | "));
    }
    std::vector<std::string> expected;
    for (const std::vector<std::string>& cells : std::span(table).subspan(1)) {
      List row;
      for (const std::string& cell : cells) row.push_back(ParseValue(cell));
      expected.push_back(RowText(row, check.lists));
    }
    std::vector<std::string> actual;
    for (const Result::Row row : result) actual.push_back(RowText(row, check.lists));
    if (!check.is_ordered) {
      std::ranges::sort(expected);
      std::ranges::sort(actual);
    }
    if (expected != actual) {
      Fail("Expected the rows\n{}\nbut got\n{}", absl::StrJoin(expected, "\n"), absl::StrJoin(actual, "\n"));
    }
  }

  void CheckEffects(const Table& table) {
    SideEffects expected;
    for (const std::vector<std::string>& row : table) {
      if (const std::int64_t count = ParseValue(row.at(1)).AsInteger(); count != 0) expected[row[0]] = count;
    }
    if (expected != Last().effects) {
      Fail("Expected the side effects {{{}}}, but got {{{}}}", Describe(expected), Describe(Last().effects));
    }
  }

  /// Compile time means that EXPLAIN raises the error too, and runtime that it raises none.
  void CheckError(std::string_view type, std::string_view phase) {
    Outcome& outcome = Last();
    outcome.is_checked = true;
    if (!outcome.error) Fail("Expected an error, but the query succeeded");
    if (TypeOf(*outcome.error) != type) Fail("Got {}: {}", outcome.error->Status(), outcome.error->what());
    if (phase == "compile time") {
      if (!outcome.explain_error || TypeOf(*outcome.explain_error) != type) Fail("It was raised at runtime");
    } else if (phase == "runtime") {
      if (outcome.explain_error) Fail("It was raised at compile time: {}", outcome.explain_error->what());
    } else if (phase != "any time") {
      Fail("Unknown phase");
    }
    CheckEffects({});
  }

  Outcome& Last() {
    if (!outcome_) Fail("No query has run");
    return *outcome_;
  }

  const Result& Success() {
    Outcome& outcome = Last();
    outcome.is_checked = true;
    for (const std::optional<Error>* error : {&outcome.error, &outcome.explain_error}) {
      if (*error) Fail("Got {}: {}", (*error)->Status(), (*error)->what());
    }
    return outcome.result.value();
  }

  Result Execute(std::string_view statement) {
    Result result = database_.AutoCommit({statement, parameters_, RunOptions()});
    if (settings_.is_sealed && result.Changes() != Counters()) database_.Engine().Checkpoint();
    return result;
  }

  GraphState Observe() {
    return GraphState([this](std::string_view query) { return Execute(query); });
  }

  const RunSettings& settings_;
  api::Instance database_;
  Map parameters_;
  std::optional<Outcome> outcome_;
};

}  // namespace

std::optional<std::string> RunScenario(const Scenario& scenario, const RunSettings& settings) {
  std::string_view phrase;
  try {
    ScenarioRun run(settings);
    for (const Step& step : scenario.steps) {
      phrase = step.phrase;
      run.Take(step);
    }
    run.Finish();
    return std::nullopt;
  } catch (const std::exception& failure) {
    return fmt::format("At '{}': {}", phrase, failure.what());
  }
}

}  // namespace hedgerow::tck

// apoc.periodic.iterate, and apoc.util.sleep.
#include <chrono>
#include <map>
#include <thread>

#include "base/error.h"
#include "cypher/syntax/lexer.h"
#include "functions/text.h"
#include "procedures/apoc/apoc.h"
#include "txn/transaction_series.h"
#include "value/literal.h"

namespace hedgerow::procedures::apoc {
namespace {

using enum ValueKind;
using Clock = std::chrono::steady_clock;

constexpr std::size_t kMaxMessages = 100;

/// The statement that does to all of $_batch what `action` does to a row. As in APOC, an action that unwinds the batch
/// itself is left alone, and one that says `$column AS` takes each row as its parameters.
std::string ForBatch(std::string_view action, std::span<const std::string> columns, std::string_view mode) {
  using functions::EqualsIgnoringCase;
  if (EqualsIgnoringCase(mode, "BATCH_SINGLE")) return std::string(action);
  if (!EqualsIgnoringCase(mode, "BATCH") && !EqualsIgnoringCase(mode, "SINGLE"))
    Throw(ErrorCode::kProcedureCallFailed, "batchMode must be BATCH, SINGLE or BATCH_SINGLE");
  std::vector<std::string_view> words;
  cypher::Lexer lexer(action);
  for (cypher::Lexeme each = lexer.Next(); each.kind != cypher::LexemeKind::kEnd; each = lexer.Next()) {
    if (each.text != ";") words.push_back(each.text);
  }
  bool names_columns = false;
  std::string for_row;
  const char* copied = action.data();
  for (std::size_t i = 1; i < words.size(); ++i) {
    if (words[i - 1] != "$") continue;
    const bool is_named = i + 1 < words.size() && EqualsIgnoringCase(words[i + 1], "AS");
    if (words[i] == "_batch" && is_named) return std::string(action);
    if (std::ranges::count(columns, words[i]) == 0) continue;
    names_columns = names_columns || is_named;
    for_row.append(copied, words[i - 1].data()).append("_batch.");
    copied = words[i].data();
  }
  if (!words.empty()) for_row.append(copied, words.back().data() + words.back().size());
  std::string with;
  for (const std::string& column : columns)
    with += fmt::format("{0}_batch.{1} AS {1}", with.empty() ? "WITH " : ", ", value::QuoteName(column));
  if (!names_columns && EqualsIgnoringCase(mode, "BATCH"))
    return fmt::format("UNWIND $_batch AS _batch {} {}", with, action);
  return fmt::format("UNWIND $_batch AS _batch CALL (_batch) {{ {} {} }} FINISH", with, for_row);
}

/// Commits the rows of one statement through another, a batch at a time.
class Iteration {
 public:
  Iteration(Arguments arguments, const Context& context)
      : context_(context),
        action_(arguments[1].AsString()),
        parameters_(Setting(arguments[2], "params", Map()).AsMap()),
        batch_size_(Setting(arguments[2], "batchSize", 10'000).AsInteger()),
        mode_(Setting(arguments[2], "batchMode",
                      Setting(arguments[2], "iterateList", true).AsBoolean() ? "BATCH" : "SINGLE")) {
    if (batch_size_ < 1) Throw(ErrorCode::kProcedureCallFailed, "batchSize must be at least 1");
    std::ignore = context.Statement().RunApart(arguments[0].AsString(), Map(parameters_),
                                               [this](auto columns, Arguments row) { Add(columns, row); });
    Commit();
  }

  [[nodiscard]] List Report() const {
    const std::int64_t seconds = std::chrono::duration_cast<std::chrono::seconds>(Clock::now() - start_).count();
    const Map errors(messages_.begin(), messages_.end());
    const Map statistics = {{"nodesCreated", changes_.nodes_created},
                            {"nodesDeleted", changes_.nodes_deleted},
                            {"relationshipsCreated", changes_.relationships_created},
                            {"relationshipsDeleted", changes_.relationships_deleted},
                            {"propertiesSet", changes_.properties_set},
                            {"labelsAdded", changes_.labels_added},
                            {"labelsRemoved", changes_.labels_removed}};
    return {batches_.Total(),
            rows_.Total(),
            seconds,
            rows_.committed,
            rows_.failed,
            batches_.failed,
            0,
            errors,
            batches_.Describe(errors),
            rows_.Describe(errors),
            false,
            Map(),
            statistics};
  }

 private:
  struct Tally {
    [[nodiscard]] std::int64_t Total() const { return committed + failed; }
    [[nodiscard]] Map Describe(const Map& errors) const {
      return {{"total", Total()}, {"committed", committed}, {"failed", failed}, {"errors", errors}};
    }

    std::int64_t committed = 0;
    std::int64_t failed = 0;
  };

  void Add(std::span<const std::string> columns, Arguments row) {
    if (batch_.empty() && batches_.Total() == 0) action_ = ForBatch(action_, columns, mode_.AsString());
    Map named;
    for (std::size_t i = 0; i < columns.size(); ++i) named.emplace(columns[i], row[i]);
    batch_.emplace_back(std::move(named));
    if (std::ssize(batch_) == batch_size_) Commit();
  }

  void Commit() {
    const std::int64_t size = std::ssize(batch_);
    if (size == 0) return;
    parameters_["_batch"] = std::exchange(batch_, {});
    parameters_["_count"] = rows_.Total();
    try {
      txn::AddChangesToData(context_.Statement().RunApart(action_, parameters_, [](auto, auto) {}), changes_);
      ++batches_.committed;
      rows_.committed += size;
    } catch (const Error& error) {
      context_.CheckInterrupt();
      // A mistake in the text would fail every batch alike.
      if (error.Position() || error.Code() == ErrorCode::kParameterMissing)
        Throw(ErrorCode::kProcedureCallFailed, "The statement for each batch is wrong: {}", error.what());
      ++batches_.failed;
      rows_.failed += size;
      if (messages_.size() < kMaxMessages || messages_.contains(error.what())) ++messages_[error.what()];
    }
  }

  const Context& context_;
  std::string action_;
  Map parameters_;
  std::int64_t batch_size_;
  Value mode_;
  Clock::time_point start_ = Clock::now();
  List batch_;
  Tally batches_;
  Tally rows_;
  Counters changes_;
  std::map<std::string, std::int64_t> messages_;
};

void Sleep(Arguments arguments, const Context& context, Yield /*yield*/) {
  using std::chrono::milliseconds;
  for (milliseconds left(arguments[0].AsInteger()); left.count() > 0; left -= milliseconds(10)) {
    context.CheckInterrupt();
    std::this_thread::sleep_for(std::min(left, milliseconds(10)));
  }
}

}  // namespace

void AddPeriodic(ProcedureCatalog& catalog) {
  catalog.Add({.name = "apoc.periodic.iterate",
               .description = "Runs the second statement on the rows of the first, committing a batch at a time.",
               .inputs = {Field("cypherIterate", kString), Field("cypherAction", kString), Field("config", kMap)},
               .outputs = {Field("batches", kInteger), Field("total", kInteger), Field("timeTaken", kInteger),
                           Field("committedOperations", kInteger), Field("failedOperations", kInteger),
                           Field("failedBatches", kInteger), Field("retries", kInteger), Field("errorMessages", kMap),
                           Field("batch", kMap), Field("operations", kMap), Field("wasTerminated", kBoolean),
                           Field("failedParams", kMap), Field("updateStatistics", kMap)},
               .mode = Procedure::Mode::kWrite,
               .call = [](Arguments arguments, const Context& context,
                          Yield yield) { yield(Iteration(arguments, context).Report()); },
               .commits_apart = true});
  catalog.Add({"apoc.util.sleep",
               "Waits that many milliseconds.",
               {Field("duration", kInteger)},
               {},
               Procedure::Mode::kNone,
               Sleep});
}

}  // namespace hedgerow::procedures::apoc

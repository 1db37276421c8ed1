#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "base/interrupt.h"
#include "functions/function.h"
#include "hedgerow/counters.h"
#include "index/vector/search_options.h"
#include "value/cypher_type.h"

namespace hedgerow::graph {
class Snapshot;
}
namespace hedgerow::history {
struct Version;
}
namespace hedgerow::txn {
class Transaction;
class Versioning;
}  // namespace hedgerow::txn

namespace hedgerow::functions {

/// Whom a statement runs for, on a server. The server's own procedures know the derived type.
class Caller {
 public:
  virtual ~Caller() = default;

  [[nodiscard]] virtual bool IsAdmin() const = 0;
  /// Where the backup of this name goes. Throws if the caller may not write there.
  [[nodiscard]] virtual std::string BackupPath(std::string_view name) const = 0;
};

/// The run of a statement, through which a procedure runs others with the same rights, limits and cancellation.
class Execution {
 public:
  using OnRow = std::function<void(std::span<const std::string> columns, std::span<const Value> row)>;

  virtual ~Execution() = default;

  /// Nullptr in an embedded database.
  [[nodiscard]] virtual Caller* RunsFor() const = 0;
  /// The commit that the statement's transaction began at.
  [[nodiscard]] virtual const history::Version& Base() const = 0;
  /// For the caller, at the statement's reference.
  [[nodiscard]] virtual txn::Versioning History() const = 0;
  /// Runs a query as a part of this statement. Requires: the procedure is declared to write.
  virtual void RunWithin(std::string_view text, const Map& parameters, const OnRow& on_row) const = 0;
  /// Runs a statement as a transaction of its own. Requires: the procedure is declared to commit apart.
  virtual Counters RunApart(std::string_view text, const Map& parameters, const OnRow& on_row) const = 0;
};

/// What a procedure may ask of the statement that calls it.
class ProcedureContext : public CallContext {
 public:
  /// Requires: the procedure is declared to write.
  [[nodiscard]] virtual txn::Transaction& Writer() const = 0;
  [[nodiscard]] virtual const Execution& Statement() const = 0;
  /// Throws if the statement has been cancelled or has run out of time.
  void CheckInterrupt() const { Interruption().Check(); }
  [[nodiscard]] virtual const Interrupt& Interruption() const = 0;

  /// What the options after `CYPHER` ask for.
  [[nodiscard]] virtual index::VectorSearchOptions VectorSearch() const = 0;
  /// For PROFILE.
  virtual void NoteVectorSearch(bool has_walked) const = 0;
};

/// A call's rows are passed on as soon as there are so many. One that finds its best rows first can thus stop early
/// under a LIMIT.
inline constexpr std::array<std::size_t, 3> kEarlyRows = {16, 128, 1024};

/// Takes a value for each output. Returns false if no more rows are wanted, and the procedure then returns.
using Yield = FunctionRef<bool(List row)>;

/// What CALL reaches. SHOW, LOAD CSV and administration commands are procedures too, under names that CALL cannot
/// spell.
struct Procedure {
  /// What it does to the graph; or with kAdminister, that it changes the server instead.
  enum class Mode : std::uint8_t { kNone, kRead, kWrite, kAdminister };

  struct Field {
    std::string name;
    value::CypherType type;
    std::optional<Value> default_value;  ///< Makes an input optional.
    bool is_verbose = false;             ///< An output that a SHOW command gives only after YIELD.
  };

  [[nodiscard]] bool IsCommand() const { return name.find(' ') != std::string::npos; }

  std::string name;
  std::string description;
  std::vector<Field> inputs;
  std::vector<Field> outputs;  ///< With none, each row of the query passes through once.
  Mode mode = Mode::kRead;
  /// Receives a value of its type for each input. Threads may call it at once.
  std::function<void(std::span<const Value> arguments, const ProcedureContext& context, Yield yield)> call;
  /// It commits transactions of its own, which no rollback undoes. Requires: Mode::kWrite.
  bool commits_apart = false;
};

/// The procedures of one database. All are added before any statement runs.
class ProcedureCatalog {
 public:
  using ByName = std::map<std::string, Procedure, std::less<>>;

  void Add(const Procedure& procedure) { procedures_.insert_or_assign(procedure.name, procedure); }

  /// Returns nullptr if there is none. Letter case matters.
  [[nodiscard]] const Procedure* Find(std::string_view name) const {
    const auto found = procedures_.find(name);
    return found != procedures_.end() ? &found->second : nullptr;
  }
  [[nodiscard]] const ByName& All() const { return procedures_; }

 private:
  ByName procedures_;
};

}  // namespace hedgerow::functions

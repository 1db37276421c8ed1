#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "functions/procedure.h"
#include "hedgerow/database.h"

namespace hedgerow::api {

/// What a statement does if it runs, as Neo4j tells them apart. One that writes and returns columns is kReadWrite.
enum class StatementType : std::uint8_t { kRead, kWrite, kReadWrite, kSchema, kAdministration };

/// What is known of a statement once it is bound.
struct Outline {
  std::span<const std::string> columns;
  StatementType type;
  bool is_explained;
  bool is_profiled;
  std::string_view command;  ///< The name of its procedure, if it is of the type kAdministration.
};

/// Stands between a server's client and the statements that it sends.
class Gate : public functions::Caller {
 public:
  /// If not, binding the statement leaves no trace in the database, and Admit() must refuse one that would write.
  [[nodiscard]] virtual bool MayWrite() const = 0;
  /// Is called once, before anything runs. It may wait, and throws to refuse.
  virtual void Admit(const Outline& outline) = 0;
  /// An auto-commit statement has committed its changes, and its rows are yet to come.
  virtual void NoteCommit() = 0;
};

/// A statement to run. All that it refers to must outlive the run.
struct Request {
  std::string_view text;
  const Map& parameters;
  const RunOptions& options;
  const RowHandler* on_row = nullptr;  ///< If set, the rows go there instead of into the result.
  Gate* gate = nullptr;
  std::string_view reference = "main";
};

}  // namespace hedgerow::api

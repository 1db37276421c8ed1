#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace hedgerow {

/// What went wrong. Each has a Neo4j status code; later releases may add more.
enum class ErrorCode : std::uint8_t {
  kSyntax,
  kSemantic,
  kType,
  kArgument,
  kArithmetic,
  kParameterMissing,
  kEntityNotFound,
  kProcedureNotFound,
  kProcedureCallFailed,
  kUnsupported,
  kExecutionFailed,
  kInvalidName,      ///< Of a label, a type or a key.
  kNeedsAutoCommit,  ///< The statement commits by itself, so it cannot run in a transaction.
  kConstraintViolation,
  kConstraintCreationFailed,
  kEquivalentSchemaRuleExists,
  kIndexExists,
  kIndexNameExists,
  kConstraintExists,
  kConstraintNameExists,
  kRepeatedProperty,
  kIndexNotFound,
  kIndexDropFailed,
  kConstraintDropFailed,
  kInvalidInput,  ///< A file that was handed to us is missing, wrong or ambiguous.
  kReadOnly,
  kTransactionClosed,
  kConflict,  ///< Another transaction won; running this one again may succeed.
  kCancelled,
  kTimedOut,
  kMemoryLimit,
  kDatabaseNotFound,
  kDatabaseLocked,
  kNewerFormat,
  kCorruption,
  kIo,
  kInternal,
  kReferenceNotFound,
  kReferenceExists,
  kPruned,       ///< A clean-up has removed the commit.
  kProtected,    ///< Only an admin may change the branch.
  kNotExpected,  ///< A precondition does not hold. The error is an ExpectationError.
  kMergeConflict,
};

/// A place in a statement. Lines and columns count characters from 1; the offset counts bytes from 0.
struct SourcePosition {
  std::size_t offset = 0;
  std::size_t line = 1;
  std::size_t column = 1;
};

/// What Hedgerow throws.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message, std::optional<SourcePosition> position = std::nullopt)
      : std::runtime_error(message), code_(code), position_(position) {}

  [[nodiscard]] ErrorCode Code() const noexcept { return code_; }

  /// Neo4j's name for the code, such as "Neo.ClientError.Statement.SyntaxError".
  [[nodiscard]] std::string_view Status() const noexcept;

  /// Where the statement is at fault, if that is known.
  [[nodiscard]] const std::optional<SourcePosition>& Position() const noexcept { return position_; }

 private:
  ErrorCode code_;
  std::optional<SourcePosition> position_;
};

}  // namespace hedgerow

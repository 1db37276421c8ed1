#include "base/error.h"

namespace hedgerow {

std::string_view Error::Status() const noexcept {
  switch (code_) {
    case ErrorCode::kSyntax:
      return "Neo.ClientError.Statement.SyntaxError";
    case ErrorCode::kSemantic:
      return "Neo.ClientError.Statement.SemanticError";
    case ErrorCode::kType:
      return "Neo.ClientError.Statement.TypeError";
    case ErrorCode::kArgument:
      return "Neo.ClientError.Statement.ArgumentError";
    case ErrorCode::kArithmetic:
      return "Neo.ClientError.Statement.ArithmeticError";
    case ErrorCode::kParameterMissing:
      return "Neo.ClientError.Statement.ParameterMissing";
    case ErrorCode::kEntityNotFound:
      return "Neo.ClientError.Statement.EntityNotFound";
    case ErrorCode::kProcedureNotFound:
      return "Neo.ClientError.Procedure.ProcedureNotFound";
    case ErrorCode::kProcedureCallFailed:
      return "Neo.ClientError.Procedure.ProcedureCallFailed";
    case ErrorCode::kUnsupported:
      return "Neo.ClientError.Statement.UnsupportedOperationError";
    case ErrorCode::kExecutionFailed:
      return "Neo.DatabaseError.Statement.ExecutionFailed";
    case ErrorCode::kInvalidName:
      return "Neo.ClientError.Schema.TokenNameError";
    case ErrorCode::kNeedsAutoCommit:
      return "Neo.DatabaseError.Transaction.TransactionStartFailed";
    case ErrorCode::kConstraintViolation:
      return "Neo.ClientError.Schema.ConstraintValidationFailed";
    case ErrorCode::kConstraintCreationFailed:
      return "Neo.DatabaseError.Schema.ConstraintCreationFailed";
    case ErrorCode::kEquivalentSchemaRuleExists:
      return "Neo.ClientError.Schema.EquivalentSchemaRuleAlreadyExists";
    case ErrorCode::kIndexExists:
      return "Neo.ClientError.Schema.IndexAlreadyExists";
    case ErrorCode::kIndexNameExists:
      return "Neo.ClientError.Schema.IndexWithNameAlreadyExists";
    case ErrorCode::kConstraintExists:
      return "Neo.ClientError.Schema.ConstraintAlreadyExists";
    case ErrorCode::kConstraintNameExists:
      return "Neo.ClientError.Schema.ConstraintWithNameAlreadyExists";
    case ErrorCode::kRepeatedProperty:
      return "Neo.ClientError.Schema.RepeatedPropertyInCompositeSchema";
    case ErrorCode::kIndexNotFound:
      return "Neo.ClientError.Schema.IndexNotFound";
    case ErrorCode::kIndexDropFailed:
      return "Neo.DatabaseError.Schema.IndexDropFailed";
    case ErrorCode::kConstraintDropFailed:
      return "Neo.DatabaseError.Schema.ConstraintDropFailed";
    case ErrorCode::kInvalidInput:
      return "Neo.ClientError.Statement.ExternalResourceFailed";
    case ErrorCode::kReadOnly:
      return "Neo.ClientError.Statement.AccessMode";
    case ErrorCode::kTransactionClosed:
      return "Neo.ClientError.Transaction.TransactionNotFound";
    case ErrorCode::kConflict:
      return "Neo.TransientError.Transaction.Outdated";
    case ErrorCode::kCancelled:
      return "Neo.ClientError.Transaction.Terminated";
    case ErrorCode::kTimedOut:
      return "Neo.ClientError.Transaction.TransactionTimedOutClientConfiguration";
    case ErrorCode::kMemoryLimit:
      return "Neo.TransientError.General.MemoryPoolOutOfMemoryError";
    case ErrorCode::kDatabaseLocked:
      return "Neo.TransientError.General.DatabaseUnavailable";
    case ErrorCode::kNewerFormat:
      return "Neo.DatabaseError.Database.UnableToStartDatabase";
    case ErrorCode::kCorruption:
      return "Neo.DatabaseError.General.StorageDamageDetected";
    case ErrorCode::kDatabaseNotFound:
    case ErrorCode::kReferenceNotFound:
      return "Neo.ClientError.Database.DatabaseNotFound";
    case ErrorCode::kPruned:
      return "Hedgerow.ClientError.History.Pruned";
    case ErrorCode::kReferenceExists:
      return "Neo.ClientError.Database.ExistingDatabaseFound";
    case ErrorCode::kProtected:
      return "Neo.ClientError.Security.Forbidden";
    case ErrorCode::kNotExpected:
      return "Hedgerow.ClientError.History.NotAsExpected";
    case ErrorCode::kMergeConflict:
      return "Hedgerow.ClientError.History.MergeConflict";
    case ErrorCode::kIo:
    case ErrorCode::kInternal:
      break;
  }
  return "Neo.DatabaseError.General.UnknownError";
}

void ThrowFormatted(ErrorCode code, fmt::string_view format, fmt::format_args arguments) {
  throw Error(code, fmt::vformat(format, arguments));
}

}  // namespace hedgerow

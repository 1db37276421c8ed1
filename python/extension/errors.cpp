#include "python/extension/errors.h"

#include <nanobind/nanobind.h>

#include <cstring>

#include "hedgerow/history.h"
#include "python/extension/gil.h"
#include "python/extension/values.h"

namespace hedgerow::python {
namespace {

namespace nb = nanobind;

const char* ClassOf(ErrorCode code) {
  using enum ErrorCode;
  switch (code) {
    case kSyntax:
      return "CypherSyntaxError";
    case kSemantic:
    case kNeedsAutoCommit:
      return "CypherSemanticError";
    case kType:
      return "CypherTypeError";
    case kArgument:
    case kInvalidName:
      return "ArgumentError";
    case kArithmetic:
      return "CypherArithmeticError";
    case kParameterMissing:
      return "ParameterMissingError";
    case kEntityNotFound:
      return "EntityNotFoundError";
    case kProcedureNotFound:
    case kProcedureCallFailed:
      return "ProcedureError";
    case kUnsupported:
      return "UnsupportedError";
    case kExecutionFailed:
      return "ExecutionError";
    case kConstraintViolation:
    case kConstraintCreationFailed:
      return "ConstraintError";
    case kEquivalentSchemaRuleExists:
    case kIndexExists:
    case kIndexNameExists:
    case kConstraintExists:
    case kConstraintNameExists:
    case kRepeatedProperty:
    case kIndexNotFound:
    case kIndexDropFailed:
    case kConstraintDropFailed:
      return "SchemaError";
    case kInvalidInput:
      return "InputError";
    case kReadOnly:
      return "ReadOnlyError";
    case kTransactionClosed:
      return "ClosedError";
    case kConflict:
      return "ConflictError";
    case kCancelled:
      return "CancelledError";
    case kTimedOut:
      return "TimedOutError";
    case kMemoryLimit:
      return "MemoryLimitError";
    case kDatabaseNotFound:
      return "DatabaseNotFoundError";
    case kDatabaseLocked:
      return "DatabaseLockedError";
    case kNewerFormat:
      return "NewerFormatError";
    case kCorruption:
      return "CorruptionError";
    case kIo:
      return "StorageError";
    case kReferenceNotFound:
      return "ReferenceNotFoundError";
    case kReferenceExists:
      return "ReferenceExistsError";
    case kPruned:
      return "PrunedError";
    case kProtected:
      return "ProtectedError";
    case kNotExpected:
      return "ExpectationError";
    case kMergeConflict:
      return "MergeConflictError";
    case kInternal:
      break;
  }
  return "InternalError";
}

nb::object PartsOf(const Versions& versions) {
  return ToPython(List{versions.commit ? Value(*versions.commit) : Value(),
                       Map(versions.labels.begin(), versions.labels.end()),
                       Map(versions.types.begin(), versions.types.end())});
}

void Raise(const Error& error) {
  // A message may quote a path, or a part of a file, that is not UTF-8.
  const auto size = static_cast<Py_ssize_t>(std::strlen(error.what()));
  const nb::object message = nb::steal(PyUnicode_DecodeUTF8(error.what(), size, "backslashreplace"));
  if (!message.is_valid()) return;
  const nb::object type = nb::module_::import_("hedgerow.errors").attr(ClassOf(error.Code()));
  const nb::object exception = nb::steal(CallPython([&] { return PyObject_CallOneArg(type.ptr(), message.ptr()); }));
  if (!exception.is_valid()) return;
  exception.attr("code") = nb::str(error.Status().data(), error.Status().size());
  if (const auto& position = error.Position())
    exception.attr("position") = nb::make_tuple(position->line, position->column);
  if (const auto* unmet = dynamic_cast<const ExpectationError*>(&error)) {
    exception.attr("_expected") = PartsOf(unmet->Expected());
    exception.attr("_actual") = PartsOf(unmet->Actual());
  }
  PyErr_SetObject(type.ptr(), exception.ptr());
}

}  // namespace

void TranslateErrors() {
  nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
    try {
      std::rethrow_exception(thrown);
    } catch (const Error& error) {
      Raise(error);
    }
  });
}

}  // namespace hedgerow::python

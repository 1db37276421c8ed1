"""An exception class for each kind of error. All are also exported by `hedgerow`."""

from typing import Any

from ._history import Conflict, Versions


class Error(Exception):
    """The base of all errors. A statement that raises one has changed nothing, and has ended its transaction."""

    code: str = "Neo.DatabaseError.General.UnknownError"
    """Neo4j's status code, such as "Neo.ClientError.Statement.SyntaxError"."""

    position: tuple[int, int] | None = None
    """The line and column of the statement that are at fault, counted from 1, if they are known."""

    def __str__(self) -> str:
        where = f" (line {self.position[0]}, column {self.position[1]})" if self.position else ""
        return super().__str__() + where


class CypherSyntaxError(Error):
    """The statement cannot be parsed, or names something that is not defined."""


class CypherSemanticError(Error):
    """The statement is well formed, but asks for something that has no meaning."""


class CypherTypeError(Error, TypeError):
    """A value or a parameter has a type that cannot be used there."""

    code = "Neo.ClientError.Statement.TypeError"


class CypherArithmeticError(Error, ArithmeticError):
    """An overflow, or a division by zero."""


class ArgumentError(Error, ValueError):
    """A value has the right type, but is out of range or malformed."""

    code = "Neo.ClientError.Statement.ArgumentError"


class ParameterMissingError(Error):
    """The statement uses a parameter that was not given."""


class EntityNotFoundError(Error):
    """The statement uses a node or relationship that is deleted."""


class ProcedureError(Error):
    """A procedure does not exist, or has failed."""


class UnsupportedError(Error):
    """Hedgerow does not do this."""


class ExecutionError(Error):
    """The statement could not be carried out."""


class ConstraintError(Error):
    """The data would break a constraint, or a node that has relationships was deleted."""


class SchemaError(Error):
    """An index or constraint already exists, or does not."""


class InputError(Error):
    """A file or a table is missing, wrong or ambiguous."""


class ReadOnlyError(Error):
    """The database was opened for reading only, or the handle is not at a branch."""


class ClosedError(Error):
    """The database is closed, or the transaction has ended."""


class ConflictError(Error):
    """Another transaction won. Running this one again may succeed."""


class CancelledError(Error):
    """The work was stopped by `Database.interrupt`, `Database.close` or a SIGINT whose handler raises nothing."""


class TimedOutError(Error):
    """The statement ran for longer than its timeout."""


class MemoryLimitError(Error):
    """The statement needs more memory than its limit allows."""


class DatabaseNotFoundError(Error):
    """There is no database at the path."""


class DatabaseLockedError(Error):
    """Another handle or process has the database open for writing."""


class NewerFormatError(Error):
    """A later release of Hedgerow wrote the database."""


class CorruptionError(Error):
    """A file of the database is damaged."""


class StorageError(Error):
    """Reading or writing a file has failed."""


class ReferenceNotFoundError(Error):
    """There is no such branch, tag or commit."""


class ReferenceExistsError(Error):
    """A branch or a tag already has the name."""


class PrunedError(Error):
    """A clean-up has removed the commit."""


class ProtectedError(Error):
    """The branch is protected."""


class ExpectationError(Error):
    """`if_commit` or `if_versions` does not hold. `expected` and `actual` have just the versions that differ."""

    _expected: list[Any]
    _actual: list[Any]

    @property
    def expected(self) -> Versions:
        return Versions(*self._expected)

    @property
    def actual(self) -> Versions:
        return Versions(*self._actual)


class MergeConflictError(Error):
    """A merge or a revert has conflicts for which no side was chosen. `conflicts` also has those that had one."""

    code = "Hedgerow.ClientError.History.MergeConflict"
    conflicts: tuple[Conflict, ...] = ()


class InternalError(Error):
    """A fault in Hedgerow."""

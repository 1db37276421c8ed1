"""Hedgerow, a graph database that speaks Cypher, inside your process.

>>> import hedgerow
>>> with hedgerow.open(":memory:") as db:
...     db.execute("CREATE (p:Plant {name: $name}) RETURN p.name", {"name": "Hazel"}).rows()
[('Hazel',)]
"""

from . import _core
from ._database import Database, Transaction, open
from ._result import Counters, PlanStep, Result
from ._tables import ImportSummary
from ._values import Duration, Node, Path, Point, Relationship
from .errors import (
    ArgumentError,
    CancelledError,
    ClosedError,
    ConflictError,
    ConstraintError,
    CorruptionError,
    CypherArithmeticError,
    CypherSemanticError,
    CypherSyntaxError,
    CypherTypeError,
    DatabaseLockedError,
    DatabaseNotFoundError,
    EntityNotFoundError,
    Error,
    ExecutionError,
    InputError,
    InternalError,
    MemoryLimitError,
    NewerFormatError,
    ParameterMissingError,
    ProcedureError,
    ReadOnlyError,
    SchemaError,
    StorageError,
    TimedOutError,
    UnsupportedError,
)

__version__: str = _core.version

__all__ = [
    "ArgumentError",
    "CancelledError",
    "ClosedError",
    "ConflictError",
    "ConstraintError",
    "CorruptionError",
    "Counters",
    "CypherArithmeticError",
    "CypherSemanticError",
    "CypherSyntaxError",
    "CypherTypeError",
    "Database",
    "DatabaseLockedError",
    "DatabaseNotFoundError",
    "Duration",
    "EntityNotFoundError",
    "Error",
    "ExecutionError",
    "ImportSummary",
    "InputError",
    "InternalError",
    "MemoryLimitError",
    "NewerFormatError",
    "Node",
    "ParameterMissingError",
    "Path",
    "PlanStep",
    "Point",
    "ProcedureError",
    "ReadOnlyError",
    "Relationship",
    "Result",
    "SchemaError",
    "StorageError",
    "TimedOutError",
    "Transaction",
    "UnsupportedError",
    "open",
]

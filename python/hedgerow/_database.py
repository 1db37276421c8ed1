"""Databases and transactions."""

import math
import os
import threading
import weakref
from collections.abc import Mapping, Sequence
from types import TracebackType
from typing import Literal, Self

from . import _core
from ._history import Versions
from ._result import Result
from ._tables import ImportSummary, StrPath, Table, encoded_path, endpoint_of, paths_of, stream_of
from ._versioning import Ref, Versioning, expectation_of, text_of
from .errors import ArgumentError


def _after_fork() -> None:
    _core.disown_all()
    _core.set_main_thread(threading.get_ident())


_core.set_main_thread(threading.main_thread().ident or 0)
os.register_at_fork(after_in_child=_after_fork)


def _milliseconds(timeout: float) -> int:
    if not timeout > 0:
        raise ArgumentError(f"A timeout must be a positive number of seconds, not {timeout!r}")
    return math.ceil(min(timeout, 1e9) * 1000)


def _positive(name: str, number: int | None) -> int:
    """Zero stands for the default."""
    if number is not None and not (isinstance(number, int) and 0 < number < 2**63):
        raise ArgumentError(f"{name} must be a positive integer, not {number!r}")
    return number or 0


def open(
    path: StrPath,
    *,
    read_only: bool = False,
    create: bool = True,
    threads: int | None = None,
    memory_limit: int | str | None = None,
    import_folder: StrPath | None = None,
    import_urls: Sequence[str] = (),
    commit_retries: int = 5,
    auto_index_memory: int | str | None = None,
) -> "Database":
    """Opens the database in a directory or at s3://bucket/prefix, or with ":memory:" one that lasts until closed.

    One handle at a time may write to a directory, and any number that are `read_only` follow it. `threads` and
    `memory_limit` (bytes, or text such as "512MB") bound each query. With `import_folder`, `LOAD CSV` reads only below
    that folder. It fetches only URLs below `import_urls`. In S3 several processes may write, and a commit that loses
    to another's is tried again `commit_retries` times. `auto_index_memory` bounds the indexes that the engine builds
    by itself, and 0 turns them off.
    """
    if not (isinstance(commit_retries, int) and 0 <= commit_retries < 2**30):
        raise ArgumentError(f"commit_retries must be an integer from 0 up, not {commit_retries!r}")
    if isinstance(auto_index_memory, str):
        auto_index_memory = _core.parse_size(auto_index_memory)
    connection = _core.Connection(
        encoded_path(path),
        bool(read_only),
        bool(create),
        _positive("threads", threads),
        _positive("memory_limit", _core.parse_size(memory_limit) if isinstance(memory_limit, str) else memory_limit),
        b"" if import_folder is None else encoded_path(import_folder),
        [import_urls] if isinstance(import_urls, str) else list(import_urls),
        commit_retries,
        -1 if auto_index_memory is None else auto_index_memory and _positive("auto_index_memory", auto_index_memory),
    )
    return Database(connection, _Family(os.fsdecode(path), connection))


class _Family:
    """The handles on one open database."""

    def __init__(self, path: str, first: _core.Connection) -> None:
        self.path = path
        self._first = weakref.ref(first)
        self._others: set[weakref.ref[_core.Connection]] = set()
        self._is_closed = False

    def add(self, connection: _core.Connection) -> None:
        self._others.add(weakref.ref(connection, self._others.discard))
        if self._is_closed:  # By another thread, just now.
            connection.close()

    def close(self, connection: _core.Connection) -> None:
        if connection is self._first():
            self._is_closed = True
            for reference in self._others.copy():
                if other := reference():
                    other.close()
        connection.close()


class Database(Versioning):
    """A handle on a branch or a commit, which threads may share. Leaving its `with` block closes it."""

    __slots__ = ("__weakref__", "_family", "_id_keys")

    def __init__(self, connection: _core.Connection, family: _Family) -> None:
        self._connection = connection
        self._family = family
        self._id_keys: dict[str, str] = {}

    def at(self, reference: Ref) -> "Database":
        """Another handle on this database. It follows a branch, and stays at the commit of any other reference."""
        handle = Database(self._connection.at(text_of(reference)), self._family)
        handle._id_keys.update(self._id_keys)
        self._family.add(handle._connection)
        return handle

    def create_branch(self, name: str, at: Ref | None = None, *, actor: str = "") -> "Database":
        """Starts a branch at a reference, or else where this handle is, and returns a handle on it."""
        self._call("branch.create", name, at, actor=actor)
        return self.at(name)

    def execute(
        self,
        statement: str,
        parameters: Mapping[str, object] | None = None,
        *,
        timeout: float | None = None,
        actor: str = "",
        message: str = "",
        if_commit: int | None = None,
        if_versions: Versions | None = None,
    ) -> Result:
        """Runs one statement as a transaction of its own, and returns once what it wrote is durable.

        It never fails for contention. `timeout` is in seconds, and the commit records `actor` and `message`.
        A write raises `ExpectationError` unless the branch is at `if_commit`, and has `if_versions`.
        """
        milliseconds = 0 if timeout is None else _milliseconds(timeout)
        expected = expectation_of(if_commit, if_versions)
        return Result(self._connection.execute(statement, parameters, milliseconds, actor, message, expected))

    def transaction(
        self,
        *,
        serializable: bool = False,
        actor: str = "",
        message: str = "",
        if_commit: int | None = None,
        if_versions: Versions | None = None,
    ) -> "Transaction":
        """Begins a transaction. Its `with` block commits it, or rolls it back if an exception leaves the block."""
        expected = expectation_of(if_commit, if_versions)
        return Transaction(_core.Transaction(self._connection, bool(serializable), expected), actor, message)

    def import_nodes(
        self,
        label: str | Sequence[str],
        table: Table,
        *,
        id: str | None = None,
        upsert: bool = False,
        actor: str = "",
        message: str = "",
        if_commit: int | None = None,
        if_versions: Versions | None = None,
    ) -> ImportSummary:
        """Makes a node of each row, in one commit. Each column becomes a property.

        `table` is any Arrow stream (from pyarrow, pandas or polars, say), the path of a Parquet file or folder, or
        dicts. The column `id` must be unique under the label; with `upsert`, a row updates the node that has its id.
        """
        labels = [label] if isinstance(label, str) else list(label)
        what = _core.Import()
        what.add_node_table(stream_of(table, [id] if id else []), labels, id or "")
        summary = self._import(what, upsert, actor, message, expectation_of(if_commit, if_versions))
        if id:
            self._id_keys.update(dict.fromkeys(labels, id))
        return summary

    def import_relationships(
        self,
        type: str,
        table: Table,
        *,
        source: Sequence[str],
        target: Sequence[str],
        upsert: bool = False,
        actor: str = "",
        message: str = "",
        if_commit: int | None = None,
        if_versions: Versions | None = None,
    ) -> ImportSummary:
        """Makes a relationship of each row, in one commit. The other columns become its properties.

        `source` and `target` are each (label, column) or (label, column, key): the column holds values of the nodes'
        property `key`. That defaults to the `id` column of this handle's last `import_nodes` for the label, or else
        to "id", or else to the column's name. With `upsert`, a row updates a relationship between the same nodes.
        """
        ends = endpoint_of(source, self._id_keys), endpoint_of(target, self._id_keys)
        what = _core.Import()
        what.add_relationship_table(stream_of(table, [column for _, column, _ in ends]), type, *ends)
        return self._import(what, upsert, actor, message, expectation_of(if_commit, if_versions))

    def import_files(
        self,
        folder: StrPath | None = None,
        *,
        nodes: Mapping[str, StrPath | Sequence[StrPath]] | None = None,
        relationships: Mapping[str, StrPath | Sequence[StrPath]] | None = None,
        hyperedges: Mapping[str, StrPath | Sequence[StrPath]] | None = None,
        hif: StrPath | None = None,
        upsert: bool = False,
        actor: str = "",
        message: str = "",
        if_commit: int | None = None,
        if_versions: Versions | None = None,
    ) -> ImportSummary:
        """Loads CSV, JSON Lines or HIF files, or the folder of an export, in one commit, as `hedgerow import` does.

        The keys are labels, such as "Person" or "Person:Author", and types. With "" the files must name them.
        """
        what = _core.Import()
        if folder is not None:
            what.set_folder(encoded_path(folder))
        for labels, paths in (nodes or {}).items():
            what.add_node_files(labels.split(":") if labels else [], paths_of(paths))
        for name, paths in (relationships or {}).items():
            what.add_relationship_files(name, paths_of(paths))
        for name, paths in (hyperedges or {}).items():
            what.add_hyperedge_files(name, paths_of(paths))
        if hif is not None:
            what.add_hif_file(encoded_path(hif))
        return self._import(what, upsert, actor, message, expectation_of(if_commit, if_versions))

    def _import(
        self, what: _core.Import, upsert: bool, actor: str, message: str, expected: _core.Versions
    ) -> ImportSummary:
        return ImportSummary(**self._connection.run_import(what, bool(upsert), actor, message, expected))

    def export(self, path: StrPath, *, format: Literal["csv", "cypher", "hif"] = "csv") -> None:
        """Writes the graph to a folder of CSV files, a script or a HIF file, as `hedgerow export` does."""
        formats = ("csv", "cypher", "hif")
        if format not in formats:
            raise ArgumentError(f"The format must be 'csv', 'cypher' or 'hif', not {format!r}")
        self._connection.export(encoded_path(path), formats.index(format))

    def interrupt(self) -> None:
        """Cancels what other threads are running on this handle now. They get `CancelledError`."""
        self._connection.interrupt()

    def close(self) -> None:
        """Cancels what is running, and rolls back open transactions.

        The handle from `open` also closes all that were made from it, which lets another process write.
        """
        self._family.close(self._connection)

    @property
    def closed(self) -> bool:
        return not self._connection.is_open()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        place = "" if self.reference == "main" else f" at {self.reference}"
        return f"<hedgerow.Database {self._family.path!r}{place}{', closed' if self.closed else ''}>"


class Transaction:
    """Sees the graph as it was when it began, and its own changes. It is for one thread at a time.

    A statement that fails rolls it back. So does dropping it without a commit.
    """

    __slots__ = ("_actor", "_is_settled", "_message", "_transaction")

    def __init__(self, transaction: _core.Transaction, actor: str, message: str) -> None:
        self._transaction = transaction
        self._actor = actor
        self._message = message
        self._is_settled = False

    def execute(
        self, statement: str, parameters: Mapping[str, object] | None = None, *, timeout: float | None = None
    ) -> Result:
        milliseconds = 0 if timeout is None else _milliseconds(timeout)
        return Result(self._transaction.execute(statement, parameters, milliseconds))

    def commit(self) -> int:
        """Returns the commit's number once it is durable. Raises `ConflictError` if another transaction has won."""
        self._is_settled = True
        return self._transaction.commit(self._actor, self._message)

    def rollback(self) -> None:
        self._is_settled = True
        self._transaction.rollback()

    @property
    def closed(self) -> bool:
        return not self._transaction.is_open()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if kind is not None:
            self.rollback()
        elif not self._is_settled:
            # Raises if the block caught a statement's error, so that lost changes do not pass for committed.
            self.commit()

"""What an import takes and gives."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from ._optional import require
from .errors import CypherTypeError, InputError


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


StrPath: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = ArrowStream | StrPath | Mapping[str, Any] | Sequence[Mapping[str, Any]]


@dataclass(frozen=True, slots=True)
class ImportSummary:
    """What an import did. `notes` say what it assumed or left out."""

    commit: int
    nodes_created: int
    nodes_updated: int
    relationships_created: int
    relationships_updated: int
    notes: list[str]
    hyperedges_created: int = 0
    hyperedges_updated: int = 0


def _read_parquet(path: str) -> Any:
    parquet = require("pyarrow.parquet", "Reading Parquet")
    try:
        # An absolute path is never taken for the address of a remote store.
        return parquet.read_table(os.path.abspath(path))
    except FileNotFoundError as error:
        raise InputError(f"{path}: there is no such file") from error
    except (OSError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"{path}: cannot read it as Parquet (import_files reads CSV and JSON Lines): {error}"
        ) from error


def _from_objects(source: Any) -> Any:
    pyarrow = require("pyarrow", "Importing dicts or a pandas frame")
    try:
        if isinstance(source, Mapping):
            return pyarrow.table(dict(source))
        if isinstance(source, Sequence):
            keys = dict.fromkeys(key for row in source for key in row)
            return pyarrow.table({key: [row.get(key) for row in source] for key in keys})
        # An index with a name is data. One without is what sorting or filtering left behind.
        named = [name for name in source.index.names if name is not None and name not in source.columns]
        return pyarrow.Table.from_pandas(source.reset_index(named) if named else source, preserve_index=False)
    except (TypeError, ValueError, OverflowError, NotImplementedError) as error:
        raise InputError(f"The data cannot be a table, whose columns each have one type: {error}") from error


def stream_of(table: Any, needed: Sequence[str]) -> object:
    """The capsule of an Arrow stream with the table's rows. An empty list of rows has the `needed` columns."""
    if isinstance(table, list | tuple) and not table:
        table = {column: [] for column in needed}
    pandas = sys.modules.get("pandas")
    is_rows = isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table)
    if isinstance(table, str | os.PathLike):
        table = _read_parquet(os.fspath(table))
    elif is_rows or isinstance(table, Mapping) or (pandas and isinstance(table, pandas.DataFrame)):
        table = _from_objects(table)
    elif not hasattr(table, "__arrow_c_stream__"):
        raise CypherTypeError(f"A table must be an Arrow stream, a Parquet file or dicts, not {type(table).__name__}")
    return table.__arrow_c_stream__()


def endpoint_of(parts: Sequence[str], id_keys: Mapping[str, str]) -> tuple[str, str, str]:
    """The label, the column and the key, which may be empty."""
    if isinstance(parts, str) or len(parts) not in (2, 3):
        raise CypherTypeError(f"An endpoint must be (label, column) or (label, column, key), not {parts!r}")
    return parts[0], parts[1], parts[2] if len(parts) == 3 else id_keys.get(parts[0], "")


def paths_of(paths: StrPath | Sequence[StrPath]) -> list[bytes]:
    return [encoded_path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def encoded_path(path: StrPath) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise InputError("A path cannot hold a NUL character")
    return encoded

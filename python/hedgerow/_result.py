"""What a statement returned and did."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from . import _core, _display
from ._optional import require

_ROWS_AT_A_TIME = 1024


@dataclass(frozen=True, slots=True)
class Counters:
    """What a statement changed, counted as Neo4j counts it."""

    nodes_created: int = 0
    nodes_deleted: int = 0
    relationships_created: int = 0
    relationships_deleted: int = 0
    properties_set: int = 0
    labels_added: int = 0
    labels_removed: int = 0
    indexes_added: int = 0
    indexes_removed: int = 0
    constraints_added: int = 0
    constraints_removed: int = 0
    hyperedges_created: int = 0
    hyperedges_deleted: int = 0


@dataclass(frozen=True, slots=True)
class PlanStep:
    """One operator of a plan. Names and details are for people, and may change. `PROFILE` sets the last two."""

    name: str
    details: str
    depth: int
    estimated_rows: float
    rows: int | None = None
    seconds: float | None = None


class Result:
    """All the rows of a statement. It may be read any number of times, also after its database is closed."""

    __slots__ = ("_result",)

    def __init__(self, result: _core.Result) -> None:
        self._result = result

    @property
    def columns(self) -> list[str]:
        return self._result.columns()

    @property
    def commit(self) -> int:
        """The commit that the statement made; or if it made none, the one that it read."""
        return self._result.commit()

    @property
    def counters(self) -> Counters:
        return Counters(**self._result.counters())

    @property
    def plan(self) -> list[PlanStep] | None:
        """The steps in the order in which rows pass through them, under `EXPLAIN` and `PROFILE`."""
        steps = self._result.plan()
        return None if steps is None else [PlanStep(*step) for step in steps]

    def rows(self) -> list[tuple[Any, ...]]:
        return self._result.all_rows()

    def dicts(self) -> list[dict[str, Any]]:
        """The rows, each by the names of the columns."""
        columns = self.columns
        return [dict(zip(columns, row, strict=True)) for row in self]

    def __len__(self) -> int:
        return self._result.row_count()

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        for begin in range(0, len(self), _ROWS_AT_A_TIME):
            yield from self._result.rows(begin, begin + _ROWS_AT_A_TIME)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """Arrow's PyCapsule interface, through which polars, DuckDB and others read the result."""
        return self._result.arrow_stream()

    def to_arrow(self) -> Any:
        """A `pyarrow.Table`."""
        return require("pyarrow", "to_arrow()").table(self)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame`. A column that has no pandas type holds the objects that `rows()` gives."""
        pandas = require("pandas", "to_pandas()")
        types = require("pyarrow", "to_pandas()").types
        tests = (types.is_floating, types.is_boolean, types.is_timestamp, types.is_duration)

        def series(position: int, column: Any) -> Any:
            if types.is_integer(column.type):
                # As floats, which is how NumPy has gaps, long integers would be rounded.
                return column.to_pandas(types_mapper=lambda _: pandas.Int64Dtype() if column.null_count else None)
            if any(test(column.type) for test in tests):
                return column.to_pandas()
            objects = self._result.column(position)
            is_text = types.is_string(column.type) and all(item is None or isinstance(item, str) for item in objects)
            return column.to_pandas() if is_text else pandas.Series(objects, dtype=object)

        table = self.to_arrow()
        return pandas.DataFrame({name: series(i, table.column(i)) for i, name in enumerate(self.columns)})

    def _shown(self) -> tuple[list[str], list[tuple[str, ...]], str]:
        if (plan := self.plan) is not None and not len(self):
            steps = [("  " * step.depth + step.name, step.details, f"{step.estimated_rows:,.0f}") for step in plan]
            return ["operator", "details", "estimated rows"], [*steps], "The plan"
        rows = self._result.shown_rows(_display.SHOWN_ROWS)
        count = f"{len(self):,} row{'' if len(self) == 1 else 's'}"
        parts = [f"The first {len(rows)} of {count}" if len(rows) < len(self) else count]
        parts += (f"{name.replace('_', ' ')}: {number:,}" for name, number in self._result.counters().items() if number)
        return self.columns, rows, ", ".join(parts)

    def __repr__(self) -> str:
        return _display.as_text(*self._shown())

    def _repr_html_(self) -> str:
        return _display.as_html(*self._shown())

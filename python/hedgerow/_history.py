"""What the calls on branches, history and upkeep give."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from ._values import Hyperedge, Node, Relationship

Side: TypeAlias = Literal["ours", "theirs"]
Subject: TypeAlias = Literal["node", "relationship", "hyperedge", "index", "constraint", "metadata"]


@dataclass(frozen=True, slots=True)
class Reference:
    """A branch or a tag."""

    name: str
    commit: int
    protected: bool = False


@dataclass(frozen=True, slots=True)
class Commit:
    """A merge has two `parents`, its branch's own first. 0 is the empty graph."""

    number: int
    parents: tuple[int, ...]
    branch: str
    time: datetime.datetime
    actor: str
    message: str


@dataclass(frozen=True, slots=True)
class Change:
    """`before` and `after` are the entity, or the statement that creates the index or constraint of that `name`."""

    change: Literal["added", "removed", "changed"]
    kind: Subject
    id: int | None
    element_id: str | None
    name: str | None
    before: Node | Relationship | Hyperedge | str | None
    after: Node | Relationship | Hyperedge | str | None


@dataclass(frozen=True, slots=True)
class FeedEntry(Change):
    """A change, with the commit that brought it to the branch. `cursor` resumes the feed just after it."""

    commit: int
    time: datetime.datetime
    actor: str
    message: str
    cursor: str


@dataclass(frozen=True, slots=True)
class Versions:
    """The commit of a branch's head, and for labels and types the commit that last changed one of their entities."""

    commit: int | None = None
    labels: Mapping[str, int] = field(default_factory=dict)
    types: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Conflict:
    """For a "value" conflict, `base`, `ours` and `theirs` are those of the property `key`; else as in a `Change`."""

    id: str
    conflict: Literal["value", "deleted", "orphan", "duplicate key", "constraint", "schema"]
    kind: Subject
    entity: int | None
    element_id: str | None
    key: str | None
    base: Any
    ours: Any
    theirs: Any
    description: str
    resolution: Side | None


@dataclass(frozen=True, slots=True)
class MergeResult:
    """`commit` is the head afterwards. `unified` maps the id of each node that gave way to that of the one kept."""

    status: Literal["up to date", "fast-forward", "merged", "conflict"]
    commit: int
    conflicts: tuple[Conflict, ...]
    unified: Mapping[int, int]


@dataclass(frozen=True, slots=True)
class OptimizeReport:
    rewritten: bool
    indexes_created: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class CleanupReport:
    """All commits from `oldest_commit` on are retained, and the earlier ones in `kept`."""

    oldest_commit: int
    kept: tuple[int, ...]
    files_removed: int
    files_waiting: int


@dataclass(frozen=True, slots=True)
class BackupReport:
    """`commit` is the head of main in the copy."""

    commit: int
    files_copied: int
    bytes_copied: int


def _node_element_id(number: int) -> str:
    return f"4:hedgerow:{number}"


def _state_of(value: Any) -> Any:
    """The procedures give an entity as a map, since it may be no part of the graph that a query reads."""
    if not isinstance(value, dict):
        return value
    if "labels" in value:
        return Node(_node_element_id(value["id"]), frozenset(value["labels"]), value["properties"])
    if "members" in value:
        nodes = {key: [_node_element_id(node) for node in value[key]] for key in ("members", "sources", "targets")}
        return Hyperedge(f"5:hedgerow:{value['id']}", value | nodes)
    ends = _node_element_id(value["source"]), _node_element_id(value["target"])
    return Relationship(f"5:hedgerow:{value['id']}", value["type"], *ends, value["properties"])


def fields_of(record: dict[str, Any]) -> dict[str, Any]:
    """Those of a `Change`, a `FeedEntry` or a `Conflict`, from a procedure's record of one."""
    fields = {"element_id" if key == "elementId" else key: value for key, value in record.items()}
    if record.get("conflict") != "value":
        for key in fields.keys() & {"before", "after", "base", "ours", "theirs"}:
            fields[key] = _state_of(fields[key])
    return fields

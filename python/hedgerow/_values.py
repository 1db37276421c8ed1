"""The Cypher values that Python has no type for."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, SupportsIndex


class _Entity(Mapping[str, Any]):
    """Reads as the mapping of its properties, and is equal to any other copy of the same entity."""

    __slots__ = ("element_id", "properties")

    element_id: str
    properties: dict[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.properties[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.properties)

    def __len__(self) -> int:
        return len(self.properties)

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Entity) and self.element_id == other.element_id

    def __hash__(self) -> int:
        return hash(self.element_id)


class Node(_Entity):
    """A copy of a node as a statement returned it."""

    __slots__ = ("labels",)

    def __init__(self, element_id: str, labels: frozenset[str], properties: dict[str, Any]) -> None:
        self.element_id = element_id
        self.labels = labels
        self.properties = properties

    def __repr__(self) -> str:
        return f"Node({self.element_id!r}, labels={sorted(self.labels)!r}, properties={self.properties!r})"


class Relationship(_Entity):
    """A copy of a relationship. `source` and `target` are the element ids of its nodes."""

    __slots__ = ("source", "target", "type")

    def __init__(self, element_id: str, type: str, source: str, target: str, properties: dict[str, Any]) -> None:
        self.element_id = element_id
        self.type = type
        self.source = source
        self.target = target
        self.properties = properties

    def __repr__(self) -> str:
        ends = f"source={self.source!r}, target={self.target!r}"
        return f"Relationship({self.element_id!r}, type={self.type!r}, {ends}, properties={self.properties!r})"


class Hyperedge(_Entity):
    """A copy of a hyperedge. `members`, `sources` and `targets` are element ids of nodes, and `member_properties`
    has a dict for each member."""

    __slots__ = ("member_properties", "members", "sources", "targets", "type")

    def __init__(self, element_id: str, parts: Mapping[str, Any]) -> None:
        self.element_id = element_id
        self.type: str = parts["type"]
        self.members: tuple[str, ...] = tuple(parts["members"])
        self.sources: tuple[str, ...] = tuple(parts["sources"])
        self.targets: tuple[str, ...] = tuple(parts["targets"])
        self.member_properties: tuple[dict[str, Any], ...] = tuple(
            parts.get("memberProperties") or ({} for _ in self.members)
        )
        self.properties = parts["properties"]

    def __repr__(self) -> str:
        is_directed = not self.members == self.sources == self.targets
        nodes = f"sources={self.sources!r}, targets={self.targets!r}" if is_directed else f"members={self.members!r}"
        return f"Hyperedge({self.element_id!r}, type={self.type!r}, {nodes}, properties={self.properties!r})"


@dataclass(frozen=True, slots=True)
class Path:
    """`relationships[i]` joins `nodes[i]` and `nodes[i + 1]`, in either direction."""

    nodes: tuple[Node, ...]
    relationships: tuple[Relationship | Hyperedge, ...]


@dataclass(frozen=True, slots=True)
class Point:
    """`srid` is 7203 for a plane and 4326 for longitude (`x`) and latitude (`y`); with `z`, 9157 and 4979."""

    srid: int
    x: float
    y: float
    z: float | None = None


@dataclass(frozen=True, slots=True)
class Duration:
    """A duration that a `timedelta` cannot hold, such as one with months."""

    months: int = 0
    days: int = 0
    seconds: int = 0
    nanoseconds: int = 0


class FineTime(datetime.time):
    """A time with digits beyond the microsecond, which it takes back into Cypher. Python's operators ignore them."""

    nanosecond = 0

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return (*super().__reduce_ex__(protocol), self.__dict__)


class FineDateTime(datetime.datetime):
    """Likewise a date and time. The attribute has the name and the meaning that it has in pandas."""

    nanosecond = 0

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return (*super().__reduce_ex__(protocol), self.__dict__)

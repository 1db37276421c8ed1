"""What the extension calls for the values that are not of Python's plain types."""

import datetime as dt
import functools
import sys
from collections.abc import Mapping, Sequence, Set, ValuesView
from typing import Any

from ._core import Value
from ._values import Duration, FineDateTime, FineTime, Hyperedge, Node, Path, Point, Relationship
from .errors import ArgumentError, CypherTypeError

_EPOCH = dt.datetime(1970, 1, 1)
_EPOCH_ORDINAL = _EPOCH.toordinal()
_SECOND = 10**9
_DAY = 86_400 * _SECOND
# The methods by which PyTorch, polars and pyarrow give plain values.
_UNWRAPPERS = ("tolist", "to_list", "to_dicts", "to_pylist", "as_py")


def make_node(element_id: str, labels: tuple[str, ...], properties: dict[str, Any]) -> Node:
    return Node(element_id, frozenset(labels), properties)


make_relationship = Relationship
make_point = Point


def make_hyperedge(parts: dict[str, Any]) -> Hyperedge:
    return Hyperedge(parts["elementId"], parts)


def make_path(nodes: list[Node], relationships: list[Relationship | Hyperedge]) -> Path:
    return Path(tuple(nodes), tuple(relationships))


def _beyond_python() -> ArgumentError:
    return ArgumentError("Python's dates reach only from year 1 to 9999; return this one through toString()")


def make_date(days: int) -> dt.date:
    try:
        return dt.date.fromordinal(_EPOCH_ORDINAL + days)
    except (ValueError, OverflowError):
        raise _beyond_python() from None


@functools.lru_cache(maxsize=1024)
def _time_zone(offset: int, name: str) -> dt.tzinfo:
    if name:
        import zoneinfo

        try:
            return zoneinfo.ZoneInfo(name)
        except (zoneinfo.ZoneInfoNotFoundError, ValueError):
            pass  # Such as "UTC+01:00", which is its offset.
    return dt.timezone(dt.timedelta(seconds=offset))


def make_time(nanoseconds: int, offset: int | None) -> dt.time:
    microseconds, nanosecond = divmod(nanoseconds, 1000)
    clock = _EPOCH + dt.timedelta(microseconds=microseconds)
    zone = None if offset is None else _time_zone(offset, "")
    if not nanosecond:
        return dt.time(clock.hour, clock.minute, clock.second, clock.microsecond, zone)
    fine = FineTime(clock.hour, clock.minute, clock.second, clock.microsecond, zone)
    fine.nanosecond = nanosecond
    return fine


def make_datetime(seconds: int, nanoseconds: int, offset: int | None, zone: str) -> dt.datetime:
    microseconds, nanosecond = divmod(nanoseconds, 1000)
    try:
        moment = _EPOCH + dt.timedelta(0, seconds + (offset or 0), microseconds)
    except OverflowError:
        raise _beyond_python() from None
    if offset is not None:
        # The clock shows this time twice, or Python has other rules for the zone. The instant is what must hold.
        wanted = dt.timedelta(seconds=offset)
        moment = moment.replace(tzinfo=_time_zone(offset, zone))
        if moment.utcoffset() != wanted:
            moment = moment.replace(fold=1)
        if moment.utcoffset() != wanted:
            moment = moment.replace(tzinfo=_time_zone(offset, ""), fold=0)
    if not nanosecond:
        return moment
    fine = FineDateTime(*moment.timetuple()[:6], moment.microsecond, moment.tzinfo, fold=moment.fold)
    fine.nanosecond = nanosecond
    return fine


def make_duration(months: int, days: int, seconds: int, nanoseconds: int) -> dt.timedelta | Duration:
    if months == 0 and nanoseconds % 1000 == 0 and abs(days + seconds // 86_400) < dt.timedelta.max.days:
        return dt.timedelta(days, seconds, nanoseconds // 1000)
    return Duration(months, days, seconds, nanoseconds)


def parameters_as_dict(parameters: object) -> dict[object, object]:
    if not isinstance(parameters, Mapping):
        raise CypherTypeError(f"Parameters must be a mapping of names to values, not {type(parameters).__name__}")
    return dict(parameters)


def _fraction(value: dt.time | dt.datetime) -> int:
    nanosecond: int = getattr(value, "nanosecond", 0)
    return value.microsecond * 1000 + nanosecond


def _second_of_day(value: dt.time | dt.datetime) -> int:
    return (value.hour * 60 + value.minute) * 60 + value.second


def _offset(value: dt.time | dt.datetime) -> int | None:
    if value.tzinfo is None:
        return None
    offset = value.utcoffset()
    if offset is None or offset.microseconds:
        raise ArgumentError(f"{value!r} has no fixed offset from UTC in whole seconds")
    return offset.days * 86_400 + offset.seconds


def _from_datetime(value: dt.datetime) -> Value:
    seconds = (value.toordinal() - _EPOCH_ORDINAL) * 86_400 + _second_of_day(value)
    offset = _offset(value)
    if offset is None:
        return Value.local_datetime(seconds, _fraction(value))
    # zoneinfo and pytz each have a word for the name.
    name = getattr(value.tzinfo, "key", None) or getattr(value.tzinfo, "zone", None) or ""
    return Value.datetime(seconds - offset, _fraction(value), offset, name)


def _from_span(months: int, days: int, nanoseconds: int) -> Value:
    seconds, fraction = divmod(nanoseconds, _SECOND)
    if any(not -(2**63) <= part < 2**63 for part in (months, days, seconds)):
        raise ArgumentError("A part of a duration does not fit in 64 bits")
    return Value.duration(months, days, seconds, fraction)


def _from_nanoseconds(total: int) -> Value:
    """An hour back is -PT1H, where Python has it as a day back and 23 hours on."""
    days = abs(total) // _DAY * (1 if total >= 0 else -1)
    return _from_span(0, days, total - days * _DAY)


def _from_numpy(value: Any) -> object:
    """`tolist` turns the finest times into bare integers."""
    if value.dtype.kind not in "mM":
        return value.tolist()
    if value.ndim > 0:
        return list(value)
    plain = value.item()
    if not isinstance(plain, int):
        return plain
    if value.dtype.name not in ("datetime64[ns]", "timedelta64[ns]"):
        raise ArgumentError(f"{value!r} is out of range, or in a unit that cannot be converted")
    return Value.local_datetime(*divmod(plain, _SECOND)) if value.dtype.kind == "M" else _from_nanoseconds(plain)


def simplify(value: object) -> object:
    """Returns what stands for a parameter, in types that are a step closer to those of Cypher."""
    if (pandas := sys.modules.get("pandas")) and (value is pandas.NaT or value is pandas.NA):
        return None
    match value:
        case dt.datetime():
            return _from_datetime(value)
        case dt.date():
            return Value.date(value.toordinal() - _EPOCH_ORDINAL)
        case dt.time():
            return Value.time(_second_of_day(value) * _SECOND + _fraction(value), _offset(value))
        case dt.timedelta():
            fraction = value.microseconds * 1000 + getattr(value, "nanoseconds", 0)
            return _from_nanoseconds(value.days * _DAY + value.seconds * _SECOND + fraction)
        case Duration():
            return _from_span(value.months, value.days, value.seconds * _SECOND + value.nanoseconds)
        case Point():
            return Value.point(value.srid, value.x, value.y, value.z)
        case Node() | Relationship() | Hyperedge() | Path():
            raise CypherTypeError(f"A {type(value).__name__} cannot be a parameter; pass an element_id or properties")
        case bytearray() | memoryview(format="B"):
            return bytes(value)
        case Mapping():
            return dict(value)
    if (numpy := sys.modules.get("numpy")) and isinstance(value, numpy.ndarray | numpy.generic):
        plain = _from_numpy(value)
        if type(plain) is not type(value):
            return plain
    elif pandas and isinstance(value, pandas.DataFrame | pandas.Series):
        # pandas writes a gap as NaN, even among text.
        objects = value.astype(object).where(value.notna(), None)
        return objects.to_dict("records") if value.ndim == 2 else objects.tolist()
    elif isinstance(value, Sequence | Set | ValuesView):
        return list(value)
    elif method := next((name for name in _UNWRAPPERS if hasattr(value, name)), None):
        return getattr(value, method)()
    raise CypherTypeError(f"A parameter cannot be of the type {type(value).__name__}")

import collections
import copy
import datetime as dt
import decimal
import math
import pickle
import types
from zoneinfo import ZoneInfo

import hedgerow
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

OSLO = ZoneInfo("Europe/Oslo")
WEST = dt.timezone(-dt.timedelta(hours=3, minutes=30))

PAIRS = [
    ("null", None),
    ("true", True),
    ("-9223372036854775808", -(2**63)),
    ("0.1", 0.1),
    ("'hæssel\\u0000🌰'", "hæssel\0🌰"),
    ("[1, [2.0, 'a'], null]", [1, [2.0, "a"], None]),
    ("{a: {b: []}}", {"a": {"b": []}}),
    ("date('0001-01-01')", dt.date.min),
    ("localtime('23:59:59.999999')", dt.time.max),
    ("time('01:02:03-03:30')", dt.time(1, 2, 3, tzinfo=WEST)),
    ("localdatetime('1969-12-31T23:59:59.5')", dt.datetime(1969, 12, 31, 23, 59, 59, 500_000)),
    ("localdatetime('9999-12-31T23:59:59.999999')", dt.datetime.max),
    ("datetime('2025-01-31T12:00Z')", dt.datetime(2025, 1, 31, 12, tzinfo=dt.UTC)),
    ("datetime('2025-01-31T12:00-03:30')", dt.datetime(2025, 1, 31, 12, tzinfo=WEST)),
    ("datetime('2025-10-26T02:30+02:00[Europe/Oslo]')", dt.datetime(2025, 10, 26, 2, 30, tzinfo=OSLO)),
    ("datetime('2025-10-26T02:30+01:00[Europe/Oslo]')", dt.datetime(2025, 10, 26, 2, 30, tzinfo=OSLO, fold=1)),
    ("duration('P2DT3.5S')", dt.timedelta(2, 3.5)),
    ("duration('PT-1H-0.25S')", -dt.timedelta(hours=1, seconds=0.25)),
    ("duration('P1Y2DT3S')", hedgerow.Duration(12, 2, 3)),
    ("duration('PT0.000000001S')", hedgerow.Duration(nanoseconds=1)),
    ("point({x: 1, y: 2})", hedgerow.Point(7203, 1.0, 2.0)),
    ("point({longitude: 10.7, latitude: 59.9, height: 3})", hedgerow.Point(4979, 10.7, 59.9, 3.0)),
]


@pytest.mark.parametrize(("literal", "value"), PAIRS)
def test_a_value_is_the_same_both_ways(value_of, literal, value):
    assert repr(value_of(literal)) == repr(value)
    assert value_of(f"apoc.convert.toJson($x) = apoc.convert.toJson({literal})", value) is True


def test_bytes_and_odd_floats(value_of):
    for blob in (b"\0\xff", bytearray(b"\0\xff"), memoryview(b"\0\xff")):
        assert value_of("$x", blob) == b"\0\xff"
    assert repr(value_of("$x", [math.nan, -math.inf, -0.0])) == "[nan, -inf, -0.0]"


@pytest.mark.parametrize(
    "literal",
    [
        "localtime('01:02:03.123456789')",
        "time('01:02:03.000000001+02:00')",
        "localdatetime('1960-01-01T00:00:00.123456789')",
        "datetime('2025-10-26T02:30:00.123456789+01:00[Europe/Oslo]')",
    ],
)
def test_nanoseconds_find_their_way_back(value_of, literal):
    value = value_of(literal)
    assert isinstance(value, dt.time | dt.datetime)
    for same in (value, copy.deepcopy(value), pickle.loads(pickle.dumps(value))):
        assert value_of(f"$x = {literal}", same) is True


@pytest.mark.parametrize(
    "literal", ["date('+10000-01-01')", "datetime('-999999999-01-01T00:00Z')", "date('+999999999-01-01')"]
)
def test_a_year_that_python_lacks_is_an_error(value_of, literal):
    with pytest.raises(hedgerow.ArgumentError, match="toString"):
        value_of(literal)


def test_entities(db):
    statement = "CREATE p = (a:Plant:Tree {name: 'Hazel'})<-[r:EATS {part: 'nuts'}]-(b) RETURN a, r, b, p, elementId(a)"
    [(hazel, eats, mouse, path, element_id)] = db.execute(statement)
    assert (hazel.element_id, hazel.labels, dict(hazel)) == (element_id, {"Plant", "Tree"}, {"name": "Hazel"})
    assert (eats.type, eats.source, eats.target, eats["part"]) == ("EATS", mouse.element_id, element_id, "nuts")
    assert path == hedgerow.Path((hazel, mouse), (eats,)) == pickle.loads(pickle.dumps(path))
    assert mouse and len({hazel, mouse, eats, *path.nodes}) == 3
    with pytest.raises(hedgerow.CypherTypeError, match="element_id"):
        db.execute("RETURN $x", {"x": hazel})


@pytest.mark.parametrize(
    ("value", "plain"),
    [
        ((1, range(2), {3}, collections.deque([4])), [1, [0, 1], [3], [4]]),
        (types.MappingProxyType({"a": 1}), {"a": 1}),
        (np.array([0.5, 0.1], np.float32), [0.5, float(np.float32(0.1))]),
        (np.arange(6.0)[::-2], [5.0, 3.0, 1.0]),
        (np.array([1.5, 2], ">f8"), [1.5, 2.0]),
        (np.array([1.5], np.float16), [1.5]),
        (np.arange(4, dtype=np.uint8).reshape(2, 2).T, [[0, 2], [1, 3]]),
        (np.eye(2), [[1.0, 0.0], [0.0, 1.0]]),
        (np.ma.array([1.0, 2.0], mask=[False, True]), [1.0, None]),
        ([np.int64(3), np.float32(0.5), np.bool_(True), np.str_("a"), np.array(2.0)], [3, 0.5, True, "a", 2.0]),
        (np.array(["2025-01-31", "NaT"], "datetime64[ns]"), [dt.datetime(2025, 1, 31), None]),
        (
            [np.datetime64("2025-01-31"), np.timedelta64(2000, "ns")],
            [dt.date(2025, 1, 31), dt.timedelta(microseconds=2)],
        ),
        ([pd.NA, pd.NaT, pd.Timedelta(-1, "ns")], [None, None, hedgerow.Duration(0, 0, -1, 999_999_999)]),
        (pd.Timestamp("2025-01-31", tz="Europe/Oslo"), dt.datetime(2025, 1, 31, tzinfo=OSLO)),
        ([pd.Series([1, 2]), pl.Series([3]), pa.array([4]), pa.scalar(5)], [[1, 2], [3], [4], 5]),
        (pd.DataFrame({"a": [1, 2]}), [{"a": 1}, {"a": 2}]),
    ],
)
def test_other_types_as_parameters(value_of, value, plain):
    assert repr(value_of("$x", value)) == repr(plain)


def endless_list():
    items = []
    items.append(items)
    return items


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (2**63, hedgerow.ArgumentError),
        (np.array([2**63], np.uint64), hedgerow.ArgumentError),
        (endless_list(), hedgerow.ArgumentError),
        (hedgerow.Point(1, 0, 0), hedgerow.ArgumentError),
        (hedgerow.Duration(months=2**63), hedgerow.ArgumentError),
        (dt.time(1, tzinfo=OSLO), hedgerow.ArgumentError),
        (np.timedelta64(1, "M"), hedgerow.ArgumentError),
        ("\ud800", UnicodeEncodeError),
        ({1: 2}, hedgerow.CypherTypeError),
        (decimal.Decimal(1), hedgerow.CypherTypeError),
        (np.array([1j]), hedgerow.CypherTypeError),
        (np.longdouble(1), hedgerow.CypherTypeError),
        (object(), hedgerow.CypherTypeError),
    ],
    ids=lambda _: "",
)
def test_a_bad_parameter_is_refused_and_leaves_the_transaction_open(db, value, kind):
    with db.transaction() as tx:
        with pytest.raises(kind):
            tx.execute("RETURN $x", {"x": value})
        assert not tx.closed


def test_parameters_must_be_a_mapping(db):
    with pytest.raises(hedgerow.CypherTypeError, match="mapping"):
        db.execute("RETURN $x", [1])


def test_tables_are_lists_of_maps_with_null_for_a_gap(value_of):
    rows = [{"name": "Hazel", "height": None}, {"name": None, "height": 1.5}]
    for table in (pd.DataFrame(rows), pl.DataFrame(rows), pa.Table.from_pylist(rows)):
        assert value_of("$x", table) == rows
        assert value_of("$x", table["name"]) == ["Hazel", None]
    assert value_of("$x", rows[0].values()) == ["Hazel", None]

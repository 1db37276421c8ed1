import datetime as dt
import gc
import json

import hedgerow
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest


def table_of(db, literals):
    table = db.execute(f"UNWIND [{literals}] AS v RETURN v").to_arrow()
    table.validate(full=True)
    return table


@pytest.mark.parametrize(
    ("literals", "arrow_type"),
    [
        ("", pa.null()),
        ("null", pa.null()),
        ("true, null, false", pa.bool_()),
        ("null, 1, -9223372036854775808", pa.int64()),
        ("1, 0.5", pa.float64()),
        ("'', null, 'a string that is not short'", pa.string()),
        ("''", pa.string()),
        ("[], null, [1, null]", pa.list_(pa.int64())),
        ("[]", pa.list_(pa.null())),
        (
            "{a: [['x']], b: {c: 1}}, null",
            pa.struct({"a": pa.list_(pa.list_(pa.string())), "b": pa.struct({"c": pa.int64()})}),
        ),
        ("date('1969-12-31')", pa.date32()),
        ("localtime('01:02:03.5')", pa.time64("ns")),
        ("localdatetime('1500-01-01T00:00:00.000001')", pa.timestamp("us")),
        ("datetime('2025-01-31T12:00[Europe/Oslo]')", pa.timestamp("us", "Europe/Oslo")),
        ("datetime('2025-01-31T12:00-03:30')", pa.timestamp("us", "-03:30")),
        ("datetime('2025-01-31T12:00-03:30'), datetime('2025-01-31T12:00Z')", pa.timestamp("us", "UTC")),
        ("duration('P1DT-1.5S')", pa.duration("us")),
    ],
)
def test_a_column_has_the_rows_values(db, literals, arrow_type):
    table = table_of(db, literals)
    assert table.schema.field("v").type == arrow_type
    assert table.to_pylist() == db.execute(f"UNWIND [{literals}] AS v RETURN v").dicts()


@pytest.mark.parametrize(
    ("literals", "values"),
    [
        ("localdatetime('1970-01-01T00:00:00.000000001')", [pd.Timestamp(1)]),
        ("localdatetime('1500-01-01T00:00:00.000000001')", ["1500-01-01T00:00:00.000000001"]),
        ("date('+999999999-01-01')", ["+999999999-01-01"]),
        ("time('01:02:03+02:00')", ["01:02:03+02:00"]),
        ("duration('P1M2DT3S')", [pa.MonthDayNano([1, 2, 3 * 10**9])]),
        ("point({x: 1, y: 2})", [{"srid": 7203, "x": 1.0, "y": 2.0, "z": None}]),
        ("{a: 1}, {b: 'x'}", [{"a": 1, "b": None}, {"a": None, "b": "x"}]),
        ("1, 'a', null, [true]", ["1", '"a"', None, "[true]"]),
        ("9007199254740993, 0.5", ["9007199254740993", "0.5"]),
    ],
)
def test_values_without_a_plain_arrow_type(db, literals, values):
    assert table_of(db, literals)["v"].to_pylist() == values


def test_maps_with_many_keys_are_json(db):
    maps = [{f"key{i}": i} for i in range(1001)]
    column = db.execute("UNWIND $maps AS v RETURN v", {"maps": maps}).to_arrow()["v"]
    assert column.type == pa.json_()
    assert [json.loads(text) for text in column.to_pylist()] == maps


def test_entities_are_structs(db):
    result = db.execute("CREATE p = (a:A {x: $bytes})-[r:R]->(b) RETURN a, r, p", {"bytes": b"\xff"})
    [(a, r, _)], [row] = result, result.to_arrow().to_pylist()
    assert row["a"] == {"element_id": a.element_id, "labels": ["A"], "properties": {"x": b"\xff"}}
    assert row["r"] == {
        "element_id": r.element_id,
        "type": "R",
        "source": r.source,
        "target": r.target,
        "properties": {},
    }
    assert (row["p"]["nodes"][0], row["p"]["relationships"]) == (row["a"], [row["r"]])


def test_a_column_outlives_its_table_and_its_result(db):
    column = db.execute("UNWIND range(0, 99999) AS i RETURN i, toString(i) AS text").to_arrow()["text"]
    db.close()
    gc.collect()
    assert column.to_pylist() == [str(i) for i in range(100_000)]


def test_a_statement_without_columns(db):
    result = db.execute("CREATE ()")
    assert result.to_arrow().shape == result.to_pandas().shape == (0, 0)


def test_data_frames(db):
    result = db.execute("""
        UNWIND [1, 2] AS i CREATE (n {i: i})
        RETURN i, [9007199254740993][i - 1] AS long, 'n' + i AS text, localdatetime('2025-01-31T12:00') AS at,
               [i] AS list, [1, 'a'][i - 1] AS mixed, n""")
    frame = result.to_pandas()
    assert [str(kind) for kind in frame.dtypes] == [
        "int64",
        "Int64",
        "str",
        "datetime64[us]",
        "object",
        "object",
        "object",
    ]
    assert list(frame.iloc[0])[:-1] == [1, 9007199254740993, "n1", dt.datetime(2025, 1, 31, 12), [1], 1]
    assert isinstance(frame["n"][1], hedgerow.Node)
    assert pl.DataFrame(result).select("i", "long", "text", "list").rows() == [
        (1, 9007199254740993, "n1", [1]),
        (2, None, "n2", [2]),
    ]

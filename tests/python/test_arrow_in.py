import datetime as dt
import decimal
import math
import os
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import hedgerow
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

PARQUET = Path(os.environ.get("HEDGEROW_SHARED") or Path(__file__).parents[3] / "shared") / "data" / "parquet"
LONG = "text that does not fit in a view"


def mapped(value, arrow_type):
    """What docs/python.md says becomes of a value that pyarrow has read."""
    if value is None:
        return None
    if pa.types.is_map(arrow_type):
        return {str(key): mapped(item, arrow_type.item_type) for key, item in value}
    if isinstance(value, list):
        return [mapped(item, arrow_type.value_type) for item in value]
    if isinstance(value, dict):
        return {key: mapped(item, arrow_type[key].type) for key, item in value.items()}
    if isinstance(value, Decimal):
        return float(value) if arrow_type.scale else int(value)
    return value


def stored(db, label="Row"):
    """In the order of the rows."""
    return [row for (row,) in db.execute(f"MATCH (n:{label}) RETURN properties(n) ORDER BY id(n)")]


def expected(table):
    rows = table.to_pylist()
    return [
        {key: mapped(item, table.schema.field(key).type) for key, item in row.items() if item is not None}
        for row in rows
    ]


def test_published_parquet_files_have_the_values_that_pyarrow_reads(db):
    if not PARQUET.is_dir():
        pytest.skip(f"{PARQUET} is absent")
    paths = sorted(PARQUET.glob("*.parquet"))
    assert paths
    for i, path in enumerate(paths):
        db.import_nodes(f"File{i}", path)
        assert stored(db, f"File{i}") == expected(pq.read_table(path)), path


def runs(values, ends):
    return pa.RunEndEncodedArray.from_arrays(pa.array(ends, pa.int16()), values)


ARRAYS = [
    pa.nulls(2),
    pa.array([True, None, False] * 5),
    *(pa.array([np.iinfo(kind).min, None, np.iinfo(kind).max], kind) for kind in ("int8", "int16", "int32", "int64")),
    *(pa.array([0, np.iinfo(kind).max], kind) for kind in ("uint8", "uint16", "uint32")),
    pa.array([0, 2**63 - 1], pa.uint64()),
    *(pa.array(np.array([0.1, -6e-8, math.inf], kind)) for kind in ("float16", "float32", "float64")),
    *(
        pa.array([Decimal("-0.07"), None, Decimal("12.34")], kind(9, 2))
        for kind in (pa.decimal32, pa.decimal64, pa.decimal128)
    ),
    pa.array([Decimal(-(2**32)), Decimal(0), Decimal(-(2**63))], pa.decimal128(38, 0)),
    pa.array([Decimal("-" + "1234567890" * 7 + ".1"), Decimal(1)], pa.decimal256(76, 1)),
    *(
        pa.array(["", LONG, None, "æ" * 6, LONG + "!"], kind)
        for kind in (pa.string(), pa.large_string(), pa.string_view())
    ),
    *(pa.array([b"", b"\xff" * 13, None], kind) for kind in (pa.binary(), pa.large_binary(), pa.binary_view())),
    pa.array([b"ab", None, b"cd"], pa.binary(2)),
    *(pa.array([dt.date(1969, 12, 31), None, dt.date.max], kind) for kind in (pa.date32(), pa.date64())),
    *(
        pa.array([dt.time(0), dt.time(23, 59, 59)], kind)
        for kind in (pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.time64("ns"))
    ),
    *(
        pa.array([-2000, 2000], pa.timestamp(unit, zone))
        for unit in ("s", "ms", "us", "ns")
        for zone in (None, "-03:30")
    ),
    *(pa.array([-2000, None, 2000], pa.duration(unit)) for unit in ("s", "ms", "us", "ns")),
    *(
        pa.array([[1], None, [], [None, 2]], kind(pa.int8()))
        for kind in (pa.list_, pa.large_list, pa.list_view, pa.large_list_view)
    ),
    pa.array([[0.5, 1], None, [2, 3]], pa.list_(pa.float32(), 2)),
    pa.array([{"a": 1, "b": {"c": ["x"]}}, None, {"a": None, "b": {"c": None}}]),
    pa.array([[(1, "a")], None, [], [(2, None), (3, "b")]], pa.map_(pa.int32(), pa.string())),
    pa.array(["a", None, LONG, "a"]).dictionary_encode(),
    pa.DictionaryArray.from_arrays(pa.array([0, 200, 1], pa.uint8()), pa.array([7, None, *range(199)])),
    runs(pa.array(["a", None, "b"]), [2, 3, 6]),
    pa.UnionArray.from_sparse(pa.array([0, 1, 0], pa.int8()), [pa.array([1, 2, None]), pa.array(["a", "b", "c"])]),
    pa.UnionArray.from_dense(
        pa.array([9, 5, 9], pa.int8()),
        pa.array([0, 0, 1], pa.int32()),
        [pa.array([1]), pa.array(["a", "b"])],
        type_codes=[5, 9],
    ),
]


@pytest.mark.parametrize("array", ARRAYS, ids=lambda array: str(array.type))
def test_each_arrow_type_whole_and_sliced(db, array):
    table = pa.table({"v": pa.chunked_array([array, array.slice(1), array.slice(0, 0)])})
    with decimal.localcontext(prec=99):
        db.import_nodes("Row", table)
        assert stored(db) == expected(table)


def test_temporal_values_are_exact(db):
    table = {
        "zoned": pa.array([1], pa.timestamp("ns", "Europe/Oslo")),
        "utc": pa.array([-1], pa.timestamp("ns", "UTC")),
        "span": pa.array([pa.MonthDayNano([1, -2, 3])]),
    }
    db.import_nodes("Row", table)
    assert db.execute("MATCH (n) RETURN toString(n.zoned), toString(n.utc), toString(n.span)").rows() == [
        ("1970-01-01T01:00:00.000000001+01:00[Europe/Oslo]", "1969-12-31T23:59:59.999999999Z", "P1M-2DT0.000000003S")
    ]
    assert stored(db)[0]["zoned"].tzinfo == ZoneInfo("Europe/Oslo")


def test_column_names_are_kept_as_they_are(db):
    names = ["Id", "NAME", "a:int", " b ", "`c%41`", ":LABEL", "~id", "type"]
    db.import_nodes(["Row", "`Odd`"], {name: ["7"] for name in names})
    assert stored(db) == [dict.fromkeys(names, "7")]
    assert db.execute("MATCH (n) RETURN n").rows()[0][0].labels == {"Row", "`Odd`"}


@pytest.mark.parametrize(
    "make", [dict, pa.table, pd.DataFrame, pl.DataFrame, lambda columns: pa.table(columns).to_pylist()]
)
def test_nodes_and_relationships_from_each_library(db, make):
    people = db.import_nodes("Person", make({"id": [1, 2], "name": ["Ann", None]}), id="id")
    db.import_nodes("City", make({"code": ["1", "007"]}), id="code")
    lives = make({"who": [1, 2], "where": ["007", "1"], "since": [2020, 2021]})
    summary = db.import_relationships("LIVES_IN", lives, source=("Person", "who"), target=("City", "where"))
    assert (people.nodes_created, summary.relationships_created, summary.commit > people.commit) == (2, 2, True)
    assert db.execute("MATCH (p)-[r]->(c) RETURN properties(p), properties(r), c.code ORDER BY p.id").rows() == [
        ({"id": 1, "name": "Ann"}, {"since": 2020}, "007"),
        ({"id": 2}, {"since": 2021}, "1"),
    ]


def test_only_a_named_pandas_index_is_data(db):
    frame = pd.DataFrame({"id": [5, 6, 7], "gap": [0.5, 1.5, math.nan]})
    db.import_nodes("Filtered", frame.iloc[[2, 0, 1]].head(2))
    db.import_nodes("Indexed", frame.set_index("id").head(1), id="id")
    assert (stored(db, "Filtered"), stored(db, "Indexed")) == (
        [{"id": 7}, {"id": 5, "gap": 0.5}],
        [{"id": 5, "gap": 0.5}],
    )


def test_many_batches_of_many_rows(db):
    ids = np.arange(70_000)
    db.import_nodes("N", pa.table({"id": ids}).to_reader(max_chunksize=3000), id="id")
    db.import_relationships("NEXT", {"a": ids, "b": (ids + 1.0) % len(ids)}, source=("N", "a"), target=("N", "b"))
    assert db.execute("MATCH (a)-->(b) WHERE b.id = (a.id + 1) % 70000 RETURN count(*)").rows() == [(70_000,)]


def test_an_endpoint_names_its_key_and_may_share_its_column(db):
    db.execute("CREATE (:A {id: 2, number: 1}), (:A {id: 1, number: 2}), (:B {code: 1})")
    db.import_relationships("R", {"code": [1]}, source=("A", "code", "number"), target=("B", "code"))
    assert db.execute("MATCH (a:A)-[r]->(:B) RETURN a.number, properties(r)").rows() == [(1, {})]


def test_an_upsert(db):
    db.import_nodes("Row", {"id": [1], "a": ["old"], "b": ["kept"]}, id="id")
    change = {"id": [1, 2], "a": ["new", "added"], "b": [None, None]}
    with pytest.raises(hedgerow.InputError, match=r"row 1.*already in the database; ask for an upsert"):
        db.import_nodes("Row", change, id="id")
    summary = db.import_nodes("Row", change, id="id", upsert=True)
    assert (summary.nodes_created, summary.nodes_updated) == (1, 1)
    assert stored(db) == [{"id": 1, "a": "new", "b": "kept"}, {"id": 2, "a": "added"}]


def test_a_stream_may_come_from_the_same_database(db):
    def batches():
        db.execute("CREATE (:Other)")
        yield from db.execute("UNWIND [1, 2] AS i RETURN i").to_arrow().to_batches()

    db.import_nodes("Row", pa.RecordBatchReader.from_batches(pa.schema({"i": pa.int64()}), batches()))
    db.import_nodes("Copy", db.execute("MATCH (n:Row) RETURN n.i AS i ORDER BY i"))
    assert stored(db, "Copy") == [{"i": 1}, {"i": 2}]


def test_long_decimals_get_a_note(db):
    [note] = db.import_nodes("Row", {"v": pa.array([1], pa.decimal128(20, 2))}).notes
    assert "column 1 (v): decimals are stored as floats" in note


def failing_stream():
    def batches():
        yield pa.record_batch({"id": [1]})
        raise RuntimeError("the source broke")

    return pa.RecordBatchReader.from_batches(pa.schema({"id": pa.int64()}), batches())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"key": [1]}, "no column 'id', only 'key'"),
        ({"id": [1, None]}, r"row 2, column 1 \(id\): the id is missing"),
        ({"id": [4, 5, 4]}, "row 3.*duplicate.*on row 1"),
        ({"id": [1.5]}, "neither text nor exactly an integer"),
        ({"id": [True]}, "ids must be integers or text"),
        ({"id": [1], "v": pa.array([2**63], pa.uint64())}, r"row 1, column 2 \(v\).*too large"),
        ({"id": [1], "v": [Decimal(2**63)]}, "does not fit"),
        ({"id": [1], "v": [[{"a": 1}]]}, "list of maps"),
        ({"id": [1], "v": pa.array([b"\xff"]).view(pa.string())}, "not UTF-8"),
        ({"id": [1], "v": pa.array([2**62], pa.timestamp("s"))}, "out of range"),
        ({"id": [1], "v": pa.array([86_400], pa.time32("s"))}, "out of range"),
        ({"id": [1], "v": pa.array([1], pa.timestamp("s", "Mars/Olympus"))}, "'Mars/Olympus' is unknown"),
        ({"id": [1], "v": pa.array([[("a", 1), ("a", 2)]], pa.map_(pa.string(), pa.int8()))}, "'a' is repeated"),
        ({"id": [1], "": [1]}, "needs a name"),
        ({"id": [1, "a"]}, "cannot be a table"),
        (pd.DataFrame({"id": [1, "a"]}), "cannot be a table"),
        (pa.table([[1], [2]], names=["id", "id"]), "the same name"),
        (pa.chunked_array([[1]]), "not a table"),
        (failing_stream(), "the source broke"),
        ("missing.parquet", "no such file"),
        (__file__, "cannot read it as Parquet"),
    ],
    ids=lambda _: "",
)
def test_a_bad_table_is_refused_and_changes_nothing(db, table, message):
    with pytest.raises(hedgerow.InputError, match=message):
        db.import_nodes("Row", table, id="id")
    assert stored(db) == []


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (
            ("Person", "b"),
            r"row 2, column 2 \(b\): the target node is missing: no node has the id '9' and the label 'Person'$",
        ),
        (("Persn", "b"), "no node has that label"),
        (("Person", "b", "name"), "none has ids under the key 'name'"),
        (("City", "b"), "third part"),
    ],
)
def test_a_missing_endpoint_is_explained(db, target, message):
    db.execute("CREATE (:Person {id: 1}), ({id: 1}), ({id: 9}), (:City {code: 1})")
    with pytest.raises(hedgerow.InputError, match=message):
        db.import_relationships("R", {"a": [1, 1], "b": [1, 9]}, source=("Person", "a"), target=target)


def test_a_broken_constraint_names_the_rows(db):
    db.execute("CREATE CONSTRAINT FOR (n:Row) REQUIRE n.v IS UNIQUE")
    with pytest.raises(hedgerow.ConstraintError, match=r"row 3.*the same on row 1"):
        db.import_nodes("Row", {"v": [1, 2, 1]})


def test_an_empty_list_of_rows_imports_nothing(db):
    assert db.import_nodes("Row", [], id="id").nodes_created == 0
    assert db.import_nodes("Row", []).nodes_created == 0
    assert db.import_relationships("R", [], source=("Row", "a"), target=("Row", "b")).relationships_created == 0

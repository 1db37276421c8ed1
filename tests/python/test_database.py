import doctest
import json
import pickle
import re
from pathlib import Path

import hedgerow
import pytest

ROOT = Path(__file__).parents[2]


def test_a_database_keeps_what_was_written(tmp_path):
    with hedgerow.open(tmp_path / "graph") as db:
        written = db.execute("CREATE (:Person {id: 7, age: $age})", {"age": 41})
        with db.transaction() as tx:
            tx.execute("CREATE (:Person {id: 8})")
    assert written.counters == hedgerow.Counters(nodes_created=1, labels_added=1, properties_set=2)
    assert (written.columns, written.rows(), db.closed) == ([], [], True)

    with hedgerow.open(str(tmp_path / "graph"), read_only=True, threads=1, memory_limit="64MB") as db:
        result = db.execute("MATCH (p:Person) RETURN p.id AS id, p.age AS age ORDER BY id")
    assert result.columns == ["id", "age"]
    assert result.rows() == list(result) == [(7, 41), (8, None)]
    assert result.dicts() == [{"id": 7, "age": 41}, {"id": 8, "age": None}]


def test_iterating_gives_every_row(db):
    result = db.execute("UNWIND range(1, 2049) AS i RETURN i")
    assert len(result) == 2049
    assert list(result) == [(i,) for i in range(1, 2050)]


def test_a_reader_follows_the_writer(tmp_path):
    with hedgerow.open(tmp_path) as writer, hedgerow.open(tmp_path, read_only=True) as reader:
        writer.execute("CREATE ()")
        assert reader.execute("MATCH (n) RETURN count(n)").rows() == [(1,)]
        with pytest.raises(hedgerow.ReadOnlyError):
            reader.execute("CREATE ()")
        with pytest.raises(hedgerow.DatabaseLockedError):
            hedgerow.open(tmp_path)


@pytest.mark.parametrize("options", [{"read_only": True}, {"create": False}])
def test_a_missing_database_is_not_created_unless_wanted(tmp_path, options):
    with pytest.raises(hedgerow.DatabaseNotFoundError):
        hedgerow.open(tmp_path / "graph", **options)
    assert not (tmp_path / "graph").exists()


@pytest.mark.parametrize("options", [{"threads": 0}, {"threads": 1.5}, {"memory_limit": -1}, {"memory_limit": "much"}])
def test_bad_options_are_refused(options):
    with pytest.raises(hedgerow.ArgumentError):
        hedgerow.open(":memory:", **options)


def count(db):
    return db.execute("MATCH (n) RETURN count(n)").rows()[0][0]


def test_an_exception_rolls_the_block_back(db):
    with pytest.raises(KeyError), db.transaction() as tx:
        tx.execute("CREATE ()")
        assert (count(tx), count(db)) == (1, 0)
        raise KeyError
    assert (count(db), tx.closed) == (0, True)


def test_a_block_that_swallows_a_failure_does_not_pass_for_committed(db):
    with pytest.raises(hedgerow.ClosedError), db.transaction() as tx:
        tx.execute("CREATE ()")
        with pytest.raises(hedgerow.CypherArithmeticError):
            tx.execute("RETURN 1 / 0")
    assert count(db) == 0


def test_a_block_may_end_its_transaction_itself(db):
    with db.transaction() as tx:
        tx.execute("CREATE ()")
        tx.rollback()
    with db.transaction() as tx:
        tx.execute("CREATE ()")
        assert tx.commit() > 0
    assert count(db) == 1


@pytest.mark.parametrize(("serializable", "key"), [(False, "a"), (True, "b")])
def test_the_loser_of_a_conflict_is_told(db, serializable, key):
    db.execute("CREATE (:Pair {a: 0, b: 0})")
    tx = db.transaction(serializable=serializable)
    tx.execute(f"MATCH (p:Pair) SET p.{key} = p.a + 1")
    db.execute("MATCH (p:Pair) SET p.a = 5")
    with pytest.raises(hedgerow.ConflictError):
        tx.commit()


def test_closing_ends_transactions_and_frees_the_lock(tmp_path):
    db = hedgerow.open(tmp_path)
    tx = db.transaction()
    tx.execute("CREATE ()")
    db.close()
    db.close()
    for use in (tx.commit, db.transaction, lambda: db.execute("RETURN 1")):
        with pytest.raises(hedgerow.ClosedError, match="closed"):
            use()
    with hedgerow.open(tmp_path) as again:
        assert count(again) == 0


@pytest.mark.parametrize(
    ("statement", "kind", "code"),
    [
        ("RETURN", hedgerow.CypherSyntaxError, "SyntaxError"),
        ("UNWIND ['a', 1] AS x RETURN -x", hedgerow.CypherTypeError, "TypeError"),
        ("RETURN 1 / 0", ArithmeticError, "ArithmeticError"),
        ("RETURN range(1, 2, 0)", hedgerow.ArgumentError, "ArgumentError"),
        ("RETURN $x", hedgerow.ParameterMissingError, "ParameterMissing"),
        ("CREATE (n {a: 1}) DELETE n RETURN n.a", hedgerow.EntityNotFoundError, "EntityNotFound"),
        ("CALL nothing()", hedgerow.ProcedureError, "ProcedureNotFound"),
        ("CREATE (n)-[:R]->() DELETE n", hedgerow.ConstraintError, "ConstraintValidationFailed"),
        ("DROP INDEX nothing", hedgerow.SchemaError, "IndexDropFailed"),
        ("LOAD CSV FROM 'file:///nothing.csv' AS row RETURN row", hedgerow.InputError, "ExternalResourceFailed"),
        ("UNWIND range(1, 9999999) AS i RETURN collect(i)", hedgerow.MemoryLimitError, "MemoryPoolOutOfMemoryError"),
    ],
)
def test_each_kind_of_error_has_its_class(statement, kind, code):
    with hedgerow.open(":memory:", memory_limit=1 << 22) as db, pytest.raises(kind) as caught:
        db.execute(statement)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, hedgerow.Error)
    assert (copy.code.split(".")[-1], str(copy)) == (code, str(caught.value))


def test_the_extension_names_exactly_the_classes_that_exist():
    named = set(re.findall(r'return "(\w+)"', (ROOT / "python/extension/errors.cpp").read_text()))
    assert named == {kind.__name__ for kind in hedgerow.Error.__subclasses__()} <= set(hedgerow.__all__)


def test_an_error_says_where(db):
    with pytest.raises(hedgerow.CypherSyntaxError) as caught:
        db.execute("MATCH (n)\nRETURN m")
    assert caught.value.position == (2, 8)


def test_a_plan(db):
    assert db.execute("RETURN 1").plan is None
    assert all(step.rows is None for step in db.execute("EXPLAIN MATCH (n) RETURN n").plan)
    assert db.execute("PROFILE UNWIND [1, 2, 3] AS i RETURN i").plan[-1].rows == 3
    assert "estimated rows" in repr(db.execute("EXPLAIN MATCH (n) RETURN n"))


def test_a_result_shows_as_a_table_in_which_text_stays_text(db):
    result = db.execute("RETURN $text AS `<b>`, [1.0, null] AS list", {"text": "<script>\x1b"})
    assert repr(result).splitlines() == [
        "<b>          | list",
        "-------------+------------",
        "<script>\\x1b | [1.0, null]",
        "1 row",
    ]
    assert "&lt;script&gt;" in result._repr_html_()
    assert not re.search("<b>|<script>", result._repr_html_())
    long = db.execute("UNWIND range(1, 1000) AS i RETURN i")._repr_html_()
    assert long.count("<td") == 50
    assert "The first 50 of 1,000 rows" in long


def test_files_go_in_and_out(db, tmp_path):
    (tmp_path / "species.csv").write_text("id,name\n1,Hazel\n2,Dormouse\n")
    (tmp_path / "eats.csv").write_text("from,to\n2,1\n")
    summary = db.import_files(
        nodes={"Species:Native": tmp_path / "species.csv"}, relationships={"EATS": [tmp_path / "eats.csv"]}
    )
    assert (summary.nodes_created, summary.relationships_created) == (2, 1)
    db.export(tmp_path / "exported")
    with hedgerow.open(":memory:") as copy:
        copy.import_files(tmp_path / "exported")
        assert copy.execute("MATCH (a:Native)-[:EATS]->(b:Species) RETURN a.name, b.name").rows() == [
            ("Dormouse", "Hazel")
        ]


def test_the_package_carries_the_command(python):
    printed = python("-m", "hedgerow", "query", ":memory:", "RETURN 1 AS one", "--format", "json")
    assert json.loads(printed)["rows"] == [[1]]
    assert hedgerow.__version__ in python("-m", "hedgerow", "--version")


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for outcome in (doctest.testmod(hedgerow), doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False)):
        assert outcome.attempted > 0
        assert outcome.failed == 0


def test_an_errors_text_says_where_it_is(db):
    with pytest.raises(hedgerow.CypherSyntaxError, match=r"\(line 2, column 8\)$"):
        db.execute("MATCH (n)\nRETURN m")

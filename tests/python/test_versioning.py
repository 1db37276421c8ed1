import dataclasses
import datetime
import gc
import pickle

import hedgerow
import pytest

AGE = "MATCH (p:Person {id: 1}) RETURN p.age"


def set_age(handle, age, **options):
    return handle.execute("MATCH (p:Person {id: 1}) SET p.age = $age", {"age": age}, **options)


@pytest.fixture
def people(db):
    db.execute("CREATE (:Person {id: 1, age: 30})-[:KNOWS]->(:Person {id: 2})")
    return db


def test_handles_stand_at_references(people):
    review = people.create_branch("review")
    tag = review.create_tag("v1")
    commit = set_age(review, 31).commit
    handles = [people, review, people.at("v1"), people.at(commit), review.at("review~1")]
    assert [each.reference for each in handles] == ["main", "review", "1", str(commit), "1"]
    assert [each.execute(AGE).rows()[0][0] for each in handles] == [30, 31, 30, 31, 30]
    assert people.create_branch("later", at="review").execute(AGE).commit == commit
    assert (people.tags(), repr(review)) == ([tag], "<hedgerow.Database ':memory:' at review>")
    people.protect_branch("review")
    assert people.branches()[1:] == [hedgerow.Reference("main", 1), hedgerow.Reference("review", commit, True)]

    failures = {
        hedgerow.ReadOnlyError: lambda: set_age(people.at("v1"), 5),
        hedgerow.ReferenceExistsError: lambda: people.create_branch("v1"),
        hedgerow.ReferenceNotFoundError: lambda: people.at("nowhere"),
        hedgerow.ProtectedError: lambda: people.delete_branch("review"),
        hedgerow.ArgumentError: lambda: people.at(None),
    }
    for error, action in failures.items():
        with pytest.raises(error):
            action()
    people.protect_branch("review", False)
    people.delete_branch("review")
    people.delete_tag("v1")
    assert people.tags() == []
    with pytest.raises(hedgerow.ReferenceNotFoundError):
        review.execute(AGE)


def test_only_the_first_handle_closes_all(tmp_path):
    db = hedgerow.open(tmp_path)
    with db.create_branch("review") as review:
        second = review.at("review")
    assert (review.closed, second.closed, db.closed) == (True, False, False)
    transaction = second.at("main").transaction()
    transaction.execute("CREATE ()")
    db.close()
    assert (second.closed, transaction.closed) == (True, True)
    with pytest.raises(hedgerow.ClosedError):
        second.at("main")

    with hedgerow.open(tmp_path).at("review") as alone:
        gc.collect()
        assert alone.execute("MATCH (n) RETURN n").rows() == []
    hedgerow.open(tmp_path).close()


def test_log_diff_feed_and_history(people):
    set_age(people, 31, actor="ann", message="Birthday")
    newest, oldest = people.log()
    assert (newest.number, newest.parents, newest.actor, newest.message) == (2, (1,), "ann", "Birthday")
    assert people.log(actor="ann") == people.log(limit=1) == [newest]
    assert people.at(f"main:{oldest.time.isoformat()}").reference == "1"

    [(person, knows)] = people.execute("MATCH (p)-[k]->() RETURN p, k")
    [change] = people.diff(1)
    assert (change.change, change.after, change.before["age"], change.after["age"]) == ("changed", person, 30, 31)
    [added] = people.diff(0, "main", types="KNOWS")
    assert (added.before, added.after, added.after.source) == (None, knows, person.element_id)
    assert [entry.commit for entry in people.history(person)] == [1, 2]
    assert [entry.after for entry in people.history(knows.element_id)] == [knows]
    entries = people.changes()
    assert people.changes(entries[0].cursor, limit=2) == entries[1:3]
    assert [entry.kind for entry in people.changes(node=person)] == ["node", "relationship", "node"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        change.id = 5


def test_merge_and_revert(people):
    review = people.create_branch("review")
    set_age(people, 31)
    review.execute("MATCH (p:Person {id: 1}) SET p.age = {labels: 32}")
    with pytest.raises(hedgerow.MergeConflictError, match="`age`") as caught:
        people.merge("review")
    [conflict] = pickle.loads(pickle.dumps(caught.value)).conflicts
    assert (conflict.key, conflict.base, conflict.ours, conflict.theirs) == ("age", 30, 31, {"labels": 32})
    assert people.merge("review", dry_run=True) == hedgerow.MergeResult("conflict", 3, (conflict,), {})
    chosen = dataclasses.replace(conflict, resolution="theirs")
    assert people.merge("review", choices=[chosen], dry_run=True).conflicts == (chosen,)

    merged = review.merge("review", into="main", choices={conflict.id: "theirs"}, message="Take it")
    assert (merged.status, people.log()[0].message) == ("merged", "Take it")
    assert people.execute(AGE).rows() == [({"labels": 32},)]
    people.revert(merged.commit)
    assert people.execute(AGE).rows() == [(31,)]


def test_nodes_with_one_key_become_one(db):
    db.execute("CREATE CONSTRAINT FOR (p:Person) REQUIRE p.id IS UNIQUE")
    review = db.create_branch("review")
    db.execute("CREATE (:Person {id: 1, age: 1})")
    review.import_nodes("Person", {"id": [1], "age": [2]}, id="id")
    [(theirs,)] = review.execute("MATCH (p) RETURN id(p)")
    merged = db.merge("review", prefer="theirs")
    assert (merged.unified, merged.conflicts[0].theirs["age"], db.execute(AGE).rows()) == ({theirs: 0}, 2, [(2,)])


def test_expectations(people):
    people.create_branch("review").execute("CREATE ()")
    stale, narrow = people.versions(), people.versions(labels=["Person", "Robot"], types="KNOWS")
    assert narrow == hedgerow.Versions(None, {"Person": 1, "Robot": 0}, {"KNOWS": 1})
    transaction = people.transaction(if_commit=1)
    transaction.execute("CREATE (:Dog)")
    people.execute("CREATE (:Cat)", if_versions=stale)
    writes = [
        transaction.commit,
        lambda: set_age(people, 31, if_commit=1),
        lambda: people.transaction(if_versions=stale),
        lambda: people.import_nodes("Dog", {"id": [1]}, if_commit=1),
        lambda: people.merge("review", if_versions=stale),
    ]
    for write in writes:
        with pytest.raises(hedgerow.ExpectationError) as caught:
            write()
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.expected, error.actual) == (hedgerow.Versions(1), hedgerow.Versions(4))
    commit = set_age(people, 31, if_versions=narrow).commit
    with pytest.raises(hedgerow.ExpectationError) as caught:
        set_age(people, 32, if_versions=narrow)
    assert caught.value.actual == hedgerow.Versions(labels={"Person": commit})
    for wrong in ({"if_commit": -1}, {"if_commit": "1"}, {"if_versions": {"Person": 1}}):
        with pytest.raises(hedgerow.ArgumentError):
            set_age(people, 32, **wrong)


def test_upkeep(tmp_path):
    with hedgerow.open(tmp_path / "graph") as db:
        db.import_nodes("Person", {"id": [1]}, id="id")
        set_age(db, 31)
        assert db.optimize().indexes_created == ("import_Person_id",)
        assert db.retention() == datetime.timedelta(days=7)
        db.set_retention(datetime.timedelta(hours=36))
        assert db.retention() == datetime.timedelta(hours=36)
        db.set_retention(None)
        assert db.retention() is None
        assert db.cleanup(older_than=datetime.timedelta(hours=1)).oldest_commit == 1
        assert db.cleanup(keep=1).files_removed > 0
        with pytest.raises(hedgerow.PrunedError):
            db.at(1)
        with hedgerow.open(tmp_path / "graph", read_only=True) as reader:
            assert reader.backup(tmp_path / "copy").commit == db.versions().commit
            assert reader.merge("main", dry_run=True).status == "up to date"
    with hedgerow.open(tmp_path / "copy") as copy:
        assert copy.execute(AGE).rows() == [(31,)]

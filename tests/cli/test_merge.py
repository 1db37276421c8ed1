"""merge and revert."""

import csv
import io
import json

import pytest

HEIGHTS = "MATCH (p:Plant) RETURN p.height ORDER BY p.name"
HAZEL, VIOLET = "value:node:0:height#730838", "value:node:1:height#730838"


@pytest.fixture
def parted(planted):
    """Main and review have each changed both plants' heights."""
    planted.on("branch create", "review")
    planted.query("MATCH (p:Plant) SET p.height = 1")
    planted.query("MATCH (p:Plant) SET p.height = 2", "--at", "review")
    return planted


def test_each_outcome(planted):
    planted.on("branch create", "review")
    assert planted.on("merge", "review").stdout == "Already up to date\n"
    planted.query("CREATE (:Bird)", "--at", "review")
    assert planted.on("merge", "review", "--dry-run").stdout == "Would fast-forward to review\n"
    assert planted.json("merge", "review") == {"status": "fast-forward", "commit": 3, "conflicts": [], "unified": []}
    planted.query("CREATE (:Bee)")
    planted.query("CREATE (:Bat)", "--at", "review")
    assert "expected at commit 3" in planted.on("merge", "main", "--into", "review", "--if-commit", 3, status=1).stderr
    done = planted.on(
        "merge", "main", "--into", "review", "--if-label", "Bird=3", "--actor", "ann", "--message", "Sync"
    )
    assert done.stdout == "Merged main into review as commit 7\n"
    merge = planted.json("log", "--at", "review")[0]
    assert (merge["parents"], merge["actor"], merge["message"]) == ([6, 5], "ann", "Sync")
    assert planted.rows("MATCH (n) RETURN count(n)", "--at", "review") == [[5]]


@pytest.mark.parametrize("dry_run", [[], ["--dry-run"]])
def test_a_conflict_is_data_and_changes_nothing(parted, dry_run):
    done = parted.on("merge", "review", *dry_run, "--format", "json", status=1)
    conflicts = json.loads(done.stdout)["conflicts"]
    assert [(each["id"], each["base"], each["ours"], each["theirs"]) for each in conflicts] == [
        (HAZEL, 6, 1, 2),
        (VIOLET, 0.1, 1, 2),
    ]
    assert json.loads(done.stderr)["error"]["code"].endswith("MergeConflict")
    rows = csv.DictReader(io.StringIO(parted.on("merge", "review", *dry_run, "--format", "csv", status=1).stdout))
    assert [(row["id"], row["theirs"]) for row in rows] == [(HAZEL, "2"), (VIOLET, "2")]
    assert parted.rows(HEIGHTS) == [[1], [1]]


def test_conflicts_over_entities_for_people(planted):
    planted.on("branch create", "review")
    planted.query("MATCH (v {name: 'Violet'}) DETACH DELETE v")
    planted.query("MATCH (v {name: 'Violet'}) SET v.height = 0.2 CREATE (v)-[:SEEDS]->(v)", "--at", "review")
    assert planted.on("merge", "review", status=1).stdout.splitlines() == [
        "! deleted:node:1#2d61b2  Node 1 is deleted in ours and changed in theirs",
        "    base:   (:Plant {height: 0.1, name: 'Violet'})",
        "    ours:   none",
        "    theirs: (:Plant {height: 0.2, name: 'Violet'})",
        "! orphan:1:1#b5cecf  Relationship 1 of theirs needs node 1, which is deleted in ours",
        "    base:   none",
        "    ours:   none",
        "    theirs: (1)-[:SEEDS]->(1)",
    ]


@pytest.mark.parametrize("form", ["map", "list", "printed", "utf-16"])
def test_choices(parted, tmp_path, form):
    printed = parted.json("merge", "review", "--dry-run", status=1)
    printed["conflicts"][0]["resolution"] = "Theirs "
    choices = {"map": {HAZEL: "theirs"}, "list": printed["conflicts"]}.get(form, printed)
    path = tmp_path / "choices.json"
    path.write_text(json.dumps(choices, indent=1), encoding="utf-16" if form == "utf-16" else "utf-8")
    assert "1 conflict is" in parted.on("merge", "review", "--choices", path, status=1).stderr
    parted.on("merge", "review", "--choices", path, "--prefer", "ours")
    assert parted.rows(HEIGHTS) == [[2], [1]]


def test_wrong_choices_are_refused(parted):
    both = [{"id": HAZEL, "resolution": side} for side in ("ours", "theirs")]
    wrong = {
        "": "JSON",
        "7": "must be",
        json.dumps({HAZEL: "mine"}): '"mine"',
        json.dumps([{"id": HAZEL, "side": "ours"}]): "`resolution`",
        json.dumps(both): "both sides",
        json.dumps({HAZEL + "t": "ours"}): "no conflict has that id",
    }
    for text, cause in wrong.items():
        assert (
            cause in parted.on("merge", "review", "--choices", "-", "--prefer", "theirs", stdin=text, status=1).stderr
        )
    assert "`slip`" in parted.on("merge", "review", "--choices", "-", stdin='{"slip": "ours"}', status=1).stderr
    assert parted.rows(HEIGHTS) == [[1], [1]]


def test_nodes_with_one_key_become_one(planted):
    planted.query("CREATE CONSTRAINT FOR (b:Bird) REQUIRE b.name IS UNIQUE")
    planted.on("branch create", "review")
    for branch, plant in (("main", "Hazel"), ("review", "Violet")):
        planted.query(
            f"MATCH (p {{name: '{plant}'}}) MERGE (b:Bird {{name: 'Wren'}}) MERGE (b)-[:VISITS]->(p)", "--at", branch
        )
    assert planted.on("merge", "review").stdout.startswith("= node 3 gives way to node 2")
    assert planted.rows("MATCH (b:Bird) RETURN COUNT { (b)-->() }") == [[2]]


def test_revert(planted):
    planted.query("MATCH (p:Plant) SET p.height = 1; MATCH (p {name: 'Hazel'}) SET p.height = 2")
    (conflict,) = planted.json("revert", 2, status=1)["conflicts"]
    assert conflict["id"].startswith("value:node:0:height#")
    assert conflict["id"] != HAZEL, "other values make another id"
    assert planted.json("revert", 2, "--prefer", "ours", "--dry-run")["commit"] == 3
    assert planted.on("revert", 2, "--prefer", "ours").stdout.endswith("Reverted 2 as commit 4\n")
    assert planted.rows(HEIGHTS) == [[2], [0.1]]

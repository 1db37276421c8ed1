"""Branches, tags, the log, diffs, the feed, expectations and upkeep."""

import csv
import io
import json
import os
import pty
import signal

import pytest

HEIGHT = "MATCH (p {name: 'Hazel'}) RETURN p.height"


def grow(hedgerow, height, *arguments, **options):
    return hedgerow.query(f"MATCH (p {{name: 'Hazel'}}) SET p.height = {height}", *arguments, **options)


def head(hedgerow, branch="main"):
    return hedgerow.json("log", "--at", branch, "--limit", 1)[0]["commit"]


def test_branches_and_tags(planted):
    assert planted.on("branch create", "review").stdout == "Created the branch review at commit 1\n"
    grow(planted, 7, "--at", "review")
    assert planted.json("tag create", "v1", "--from", "review") == {"name": "v1", "commit": head(planted, "review")}
    assert [planted.rows(HEIGHT, "--at", at) for at in ("main", "review", "v1", "review~1", "1")] == [
        [[height]] for height in (6, 7, 7, 6, 6)
    ]
    assert "already" in planted.on("branch create", "v1", status=1).stderr
    assert "branch" in grow(planted, 8, "--at", "v1", status=1).stderr
    assert "`review`" in planted.query(HEIGHT, "--at", "reveiw", status=1).stderr

    planted.on("branch protect", "review")
    assert planted.on("branch list", "--format", "csv").stdout.split() == [
        "name,commit,protected",
        "main,1,false",
        "review,3,true",
    ]
    assert "protected" in planted.on("branch delete", "review", status=1).stderr
    planted.on("branch unprotect", "review")
    planted.on("branch delete", "review")
    planted.on("tag delete", "v1")
    assert ([each["name"] for each in planted.json("branch list")], planted.json("tag list")) == (["main"], [])


def test_import_export_shell_and_check_at_a_branch(planted, tmp_path):
    (tmp_path / "birds.csv").write_text("id\n1\n2\n")
    birds = ("--nodes", f"Bird={tmp_path}/birds.csv", "--at", "review")
    planted.on("branch create", "review")
    assert "expected at commit 9" in planted.on("import", *birds, "--if-commit", 9, status=1).stderr
    planted.on("import", *birds, "--if-commit", 1)
    assert [planted.json("check", "--at", at)["nodes"] for at in ("main", "review")] == [2, 4]
    assert "Bird" in planted.on("export", "--to", "-", "--at", "review").stdout
    assert "Bird" not in planted.on("export", "--to", "-", "--at", "review~1").stdout
    assert planted.json("shell", "--at", "review", stdin="MATCH (b:Bird) RETURN count(b);")["rows"] == [[2]]
    assert planted.run("check", planted.database.as_uri()).stdout.startswith("OK: 2 nodes")


def test_a_missing_database_stays_missing(hedgerow, tmp_path):
    commands = [
        *(["branch list"], ["tag list"], ["log"], ["diff", "a", "b"], ["history", 0], ["changes"], ["optimize"]),
        *(["cleanup"], ["merge", "a"], ["merge", "a", "--dry-run"], ["revert", 1], ["backup", tmp_path / "copy"]),
        *(["branch delete", "a"], ["tag delete", "a"], ["branch protect", "a"], ["branch create", "a", "--from", "b"]),
        *(["shell", "--at", "a"], ["import", "--nodes", "a.csv", "--at", "a"]),
    ]
    for command in commands:
        assert "no database" in hedgerow.on(*command, status=1).stderr, command
    hedgerow.run("import", hedgerow.database.as_uri(), "--nodes", "missing.csv", status=1)
    assert list(tmp_path.iterdir()) == []


def test_wrong_usage(planted):
    commands = [
        *(["branch"], ["branch create"], ["diff", "main"], ["log", "--limit", "-1"], ["log", "--at", ""]),
        *(["merge", "a", "--prefer", "mine"], ["merge", "a", "--into", ""], ["query", "RETURN 1", "--if-label", "A"]),
        *(["cleanup", "--keep", 0], ["cleanup", "--older-than", "soon"], ["cleanup", "--automatic", "1d", "--erase"]),
    ]
    for command in commands:
        assert "--help" in planted.on(*command, status=2).stderr, command
    assert (
        "tag create --help"
        in json.loads(planted.on("tag create", "--format", "json", status=2).stderr)["error"]["message"]
    )
    assert "unprotect" in planted.run("branch", status=2).stderr


def test_the_log(planted):
    grow(planted, 7, "--actor", "ann", "--message", "Measured\nagain")
    grow(planted, 8, "--actor", "bob")
    assert [(each["commit"], each["parents"]) for each in planted.json("log")] == [(3, [2]), (2, [1]), (1, [0])]
    [anns] = planted.json("log", "--actor", "ann")
    assert anns["message"] == "Measured\nagain"
    assert "Measured\\nagain" in planted.on("log").stdout
    assert planted.rows(HEIGHT, "--at", f"main:{anns['time']}") == [[7]]


def test_a_diff_for_people(planted):
    planted.query(
        "MATCH (h {name: 'Hazel'}), (v {name: 'Violet'}) DETACH DELETE v SET h:Tree, h.height = 7, h.note = $note "
        "REMOVE h:Plant CREATE (h)-[:FEEDS {part: 'nuts'}]->(:`Small animal`); "
        "CREATE INDEX names FOR (t:Tree) ON (t.name)",
        "--param",
        'note="\\u001b[2J"',
    )
    assert planted.on("diff", 1, "main").stdout.splitlines() == [
        "+ index names CREATE RANGE INDEX names FOR (n:Tree) ON (n.name)",
        "~ node 0 (:Tree {name: 'Hazel'})",
        "    - :Plant",
        "    + :Tree",
        "    ~ height: 6 → 7",
        "    + note: '\\u001B[2J'",
        "- node 1 (:Plant {height: 0.1, name: 'Violet'})",
        "+ node 2 (:`Small animal`)",
        "- relationship 0 (0)-[:SHADES]->(1)",
        "+ relationship 1 (0)-[:FEEDS {part: 'nuts'}]->(2)",
        "3 added, 1 changed, 2 removed",
    ]
    assert planted.on("diff", "main", "main").stdout == "No differences\n"


@pytest.mark.parametrize("no_color", ["", "1"])
def test_colour_is_for_a_terminal_that_wants_it(planted, no_color):
    screen, terminal = pty.openpty()
    planted.on("diff", 0, "main", stdout=terminal, env={**os.environ, "NO_COLOR": no_color, "TERM": "xterm"})
    assert os.read(screen, 4096).startswith(b"+ node" if no_color else b"\x1b[32m+ node")
    os.close(screen)
    os.close(terminal)


def test_a_diff_for_programs(planted):
    planted.on("branch create", "review")
    planted.query("CREATE (:Bird)", "--at", "review")
    grow(planted, 7)

    def changes(*arguments):
        return [(each["change"], each["kind"], each["id"]) for each in planted.json("diff", *arguments)]

    assert changes("main", "review") == [("changed", "node", 0), ("added", "node", 2)]
    assert changes("main", "review", "--merge-base") == [("added", "node", 2)]
    assert changes(0, "review", "--label", "Bird", "--type", "SHADES") == [
        ("added", "node", 2),
        ("added", "relationship", 0),
    ]
    assert changes(0, "review", "--node", 1) == [("added", "node", 1), ("added", "relationship", 0)]
    assert changes(0, "review", "--limit", 1) == [("added", "node", 0)]
    [row] = csv.DictReader(io.StringIO(planted.on("diff", "main~1", "main", "--format", "csv").stdout))
    assert [json.loads(row[side])["properties"]["height"] for side in ("before", "after")] == [6, 7]


def test_the_history_of_an_entity(planted):
    grow(planted, 7)
    planted.query("MATCH ()-[r]->() DELETE r")
    assert [each["after"]["properties"]["height"] for each in planted.json("history", 0)] == [6, 7]
    assert [(each["commit"], each["change"]) for each in planted.json("history", "5:hedgerow:0")] == [
        (1, "added"),
        (3, "removed"),
    ]
    assert planted.on("history", 99).stdout == "No changes\n"
    assert "element id" in planted.on("history", "Hazel", status=1).stderr


def test_the_feed_resumes_after_any_entry(planted):
    grow(planted, 7)
    entries = planted.json("changes")
    assert len(entries) == 4
    for done, entry in enumerate(entries, 1):
        assert planted.json("changes", "--since", entry["cursor"]) == entries[done:]
    assert planted.on("changes", "--limit", 1).stdout.endswith(f"--since {entries[0]['cursor']}\n")


def test_following_the_feed(planted):
    with (
        planted.start("changes", "--follow", "--label", "Plant", "--format", "json") as endless,
        planted.start("changes", "--follow", "--since", "1", "--limit", "2", "--format", "csv") as limited,
    ):
        try:
            assert [json.loads(endless.stdout.readline())["id"] for _ in range(2)] == [0, 1]
            for height in (7, 8):
                planted.query("CREATE (:Bird)")
                grow(planted, height)
                assert json.loads(endless.stdout.readline())["after"]["properties"]["height"] == height
            assert [row["commit"] for row in csv.DictReader(limited.stdout)] == ["2", "3"]
        finally:
            endless.send_signal(signal.SIGINT)
            limited.terminate()
        assert (endless.communicate(timeout=30), endless.returncode) == (("", ""), 0)


def test_expectations(planted):
    planted.query("CREATE (:Bird)")
    stale = ("--if-commit", "1", "--if-label", "Plant=1", "--if-label", "Bird=0", "--if-type", "SHADES=2")
    error = json.loads(grow(planted, 7, *stale, "--format", "json", status=1).stderr)["error"]
    assert error["expected"] == {"commit": 1, "labels": {"Bird": 0}, "types": {"SHADES": 2}}
    assert error["actual"] == {"commit": 2, "labels": {"Bird": 2}, "types": {"SHADES": 1}}
    assert planted.rows(HEIGHT) == [[6]]
    script = "CREATE (:Plant); RETURN 1; CREATE (:Bird); CREATE (:Plant)"
    planted.query(script, "--if-commit", "2", "--if-label", "Plant=1", "--if-type", "SHADES=1")
    planted.on("shell", "--if-commit", 5, stdin=":begin\nCREATE ();\nCREATE ();\n:commit\nCREATE ();")
    assert head(planted) == 7


def test_a_script_does_not_expect_what_another_has_left(planted):
    grow(planted, 7)
    assert "expected at commit 1" in planted.query("RETURN 1; CREATE ()", "--if-commit", "1", status=1).stderr


def test_upkeep(planted, tmp_path):
    (tmp_path / "birds.csv").write_text("id\n1\n")
    planted.on("import", "--nodes", f"Bird={tmp_path}/birds.csv")
    assert planted.json("optimize")["indexesCreated"] == ["import_Bird_id"]
    assert planted.json("optimize") == {"rewritten": False, "indexesCreated": []}
    assert planted.json("cleanup", "--automatic", "30d") == {"period": "P30D"}
    assert planted.json("cleanup", "--automatic", "forever") == {"period": None}
    planted.on("cleanup", "--older-than", "1h")
    assert planted.rows(HEIGHT, "--at", "1") == [[6]]
    planted.on("cleanup", "--keep", 1)
    assert len(planted.json("log")) == 1
    assert "pruned" in planted.query(HEIGHT, "--at", "1", status=1).stderr


def test_erasing_reaches_the_files_and_the_backup(planted, tmp_path):
    def holders():
        return [path for path in tmp_path.rglob("*") if path.is_file() and b"Violet" in path.read_bytes()]

    planted.on("optimize")
    planted.on("backup", tmp_path / "copy")
    planted.query("MATCH (v {name: 'Violet'}) DETACH DELETE v")
    assert {path.parent.name for path in holders()} == {"graph", "copy"}
    assert planted.json("cleanup", "--erase")["filesWaiting"] == 0
    planted.on("backup", tmp_path / "copy")
    assert holders() == []


def test_a_backup_is_a_database(planted, tmp_path):
    planted.on("branch create", "review")
    planted.on("optimize")
    assert planted.json("backup", tmp_path / "copy")["filesCopied"] > 0
    grow(planted, 7, "--at", "review")
    assert planted.json("backup", tmp_path / "copy")["filesCopied"] == 0
    planted.database = tmp_path / "copy"
    assert planted.rows(HEIGHT, "--at", "review") == [[7]]

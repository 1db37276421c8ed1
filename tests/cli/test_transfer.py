"""The import and export commands."""

import json
import os
import pty
import shlex
import signal
import subprocess

import pytest

EVERYTHING = "MATCH (a)-[r]->(b) RETURN labels(a), properties(a), type(r), properties(r), b.id ORDER BY a.id"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "people.csv").write_text("id,name\n1,Ann\n")
    (tmp_path / "more.csv").write_text("2,Bo\n")
    (tmp_path / "a=b,c.csv").write_text("from,to,since\n1,2,03/04/2025\n")
    return ["--nodes", "Person:User=people.csv,more.csv", "--relationships", "KNOWS=a=b,c.csv", "--date-order", "dmy"]


def test_import_loads_and_summarises(hedgerow, files):
    done = hedgerow.run("import", hedgerow.database, *files, "--threads", "1", "--actor", "me", "--message", "first")
    assert done.stdout.startswith("Imported 2 nodes and 1 relationship in ")
    assert done.stderr == ""
    assert hedgerow.rows(EVERYTHING) == [
        [["Person", "User"], {"id": 1, "name": "Ann"}, "KNOWS", {"since": "2025-04-03"}, 2]
    ]
    assert "--upsert" in hedgerow.run("import", hedgerow.database, *files, status=1).stderr
    summary = json.loads(hedgerow.run("import", hedgerow.database, *files, "--upsert", "--format", "json").stdout)
    assert (summary["nodes-created"], summary["nodes-updated"], summary["relationships-updated"]) == (0, 2, 1)


def test_failed_import_leaves_no_database(hedgerow, files, tmp_path):
    (tmp_path / "empty").mkdir()
    for path in ["new/graph", "new/graph/", "empty"]:
        done = hedgerow.run("import", path, *files[:-2], "--format", "json", status=1)
        assert "a=b,c.csv, line 2, column 3 (since)" in json.loads(done.stderr)["error"]["message"]
    assert not (tmp_path / "new").exists()
    assert os.listdir(tmp_path / "empty") == []


def test_ctrl_c_leaves_no_database(hedgerow, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    process = hedgerow.start("import", "--nodes", f"P={tmp_path}/pipe")
    with open(tmp_path / "pipe", "w"):
        process.send_signal(signal.SIGINT)
    process.communicate(timeout=60)
    assert process.returncode == 1
    assert not hedgerow.database.exists()


@pytest.mark.parametrize("arguments", [[], ["--nodes", "P="], ["x", "--delimiter", "ab"], ["x", "--id-type", "real"]])
def test_wrong_usage(hedgerow, arguments):
    hedgerow.run("import", hedgerow.database, *arguments, status=2)
    assert not hedgerow.database.exists()


def test_progress_shows_on_a_terminal(hedgerow, files):
    screen, terminal = pty.openpty()
    command = [hedgerow.path, "import", hedgerow.database, *files]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, env={"TERM": "xterm"}, check=True, timeout=60)
    assert b"Reading nodes" in os.read(screen, 1 << 16)


@pytest.mark.parametrize("form", ["csv", "cypher"])
def test_export_prints_the_command_that_reads_it_back(hedgerow, files, form):
    hedgerow.run("import", hedgerow.database, *files)
    export = ["export", hedgerow.database, "--format", form, "--to", "it's here"]
    command = shlex.split(hedgerow.run(*export).stdout.splitlines()[-1])
    assert "already exists" in hedgerow.run(*export, status=1).stderr
    hedgerow.run(*command[1:])
    expected = hedgerow.rows(EVERYTHING)
    hedgerow.database = "NEW_DB"
    assert hedgerow.rows(EVERYTHING) == expected


def test_export_streams_a_script_and_needs_a_database(planted, tmp_path):
    script = planted.run("export", planted.database, "--to", "-").stdout
    planted.database = tmp_path / "copy"
    assert "no database" in planted.run("export", planted.database, "--to", "-", status=1).stderr
    planted.query("--file", "/dev/stdin", stdin=script)
    assert planted.rows("MATCH (a)-[:SHADES]->(b) RETURN a.name, b.height") == [["Hazel", 0.1]]

"""The command line, with a server's URL for a database."""

import json
import os
import signal
import socket
import subprocess

import pytest
from serving import ENDLESS, PASSWORD, eventually

PROGRAM = os.environ["HEDGEROW"]
ENVIRONMENT = {**os.environ, "HEDGEROW_PASSWORD": PASSWORD, "HEDGEROW_USER": "", "no_proxy": "*"}


def hedgerow(*arguments, status=0, stdin="", **variables):
    command = [PROGRAM, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, env=ENVIRONMENT | variables, capture_output=True, text=True, timeout=60)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def url(server):
    return f"http://127.0.0.1:{server.http_port}"


@pytest.mark.parametrize("form", ["table", "json", "csv"])
def test_a_script_prints_what_it_would_on_files(url, tmp_path, form):
    script = """CREATE p = (a:A:B {x: 1.0, d: date('2020-01-02')})<-[r:R {s: 'é'}]-() RETURN p, a, r, [a, {k: r}] AS l;
        RETURN $p AS p, 0.0 / 0 AS nan, point({x: 1, y: 2}) AS at, duration('P1M2DT3.5S') AS d, null AS n,
          datetime('2020-01-02T03:04[Europe/Oslo]') AS t, 9007199254740993 AS big;
        EXPLAIN MATCH (a) WHERE EXISTS { (a)-->()-->() } OPTIONAL MATCH (a)<--(b) RETURN b ORDER BY b.x;
        MATCH (n:None) RETURN n;
        RETURN 1,
          missing"""
    arguments = (script, "--param", 'p={"$type": [1, 2.0, "x"]}', "--format", form)
    assert hedgerow("query", url, *arguments, status=1) == hedgerow("query", tmp_path / "own", *arguments, status=1)


def test_history_commands_print_what_they_would_on_files(server, url, tmp_path):
    commands = [
        (0, "query", "CREATE (:A {x: 1}); CREATE (:B)", "--if-commit", 0, "--if-label", "A=0"),
        (0, "branch create", "team/ann"),
        (0, "query", "MATCH (a:A) SET a.x = 2"),
        (0, "query", "MATCH (a:A) SET a.x = 3", "--at", "team/ann"),
        (1, "query", "CREATE ()", "--if-commit", 1, "--format", "json"),
        (1, "query", "CREATE ()", "--at", "nowhere", "--format", "json"),
        (0, "diff", "main", "team/ann"),
        (1, "merge", "team/ann", "--dry-run", "--format", "json"),
        (0, "merge", "main", "--into", "team/ann", "--prefer", "ours"),
        (0, "revert", 2),
        (0, "tag create", "v1", "--from", "main~1"),
        (0, "tag list"),
        (0, "check", "--at", "v1"),
        (0, "cleanup", "--automatic", "2d"),
    ]
    for status, command, *arguments in commands:
        remote, local = (hedgerow(*command.split(), db, *arguments, status=status) for db in (url, tmp_path / "own"))
        assert remote == local
    for command, *arguments in (["log"], ["changes"], ["history", 0], ["merge", "team/ann", "--dry-run"]):
        assert hedgerow(command, url, *arguments) == hedgerow(command, server.database, *arguments)
    assert hedgerow("log", f"{url}/neo4j@team/ann") == hedgerow("log", f"{url}/", "--at", "team/ann")
    assert "main at commit 7" in hedgerow("backup", server.database, tmp_path / "copy")
    assert "backup.folder" in hedgerow("backup", url, "copy", status=1)


def test_a_shells_transactions(server, url):
    script = ":begin\nCREATE (:Lost);\n:rollback\n:begin\nCREATE (:Kept);\n:commit\n:begin\nCREATE (:Open);"
    assert "no :commit" in hedgerow("shell", url, "--message", "Why", stdin=script, status=1)
    assert server.rows("MATCH (n) RETURN labels(n)") == [[["Kept"]]]
    assert server.rows("CALL hedgerow.log() YIELD actor, message") == [["neo4j", "Why"]]
    assert server.other_transactions() == []
    assert "read access" in hedgerow("query", url, "CREATE ()", "--read-only", status=1)


def test_credentials_are_used_and_never_shown(server, url):
    server.rows("CREATE USER ann SET PASSWORD 'hush@/1' CHANGE NOT REQUIRED")
    server.rows("GRANT ROLE reader TO ann")
    who = "SHOW CURRENT USER YIELD user"
    assert "ann" in hedgerow("query", url, who, HEDGEROW_USER="ann", HEDGEROW_PASSWORD="hush@/1")
    assert "ann" in hedgerow("query", url.replace("//", "//ann:hush%40%2F1@"), who)
    wrong = url.replace("//", "//ann:hush@")
    refusal = json.loads(hedgerow("log", wrong, "--format", "json", status=1))["error"]
    assert refusal["code"] == "Neo.ClientError.Security.Unauthorized"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        failures = [
            (1, "No answer", "log", f"http://ann:hush@127.0.0.1:{deaf.getsockname()[1]}"),
            (1, "Cannot open", "log", wrong.replace("http", "bolt")),
            (2, "%2F", "log", wrong.replace("hush", "hush/1")),
            (2, "not expected", "log", url, wrong),
            (2, "URL", "import", wrong, "--nodes", "a.csv"),
            (2, "URL", "export", wrong, "--to", "-"),
            (2, "URL", "serve", wrong),
            (2, "URL", "backup", server.database, wrong),
        ]
        for status, cause, *arguments in failures:
            message = hedgerow(*arguments, status=status)
            assert cause in message
            assert "hush" not in message


def test_a_timeout_and_ctrl_c_end_the_statement(server, url):
    assert "TimedOut" in hedgerow("query", url, ENDLESS, "--timeout", "50ms", "--format", "json", status=1)
    with subprocess.Popen([PROGRAM, "query", url, ENDLESS], env=ENVIRONMENT, stderr=subprocess.PIPE) as process:
        eventually(server.other_transactions)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 1
    assert server.other_transactions() == []

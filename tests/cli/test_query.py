"""`hedgerow query` and `hedgerow check`, and what all commands share."""

import json
import os
import re
import signal
import socket
import subprocess

import pytest

ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b"


def test_version_and_help(hedgerow):
    assert re.fullmatch(r"hedgerow \d+\.\d+\.\d+\n", hedgerow.run("--version").stdout)
    assert all(command in hedgerow.run("--help").stdout for command in ("query", "shell", "check"))
    assert "--memory-limit" in hedgerow.run("query", "--help").stdout
    assert "query" in hedgerow.run(status=2).stderr
    assert "quarry" in hedgerow.run("quarry", status=2).stderr
    assert "DB" in hedgerow.run("query", status=2).stderr


@pytest.mark.parametrize(
    "wrong",
    [
        ("--format", "xml"),
        ("--param", "name"),
        ("--param", "name=text"),
        ("--threads", "-1"),
        ("--memory-limit", "lots"),
        ("--timeout", "5 parsecs"),
        ("--file", "too.cypher"),
        ("--unknown",),
    ],
)
def test_wrong_usage_is_named_and_does_nothing(hedgerow, wrong):
    assert wrong[0] in hedgerow.query("CREATE ()", *wrong, status=2).stderr
    assert not hedgerow.database.exists()


def test_only_a_script_that_writes_creates_the_database(hedgerow):
    assert "no database" in hedgerow.query("RETURN 1; EXPLAIN CREATE ()", status=1).stderr
    assert "no database" in hedgerow.run("check", hedgerow.database, status=1).stderr
    assert "line 1" in hedgerow.query("CREATE (", status=1).stderr
    assert "`review`" in hedgerow.query("CREATE ()", "--at", "review", status=1).stderr
    assert not hedgerow.database.exists()
    assert hedgerow.rows("RETURN 1; CREATE (); MATCH (n) RETURN count(n)", "--at", "main") == [[1]]
    assert "read-only" in hedgerow.query("CREATE ()", "--read-only", status=1).stderr


def test_database_in_memory(hedgerow):
    assert hedgerow.run("query", ":memory:", "RETURN 1 AS n", "--format", "csv").stdout == "n\n1\n"


def test_reads_beside_a_writer_and_names_it_to_a_second_one(planted):
    with planted.start("shell") as writer:
        print("CREATE (:Plant);", file=writer.stdin, flush=True)
        assert "1 node created" in writer.stdout.readline()
        assert planted.rows("MATCH (p:Plant) RETURN count(p)") == [[3]]
        assert f"process {writer.pid}" in planted.query("CREATE ()", status=1).stderr


def test_table(planted):
    output = planted.query("MATCH (p) RETURN p.name AS name, p.height AS m ORDER BY name; MATCH (p) SET p:Green").stdout
    assert output == "name   | m\n-------+----\nHazel  |   6\nViolet | 0.1\n(2 rows)\n2 labels added\n"


def test_table_aligns_wide_text_and_defuses_control_characters(planted):
    texts = json.dumps(["生垣", "e\u0301", "\x1b[2J\n\x9b\u202e"])
    lines = planted.query("UNWIND $t AS t RETURN t, true AS b", "--param", f"t={texts}").stdout.splitlines()
    escaped = r"\u001B[2J\n\u009B\u202E"
    assert lines[2:5] == [f"生垣{' ' * 19} | true", f"e\u0301{' ' * 22} | true", f"{escaped} | true"]


def test_json_is_one_line_a_statement(planted):
    lines = planted.query("CREATE (n) RETURN 1 AS n, 2.0 AS f; MATCH (n:Absent) RETURN n", "--format", "json").stdout
    assert lines == (
        '{"columns": ["n", "f"], "rows": [[1, 2.0]], "stats": {"nodes-created": 1}}\n'
        '{"columns": ["n"], "rows": [], "stats": {}}\n'
    )
    [[node]] = planted.rows("MATCH (p {name: 'Hazel'}) RETURN p")
    assert (node["labels"], node["properties"]) == (["Plant"], {"name": "Hazel", "height": 6})
    assert planted.rows("UNWIND range(1, 30000) AS i RETURN i") == [[i] for i in range(1, 30001)]


def test_csv_guards_formulas_unless_told_not_to(planted):
    query = ("CREATE () RETURN '=1+1' AS `@a`, -5 AS b, null AS c, '' AS d, ['x', 1] AS e", "--format", "csv")
    assert planted.query(*query).stdout == '\'@a,b,c,d,e\n\'=1+1,-5,,"","[""x"",1]"\n'
    assert planted.query(*query, "--no-formula-guard").stdout.startswith("@a,b,c,d,e\n=1+1,")


def test_parameters(planted):
    values = ["a=[1, 2.5]", 'b={"k": "x=y"}', "c=null"]
    options = [part for value in values for part in ("--param", value)]
    assert planted.rows(*options, "RETURN $a, $b.k, $c") == [[[1, 2.5], "x=y", None]]


def test_first_error_stops_a_script_and_is_placed_in_the_file(hedgerow, tmp_path):
    script = tmp_path / "script.cypher"
    script.write_text("CREATE (:A);\n// é\nRETURN 1; RETURN\t'é', oops;\nCREATE (:B);\n")
    message, line, caret = hedgerow.query("--file", script, status=1).stderr.splitlines()
    assert message.startswith("Error: ") and message.endswith("(line 3, column 23)")
    assert line[caret.index("^") :] == "oops;"
    assert hedgerow.rows("MATCH (n) RETURN labels(n)") == [[["A"]]]
    assert "statement at line 2" in hedgerow.query("RETURN 1;\nUNWIND [0] AS n RETURN 1 / n", status=1).stderr


def test_huge_line_is_clipped_around_the_caret(planted):
    numbers = "1, " * 50000
    _, line, caret = planted.query(stdin=f"RETURN [{numbers}oops, {numbers}1]", status=1).stderr.splitlines()
    assert len(line) < 200 and line[caret.index("^") :].startswith("oops")


@pytest.mark.parametrize(
    ("arguments", "status", "code"),
    [
        (["RETURN\n("], 1, "Neo.ClientError.Statement.SyntaxError"),
        (["UNWIND [1, 0] AS n RETURN 1 / n"], 1, "Neo.ClientError.Statement.ArithmeticError"),
        (["--file", "absent.cypher"], 1, "Neo.ClientError.Statement.ExternalResourceFailed"),
        ([f"{ENDLESS} RETURN sum(a % b)", "--timeout", "50ms"], 1, "TransactionTimedOutClientConfiguration"),
        ([f"{ENDLESS} RETURN collect(a)", "--memory-limit", "8MB"], 1, "MemoryPoolOutOfMemoryError"),
        (["RETURN 1", "--threads", "many"], 2, "Neo.ClientError.Statement.ArgumentError"),
    ],
)
def test_json_error_is_one_line(planted, arguments, status, code):
    done = planted.query(*arguments, "--format", "json", status=status)
    [line] = done.stderr.splitlines()
    assert json.loads(line)["error"]["code"].endswith(code)
    assert done.stdout == ""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_script_as_people_save_it(planted, tmp_path, encoding):
    saved = "// Hedges\r\nRETURN 'hæg;\r\nrow';\r\n".encode(encoding)
    (tmp_path / "script").write_bytes(saved)
    expected = [["hæg;\nrow"]]
    assert planted.rows("--file", tmp_path / "script") == expected
    assert planted.rows("--file", "-", stdin=saved) == expected
    assert planted.rows(stdin=saved) == expected


def test_standard_input_may_be_a_socket(planted):
    ours, theirs = socket.socketpair()
    with ours:
        ours.sendall(b"RETURN 1 AS n")
    with theirs:
        command = [planted.path, "query", planted.database, "--format", "csv"]
        assert subprocess.check_output(command, stdin=theirs) == b"n\n1\n"


def test_actor_and_message_are_recorded(hedgerow):
    hedgerow.query("CREATE ()", "--actor", "the-importer", "--message", "First planting")
    hedgerow.query("CREATE ()", env={**os.environ, "LOGNAME": "the-login"})
    log = b"".join(path.read_bytes() for path in hedgerow.database.glob("log-*"))
    assert all(text in log for text in (b"the-importer", b"First planting", b"the-login"))


def test_plans(planted):
    query = "MATCH (p:Plant) RETURN p.name"
    assert re.match(r"operator +\| details +\| estimated rows\n", planted.query(f"EXPLAIN {query}").stdout)
    assert re.search(r"\(2 rows\)\n\noperator .* threads", planted.query(f"PROFILE {query}").stdout)
    assert json.loads(planted.query(f"PROFILE {query}", "--format", "json").stdout)["plan"][-1]["rows"] == 2
    assert "operator" in planted.query("EXPLAIN CREATE (:New {key: 1})").stdout


def test_interrupt_cancels_the_statement_and_keeps_those_before(planted):
    script = f"CREATE (:Kept); CREATE (:Lost) WITH 1 AS one {ENDLESS} RETURN sum(a % b); CREATE (:Lost)"
    with planted.start("query", script, "--format", "json") as process:
        assert json.loads(process.stdout.readline())["stats"]["nodes-created"] == 1
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 1
        assert json.loads(process.stderr.read())["error"]["code"] == "Neo.ClientError.Transaction.Terminated"
    assert planted.rows("MATCH (n:Kept|Lost) RETURN labels(n)") == [[["Kept"]]]


@pytest.mark.parametrize(("rest", "created"), [("", 0), ("; CREATE (:After); CREATE (:After)", 2)])
def test_closed_pipe_is_quiet_and_loses_no_write(planted, rest, created):
    with planted.start("query", f"{ENDLESS} RETURN a, b{rest}", "--format", "csv") as process:
        assert process.stdout.readline() == "a,b\n"
        process.stdout.close()
        assert (process.wait(30), process.stderr.read()) == (0, "1 node created, 1 label added\n" * created)
    assert planted.rows("MATCH (n:After) RETURN count(n)") == [[created]]


def test_failed_write_to_standard_output_is_an_error(planted):
    with open("/dev/full", "w") as full:
        assert "standard output" in planted.query("RETURN 1", stdout=full, status=1).stderr
    assert "standard output" in planted.query("CREATE ()", preexec_fn=lambda: os.close(1), status=1).stderr
    assert planted.rows("MATCH (n) RETURN count(n)") == [[3]]


def test_check_counts_and_finds_damage(planted):
    planted.query("CREATE INDEX FOR (p:Plant) ON (p.name)")
    assert planted.run("check", planted.database).stdout == "OK: 2 nodes, 1 relationship and 1 index at commit 2\n"
    assert json.loads(planted.run("check", planted.database, "--format", "json").stdout)["nodes"] == 2
    [segment] = planted.database.glob("segment-*")
    segment.write_bytes(segment.read_bytes().replace(b"Hazel", b"Basil"))
    assert f"{segment.name} is damaged at offset" in planted.run("check", planted.database, status=1).stderr

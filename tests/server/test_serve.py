"""Starting, configuring, logging and stopping."""

import os
import signal
import subprocess

import pytest
from raw_bolt import BEGIN, FAILURE, PULL, RUN, Client, chunked
from serving import ENDLESS, PASSWORD


def failure_of(tmp_path, *arguments, status=1):
    command = [os.environ["HEDGEROW"], "serve", tmp_path / "graph", *arguments]
    command += [word for option in ("--bolt", "--http") if option not in arguments for word in (option, "127.0.0.1:0")]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == status, done.stderr
    return done.stderr


def test_the_first_start_prints_a_password(serve, tmp_path):
    server = serve(password="")
    password = (tmp_path / "output").read_text().splitlines()[0].split()[-1]
    assert server.rows("RETURN 1", auth=("neo4j", password)) == [[1]]
    assert password not in server.log()
    server.stop()
    serve(password="")
    assert (tmp_path / "output").read_text() == ""


def test_only_hashes_are_stored_and_the_user_is_the_actor(server):
    server.rows("CREATE ()", auth=server.add_user("marigold", "writer"))
    stored = b"".join(path.read_bytes() for path in server.database.rglob("*") if path.is_file())
    assert b"$argon2id$" in stored
    assert b"secret" not in stored
    assert (server.database / "system").stat().st_mode & 0o077 == 0
    assert any(b"marigold" in path.read_bytes() for path in server.database.iterdir() if path.is_file())


def test_slow_queries_are_logged_without_secrets(serve):
    server = serve(config="log.slow_query_time = 0")
    server.rows("CREATE (:Key {a: 'secret', b: $b}) // secret", {"b": "secret"})
    for query in ("CREATE USER ann SET PASSWORD 'secret'", "ALTER USER ann SET PASSWORD secret", "RETURN 'secret"):
        server.post(query)
    server.post("RETURN 1", auth=(PASSWORD, "neo4j"))
    assert "secret" not in server.log()
    assert [entry["query"] for entry in server.events("slow_query")][:2] == [
        "CREATE (:Key {a: ?, b: $b})",
        "CREATE USER ann SET PASSWORD ...",
    ]
    assert [entry["subject"] for entry in server.events("administration")] == ["ann"]
    assert len(server.events("login_failed")) == 1


@pytest.mark.parametrize("stop_signal", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_it_cleanly(serve, stop_signal):
    server = serve(config="limits.stop_time = '50ms'")
    idle, busy = Client(server).log_on(), Client(server).log_on()
    idle.rows("CREATE (:Kept)")
    idle.ask(BEGIN, {})
    idle.rows("CREATE (:Open)")
    busy.write(chunked(RUN, ENDLESS, {}, {}) + chunked(PULL, {"n": -1}))
    busy.reply()
    server.process.send_signal(stop_signal)
    assert "Terminated" in busy.reply(FAILURE)["code"]
    assert server.process.wait(60) == 0
    assert server.events("stopped")
    assert serve().rows("MATCH (n) RETURN labels(n)") == [[["Kept"]]]


def test_wrong_usage_creates_nothing(tmp_path):
    assert "loopback" in failure_of(tmp_path, "--no-auth", "--http", "0.0.0.0:0", status=2)
    for address in ("7687", "localhost", "localhost:65536", "[::1", "::1:7687"):
        assert "HOST:PORT" in failure_of(tmp_path, "--bolt", address, status=2)
    assert not (tmp_path / "graph").exists()


def test_a_taken_port_or_database_is_named(server, tmp_path):
    taken = f"127.0.0.1:{server.bolt_port}"
    assert f"Cannot listen on {taken}" in failure_of(tmp_path, "--bolt", taken)
    assert "open for writing" in failure_of(tmp_path)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (
            "\n[limits]\nconections = 5",
            "line 3: limits.conections: there is no such setting. Did you mean `limits.connections`",
        ),
        ("limits.idle_time = 'soon'", "`soon` is not a time"),
        ("limits.connections = 0", "expected a count"),
        ("[listen\n", "line 1"),
        ("tls.key = 'key.pem'", "needs both"),
        ("tls.key = 'key.pem'\ntls.certificate = 'missing.pem'", "missing.pem"),
    ],
)
def test_a_mistake_in_the_configuration_is_named(tmp_path, config, message):
    (tmp_path / "hedgerow.toml").write_text(config, encoding="utf-16")
    assert message in failure_of(tmp_path, "--config", tmp_path / "hedgerow.toml")
    assert not (tmp_path / "graph").exists()

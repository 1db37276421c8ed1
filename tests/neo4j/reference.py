"""A real Neo4j, which Maven installs and which serves on loopback for as long as the tests run."""

import datetime
import logging
import socket
import subprocess
from pathlib import Path

import neo4j
from outcome import Outcome, mapping, number

SERVER = Path(__file__).parent / "server"
EPOCH = datetime.date(1970, 1, 1).toordinal()
SECONDS_PER_DAY = 86_400
NANOSECONDS = 10**9
COUNTERS = [
    "nodes_created",
    "nodes_deleted",
    "relationships_created",
    "relationships_deleted",
    "properties_set",
    "labels_added",
    "labels_removed",
]


def _temporal(value):
    if isinstance(value, neo4j.time.Date):
        return ("DATE", value.to_ordinal() - EPOCH)
    seconds = (value.hour * 60 + value.minute) * 60 + value.second
    offset = None if value.tzinfo is None else int(value.utcoffset().total_seconds())
    if isinstance(value, neo4j.time.Time):
        nanoseconds = seconds * NANOSECONDS + value.nanosecond
        return ("LOCAL TIME", nanoseconds) if offset is None else ("ZONED TIME", nanoseconds, offset)
    seconds += (value.date().to_ordinal() - EPOCH) * SECONDS_PER_DAY
    if offset is None:
        return ("LOCAL DATETIME", seconds, value.nanosecond)
    zone = getattr(value.tzinfo, "zone", None) or ""
    return ("ZONED DATETIME", seconds - offset, value.nanosecond, offset, "" if zone == "UTC" else zone)


def _value(value):
    if isinstance(value, neo4j.spatial.Point):
        return ("POINT", value.srid, *map(number, value))
    if isinstance(value, neo4j.time.Duration):
        return (
            "DURATION",
            value.months,
            value.days,
            *divmod(value.seconds * NANOSECONDS + value.nanoseconds, NANOSECONDS),
        )
    if isinstance(value, neo4j.time.Date | neo4j.time.Time | neo4j.time.DateTime):
        return _temporal(value)
    if isinstance(value, neo4j.graph.Node):
        return ("NODE", _value(sorted(value.labels)), _value(dict(value)))
    if isinstance(value, neo4j.graph.Relationship):
        return ("RELATIONSHIP", value.type, _value(dict(value)))
    if isinstance(value, neo4j.graph.Path):
        return ("PATH", _value(list(value.nodes)), _value(list(value.relationships)))
    if isinstance(value, list):
        return ("LIST", *map(_value, value))
    if isinstance(value, dict):
        return mapping({key: _value(entry) for key, entry in value.items()})
    return number(value) if isinstance(value, float) else value


def _install(folder):
    if not (folder / "installed").exists():
        command = ["mvn", "--quiet", "--batch-mode", "dependency:copy-dependencies", f"-DoutputDirectory={folder}"]
        subprocess.run(command, cwd=SERVER, check=True)
        (folder / "installed").touch()


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Neo4j:
    def __init__(self, libraries, home):
        _install(libraries)
        port = _free_port()
        java = ["java", "-Xmx4g", "-Xmn2g", "-XX:+UseParallelGC", "-Duser.timezone=UTC", "-cp", f"{libraries}/*"]
        self._process = subprocess.Popen(
            [*java, SERVER / "ReferenceServer.java", home, str(port)], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert b"ready\n" in iter(self._process.stdout.readline, b""), "Neo4j did not start"
        logging.getLogger("neo4j").setLevel(logging.CRITICAL)
        self._driver = neo4j.GraphDatabase.driver(f"bolt://127.0.0.1:{port}", notifications_min_severity="OFF")
        self._session = self._driver.session(database="neo4j", fetch_size=-1)
        self._transaction = None

    def close(self):
        self._session.close()
        self._driver.close()
        self._process.communicate()

    def begin(self):
        self._transaction = self._session.begin_transaction(timeout=60)

    def rollback(self):
        self._transaction.close()
        self._transaction = None

    def run(self, query, parameters=None):
        try:
            result = (self._transaction or self._session).run(query, parameters)
            columns = tuple(result.keys())
            rows = tuple(tuple(map(_value, record.values())) for record in result)
            counters = result.consume().counters
        except neo4j.exceptions.Neo4jError as error:
            return Outcome(error.code, error.message)
        return Outcome(columns=columns, rows=rows, counters=tuple(getattr(counters, name) for name in COUNTERS))

    def clear(self):
        must_run(self, "MATCH (n) DETACH DELETE n")
        for noun, show in [
            ("CONSTRAINT", "CONSTRAINTS YIELD name"),
            ("INDEX", "INDEXES YIELD name, type WHERE type <> 'LOOKUP'"),
        ]:
            for name, *_ in must_run(self, f"SHOW {show}").rows:
                must_run(self, f"DROP {noun} $name", {"name": name})


def must_run(database, query, parameters=None):
    outcome = database.run(query, parameters)
    assert not outcome.status, f"{query}\n{outcome.status}: {outcome.message}"
    return outcome

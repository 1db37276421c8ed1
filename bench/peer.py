"""Loads the generated graph into Ladybug, or runs queries on it. Arguments and output are those of hedgerow.cpp."""

import json
import sys
import time
import warnings
from decimal import Decimal
from typing import Any

import ladybug

THREADS = 2
POINT_RUNS = 200
WHOLE_RUNS = 5
# A query over the whole graph is not repeated once it has taken this long in all.
WHOLE_BUDGET_SECONDS = 15
TIMEOUT_MILLISECONDS = 300_000

TABLES = {
    "Person": "NODE TABLE Person(id INT64 PRIMARY KEY, name STRING, age INT64, score DOUBLE)",
    "City": "NODE TABLE City(id INT64 PRIMARY KEY, name STRING, country STRING)",
    "Tag": "NODE TABLE Tag(id INT64 PRIMARY KEY, name STRING)",
    "KNOWS": "REL TABLE KNOWS(FROM Person TO Person, since INT64)",
    "LIVES_IN": "REL TABLE LIVES_IN(FROM Person TO City)",
    "LIKES": "REL TABLE LIKES(FROM Person TO Tag)",
}


def report(name: str, seconds: list[float], checksum: int) -> None:
    micros = sorted(seconds)[len(seconds) // 2] * 1e6
    print(json.dumps({"name": name, "micros": micros, "checksum": checksum}), flush=True)


def connect(path: str, read_only: bool) -> Any:
    database = ladybug.Database(path, max_num_threads=THREADS, read_only=read_only)
    return ladybug.Connection(database, num_threads=THREADS)


def sum_of_integers(result: Any) -> int:
    """Ladybug's sum() of integers comes back as a Decimal."""
    return sum(int(cell) for row in result.get_all() for cell in row if isinstance(cell, int | Decimal))


def load(path: str, data: str) -> None:
    start = time.perf_counter()
    connection = connect(path, read_only=False)
    for name, table in TABLES.items():
        connection.execute(f"CREATE {table}")
        quoted = json.dumps(f"{data}/{name}.csv", ensure_ascii=False)
        connection.execute(f"COPY {name} FROM {quoted} (HEADER = true)")
    connection.execute("CHECKPOINT")
    seconds = time.perf_counter() - start
    counts = ["MATCH (n) RETURN count(*)", "MATCH ()-[r]->() RETURN count(*)"]
    report("load", [seconds], sum(sum_of_integers(connection.execute(count)) for count in counts))


def measure(connection: Any, persons: int, name: str, is_point: bool, text: str) -> None:
    """Times a prepared statement up to its complete result. Turning rows into Python objects is left out."""
    statement = connection.prepare(text)
    seconds: list[float] = []
    checksum = 0
    for run in range(POINT_RUNS if is_point else WHOLE_RUNS):
        values = {"a": (7919 * run + 13) % persons, "b": (104729 * run + 71) % persons}
        parameters = {key: value for key, value in values.items() if f"${key}" in text}
        start = time.perf_counter()
        result = connection.execute(statement, parameters)
        seconds.append(time.perf_counter() - start)
        checksum = sum_of_integers(result) + (checksum if is_point else 0)
        result.close()
        if not is_point and sum(seconds) > WHOLE_BUDGET_SECONDS:
            break
    report(name, seconds, checksum)


def query(path: str, persons: int, queries: list[str]) -> None:
    warnings.simplefilter("ignore", DeprecationWarning)  # Of prepare(), which still saves parsing.
    connection = connect(path, read_only=True)
    connection.set_query_timeout(TIMEOUT_MILLISECONDS)
    for name, kind, text in zip(queries[::3], queries[1::3], queries[2::3], strict=True):
        measure(connection, persons, name, kind == "point", text)


def main() -> None:
    match sys.argv[1:]:
        case ["load", path, data]:
            load(path, data)
        case ["query", path, persons, *queries]:
            query(path, int(persons), queries)
        case _:
            sys.exit("usage: peer.py load DB DATA | query DB PERSONS [NAME CLASS CYPHER]...")


if __name__ == "__main__":
    main()

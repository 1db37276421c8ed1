"""Runs point queries through Hedgerow's Python package. Its output is that of peer.py, with the time of later runs.

Usage: from_python.py DB PERSONS [NAME CYPHER]...
"""

import json
import statistics
import sys
import time

import hedgerow

POINT_RUNS = 200
LATER_RUNS = 10_000


def measure(db: hedgerow.Database, persons: int, name: str, text: str) -> None:
    """Times a statement from its text to its rows as Python objects."""
    seconds = []
    checksum = 0
    for run in range(POINT_RUNS + LATER_RUNS):
        values = {"a": (7919 * run + 13) % persons, "b": (104729 * run + 71) % persons}
        parameters = {key: value for key, value in values.items() if f"${key}" in text}
        start = time.perf_counter()
        rows = db.execute(text, parameters).rows()
        seconds.append(time.perf_counter() - start)
        if run < POINT_RUNS:
            checksum += sum(cell for row in rows for cell in row if isinstance(cell, int))
    first, later = (statistics.median(part) * 1e6 for part in (seconds[:POINT_RUNS], seconds[POINT_RUNS:]))
    print(json.dumps({"name": name, "micros": first, "warm_micros": later, "checksum": checksum}), flush=True)


def main() -> None:
    path, persons, *queries = sys.argv[1:]
    with hedgerow.open(path, read_only=True, threads=2) as db:
        for name, text in zip(queries[::2], queries[1::2], strict=True):
            measure(db, int(persons), name, text)


if __name__ == "__main__":
    main()

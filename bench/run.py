"""Runs the workload on hand-written loops, Hedgerow and Ladybug, one after another, with two threads each.

Prints Markdown tables, and fails if the answers differ. `make bench BENCH_ARGS="..."` builds all and passes options.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from report import Measurements, duration, load_table, mismatches, query_table

BENCH = Path(__file__).resolve().parent
BUILD = BENCH.parent / "build"
# The size for which workload.json has the checksums.
USUAL_PERSONS = 1_000_000
PROCESS_RUNS = 21

Command = Sequence[str | Path]
Query = dict[str, Any]


def parse_arguments(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--persons", type=int, default=USUAL_PERSONS, help="default: %(default)s")
    parser.add_argument("--only", action="append", choices=names, metavar="QUERY", help="may be repeated")
    parser.add_argument("--skip-peer", action="store_true", help="leave out Ladybug")
    parser.add_argument("--programs", type=Path, default=BUILD / "release" / "bin", help="default: %(default)s")
    return parser.parse_args()


def collect(command: Command, system: Measurements) -> int:
    """Records the lines that a program prints, and returns its peak resident memory in bytes."""
    process = subprocess.Popen(command, stdout=subprocess.PIPE, env={**os.environ, "OMP_NUM_THREADS": "2"})
    for line in process.stdout or []:
        entry = json.loads(line)
        system.micros[entry["name"]] = entry["micros"]
        if "warm_micros" in entry:
            system.warm_micros[entry["name"]] = entry["warm_micros"]
        system.checksums[entry["name"]] = entry["checksum"]
        print(f"{system.name}: {entry['name']} {duration(entry['micros'])}", file=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{system.name} failed with status {process.returncode}")
    return usage.ru_maxrss * 1024


def generate(program: Path, data: Path, persons: int) -> None:
    finished = data / "finished"
    if finished.exists() and finished.stat().st_mtime > program.stat().st_mtime:
        return
    finished.unlink(missing_ok=True)
    if subprocess.run([program, data, str(persons)]).returncode != 0:
        sys.exit("The data could not be generated")
    finished.touch()


def run_database(name: str, program: Command, work: Path, persons: int, queries: list[Query]) -> Measurements:
    """Loads in one process, and queries in another. A query may have a spelling of its own for the system."""
    system = Measurements(name)
    folder = work / name.lower()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    system.load_peak_bytes = collect([*program, "load", folder / "graph", work / "data"], system)
    system.disk_bytes = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    texts = [word for q in queries for word in (q["name"], q["class"], str(q.get(name.lower(), q["cypher"])))]
    collect([*program, "query", folder / "graph", str(persons), *texts], system)
    return system


def run_from_python(package: Path, graph: Path, persons: int, queries: list[Query]) -> Measurements:
    system = Measurements("Hedgerow from Python")
    texts = [word for query in queries if query["class"] == "point" for word in (query["name"], query["cypher"])]
    collect(
        ["env", f"PYTHONPATH={package}", sys.executable, BENCH / "from_python.py", graph, str(persons), *texts], system
    )
    return system


def process_micros(command: Command) -> float:
    seconds = []
    for _ in range(PROCESS_RUNS):
        start = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds) * 1e6


def main() -> None:
    workload: dict[str, Query] = {query["name"]: query for query in json.loads((BENCH / "workload.json").read_text())}
    options = parse_arguments(list(workload))
    names = [name for name in workload if not options.only or name in options.only]
    queries = [workload[name] for name in names]
    work = BUILD / "bench" / str(options.persons)
    generate(options.programs / "bench_generate", work / "data", options.persons)

    loops = Measurements("Loops")
    collect([options.programs / "bench_floor", work / "data", *names], loops)
    ours = run_database("Hedgerow", [options.programs / "bench_hedgerow"], work, options.persons, queries)
    lookup = ["query", work / "hedgerow" / "graph", workload["lookup"]["cypher"], "--param", "a=13"]
    startup = process_micros([options.programs / "hedgerow", *lookup])
    python = run_from_python(options.programs.parent / "python", work / "hedgerow" / "graph", options.persons, queries)
    peer = None
    if not options.skip_peer:
        peer = run_database("Ladybug", [sys.executable, BENCH / "peer.py"], work, options.persons, queries)

    print(f"{options.persons:,} persons, two threads, median times.\n")
    print(query_table(names, loops, ours, peer), load_table(ours, peer), sep="\n\n")
    print(f"\n`hedgerow query` opens the database and runs `lookup` in {duration(startup)}, as a whole process.")
    for name, micros in python.micros.items():
        against = f"; Ladybug takes {peer.micros[name] / micros:.3g} times as long" if peer else ""
        warm = duration(python.warm_micros[name])
        print(f"From Python, with its rows, `{name}` takes {duration(micros)} (later runs {warm}){against}.")

    systems = [loops, ours, peer] if peer else [loops, ours]
    if options.persons == USUAL_PERSONS:
        systems.append(Measurements("workload.json", checksums={name: workload[name]["checksum"] for name in names}))
    if wrong := mismatches(systems, ["load", *names]) + mismatches([ours, python], list(python.micros)):
        sys.exit("\n".join(["The answers differ.", *wrong]))
    print(f"The checksums of {', '.join(system.name for system in systems)} agree.")


if __name__ == "__main__":
    main()

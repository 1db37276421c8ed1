"""Serves the generated graph from Hedgerow and from Neo4j, and sends both the point queries over Bolt.

Prints Markdown tables, and fails if the answers differ. `make bench-server SERVER_BENCH_ARGS="..."` builds all and
passes options.
"""

import argparse
import itertools
import json
import resource
import select
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from report import Measurements, mismatches
from run import BENCH, BUILD, USUAL_PERSONS, Command, Query, generate
from serve_report import Case, Round, Served, footprint_table, throughput_table, warmth
from servers import ENVIRONMENT, Hedgerow, Neo4j, Server, import_options

CLIENTS = ["driver", "bare"]
CONSTRAINT = "CREATE CONSTRAINT FOR (p:Person) REQUIRE p.id IS UNIQUE"
ENTITIES = "RETURN COUNT { () } + COUNT { ()-[]->() }"
FIRST_QUERY = "MATCH (p:Person {id: 13}) RETURN p.age"
HEDGEROW_STARTS = 11
IDLE_SECONDS = 2
# More runs than any round gets through, so that each round asks for other persons.
RUNS_PER_ROUND = 1_000_003


def parse_arguments(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--persons", type=int, default=100_000, help="the size of the graph")
    parser.add_argument("--only", action="append", choices=names, metavar="QUERY", help="may be repeated")
    parser.add_argument("--connections", type=int, nargs="+", default=[1, 16], help="each count is measured")
    parser.add_argument("--warm-up", type=float, default=180, help="seconds for Neo4j; Hedgerow gets a twentieth")
    parser.add_argument("--rounds", type=int, default=3, help="of which the median is taken")
    parser.add_argument("--seconds", type=float, default=0.6, help="of each measurement in a round")
    parser.add_argument("--skip-peer", action="store_true", help="leave out Neo4j")
    parser.add_argument("--programs", type=Path, default=BUILD / "release" / "bin", help="where they were built")
    return parser.parse_args()


def children_seconds() -> float:
    """The processor time of the child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Client:
    """Runs bench_bolt, whose source is in bolt/."""

    def __init__(self, program: Path, persons: int) -> None:
        self._program = program
        self._persons = persons

    def _command(self, mode: str, server: Server, cypher: str, **options: object) -> Command:
        flags = [f"-{name.replace('_', '-')}={value}" for name, value in options.items()]
        return [self._program, f"-persons={self._persons}", *flags, mode, server.address, cypher]

    def ask(self, mode: str, server: Server, cypher: str, **options: object) -> Any:
        done = subprocess.run(self._command(mode, server, cypher, **options), stdout=subprocess.PIPE, env=ENVIRONMENT)
        if done.returncode != 0:
            sys.exit(f"{server.name} did not answer {cypher}")
        return json.loads(done.stdout)

    def start(self, server: Server) -> float:
        """Returns the seconds from starting the process to its first answer, with the log-on."""
        command = self._command("await", server, FIRST_QUERY, client="bare")
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=ENVIRONMENT, bufsize=0) as waiting:
            assert waiting.stdout is not None
            waiting.stdout.readline()
            start = time.perf_counter()
            server.start()
            try:
                while not select.select([waiting.stdout], [], [], 0.5)[0] and server.is_running():
                    pass
                if not server.is_running() or not waiting.stdout.readline():
                    sys.exit(f"{server.name} did not start; see {server.log}")
                return time.perf_counter() - start
            except BaseException:
                waiting.kill()
                server.stop()
                raise

    def measure(self, server: Server, cypher: str, case: Case, seconds: float, number: int) -> Round:
        options = {"client": case.client, "connections": case.connections, "first_run": number * RUNS_PER_ROUND}
        server_before, client_before = server.processor_seconds(), children_seconds()
        found = self.ask("measure", server, cypher, time=f"{seconds:f}s", **options)
        server_seconds, client_seconds = server.processor_seconds() - server_before, children_seconds() - client_before
        return Round(found["queries"], found["seconds"], server_seconds, client_seconds)


def bring_up(server: Server, client: Client, data: Path, starts: int, running: ExitStack) -> Served:
    """Leaves it running. The first start makes the users and the constraint, and is not timed."""
    print(f"{server.name}: loading", file=sys.stderr)
    served = Served(server.name)
    server.load(import_options(data))
    client.start(server)
    running.callback(server.stop)
    client.ask("run", server, CONSTRAINT)
    for _ in range(starts):
        server.stop()
        served.start_seconds.append(client.start(server))
    time.sleep(IDLE_SECONDS)
    served.idle_bytes = server.resident_bytes()
    return served


def answers_of(server: Server, client: Client, kind: str, queries: dict[str, Query]) -> Measurements:
    checksums = {name: client.ask("checksum", server, query["cypher"], client=kind) for name, query in queries.items()}
    checksums["load"] = client.ask("run", server, ENTITIES, client=kind)
    return Measurements(f"{server.name} ({kind})", checksums=checksums)


def main() -> None:
    workload = {q["name"]: q for q in json.loads((BENCH / "workload.json").read_text()) if q["class"] == "point"}
    options = parse_arguments(list(workload))
    queries = {name: query for name, query in workload.items() if not options.only or name in options.only}
    cases = [Case(*parts) for parts in itertools.product(CLIENTS, options.connections, queries)]
    work = BUILD / "bench" / str(options.persons)
    generate(options.programs / "bench_generate", work / "data", options.persons)
    client = Client(options.programs / "bench_bolt", options.persons)

    # Each has its number of timed starts, and its seconds of warming up.
    plans: dict[Server, tuple[int, float]] = {
        Hedgerow(work / "served-hedgerow", options.programs / "hedgerow"): (HEDGEROW_STARTS, options.warm_up / 20)
    }
    if not options.skip_peer:
        plans[Neo4j(work / "served-neo4j")] = (1, options.warm_up)
    with ExitStack() as running:
        systems = {server: bring_up(server, client, work / "data", plans[server][0], running) for server in plans}
        for server, (_, seconds) in plans.items():
            print(f"{server.name}: warming up", file=sys.stderr)
            # Twice through, since Java compiles again when it meets a new kind of request.
            for number, case in enumerate(2 * cases, options.rounds):
                client.measure(server, queries[case.query]["cypher"], case, seconds / (2 * len(cases)), number)
        answers = [answers_of(server, client, kind, queries) for server in systems for kind in CLIENTS]
        for number in range(options.rounds):
            print(f"Round {number + 1} of {options.rounds}", file=sys.stderr)
            for case, (server, served) in itertools.product(cases, systems.items()):
                measured = client.measure(server, queries[case.query]["cypher"], case, options.seconds, number)
                served.rounds.setdefault(case, []).append(measured)
        time.sleep(IDLE_SECONDS)
        for server, served in systems.items():
            served.used_bytes = server.resident_bytes()

    results = list(systems.values())
    print(f"{options.persons:,} persons, medians of {options.rounds} rounds.\n")
    print(throughput_table(cases, results), footprint_table(results), warmth(results), sep="\n\n")
    if options.persons == USUAL_PERSONS:
        answers.append(Measurements("workload.json", checksums={name: q["checksum"] for name, q in queries.items()}))
    if wrong := mismatches(answers, ["load", *queries]):
        sys.exit("\n".join(["The answers differ.", *wrong]))
    print(f"The checksums of {', '.join(each.name for each in answers)} agree.")


if __name__ == "__main__":
    main()

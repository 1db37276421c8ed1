"""Many clients read and write for a long time, while the graph keeps its size. drivers/soak has what they do."""

import json
import os
import select
import statistics
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import pytest
from serving import eventually

CLIENTS = 200
SAMPLES = 120
MEGABYTE = 10**6
# How much the last third of the run may have over the middle third.
MEMORY_GROWTH = 1.1
SPARE_FILES = 8

pytestmark = pytest.mark.skipif(
    "HEDGEROW_SOAK_SECONDS" not in os.environ, reason="`make test-soak` sets HEDGEROW_SOAK_SECONDS and runs this"
)


class Sample(NamedTuple):
    seconds: float
    commits: float
    checkpoints: int
    anonymous_mb: float
    resident_mb: float
    mapped_files: int
    descriptors: int
    threads: int


def sample(server, start):
    process = Path(f"/proc/{server.process.pid}")
    status = {line.split(":")[0]: line.split()[1:] for line in (process / "status").read_text().splitlines()}
    anonymous, swapped, resident = (int(status[name][0]) * 1024 / MEGABYTE for name in ("RssAnon", "VmSwap", "VmRSS"))
    return Sample(
        seconds=time.monotonic() - start,
        commits=server.metric('hedgerow_last_commit{database="neo4j"}'),
        checkpoints=len(list(server.database.glob("manifest*"))),
        anonymous_mb=anonymous + swapped,
        resident_mb=resident,
        mapped_files=(process / "maps").read_text().count(str(server.database)),
        descriptors=len(os.listdir(process / "fd")),
        threads=int(status["Threads"][0]),
    )


def watch(server, load, seconds):
    """Samples the server for as long as the load is running, and prints the samples."""
    start, samples = time.monotonic(), []
    print("\n" + "".join(f"{name:>14}" for name in Sample._fields))
    while not select.select([load.stdout], [], [], seconds / SAMPLES)[0]:
        assert time.monotonic() < start + seconds + 60, "a client got no answer"
        samples.append(sample(server, start))
        print("".join(f"{value:>14,.0f}" for value in samples[-1]), flush=True)
    return samples


def check_data(server, ledger):
    accounts = server.rows("MATCH (a:Account) RETURN a.balance, a.visits ORDER BY a.id")
    assert accounts == [list(pair) for pair in zip(ledger["balances"], ledger["visits"], strict=True)]
    notes = server.rows("MATCH (n:Note) RETURN n.id, COUNT { (n)-[:ON]->(:Account) } ORDER BY n.id")
    assert notes == [[note, 1] for note in sorted(ledger["notes"])]


def check_level(samples):
    third = len(samples) // 3
    middle, last = samples[-2 * third : -third], samples[-third:]

    def means(name):
        before, after = (statistics.mean(getattr(each, name) for each in part) for part in (middle, last))
        print(f"{name}: {before:.1f} in the middle third, {after:.1f} in the last")
        return before, after

    level = {name: means(name) for name in ("anonymous_mb", "resident_mb", "mapped_files", "descriptors", "threads")}
    assert level["anonymous_mb"][1] <= level["anonymous_mb"][0] * MEMORY_GROWTH
    for name in ("mapped_files", "descriptors", "threads"):
        assert level[name][1] <= level[name][0] + SPARE_FILES, name


def test_many_clients_see_no_error_and_level_memory(serve, tmp_path):
    seconds = int(os.environ["HEDGEROW_SOAK_SECONDS"])
    subprocess.run(
        ["go", "build", "-o", tmp_path / "soak", "./soak"], cwd=Path(__file__).parent / "drivers", check=True
    )
    server = serve()
    url = f"bolt://127.0.0.1:{server.bolt_port}"
    command = [tmp_path / "soak", url, *server.add_user("ann", "writer"), str(CLIENTS), str(seconds)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as load:
        try:
            assert load.stdout.readline() == "connected\n"
            samples = watch(server, load, seconds)
            report = load.stdout.readline()
            assert report, "a client failed"
            # Closing a connection would roll back what it had left open.
            assert server.metric("hedgerow_connections") > CLIENTS
            eventually(lambda: server.metric("hedgerow_transactions") == 0)
        except BaseException:
            load.kill()
            raise
    assert load.returncode == 0
    ledger = json.loads(report)
    print(ledger["operations"], f"and {server.metric('hedgerow_conflicts_total'):.0f} conflicts that were retried")

    assert server.metric('hedgerow_query_memory_bytes{database="neo4j"}') == 0
    for name in ("failed_statements", "failed_logins", "protocol_errors", "refused_connections"):
        assert server.metric(f"hedgerow_{name}_total") == 0, name
    assert not server.events("connection_failed") + server.events("storage_failure")
    check_data(server, ledger)
    server.stop()
    check_data(serve(), ledger)
    check_level(samples)

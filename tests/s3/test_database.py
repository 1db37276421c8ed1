"""Whole databases in S3, through the command line and the Python package."""

import contextlib
import json
import os
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

PROGRAM = os.environ["HEDGEROW"]
PACKAGE = str(Path(PROGRAM).parent.parent / "python")
COUNT = "MATCH (n) RETURN count(n)"


def hedgerow(s3, *arguments, status=0):
    """Returns the last line of its output, or else of its errors, as JSON."""
    command = [PROGRAM, *map(str, arguments), "--format", "json"]
    done = subprocess.run(command, env=s3.environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == status, done.stderr
    return json.loads((done.stdout or done.stderr).splitlines()[-1])


def rows(s3, query, *arguments, database=None):
    return hedgerow(s3, "query", database or s3.url, query, *arguments)["rows"]


def write_people(folder, count, friends=0):
    """Returns the arguments that import them."""
    dice = random.Random(1)
    with open(folder / "people.csv", "w") as people, open(folder / "knows.csv", "w") as knows:
        people.write("id,name,age\n")
        people.writelines(f"{each},Person {each},{dice.randrange(90)}\n" for each in range(count))
        knows.write("source,target\n")
        knows.writelines(f"{each // friends},{int(dice.random() * count)}\n" for each in range(count * friends))
    return ["--nodes", f"Person={folder}/people.csv", "--relationships", f"KNOWS={folder}/knows.csv"]


@pytest.mark.parametrize("fault_rate", [0, 0.04], ids=["sound", "faulty"])
def test_branch_merge_revert_and_upkeep(s3, tmp_path, fault_rate):
    s3.environment["HEDGEROW_S3_TIMEOUT"] = "1s"
    s3.proxy.inject(fault_rate)
    ages = "MATCH (p:Person) WHERE p.id < 2 RETURN p.age ORDER BY p.id"
    first = hedgerow(s3, "import", s3.url, *write_people(tmp_path, 100, 2))["commit"]
    original = rows(s3, ages)
    hedgerow(s3, "branch", "create", s3.url, "review")
    rows(s3, "MATCH (p:Person) WHERE p.id < 2 SET p.age = 100", "--at", "review")
    rows(s3, "MATCH (p:Person {id: 0}) SET p.age = 200")
    assert len(hedgerow(s3, "diff", s3.url, "main", "review")) == 2
    [conflict] = hedgerow(s3, "merge", s3.url, "review", status=1)["conflicts"]
    assert [conflict[side] for side in ("base", "ours", "theirs")] == [original[0][0], 200, 100]
    merge = hedgerow(s3, "merge", s3.url, "review", "--prefer", "ours")["commit"]
    hedgerow(s3, "tag", "create", s3.url, "merged")
    hedgerow(s3, "revert", s3.url, merge)
    assert [entry["after"]["properties"]["age"] for entry in hedgerow(s3, "history", s3.url, 1)] == [
        *original[1],
        100,
        *original[1],
    ]
    assert hedgerow(s3, "optimize", s3.url)["rewritten"]
    assert rows(s3, ages, "--at", first) == original
    assert hedgerow(s3, "cleanup", s3.url, "--keep", 1, "--grace", 0)["filesRemoved"] > 0
    assert "pruned" in hedgerow(s3, "query", s3.url, ages, "--at", first, status=1)["error"]["message"]
    assert (rows(s3, ages), rows(s3, ages, "--at", "merged")) == ([[200], original[1]], [[200], [100]])
    assert hedgerow(s3, "check", s3.url)["relationships"] == 200
    assert s3.proxy.bad_signatures == 0
    assert any(exchange.fault for exchange in s3.proxy.exchanges) == (fault_rate > 0)


@pytest.mark.parametrize("writers", [2, 3])
def test_racing_processes_lose_no_commit(s3, writers):
    rounds = 4
    rows(s3, "CREATE (:Counter {n: 0})")

    def write(writer):
        steps = (
            f"CREATE (:L{writer}_{i} {{k{writer}_{i}: 1}}); MATCH (c:Counter) SET c.n = c.n + 1;" for i in range(rounds)
        )
        rows(s3, "".join(steps))

    with ThreadPoolExecutor(writers) as pool:
        list(pool.map(write, range(writers)))
    names = [f"{writer}_{i}" for writer in range(writers) for i in range(rounds)]
    assert rows(s3, "MATCH (c:Counter) RETURN c.n") == [[len(names)]]
    created = rows(s3, "MATCH (n:!Counter) RETURN labels(n), keys(n) ORDER BY labels(n)")
    assert created == [[[f"L{name}"], [f"k{name}"]] for name in names]
    assert len(hedgerow(s3, "log", s3.url)) == 1 + 2 * len(names)


def test_a_small_commit_is_one_put(s3):
    rows(s3, "CREATE ()")
    s3.proxy.exchanges.clear()
    rows(s3, "CREATE (:Plant {name: 'Hazel'})")
    assert [each.method for each in s3.proxy.exchanges if each.method not in ("GET", "HEAD")] == ["PUT"]

    s3.proxy.exchanges.clear()
    program = f"import hedgerow\nwith hedgerow.open({s3.url!r}, commit_retries=0) as db: db.execute('CREATE ()')"
    # A sanitized extension loads only into a Python that has the sanitizer's library.
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=s3.environment | {"PYTHONPATH": PACKAGE},
        capture_output=True,
        text=True,
        timeout=120,
    )
    if "ASan" in done.stderr or "__asan" in done.stderr:
        pytest.skip("The extension is built with a sanitizer")
    assert done.returncode == 0, done.stderr
    assert [each.method for each in s3.proxy.exchanges if each.method not in ("GET", "HEAD")] == ["PUT"]
    assert rows(s3, COUNT) == [[3]]


def test_a_cold_lookup_fetches_little(s3, tmp_path):
    hedgerow(s3, "import", s3.url, *write_people(tmp_path, 200_000, 10))
    rows(s3, "CREATE CONSTRAINT FOR (p:Person) REQUIRE p.id IS UNIQUE")
    size = sum(each.size for each in s3.bucket.objects.all())
    s3.proxy.exchanges.clear()
    assert rows(s3, "MATCH (p:Person {id: 123456}) RETURN p.name") == [["Person 123456"]]
    print(f"Fetched {s3.proxy.bytes_fetched()} of {size} bytes in {len(s3.proxy.exchanges)} requests")
    assert s3.proxy.bytes_fetched() < size * 0.05


def test_a_killed_import_is_recovered(s3, tmp_path):
    rows(s3, "CREATE ()")
    before = {each.key for each in s3.bucket.objects.all()}
    is_committing = threading.Event()

    def hold_the_commit(exchange):
        if exchange.method == "PUT" and "/log-" in exchange.path:
            is_committing.set()
            return "timeout"

    s3.proxy.choose_fault = hold_the_commit
    with subprocess.Popen([PROGRAM, "import", s3.url, *write_people(tmp_path, 100, 2)], env=s3.environment) as process:
        is_committing.wait(60)
        process.kill()
    s3.proxy.inject(0)
    left = {each.key for each in s3.bucket.objects.all()} - before
    assert any("intent" in key for key in left)
    assert rows(s3, COUNT) == [[1]]
    assert {each.key for each in s3.bucket.objects.all()} == before | left

    assert rows(s3, f"CREATE (); {COUNT}") == [[102]]
    [recovery] = hedgerow(s3, "log", s3.url, "--actor", "hedgerow:recovery")
    assert "import" in recovery["message"]
    assert not any("intent" in each.key for each in s3.bucket.objects.all())
    assert hedgerow(s3, "check", s3.url)["relationships"] == 200


def test_backup_to_s3_and_back(s3, tmp_path):
    local, restored = tmp_path / "graph", tmp_path / "restored"
    hedgerow(s3, "import", local, *write_people(tmp_path, 100, 2))
    hedgerow(s3, "branch", "create", local, "review")
    assert hedgerow(s3, "backup", local, s3.url)["filesCopied"] > 0
    rows(s3, "CREATE ()", "--at", "review", database=local)
    assert hedgerow(s3, "backup", local, s3.url)["filesCopied"] == 0
    rows(s3, "CREATE ()", "--at", "review")
    assert "overwrite" in hedgerow(s3, "backup", local, s3.url, status=1)["error"]["message"]
    hedgerow(s3, "backup", s3.url, restored)
    assert [hedgerow(s3, "check", restored, "--at", at)["nodes"] for at in ("main", "review")] == [100, 102]


def test_a_server_keeps_its_users_and_sees_other_writers(s3):
    @contextlib.contextmanager
    def serving(password):
        command = [PROGRAM, "serve", s3.url, "--bolt", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        environment = s3.environment | {"HEDGEROW_PASSWORD": password}
        with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE) as process:
            try:
                yield "http://neo4j:first@" + json.loads(process.stderr.readline())["http"]
            finally:
                process.terminate()
                process.communicate(timeout=60)

    with serving("first") as url:
        rows(s3, "CREATE ()", database=url)
        rows(s3, "CREATE ()")
        assert rows(s3, COUNT, database=url) == [[2]]
    with serving("ignored") as url:
        assert "one database" in hedgerow(s3, "query", url, "CREATE DATABASE other", status=1)["error"]["message"]

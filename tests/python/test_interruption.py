"""Threads, signals and forks."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait

import hedgerow
import pytest

ENDLESS = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b UNWIND range(1, 1000) AS c RETURN sum(a * b % c)"


def test_a_timeout(db):
    with pytest.raises(hedgerow.TimedOutError):
        db.execute(ENDLESS, timeout=0.01)
    with pytest.raises(hedgerow.ArgumentError):
        db.execute(ENDLESS, timeout=0)


def test_python_runs_beside_a_statement_and_can_interrupt_it(db):
    with ThreadPoolExecutor() as pool:
        running = pool.submit(db.execute, ENDLESS, timeout=60)
        while not wait([running], timeout=0.05).done:
            assert db.execute("RETURN 1").rows() == [(1,)]
            db.interrupt()
    assert isinstance(running.exception(), hedgerow.CancelledError)


def test_a_running_transaction_refuses_another_thread_and_ends_with_its_database(tmp_path):
    db = hedgerow.open(tmp_path)
    tx = db.transaction()
    tx.execute("CREATE ()")

    def run():
        while True:
            try:
                return tx.execute(ENDLESS, timeout=60)
            except hedgerow.UnsupportedError:
                continue

    with ThreadPoolExecutor() as pool:
        running = pool.submit(run)
        with pytest.raises(hedgerow.UnsupportedError, match="another thread"):
            while not running.done():
                tx.execute("RETURN 1")
                time.sleep(0.01)
        db.close()
        with hedgerow.open(tmp_path) as again:
            assert again.execute("MATCH (n) RETURN n").rows() == []
    assert isinstance(running.exception(), hedgerow.CancelledError)


def test_threads_share_a_handle(db):
    def add():
        for _ in range(50):
            db.execute("MERGE (c:Counter) SET c.n = coalesce(c.n, 0) + 1")

    threads = [threading.Thread(target=add) for _ in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert db.execute("MATCH (c:Counter) RETURN c.n").rows() == [(400,)]


@pytest.mark.parametrize(
    ("handler", "raised"),
    [
        ("signal.default_int_handler", "KeyboardInterrupt"),
        ("lambda *_: None", "CancelledError"),
        ("signal.SIG_IGN", "TimedOutError"),
    ],
)
def test_ctrl_c_cancels_and_undoes_a_statement(python, handler, raised):
    program = f"""
        import os, signal, threading, hedgerow
        signal.signal(signal.SIGINT, {handler})
        db = hedgerow.open(":memory:")
        try:
            threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
            db.execute("CREATE () WITH 1 AS one {ENDLESS}", timeout={1 if raised == "TimedOutError" else 60})
        except BaseException as error:
            print(type(error).__name__, db.execute("MATCH (n) RETURN count(n)").rows())
    """
    assert python(program=program) == f"{raised} [(0,)]\n"


def test_a_forked_child_leaves_its_parents_database_alone(python, tmp_path):
    program = """
        import os, sys, hedgerow
        db = hedgerow.open(sys.argv[1])
        db.execute("CREATE ()")
        tx = db.transaction()
        tx.execute("CREATE ()")
        if os.fork() == 0:
            for use in (tx.commit, lambda: db.execute("CREATE ()")):
                try:
                    use()
                except hedgerow.ClosedError as error:
                    print("forked" in str(error))
            db.close()
            print(hedgerow.open(sys.argv[1], read_only=True).execute("MATCH (n) RETURN count(n)").rows())
            sys.exit()
        assert os.wait()[1] == 0
        tx.commit()
    """
    assert python(tmp_path, program=program).split() == ["True", "True", "[(1,)]"]
    with hedgerow.open(tmp_path) as db:
        assert db.execute("MATCH (n) RETURN count(n)").rows() == [(2,)]


@pytest.mark.parametrize(
    "work",
    [
        'db.execute("CREATE ()")',
        'db.transaction().execute("CREATE ()")',
        f"db.execute({ENDLESS!r})",
        'db.execute("RETURN 1", {"days": [datetime.date.today()] * 10_000})',
        'db.import_nodes("Row", result)',
        "result.rows()",
    ],
    ids=["write", "transaction", "endless", "parameters", "import", "rows"],
)
def test_a_program_may_end_while_daemon_threads_work(python, tmp_path, work):
    program = f"""
        import datetime, sys, threading, time, hedgerow
        db = hedgerow.open(sys.argv[1])
        result = db.execute("UNWIND range(1, 10000) AS i RETURN date() AS day")
        def run():
            while True:
                {work}
        for _ in range(2):
            threading.Thread(target=run, daemon=True).start()
        class Closer:
            def __del__(self, close=db.close):
                close()
        sys.closer = Closer()
        time.sleep(0.2)
        print("done")
    """
    assert python(tmp_path, program=program) == "done\n"

"""The server as Neo4j's own Python driver sees it."""

import math
from concurrent.futures import ThreadPoolExecutor

import neo4j
import pytest
import pytz
from neo4j import READ_ACCESS, exceptions
from neo4j.spatial import CartesianPoint, WGS84Point
from neo4j.time import Date, DateTime, Duration, Time
from serving import ENDLESS, certificate_settings, eventually

OSLO = pytz.timezone("Europe/Oslo")
VALUES = {
    "null": None,
    "true": True,
    "[-17, -16, 127, 128, -32769, 2147483648, -9223372036854775808]": [-17, -16, 127, 128, -32769, 2**31, -(2**63)],
    "[1.5, 1.0 / 0.0]": [1.5, math.inf],
    "'Zoë 🌳'": "Zoë 🌳",
    "{a: [1, {b: 'c'}]}": {"a": [1, {"b": "c"}]},
    "date('1969-12-31')": Date(1969, 12, 31),
    "localtime('23:59:59.999999999')": Time(23, 59, 59, 999_999_999),
    "time('01:02:03-02:30')": Time(1, 2, 3, tzinfo=pytz.FixedOffset(-150)),
    "localdatetime('1901-02-03T04:05:06.7')": DateTime(1901, 2, 3, 4, 5, 6, 700_000_000),
    "datetime('2024-02-29T12:00+05:45')": DateTime(2024, 2, 29, 12, tzinfo=pytz.FixedOffset(345)),
    "datetime('2024-10-27T02:30+01:00[Europe/Oslo]')": OSLO.localize(DateTime(2024, 10, 27, 2, 30), is_dst=False),
    "duration('P14M-3DT-1.5S')": Duration(months=14, days=-3, seconds=-1, nanoseconds=-500_000_000),
    "point({x: 1, y: 2})": CartesianPoint((1, 2)),
    "point({longitude: 10, latitude: 60, height: 3})": WGS84Point((10, 60, 3)),
}


@pytest.fixture(params=["bolt", "neo4j", "bolt+ssc", "neo4j+ssc"])
def driver(request, serve, tmp_path):
    return serve(config=certificate_settings(tmp_path) if "+" in request.param else "").driver(request.param)


def test_every_value_goes_both_ways(driver):
    for literal, value in VALUES.items():
        query = f"RETURN {literal}, $v, coalesce($v = {literal}, $v IS NULL)"
        assert list(driver.execute_query(query, v=value).records[0]) == [value, value, True]
    for value in (b"\0\xff" * 40_000, "é" * 70_000, list(range(70_000)), {str(key): key for key in range(300)}):
        assert driver.execute_query("CREATE (n {v: $v}) RETURN n.v", v=value).records[0][0] == value


def test_managed_transactions_are_retried_under_conflict(driver):
    driver.execute_query("CREATE (:Counter {n: 0})")
    attempts = []

    def add(transaction):
        attempts.append(transaction.run("MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n").single()[0])
        if len(attempts) == 1:
            driver.execute_query("MATCH (c:Counter) SET c.n = c.n + 10")

    with driver.session() as session:
        session.execute_write(add)
    assert attempts == [1, 11]


def test_a_large_result_arrives_in_order(driver):
    with driver.session() as session:
        assert session.run("UNWIND range(1, 20000) AS i RETURN i").value() == list(range(1, 20001))


def test_entities_and_paths(server):
    server.rows("CREATE (a:A:B {n: 1})-[:R {w: 2}]->(b {n: 2})<-[:S]-(a)")
    [[node, relationship, path, element_id]] = server.rows(
        "MATCH p = (a:A)-[r:R]->()<-[:S]-(a) RETURN a, r, p, elementId(a)"
    )
    assert (node.labels, dict(node), node.element_id) == ({"A", "B"}, {"n": 1}, element_id)
    assert (relationship.type, dict(relationship), relationship.start_node) == ("R", {"w": 2}, node)
    assert [each["n"] for each in path.nodes] == [1, 2, 1]
    assert [(each.type, each.start_node["n"]) for each in path] == [("R", 1), ("S", 1)]


def test_summary_has_counters_server_and_bookmark(server):
    with server.driver().session() as session:
        summary = session.run("CREATE (:A {n: 1})-[:R]->()").consume()
        counters = summary.counters
        assert (counters.nodes_created, counters.relationships_created, counters.labels_added) == (2, 1, 1)
        assert (counters.contains_updates, summary.database, summary.query_type) == (True, "neo4j", "w")
        assert summary.server.agent.startswith("Neo4j/5.26.0 Hedgerow/")
        bookmarks = session.last_bookmarks()
    assert server.rows("MATCH (a:A) RETURN a.n", bookmarks=bookmarks) == [[1]]
    with pytest.raises(exceptions.ClientError, match="InvalidBookmark"):
        server.rows("RETURN 1", bookmarks=neo4j.Bookmarks.from_raw_values(["nonsense"]))


def test_explain_gives_the_true_type_and_runs_nothing(server):
    types = {
        "MATCH (n) RETURN n": "r",
        "SHOW INDEXES": "r",
        "CREATE ()": "w",
        "MERGE (n:A) RETURN n": "rw",
        "CALL { CREATE () } RETURN 1": "rw",
        "MATCH (n) FOREACH (x IN [1] | DELETE n)": "w",
        "CALL db.createLabel('A')": "w",
        "CREATE INDEX FOR (n:A) ON (n.p)": "s",
        "CREATE DATABASE other": "s",
        "CREATE USER ann SET PASSWORD 'p'": "s",
    }
    with server.driver().session(default_access_mode=READ_ACCESS) as session:
        assert {query: session.run(f"EXPLAIN {query}").consume().query_type for query in types} == types
    assert server.rows("MATCH (n) RETURN n") == server.rows("SHOW INDEXES") == server.rows("SHOW DATABASE other") == []


def test_plans_are_trees(server):
    server.rows("UNWIND range(1, 3) AS i CREATE (:A {i: i})")
    profile = server.driver().execute_query("PROFILE MATCH (a:A) RETURN a.i AS i").summary.profile
    assert (profile["operatorType"], profile["identifiers"], profile["rows"]) == ("ProduceResults@neo4j", ["i"], 3)
    while profile["children"]:
        profile = profile["children"][0]
    assert profile["operatorType"] == "NodeByLabelScan@neo4j"
    plan = server.driver().execute_query("EXPLAIN " + "MERGE (:A) " * 600).summary.plan
    assert len(plan["children"]) >= 600


def test_a_read_session_cannot_write(server):
    for query in ("CREATE ()", "CREATE INDEX FOR (n:A) ON (n.p)", "CALL { CREATE () } IN TRANSACTIONS", "DROP USER x"):
        with pytest.raises(exceptions.ClientError, match=r"Statement\.AccessMode"):
            server.rows(query, default_access_mode=READ_ACCESS)
    with pytest.raises(exceptions.ClientError, match="AccessMode"):
        server.driver().execute_query("CREATE ()", routing_="r")
    assert server.rows("MATCH (n) RETURN count(n)") == [[0]]


def test_errors_have_their_codes_and_leave_the_session_usable(server):
    with server.driver().session() as session:
        with pytest.raises(exceptions.CypherSyntaxError, match=r"line 2, column 8"):
            session.run("WITH 1 AS x\nRETURN y")
        with pytest.raises(exceptions.ClientError, match="ArithmeticError"):
            session.run("UNWIND range(5000, 0, -1) AS i RETURN 1 / i").values()
        with pytest.raises(exceptions.DatabaseError, match="in an implicit transaction"):
            session.begin_transaction().run("CALL { CREATE () } IN TRANSACTIONS")
    assert server.rows("UNWIND [1, 2] AS i CALL { CREATE () } IN TRANSACTIONS RETURN i") == [[1], [2]]


def test_a_statement_without_columns_fails_at_once(server):
    constraint = "CREATE CONSTRAINT FOR (n:A) REQUIRE n.id IS UNIQUE"
    with server.driver().session() as session:
        session.run(constraint)
        for query in (constraint, "CREATE (:A {id: 1}), (:A {id: 1})", "RETURN $missing"):
            with pytest.raises(exceptions.ClientError):
                session.run(query)


def test_a_query_that_takes_every_thread_holds_up_no_other(server):
    server.rows("UNWIND range(1, 200000) AS i CREATE (:N {v: i})")
    with server.driver().session() as session:
        result = session.run("MATCH (n:N) RETURN sum(reduce(s = 0, i IN range(n.v, 9999999) | s + i % 2))")
        assert server.rows("MATCH (n:N) WHERE n.v % 2 = 0 RETURN count(n)") == [[100_000]]
        server.rows("TERMINATE TRANSACTION $id", {"id": server.other_transactions()[0][0]})
        with pytest.raises(exceptions.ClientError, match="Terminated"):
            result.consume()


def test_results_of_one_transaction_can_be_read_in_any_order(server):
    with server.driver().session(fetch_size=3) as session, session.begin_transaction() as transaction:
        first = transaction.run("UNWIND range(1, 10) AS i CREATE (:N {i: i}) RETURN i")
        second = transaction.run("MATCH (n:N) RETURN -n.i AS i ORDER BY n.i")
        assert [(a[0], b[0]) for a, b in zip(first, second, strict=True)] == [(i, -i) for i in range(1, 11)]
        transaction.run("UNWIND range(1, 10) AS i CREATE (:N) RETURN i")
    assert server.rows("MATCH (n:N) RETURN count(n)") == [[20]]


def test_a_reader_may_stop_early(server):
    with server.driver().session() as session, session.begin_transaction() as transaction:
        transaction.run("CREATE (:Kept)")
        result = transaction.run(ENDLESS.replace("sum(a * b % c)", "c"))
        assert next(result)[0] == 1
        result.consume()
    assert server.rows("MATCH (n:Kept) RETURN count(n)") == [[1]]


def test_a_transaction_times_out(server):
    with server.driver().session() as session, pytest.raises(exceptions.ClientError, match="TransactionTimedOut"):
        session.run(neo4j.Query(ENDLESS, timeout=0.05)).consume()


def test_transactions_can_be_shown_and_terminated(server):
    with server.driver().session() as running, server.driver().session() as idle:
        result = running.run(neo4j.Query(ENDLESS, metadata={"app": "tests"}))
        transaction = idle.begin_transaction()
        transaction.run("CREATE ()").consume()
        shown = server.other_transactions()
        assert [query for _, query in shown] == [ENDLESS, ""]
        ids = [each for each, _ in shown]
        assert server.rows("SHOW TRANSACTION $id YIELD metaData", {"id": ids[0]}) == [[{"app": "tests"}]]
        ended = server.rows("TERMINATE TRANSACTIONS $ids, 'x' YIELD message", {"ids": ids})
        assert ended == [["Transaction terminated."]] * 2 + [["Transaction not found."]]
        eventually(lambda: not server.other_transactions())
        for finish in (result.consume, transaction.commit):
            with pytest.raises(exceptions.ClientError, match="Terminated"):
                finish()
    assert server.rows("MATCH (n) RETURN n") == []


def test_many_clients_lose_no_update(server):
    def work(number):
        for _ in range(10):
            server.rows("MERGE (c:Counter) SET c.n = coalesce(c.n, 0) + 1 CREATE (:Item {by: $n})", {"n": number})

    server.driver()
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(work, range(16)))
    assert server.rows("MATCH (c:Counter) RETURN c.n, COUNT { (:Item) }") == [[160, 160]]


def test_databases_are_apart_and_last(serve):
    server = serve()
    with pytest.raises(exceptions.ClientError, match="DatabaseNotFound"):
        server.driver("neo4j").execute_query("RETURN 1", database_="films")
    assert (
        server.driver().execute_query("CREATE DATABASE Films WAIT", database_="system").summary.counters.system_updates
        == 1
    )
    server.rows("CREATE DATABASE films IF NOT EXISTS")
    server.rows("USE films CREATE (:Film)")
    refused = {
        "CREATE DATABASE films": "ExistingDatabaseFound",
        "CREATE DATABASE `../out`": "ArgumentError",
        "DROP DATABASE neo4j": "ArgumentError",
        "DROP DATABASE missing": "DatabaseNotFound",
        "USE system CREATE ()": "SemanticError",
        "USE system MATCH (n) CALL { USE neo4j RETURN 1 AS x } RETURN x": "Unsupported",
    }
    for query, code in refused.items():
        with pytest.raises(exceptions.ClientError, match=code):
            server.rows(query)
    server.stop()

    server = serve()
    assert server.rows("SHOW DATABASES YIELD name, default") == [["films", False], ["neo4j", True], ["system", False]]
    count = "MATCH (n) RETURN count(n)"
    assert [server.rows(count, database=name) for name in ("FILMS", "neo4j@main", "system")] == [[[1]], [[0]], [[0]]]
    with server.driver().session(database="films") as session:
        session.begin_transaction().run("CREATE ()").consume()
        server.rows("CREATE OR REPLACE DATABASE films")
    assert server.rows(count, database="films") == [[0]]
    server.rows("DROP DATABASE films")
    assert list((server.database / "databases").iterdir()) == []

"""The Query API, and the other routes."""

import json
import socket

import pytest
from serving import ADMIN, ENDLESS, basic, certificate_settings, eventually

TYPED = dict.fromkeys(["Accept", "Content-Type"], "application/vnd.neo4j.query")


def refusal(response):
    return response.status, response.json["errors"][0]["code"].rsplit(".")[-1]


def raw_post(server, body, *headers):
    connection = socket.create_connection(("127.0.0.1", server.http_port), timeout=60)
    lines = ["POST /db/neo4j/query/v2 HTTP/1.1", "Authorization: " + basic(ADMIN)["Authorization"], *headers]
    connection.sendall(("\r\n".join(lines) + "\r\n\r\n" + body).encode())
    return connection


def test_a_query_gives_rows_counters_and_a_bookmark(server):
    response = server.post(
        "CREATE (n:A {v: $v}) RETURN n, date('2020-01-02') AS d", parameters={"v": 1}, includeCounters=True
    )
    assert (response.status, response.json["data"]["fields"]) == (202, ["n", "d"])
    [[node, date]] = response.json["data"]["values"]
    assert (node["labels"], node["properties"], date) == (["A"], {"v": 1}, "2020-01-02")
    assert response.json["counters"].items() >= {"containsUpdates": True, "nodesCreated": 1, "labelsRemoved": 0}.items()
    profiled = server.post("PROFILE MATCH (n) RETURN n.v", bookmarks=response.json["bookmarks"]).json
    assert (profiled["data"]["values"], profiled["profiledQueryPlan"]["records"]) == ([[1]], 1)


def test_typed_values_go_both_ways(server):
    texts = {
        "Integer": "9007199254740993",
        "Float": "NaN",
        "String": "1",
        "Base64": "AP8=",
        "Date": "2020-01-02",
        "Time": "01:02:03+01:00",
        "LocalTime": "01:02:03",
        "LocalDateTime": "2020-01-02T01:02:03",
        "OffsetDateTime": "2020-01-02T01:02:03+01:00",
        "ZonedDateTime": "2020-01-02T01:02:03+01:00[Europe/Oslo]",
        "Duration": "P1M2DT3S",
        "Point": "SRID=9157;POINT Z (1.0 2.0 -3.5)",
        "Null": None,
        "Boolean": True,
    }
    values = {"$type": "List", "_value": [{"$type": name, "_value": text} for name, text in texts.items()]}
    nested = {"$type": "Map", "_value": {"values": values}}
    assert server.post("RETURN $v", headers=TYPED, parameters={"v": nested}).json["data"]["values"] == [[nested]]
    [[path]] = server.post("CREATE p = (:A)-[:R]->() RETURN p", headers=TYPED).json["data"]["values"]
    assert [each["$type"] for each in path["_value"]] == ["Node", "Relationship", "Node"]
    assert path["_value"][1]["_value"]["_start_node_element_id"] == path["_value"][0]["_value"]["_element_id"]
    for wrong in (
        1,
        {"$type": "Integer", "_value": "1.5"},
        {"$type": "Node", "_value": "x"},
        {"$type": "List", "_value": 1},
    ):
        assert refusal(server.post("RETURN $v", headers=TYPED, parameters={"v": wrong})) == (400, "Invalid")


def test_mistakes_get_a_status_and_a_code(server):
    assert refusal(server.post("RETURN x")) == (400, "SyntaxError")
    assert refusal(server.post("UNWIND [1, 0] AS i RETURN 1 / i")) == (400, "ArithmeticError")
    assert refusal(server.post("CREATE ()", accessMode="READ")) == (400, "AccessMode")
    assert refusal(server.post("RETURN 1", database="%ff%0d%0a")) == (404, "DatabaseNotFound")
    assert refusal(server.post(ENDLESS, maxExecutionTime=1)) == (400, "TransactionTimedOutClientConfiguration")
    for body in ("", "{", "[]", '{"statement": 1}', '{"statement": "RETURN 1", "parameters": []}', "[" * 100_000):
        assert refusal(server.request("POST", "/db/neo4j/query/v2", body)) == (400, "Invalid")
    assert server.request("GET", "/db/neo4j/query/v2").getheader("Allow") == "POST"
    assert server.request("GET", "/elsewhere").status == 404
    assert server.request("GET", "/", headers={"X": "x" * 20_000}).status == 431


def test_a_big_result_streams_and_can_end_in_an_error(server):
    response = server.post("UNWIND range(200000, 0, -1) AS i RETURN i, 1 / i")
    assert (response.status, response.getheader("Transfer-Encoding")) == (202, "chunked")
    assert response.json["data"]["values"][0] == [200_000, 0]
    assert refusal(response) == (202, "ArithmeticError")


def test_a_transaction_spans_requests(server):
    def begin():
        return "/tx/" + server.post("CREATE (:A)", "/tx").json["transaction"]["id"]

    count = "MATCH (n) RETURN count(n)"
    kept, dropped, failed = begin(), begin(), begin()
    assert server.post(count, kept).json["data"]["values"] == [[1]]
    assert server.rows(count) == [[0]]
    assert server.post(count, kept, auth=server.add_user("ann", "admin")).status == 404
    assert server.request("DELETE", "/db/neo4j/query/v2" + dropped).status == 200
    assert server.post("RETURN x", failed).status == 400
    assert server.request("POST", f"/db/neo4j/query/v2{kept}/commit").json["bookmarks"]
    assert [server.post(count, path).status for path in (kept, dropped, failed)] == [404] * 3
    assert server.rows(count) == [[1]]


def test_open_transactions_are_limited_in_time_and_number(serve):
    server = serve(config="[limits]\nhttp_idle_time = '1s'\nconnections = 8")
    statuses = [server.post("CREATE ()", "/tx").status for _ in range(30)]
    assert set(statuses) == {202, 429}
    eventually(lambda: not server.other_transactions())
    assert server.rows("MATCH (n) RETURN n") == []


def test_a_query_stops_when_its_client_goes(server):
    body = json.dumps({"statement": ENDLESS})
    connection = raw_post(server, body, f"Content-Length: {len(body)}")
    eventually(server.other_transactions)
    connection.close()
    eventually(lambda: not server.other_transactions())


def test_bodies_may_be_chunked_and_have_a_limit(serve):
    server = serve(config="limits.message_size = 100")
    connection = raw_post(server, "", "Transfer-Encoding: chunked", "Expect: 100-continue", "Connection: close")
    answer = connection.makefile("rb")
    assert answer.readline() == b"HTTP/1.1 100 Continue\r\n"
    connection.sendall(b'd\r\n{"statement":\r\nb\r\n"RETURN 7"}\r\n0\r\n\r\n')
    assert b'"values":[[7]]' in answer.read()
    assert server.post("RETURN 1" + " " * 100).status == 413
    assert b" 413 " in raw_post(server, "ff\r\n" + " " * 255, "Transfer-Encoding: chunked").recv(100)


def test_discovery_health_and_metrics(server):
    assert server.request("GET", "/", auth=None).json["bolt_direct"] == f"bolt://127.0.0.1:{server.bolt_port}"
    assert server.request("GET", "/health", auth=None).json == {"status": "ok"}
    server.post("CREATE (), ()")
    server.post("RETURN x")
    assert server.metric('hedgerow_nodes{database="neo4j"}') == server.metric("hedgerow_statement_seconds_count") == 2
    assert server.metric("hedgerow_failed_statements_total") == server.metric("hedgerow_commits_total") == 1


@pytest.mark.parametrize("is_required", [True, False])
def test_tls(serve, tmp_path, is_required):
    server = serve(config=certificate_settings(tmp_path) + f"required = {str(is_required).lower()}")
    assert server.request("POST", "/db/neo4j/query/v2", {"statement": "RETURN 1"}, tls=True).status == 202
    assert server.post("RETURN 1").status == (400 if is_required else 202)

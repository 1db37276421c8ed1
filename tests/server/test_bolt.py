"""Bolt's versions and states, and clients that misbehave."""

import random

import pytest
from raw_bolt import (
    BEGIN,
    COMMIT,
    DISCARD,
    FAILURE,
    GOODBYE,
    HELLO,
    IGNORED,
    LOGOFF,
    LOGON,
    PULL,
    RESET,
    ROLLBACK,
    RUN,
    SUCCESS,
    TELEMETRY,
    TOKEN,
    Client,
    Structure,
    WebSocketClient,
    chunked,
)
from serving import ENDLESS, eventually

ALL = {"n": -1}
STREAM = ENDLESS.replace("sum(a * b % c)", "c")


@pytest.fixture
def client(server):
    return Client(server).log_on()


def test_the_best_version_of_the_first_offer_is_chosen(server):
    assert Client(server).shake((255, 1, 0), (5, 8, 8), (4, 4, 2), (3, 0, 0)) == (5, 4)
    assert Client(server).shake((5, 8, 3), (4, 4, 2)) == (4, 4)
    refused = Client(server)
    assert refused.shake((4, 3, 3), (3, 0, 0)) == (0, 0)
    assert refused.is_closed()


@pytest.mark.parametrize("version", [(4, 4), (5, 0), (5, 1), (5, 2), (5, 3), (5, 4)])
def test_each_version_has_its_own_structures(server, version):
    client = Client(server).log_on(version)
    [[node, relationship, time]] = client.rows("CREATE (n)-[r:R]->(n) RETURN n, r, datetime('1970-01-01T01:00+01:00')")
    is_old = version == (4, 4)
    assert (len(node.fields), len(relationship.fields)) == ((3, 5) if is_old else (4, 8))
    assert time == (Structure(0x46, [3600, 0, 3600]) if is_old else Structure(0x49, [0, 0, 3600]))
    zoned = Structure(0x66, [3600, 0, "Europe/Paris"]) if is_old else Structure(0x69, [0, 0, "Europe/Paris"])
    assert client.rows("RETURN $a.epochSeconds, $b.epochSeconds, $b", a=time, b=zoned) == [[0, 0, zoned]]


def test_version_four_can_be_patched_to_utc(server):
    client = Client(server).log_on((4, 4), patch_bolt=["utc"])
    assert client.greeting["patch_bolt"] == ["utc"]
    assert client.rows("RETURN datetime('1970-01-01T01:00+01:00')") == [[Structure(0x49, [0, 0, 3600])]]


def test_rows_come_as_they_are_pulled(client):
    client.ask(TELEMETRY, 1)
    assert client.ask(RUN, "UNWIND range(1, 6) AS i RETURN i", {}, {})["fields"] == ["i"]
    assert (client.ask(PULL, {"n": 2}), client.records) == ({"has_more": True}, [[1], [2]])
    assert (client.ask(DISCARD, {"n": 2}), client.records) == ({"has_more": True}, [])
    assert (client.ask(PULL, {"n": 2})["type"], client.records) == ("r", [[5], [6]])


def test_a_write_commits_when_discarded_but_not_when_reset(client):
    client.ask(RUN, "CREATE (:Dropped)", {}, {})
    client.ask(RESET)
    client.ask(RUN, "CREATE (n:Kept) RETURN n", {}, {})
    assert client.ask(DISCARD, ALL)["stats"]["nodes-created"] == 1
    client.ask(BEGIN, {})
    client.ask(RUN, "CREATE (:RolledBack)", {}, {})
    client.ask(ROLLBACK)
    assert client.rows("MATCH (n) RETURN labels(n)") == [[["Kept"]]]


def test_a_write_that_has_committed_is_never_said_to_be_rolled_back(server, client):
    client.ask(RUN, "UNWIND range(1, 5) AS i CREATE () RETURN i", {}, {})
    client.ask(PULL, {"n": 2})
    server.rows("TERMINATE TRANSACTION $id", {"id": server.other_transactions()[0][0]})
    assert "had already committed" in client.ask(PULL, ALL, expected=FAILURE)["message"]
    assert server.rows("MATCH (n) RETURN count(n)") == [[5]]


def test_a_reset_does_not_undo_a_change_of_user(server, client):
    name, password = server.add_user("ann", "reader")
    client.write(
        chunked(LOGOFF) + chunked(LOGON, {**TOKEN, "principal": name, "credentials": password}) + chunked(RESET)
    )
    for _ in range(3):
        client.reply()
    assert client.rows("SHOW CURRENT USER YIELD user") == [["ann"]]


def test_all_after_a_failure_is_ignored_until_reset(client):
    client.write(chunked(BEGIN, {}) + chunked(RUN, "RETURN x", {}, {}) + b"\0\0" + chunked(PULL, ALL) + chunked(COMMIT))
    for expected in (SUCCESS, FAILURE, IGNORED, IGNORED):
        client.reply(expected)
    client.ask(RESET)
    assert client.rows("RETURN 1") == [[1]]


@pytest.mark.parametrize("query", [ENDLESS, STREAM], ids=["computing", "streaming"])
@pytest.mark.parametrize("over_websocket", [False, True])
def test_reset_stops_a_running_query(server, query, over_websocket):
    client = WebSocketClient(server) if over_websocket else Client(server)
    assert not over_websocket or client.upgrade() == 101
    client.log_on().write(chunked(RUN, query, {}, {}) + chunked(PULL, ALL))
    client.reply()
    client.send(RESET)
    assert client.reply(FAILURE)["code"] == "Neo.ClientError.Transaction.Terminated"
    client.reply()
    assert client.rows("RETURN size($text)", text="x" * 100_000) == [[100_000]]


def test_another_user_can_log_on(server, client):
    name, password = server.add_user("ann", "reader")
    client.ask(LOGOFF)
    client.write(
        chunked(LOGON, {**TOKEN, "principal": name, "credentials": password}) + chunked(BEGIN, {"x": "x" * 99_999})
    )
    client.reply()
    client.reply()
    assert client.refusal(RUN, "CREATE ()", {}, {}) == "Security.Forbidden"


@pytest.mark.parametrize(
    "request_", [(HELLO, {}), (LOGON, TOKEN), (COMMIT,), (PULL, ALL), (0x55,), (RUN, 1, {}, {}), (RUN, "RETURN 1")]
)
def test_a_message_out_of_turn_closes_the_connection(client, request_):
    assert client.refusal(*request_).startswith("Request.Invalid")
    assert client.is_closed()


def test_nothing_runs_before_log_on(server):
    for request in [(RUN, "CREATE ()", {}, {}), (RESET,), (LOGON, {**TOKEN, "credentials": "x" * 20_000})]:
        client = Client(server)
        client.shake((5, 4, 0))
        client.ask(HELLO, TOKEN)
        assert client.refusal(*request) == "Request.Invalid"
        assert client.is_closed()


def test_bad_parameters_are_refused(client):
    refused = {
        "not UTF-8": b"\x81\xff",
        "levels deep": b"\x91" * 100_000 + b"\x01",
        "middle of": b"\xd6\xff\xff\xff\xff",
        "out of range": Structure(0x44, [2**62]),
        "no time zone": Structure(0x69, [0, 0, "../../etc"]),
        "POINT": Structure(0x58, [1234, 1.0, 2.0]),
        "cannot be a parameter": Structure(0x4E, [1, [], {}, "4:hedgerow:1"]),
    }
    for message, value in refused.items():
        assert message in client.ask(RUN, "RETURN $v", {"v": value}, {}, expected=FAILURE)["message"]
        client.ask(RESET)


def test_a_message_has_a_limit(serve):
    client = Client(serve(config="limits.message_size = '100KB'")).log_on()
    assert "memory" in client.ask(RUN, "RETURN 1", {"v": [b"\xa0"] * 90_000}, {}, expected=FAILURE)["message"]
    client.ask(RESET)
    assert "limit of 102400" in client.ask(RUN, "RETURN 1", {"v": "x" * 200_000}, {}, expected=FAILURE)["message"]
    assert client.is_closed()


@pytest.mark.parametrize("query", ["CREATE ()", ENDLESS, STREAM], ids=["idle", "computing", "streaming"])
def test_a_client_that_vanishes_leaves_no_transaction(server, client, query):
    client.write(chunked(BEGIN, {}) + chunked(RUN, query, {}, {}) + chunked(PULL, ALL))
    client.reply()
    assert server.other_transactions()
    client.close()
    eventually(lambda: not server.other_transactions())
    assert server.rows("MATCH (n) RETURN n") == []


def test_a_client_that_stalls_is_cut_off(serve):
    server = serve(config="[limits]\nidle_time = '1s'\nlogin_time = '1s'")
    silent, idle, deaf = Client(server), Client(server).log_on(), Client(server).log_on()
    idle.ask(BEGIN, {})
    idle.rows("CREATE ()")
    deaf.write(chunked(RUN, STREAM, {}, {}) + chunked(PULL, ALL))
    deaf.reply()
    assert server.rows("CREATE (n:Other) RETURN count(n)") == [[1]]
    eventually(lambda: not server.other_transactions())
    assert silent.is_closed()
    assert idle.refusal(COMMIT) == "Transaction.TransactionTimedOut"
    idle.ask(RESET)
    assert idle.rows("MATCH (n) RETURN labels(n)") == [[["Other"]]]


def test_at_the_limit_on_connections_the_unknown_give_way(serve):
    server = serve(config="limits.connections = 3")
    first, silent, second = Client(server).log_on(), Client(server), Client(server).log_on()
    third = Client(server).log_on()
    assert silent.is_closed()
    assert Client(server).is_closed()
    assert first.rows("RETURN 1") == second.rows("RETURN 1") == third.rows("RETURN 1") == [[1]]


def test_garbage_harms_no_other_client(server, client):
    chance = random.Random(1)
    sound = chunked(BEGIN, {}) + chunked(RUN, "CREATE ({v: $v})", {"v": [1.5, Structure(0x44, [1])]}, {})
    sound += chunked(PULL, ALL) + chunked(GOODBYE)
    for round_number in range(100):
        other = Client(server)
        garbage = bytearray(sound)
        garbage[chance.randrange(len(sound))] = chance.randrange(256)
        if round_number % 4:
            other.log_on()
        other.write(garbage if round_number % 5 else chance.randbytes(200))
        other.close()
    eventually(lambda: not server.other_transactions())
    assert client.rows("MATCH (n) RETURN count(n)") == [[0]]

"""Who may do what."""

import functools
import http.server
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from neo4j import exceptions
from raw_bolt import Client, WebSocketClient
from serving import ADMIN, certificate_settings, eventually

LEVELS = ["nobody", "roleless", "reader", "writer", "admin"]
# The least that each needs. What an earlier one makes, a later one uses.
COMMANDS = {
    "MATCH (n) RETURN n": "reader",
    "EXPLAIN CREATE ()": "reader",
    "LOAD CSV FROM 'file:///a.csv' AS row RETURN row": "reader",
    "SHOW INDEXES": "reader",
    "SHOW CONSTRAINTS": "reader",
    "SHOW FUNCTIONS": "reader",
    "SHOW PROCEDURES": "reader",
    "SHOW DATABASES": "reader",
    "SHOW CURRENT USER": "reader",
    "SHOW ROLES": "reader",
    "SHOW TRANSACTIONS": "reader",
    "TERMINATE TRANSACTION 'none'": "reader",
    "TERMINATE TRANSACTION toString(COUNT { () })": "reader",
    "CREATE ()": "writer",
    "PROFILE CREATE ()": "writer",
    "CALL { CREATE () } IN TRANSACTIONS": "writer",
    "CREATE INDEX i IF NOT EXISTS FOR (n:A) ON (n.p)": "writer",
    "DROP INDEX i IF EXISTS": "writer",
    "CREATE CONSTRAINT c IF NOT EXISTS FOR (n:A) REQUIRE n.p IS UNIQUE": "writer",
    "DROP CONSTRAINT c IF EXISTS": "writer",
    "CALL hedgerow.branch.list()": "reader",
    "CALL hedgerow.log()": "reader",
    "CALL hedgerow.diff(0)": "reader",
    "CALL hedgerow.changes()": "reader",
    "CALL hedgerow.merge.preview(0)": "reader",
    "CALL hedgerow.revert.preview('main')": "reader",
    "CALL hedgerow.merge(0)": "writer",
    "CALL hedgerow.branch.create('b' + randomUUID())": "writer",
    "CALL hedgerow.tag.create('t' + randomUUID())": "writer",
    "CALL hedgerow.branch.protect('main')": "admin",
    "CALL hedgerow.branch.unprotect('main')": "admin",
    "CALL hedgerow.optimize()": "admin",
    "CALL hedgerow.cleanup()": "admin",
    "CALL hedgerow.retention.set('30d')": "admin",
    "CALL hedgerow.backup('copy')": "admin",
    "SHOW USERS": "admin",
    "SHOW ROLES WITH USERS": "admin",
    "CREATE OR REPLACE USER guest SET PASSWORD 'p'": "admin",
    "ALTER USER guest SET STATUS SUSPENDED": "admin",
    "GRANT ROLE reader TO guest": "admin",
    "REVOKE ROLE reader FROM guest": "admin",
    "DROP USER guest IF EXISTS": "admin",
    "CREATE OR REPLACE DATABASE other": "admin",
    "DROP DATABASE other IF EXISTS": "admin",
}
# With arguments that get as far as the check on the role.
ADMIN_PROCEDURES = {
    "hedgerow.backup": "'copy'",
    "hedgerow.branch.protect": "'none'",
    "hedgerow.branch.unprotect": "'none'",
    "hedgerow.cleanup": "",
    "hedgerow.optimize": "",
    "hedgerow.retention.set": "null",
    "hedgerow.tag.delete": "'tag'",
}


@pytest.fixture
def people(serve, tmp_path):
    """A server, and the credentials for each level."""
    (tmp_path / "a.csv").write_text("1\n")
    server = serve(config="import.folder = '.'\nbackup.folder = 'backups'")
    users = {role: server.add_user(role, role) for role in LEVELS[2:]}
    return server, {"nobody": None, "roleless": server.add_user("roleless"), **users}


def expected_refusal(level, needed):
    if LEVELS.index(level) >= LEVELS.index(needed):
        return None
    return "Unauthorized" if level == "nobody" else "Forbidden"


def refusal_over_bolt(server, query, auth):
    try:
        server.rows(query, auth=auth)
    except exceptions.Neo4jError as error:
        return error.code.rsplit(".")[-1]


def refusal_over_http(server, query, auth):
    return next((each["code"].rsplit(".")[-1] for each in server.post(query, auth=auth).json.get("errors", [])), None)


@pytest.mark.parametrize("refusal_of", [refusal_over_bolt, refusal_over_http])
def test_every_command_with_every_role(people, refusal_of):
    server, users = people
    actual = {(query, level): refusal_of(server, query, users[level]) for query in COMMANDS for level in LEVELS}
    assert actual == {(query, level): expected_refusal(level, COMMANDS[query]) for query, level in actual}


@pytest.mark.parametrize("refusal_of", [refusal_over_bolt, refusal_over_http])
def test_every_procedure_with_every_role(people, refusal_of):
    server, users = people
    server.rows("CALL hedgerow.tag.create('tag')")
    procedures = server.rows("SHOW PROCEDURES YIELD name, mode, argumentDescription")
    assert {mode for _, mode, _ in procedures} == {"READ", "WRITE", "DBMS"}
    assert ADMIN_PROCEDURES.keys() <= {name for name, _, _ in procedures}
    for name, mode, arguments in procedures:
        nulls = ", ".join("null" for each in arguments if "default" not in each)
        call = f"CALL {name}({ADMIN_PROCEDURES.get(name, nulls)})"
        needed = "admin" if name in ADMIN_PROCEDURES else "writer" if mode == "WRITE" else "reader"
        for level in LEVELS:
            # Past the check on the role, it may well refuse its arguments.
            refusal = refusal_of(server, call, users[level])
            refusal = refusal if refusal in ("Unauthorized", "Forbidden") else None
            assert refusal == expected_refusal(level, needed), (call, level)


def test_every_route_with_every_role(people):
    server, users = people
    routes = {
        ("GET", "/"): [200] * 5,
        ("GET", "/health"): [200] * 5,
        ("GET", "/metrics"): [401, 403, 200, 200, 200],
        ("POST", "/db/neo4j/query/v2"): [401, 403, 403, 202, 202],
        ("POST", "/db/neo4j/query/v2/tx"): [401, 403, 403, 202, 202],
        ("POST", "/db/neo4j/query/v2/tx/{}"): [401, 404, 404, 202, 404],
        ("POST", "/db/neo4j/query/v2/tx/{}/commit"): [401, 404, 404, 202, 404],
        ("DELETE", "/db/neo4j/query/v2/tx/{}"): [401, 404, 404, 200, 404],
    }
    for (method, path), statuses in routes.items():
        for level, status in zip(LEVELS, statuses, strict=True):
            writers = server.post("RETURN 1", "/tx", auth=users["writer"]).json["transaction"]["id"]
            body = {"statement": "CREATE ()"} if method == "POST" else None
            assert server.request(method, path.format(writers), body, users[level]).status == status, (path, level)


def test_users_see_and_end_only_their_own_transactions(people):
    server, users = people
    server.post("CREATE ()", "/tx", auth=users["writer"])
    [[writers, _]] = server.other_transactions()
    assert server.rows("SHOW TRANSACTIONS YIELD username", auth=users["reader"]) == [["reader"]]
    terminate = f"TERMINATE TRANSACTION '{writers}' YIELD username"
    assert [server.rows(terminate, auth=users[level]) for level in ("reader", "writer")] == [[[None]], [["writer"]]]


def test_a_change_of_rights_reaches_open_connections(server):
    ann = server.add_user("ann", "writer")
    with server.driver(auth=ann).session() as session:
        transaction = session.begin_transaction()
        transaction.run("CREATE ()").consume()
        server.rows("REVOKE ROLE writer FROM ann")
        with pytest.raises(exceptions.Forbidden):
            transaction.commit()
    server.rows("CREATE OR REPLACE USER ann SET PASSWORD 'another' CHANGE NOT REQUIRED")
    server.rows("GRANT ROLES reader, admin TO ann")
    assert refusal_over_bolt(server, "RETURN 1", ann) == refusal_over_http(server, "RETURN 1", ann) == "Unauthorized"
    server.rows("ALTER USER ann SET STATUS SUSPENDED")
    assert refusal_over_http(server, "RETURN 1", ("ann", "another")) == "Unauthorized"


def test_a_new_user_must_change_their_password_and_it_lasts(serve):
    server = serve()
    server.rows("CREATE USER ann SET PASSWORD 'old'")
    server.rows("GRANT ROLE reader TO ann")
    assert refusal_over_bolt(server, "RETURN 1", ("ann", "old")) == "CredentialsExpired"
    change = "ALTER CURRENT USER SET PASSWORD FROM '{}' TO 'new'"
    assert refusal_over_http(server, change.format("wrong"), ("ann", "old")) == "Unauthorized"
    server.rows(change.format("old"), auth=("ann", "old"), database="system")
    server.process.kill()
    server.stop()
    server = serve(password="ignored after the first start")
    assert server.rows("SHOW CURRENT USER", auth=("ann", "new")) == [["ann", ["reader"], False, False, None]]
    assert server.rows("SHOW USERS YIELD user") == [["ann"], ["neo4j"]]


def test_a_command_cannot_leak_the_graph_through_its_arguments(server):
    server.rows("CREATE ({v: 'hidden'})")
    query = "TERMINATE TRANSACTIONS toString(date(COLLECT { MATCH (n) RETURN n.v }[0]))"
    assert refusal_over_http(server, query, server.add_user("ann")) == "Forbidden"


def test_commands_in_a_transaction_wait_for_its_commit(server):
    for commits in (False, True):
        with server.driver().session() as session:
            transaction = session.begin_transaction()
            for command in ("CREATE USER ann SET PASSWORD 'p'", "GRANT ROLE admin TO ann", "CREATE DATABASE other"):
                transaction.run(command)
            transaction.commit() if commits else transaction.rollback()
        assert server.rows("SHOW USERS YIELD user, roles WHERE user = 'ann'") == [["ann", ["admin"]]] * commits
        assert server.rows("SHOW DATABASE other YIELD name") == [["other"]] * commits


def test_a_stale_password_does_not_hold_up_the_right_one(server):
    with ThreadPoolExecutor(10) as pool:
        assert set(pool.map(lambda _: server.post("RETURN 1", auth=("neo4j", "stale")).status, range(50))) == {401}
    assert len(server.events("login_failed")) == 1
    assert server.post("RETURN 1").status == 202


def test_the_last_admin_stays(server):
    for query in ("DROP USER neo4j", "REVOKE ROLE admin FROM neo4j", "ALTER USER neo4j SET STATUS SUSPENDED"):
        with pytest.raises(exceptions.ClientError, match="without an active admin"):
            server.rows(query)


def test_only_an_admin_impersonates(people):
    server, users = people
    assert server.rows("SHOW CURRENT USER YIELD user", impersonated_user="reader") == [["reader"]]
    assert server.post("CREATE ()", impersonatedUser="reader").status == 403
    assert server.post("CREATE ()", impersonatedUser="admin", auth=users["writer"]).status == 403


def test_guessing_is_slowed_for_the_guesser_alone(server):
    ann = server.add_user("ann", "reader")
    with ThreadPoolExecutor(30) as pool:
        guesses = pool.map(lambda guess: server.post("RETURN 1", auth=("ann", str(guess))).status, range(30))
        assert server.post("RETURN 1").status == 202
        statuses = list(guesses)
    assert set(statuses) == {401, 429}
    assert statuses.count(401) < 15
    assert server.post("RETURN 1", auth=ann).status == 202


def test_guessing_across_names_is_slowed_but_not_for_those_who_have_logged_on(server):
    ann = server.add_user("ann", "reader")
    with ThreadPoolExecutor(40) as pool:
        guesses = pool.map(lambda guess: server.post("RETURN 1", auth=(f"user{guess}", "common")).status, range(40))
        eventually(lambda: len(server.events("login_failed")) >= 10)
        assert [server.post("RETURN 1").status for _ in range(20)] == [202] * 20
        statuses = list(guesses)
    assert set(statuses) == {401, 429}
    assert statuses.count(401) < 20
    assert server.post("RETURN 1", auth=ann).status == 202


def test_plain_bolt_is_refused_where_tls_is_required(serve, tmp_path):
    assert Client(serve(config=certificate_settings(tmp_path))).shake((5, 4, 0)) == ()


def test_without_authentication_no_web_page_gets_in(serve):
    server = serve("--no-auth", config="listen.origins = ['https://app.example']")
    assert server.rows("RETURN 1", auth=None) == server.rows("RETURN 1", auth=("any", "thing")) == [[1]]
    own = f"localhost:{server.http_port}"
    cases = [
        ({"Host": own}, True),
        ({"Host": own, "Origin": f"http://{own}"}, True),
        ({"Host": own, "Origin": "https://app.example"}, True),
        ({"Host": own, "Origin": "https://other.example"}, False),
        ({"Host": own, "Origin": "http://localhost:1"}, False),
        ({"Host": own, "Origin": "null"}, False),
        ({"Host": "rebound.example", "Origin": "http://rebound.example"}, False),
        ({"Host": "127.0.0.1.example"}, False),
    ]
    for headers, is_let_in in cases:
        assert server.post("RETURN 1", auth=None, headers=headers).status == (202 if is_let_in else 403), headers
        assert WebSocketClient(server).upgrade(**headers) == (101 if is_let_in else 403), headers
    preflight = server.request("OPTIONS", "/db/neo4j/query/v2", auth=None, headers={"Origin": "https://app.example"})
    assert (preflight.status, preflight.getheader("Access-Control-Allow-Origin")) == (204, "https://app.example")


def test_a_password_that_a_browser_remembers_is_of_no_use_to_another_page(server):
    assert server.post("CREATE ()", auth=ADMIN, headers={"Origin": "https://other.example"}).status == 403


class Files(http.server.SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        if "?to=" not in self.path:
            return super().do_GET()
        self.send_response(302)
        self.send_header("Location", self.path.split("?to=")[1])
        self.end_headers()

    def log_message(self, *_):
        pass


def test_load_csv_reads_only_what_is_allowed(serve, tmp_path, monkeypatch):
    for name in ("open/a.csv", "opened/a.csv"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text("x,y\n")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), functools.partial(Files, directory=tmp_path)) as web:
        web.paths, site = [], f"http://127.0.0.1:{web.server_port}"
        threading.Thread(target=web.serve_forever, daemon=True).start()

        def loads(server, url):
            return refusal_over_http(server, f"LOAD CSV FROM '{url}' AS row RETURN 1 / (size(row) - 1)", ADMIN) is None

        closed = serve()
        assert not any(loads(closed, url) for url in (f"file://{tmp_path}/open/a.csv", f"{site}/open/a.csv"))
        closed.stop()
        server = serve(config=f"[import]\nfolder = 'open'\nurls = ['{site}/open']")
        assert all(loads(server, url) for url in ("file:///a.csv", f"{site}/open/a.csv", f"{site}/open/?to=a.csv"))
        refused = ["/opened/a.csv", "/open/../opened/a.csv", "/open/%2e%2e/opened/a.csv", "/open/?to=/opened/a.csv"]
        assert not any(loads(server, url) for url in ["file:///../opened/a.csv", *(site + path for path in refused)])
        assert not loads(server, f"{site}/open/missing.csv")
        web.shutdown()
    assert all(path.startswith("/open/") and ".." not in path for path in web.paths)

"""References in the name of a database, and protected branches."""

import os
import re
import subprocess
import sys
from pathlib import Path

import neo4j
import pytest
from neo4j import exceptions
from serving import PASSWORD

NAMES = "MATCH (n) RETURN n.name ORDER BY n.name"
PAGE = Path(__file__).parents[2] / "docs/branches.md"


@pytest.fixture
def branched(server):
    """Main has a hazel, and review an ivy too."""
    server.rows("CREATE ({name: 'Hazel'})")
    server.rows("CALL hedgerow.branch.create('review')")
    server.rows("CREATE ({name: 'Ivy'})", database="neo4j@review")
    return server


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_driver_works_on_a_branch(branched, scheme):
    driver = branched.driver(scheme)
    with driver.session(database="neo4j@review") as session:
        summary = session.execute_write(lambda tx: tx.run("CREATE ({name: 'Oak'})").consume())
        bookmarks = session.last_bookmarks()
    assert summary.database == "neo4j@review"
    for database, count in {"NEO4J@review": 3, "neo4j": 1, "neo4j@main": 1, "neo4j@review~1": 2}.items():
        with driver.session(database=database, bookmarks=bookmarks) as session:
            assert len(session.execute_read(lambda tx: tx.run(NAMES).values())) == count
    with pytest.raises(exceptions.ClientError, match="no branch or tag `Review`"):
        driver.execute_query(NAMES, database_="neo4j@Review")


def test_use(branched):
    assert branched.rows(f"USE `neo4j@review` {NAMES}") == [["Hazel"], ["Ivy"]]
    assert branched.rows(f"USE neo4j {NAMES}", database="neo4j@review") == [["Hazel"], ["Ivy"]]
    assert branched.rows(f"USE `neo4j@main` {NAMES}", database="neo4j@review") == [["Hazel"]]
    with branched.driver().session() as session:
        transaction = session.begin_transaction()
        transaction.run("CREATE ()").consume()
        with pytest.raises(exceptions.ClientError, match="more than one"):
            transaction.run("USE `neo4j@review` CREATE ()").consume()


def test_http(branched):
    branched.rows("CALL hedgerow.branch.create('team/ann', 'review')")
    for database in ("neo4j@review", "neo4j%40review", "neo4j@team%2Fann", "neo4j@review:2999-01-01T00:00:00Z"):
        assert branched.post(NAMES, database=database).json["data"]["values"] == [["Hazel"], ["Ivy"]]
    path = "/tx/" + branched.post("CREATE ()", "/tx", "neo4j@review").json["transaction"]["id"]
    assert branched.post("", f"{path}/commit").status == 404
    assert branched.post("", f"{path}/commit", "neo4j%40review").status == 202
    assert len(branched.rows(NAMES, database="neo4j@review")) == 3

    [error] = branched.post("CREATE ()", expect={"commit": 9}).json["errors"]
    assert (error["expected"], error["actual"]) == ({"commit": 9}, {"commit": 1})
    assert branched.post("CREATE ()", expect={"comit": 9}).status == 400
    assert branched.post("CREATE ()", expect={"commit": 1}).status == 202


def test_only_a_branch_can_be_written(branched):
    branched.rows("CALL hedgerow.tag.create('v1')")
    for reference in ("v1", "1", "review~1", "main:2999-01-01T00:00:00Z"):
        assert branched.rows(NAMES, database=f"neo4j@{reference}") == [["Hazel"]]
        for write in ("CREATE ()", "CREATE INDEX FOR (a:A) ON (a.p)", "CALL hedgerow.merge('review')"):
            with pytest.raises(exceptions.ClientError) as caught:
                branched.rows(write, database=f"neo4j@{reference}")
            assert caught.value.code.endswith("AccessMode")


def test_commands_on_databases_take_no_reference(server):
    server.rows("CREATE DATABASE other")
    server.rows("CALL hedgerow.branch.create('review')", database="other")
    for command in ("DROP DATABASE `other@review`", "CREATE OR REPLACE DATABASE `other@review`"):
        with pytest.raises(exceptions.ClientError, match="branch"):
            server.rows(command)
    assert server.post("CREATE ()", "/tx", "other@review").status == 202
    server.rows("DROP DATABASE other")
    assert server.other_transactions() == []


def test_a_protected_branch_takes_only_an_admins_changes(branched):
    writer, reader = branched.add_user("ann", "writer"), branched.add_user("bob", "reader")
    branched.rows("CALL hedgerow.branch.protect('main')")
    changes = [
        ("neo4j@review", "CALL hedgerow.merge('review', {into: 'main'})"),  # A fast-forward.
        ("neo4j", "CREATE ()"),
        ("neo4j", "CALL { CREATE () } IN TRANSACTIONS"),
        ("neo4j", "CREATE INDEX FOR (a:A) ON (a.p)"),
        ("neo4j@review", "USE `neo4j@main` CREATE ()"),
        ("neo4j", "CALL hedgerow.merge('review')"),
        ("neo4j", "CALL hedgerow.revert('main')"),
    ]
    for database, change in changes:
        branched.rows("CREATE ()", auth=writer, database="neo4j@review")
        before = branched.rows("CALL hedgerow.versions()")
        for user in (writer, reader):
            with pytest.raises(exceptions.Forbidden):
                branched.rows(change, auth=user, database=database)
        assert branched.rows("CALL hedgerow.versions()") == before
        branched.rows(change, database=database)
        assert branched.rows("CALL hedgerow.versions()") != before, change

    branched.rows("CALL hedgerow.branch.create('own')", auth=writer)
    branched.rows("CALL hedgerow.branch.protect('review')")
    for change in ("branch.delete('review')", "branch.unprotect('review')", "branch.protect('own')"):
        with pytest.raises(exceptions.Forbidden):
            branched.rows(f"CALL hedgerow.{change}", auth=writer)
    branched.rows("CALL hedgerow.branch.delete('own')", auth=writer)
    assert [(name, protected) for name, _, protected in branched.rows("CALL hedgerow.branch.list()")] == [
        ("main", True),
        ("review", True),
    ]


def test_protection_reaches_an_open_transaction(branched):
    with branched.driver(auth=branched.add_user("ann", "writer")).session() as session:
        transaction = session.begin_transaction()
        transaction.run("CREATE ({name: 'Late'})").consume()
        branched.rows("CALL hedgerow.branch.protect('main')")
        with pytest.raises(exceptions.Forbidden):
            transaction.commit()
    assert branched.rows(NAMES) == [["Hazel"]]


def test_a_commit_has_the_user_and_the_message(server):
    ann = server.add_user("ann", "writer")
    with server.driver(auth=ann).session() as session:
        session.run(neo4j.Query("CREATE ()", metadata={"message": "One"})).consume()
        session.execute_write(neo4j.unit_of_work(metadata={"message": "Two"})(lambda tx: tx.run("CREATE ()").consume()))
    server.post("CREATE ()", txMetadata={"message": "Three"}, impersonatedUser="ann")
    log = server.rows("CALL hedgerow.log() YIELD actor, message")
    assert log == [["ann", message] for message in ("Three", "Two", "One")]


def test_procedures_in_managed_transactions(serve):
    server = serve(config="backup.folder = 'backups'")

    def run(query, database="neo4j", routing="w"):
        return [each.data() for each in server.driver("neo4j").execute_query(query, {}, routing, database).records]

    run("CALL hedgerow.branch.create('review')")
    run("CREATE ({name: 'Hazel'})")
    run("CALL hedgerow.expect({commit: 0}) CREATE ({name: 'Ivy'})", "neo4j@review")
    assert run("CALL hedgerow.merge.preview('review')", routing="r")[0]["status"] == "merged"
    with pytest.raises(exceptions.ClientError, match="cannot follow a write"):
        run("CREATE ({name: 'Elm'}) WITH 1 AS one CALL hedgerow.merge('review') YIELD status RETURN status")
    assert run("CALL hedgerow.merge('review') YIELD status CREATE ({name: 'Oak'}) RETURN status") == [
        {"status": "merged"}
    ]
    assert server.rows(NAMES) == [["Hazel"], ["Ivy"], ["Oak"]]
    for call in ("revert('main')", "optimize()", "cleanup({keep: 1})", "backup('copy')", "branch.delete('review')"):
        assert len(run(f"CALL hedgerow.{call}")) == 1
    assert server.rows(NAMES) == [["Hazel"], ["Ivy"]]


def test_backups_stay_in_their_folder(serve, tmp_path):
    server = serve()
    with pytest.raises(exceptions.Forbidden, match=r"backup\.folder"):
        server.rows("CALL hedgerow.backup('copy')")
    server.stop()
    server = serve(config="backup.folder = 'backups'")
    for name in ("../copy", str(tmp_path / "copy"), ".."):
        with pytest.raises(exceptions.ClientError, match="plain name"):
            server.rows("CALL hedgerow.backup($name)", {"name": name})
    server.rows("CALL hedgerow.backup('copy')")
    assert list(tmp_path.rglob("copy")) == [tmp_path / "backups/copy"]


def test_the_manual_page(server, tmp_path):
    page = PAGE.read_text().replace("localhost:7687", f"127.0.0.1:{server.bolt_port}")
    page = page.replace("localhost:7474", f"127.0.0.1:{server.http_port}")
    for program, name in re.findall(r"```python\n(# (\S+)\n.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(program)
    transcript = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL))
    commands = re.findall(r"^\$ (.*)", transcript, re.MULTILINE)
    script = "".join(f"cat <<'END'\n$ {command}\nEND\n{command}\n" for command in commands)
    folders = [Path(os.environ["HEDGEROW"]).parent, Path(sys.executable).parent, os.environ["PATH"]]
    environment = {**os.environ, "PATH": ":".join(map(str, folders)), "HEDGEROW_PASSWORD": PASSWORD, "no_proxy": "*"}
    done = subprocess.run(
        ["bash", "-c", "exec 2>&1\n" + script],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        timeout=120,
    )

    def timeless(text):
        """The width of a column may depend on a time's digits."""
        return re.sub(r"-{4,}| +(?=\|)", "", re.sub(r"\d{4}-\d\d-\d\dT[\d:.]+Z", "TIME", text)).splitlines()

    assert len(commands) > 10
    assert timeless(done.stdout) == timeless(transcript)

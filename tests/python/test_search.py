import re
from pathlib import Path

import hedgerow
import pytest

PAGE = Path(__file__).parents[2] / "docs/search.md"
PARAMETERS = {"q": [1, 0, 0], "text": "hazel"}


def statements():
    blocks = re.findall(r"```cypher\n(.*?)```", PAGE.read_text(), re.DOTALL)
    return [statement.strip() for block in blocks for statement in block.split(";")[:-1]]


def answers(db):
    return [db.execute(each, PARAMETERS).rows() for each in statements() if not each.startswith("CREATE")]


@pytest.fixture
def notes():
    with hedgerow.open(":memory:") as db:
        for statement in statements():
            if statement.startswith("CREATE"):
                db.execute(statement)
        yield db


def test_each_example_of_the_manual_finds_something(notes):
    assert [bool(rows) for rows in answers(notes)] == [True] * 9


def test_an_export_brings_its_search_indexes_along(notes, tmp_path):
    notes.export(tmp_path / "export")
    with hedgerow.open(tmp_path / "copy") as copy:
        copy.import_files(tmp_path / "export")
        assert copy.execute("SHOW INDEXES YIELD *").rows() == notes.execute("SHOW INDEXES YIELD *").rows()
        assert answers(copy)[:7] == answers(notes)[:7]


@pytest.mark.parametrize(("memory", "state"), [(None, "built"), ("1MB", "built"), (0, "advised")])
def test_automatic_indexes_keep_to_their_memory(memory, state):
    with hedgerow.open(":memory:", auto_index_memory=memory) as db:
        db.execute("UNWIND range(1, 1000) AS i MERGE (:Item {key: i})")
        assert db.execute("CALL hedgerow.index.advice() YIELD state").rows() == [(state,)]


def test_negative_memory_is_refused():
    with pytest.raises(hedgerow.ArgumentError, match="auto_index_memory"):
        hedgerow.open(":memory:", auto_index_memory=-1)

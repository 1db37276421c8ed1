"""`make test-neo4j` runs these. $HEDGEROW_BUILD names the build folder, beside which Neo4j is installed."""

import functools
import os
from pathlib import Path

import pytest
from reference import Neo4j
from subject import Hedgerow


@pytest.fixture(scope="session")
def build():
    return Path(os.environ["HEDGEROW_BUILD"])


@pytest.fixture(scope="session")
def start_neo4j(build, tmp_path_factory):
    """Gives the one server, starting it when it is first needed."""
    start = functools.cache(lambda: Neo4j(build.parent / "neo4j/lib", tmp_path_factory.mktemp("neo4j")))
    yield start
    if start.cache_info().currsize:
        start().close()


@pytest.fixture
def start_hedgerow(build):
    started = []

    def start():
        started.append(Hedgerow(build / "bin/statement_runner"))
        return started[-1]

    yield start
    for each in started:
        each.close()


@pytest.fixture
def outside():
    """Finds data that is not part of the project, in the folder that a setting names; or skips the test."""

    def find(name, setting="HEDGEROW_SHARED"):
        default = Path(__file__).parents[3] / "shared" if setting == "HEDGEROW_SHARED" else None
        folder = os.environ.get(setting, default)
        if folder is None or not (Path(folder) / name).exists():
            pytest.skip(f"{name} is absent; set {setting} to the folder that has it")
        return Path(folder) / name

    return find

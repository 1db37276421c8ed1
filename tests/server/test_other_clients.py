"""Runs the programs in drivers/. Those that take long to install are left to `make test-clients`."""

import os
import subprocess
from pathlib import Path

import pytest
from serving import PASSWORD, certificate_settings

DRIVERS = Path(__file__).parent / "drivers"
SCHEMES = ["bolt", "neo4j", "bolt+ssc", "neo4j+ssc"]
FRAMEWORKS = ["langchain_graph", "langchain_vector", "graphrag_retrievers", "llamaindex_store", "graphiti_search"]


@pytest.fixture(scope="session")
def installed():
    if "HEDGEROW_CLIENTS" not in os.environ:
        pytest.skip("`make test-clients` installs this client and runs it")
    return Path(os.environ["HEDGEROW_CLIENTS"])


@pytest.fixture
def passes(serve, tmp_path):
    def run(scheme, *command):
        server = serve(config=certificate_settings(tmp_path) if "+" in scheme else "")
        subprocess.run([*command, f"{scheme}://127.0.0.1:{server.bolt_port}", PASSWORD], check=True, timeout=300)
        return not server.events("connection_failed")

    return run


@pytest.mark.parametrize("scheme", SCHEMES)
def test_javascript(passes, scheme):
    assert passes(scheme, "node", DRIVERS / "driver.js")


@pytest.mark.parametrize("scheme", SCHEMES)
def test_go(installed, passes, scheme):
    assert passes(scheme, installed / "go-driver")


@pytest.mark.parametrize("scheme", SCHEMES)
def test_java(installed, passes, scheme):
    assert passes(scheme, "java", "-cp", f"{installed}/java:{installed}/java/*", "DriverCheck")


@pytest.mark.parametrize("program", FRAMEWORKS)
def test_framework(installed, passes, program):
    assert passes("neo4j", installed / "venv/bin/python", DRIVERS / f"{program}.py")

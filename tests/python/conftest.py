"""Imports the package from the build tree of the program that $HEDGEROW names."""

import importlib
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

PACKAGE_PATH = str(Path(os.environ["HEDGEROW"]).parent.parent / "python")
sys.path.insert(0, PACKAGE_PATH)


@pytest.fixture
def db():
    with importlib.import_module("hedgerow").open(":memory:") as database:
        yield database


@pytest.fixture
def value_of(db):
    """The value of an expression, in which $x is the second argument."""
    return lambda expression, x=None: db.execute(f"RETURN {expression}", {"x": x}).rows()[0][0]


@pytest.fixture
def python():
    """Runs a program in a process of its own, and returns what it printed."""

    def run(*arguments, program=None):
        command = [sys.executable, *(["-c", textwrap.dedent(program)] if program else []), *map(str, arguments)]
        environment = {**os.environ, "PYTHONPATH": PACKAGE_PATH}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run

"""Runs the program that $HEDGEROW names."""

import json
import os
import subprocess

import pytest


class Program:
    def __init__(self, path, database):
        self.path = path
        self.database = database

    def run(self, *arguments, status=0, stdin=b"", **options):
        options.setdefault("stdout", subprocess.PIPE)
        stdin = stdin.encode() if isinstance(stdin, str) else stdin
        done = subprocess.run([self.path, *arguments], input=stdin, stderr=subprocess.PIPE, timeout=60, **options)
        done.stdout, done.stderr = (done.stdout or b"").decode(), done.stderr.decode()
        assert done.returncode == status, done.stderr
        return done

    def query(self, *arguments, **options):
        return self.run("query", self.database, *arguments, **options)

    def rows(self, *arguments, **options):
        """Those of the last statement."""
        return json.loads(self.query(*arguments, "--format", "json", **options).stdout.splitlines()[-1])["rows"]

    def on(self, command, *arguments, **options):
        """Runs a command of one or two words on the database."""
        return self.run(*command.split(), self.database, *map(str, arguments), **options)

    def json(self, command, *arguments, **options):
        return json.loads(self.on(command, *arguments, "--format", "json", **options).stdout)

    def start(self, command, *arguments):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        return subprocess.Popen([self.path, command, self.database, *arguments], text=True, **pipes)


@pytest.fixture
def hedgerow(tmp_path):
    """The program, and a database that does not exist yet."""
    return Program(os.environ["HEDGEROW"], tmp_path / "graph")


@pytest.fixture
def planted(hedgerow):
    """The program, and a database of two plants."""
    hedgerow.query("CREATE (:Plant {name: 'Hazel', height: 6})-[:SHADES]->(:Plant {name: 'Violet', height: 0.1})")
    return hedgerow

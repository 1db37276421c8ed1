"""Hedgerow, through statement_runner."""

import functools
import json
import subprocess

from outcome import Outcome, mapping, number


def _value(tagged):
    if isinstance(tagged, list):
        return ("LIST", *map(_value, tagged))
    if not isinstance(tagged, dict):
        return tagged
    [(kind, contents)] = tagged.items()
    if kind == "FLOAT":
        return number(float(contents))
    if kind == "MAP":
        return mapping({key: _value(entry) for key, entry in contents.items()})
    if kind == "NODE":
        contents[0].sort()
    return (kind, *map(_value, contents))


@functools.lru_cache(maxsize=64)
def _outcome(line):
    """Remembered, since the variants of a database mostly give the same line."""
    answer = json.loads(line)
    if "status" in answer:
        return Outcome(answer["status"], answer["message"])
    rows = tuple(tuple(map(_value, row)) for row in answer["rows"])
    return Outcome(columns=tuple(answer["columns"]), rows=rows, counters=tuple(answer["counters"]))


class Hedgerow:
    def __init__(self, runner):
        self._process = subprocess.Popen([runner], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def close(self):
        self._process.communicate()

    def _ask(self, action, **fields):
        print(json.dumps({"do": action, **fields}), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        assert line, f"Hedgerow died, with status {self._process.wait()}, on {fields}"
        return line

    def do(self, action, **fields):
        answer = json.loads(self._ask(action, **fields))
        assert "status" not in answer, answer

    def open(self, path=":memory:", optimize=True):
        self.do("open", path=str(path), optimize=optimize)

    def begin(self):
        self.do("begin")

    def rollback(self):
        self.do("rollback")

    def run(self, query, parameters=None):
        return _outcome(self._ask("run", query=query, parameters=parameters or {}))

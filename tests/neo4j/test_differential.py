"""Random queries give Neo4j's rows, changes and errors, whatever Hedgerow's indexes, plan and storage.

$HEDGEROW_DIFFERENTIAL_QUERIES says how many, and $HEDGEROW_DIFFERENTIAL_SEED where to start. Neo4j's answers are kept
in the build folder, since getting them takes nearly all the time.
"""

import ast
import hashlib
import itertools
import os
import pickle
import random
import sqlite3
from collections import Counter, defaultdict
from dataclasses import dataclass

from explanations import explain
from random_graph import random_graph
from random_query import random_queries
from reference import must_run

QUERIES_PER_GRAPH = 250
PROGRESS_EVERY = 5000
MOST_ROWS = 2000
SHARE_OF_EMPTY_KEPT = 0.15


def attempt(database, query, restore):
    """Runs the query, and leaves the graph as it was."""
    if query.commits:
        outcome = database.run(query.text, query.parameters)
        # Which batches come before one that fails depends on the order of rows.
        outcome = outcome if outcome.status else outcome.with_graph(database.run)
        restore()
        return outcome
    if not query.writes:
        return database.run(query.text, query.parameters)
    database.begin()
    outcome = database.run(query.text, query.parameters)
    outcome = outcome if outcome.status else outcome.with_graph(database.run)
    database.rollback()
    return outcome


class Oracle:
    def __init__(self, start_neo4j, path):
        path.parent.mkdir(exist_ok=True)
        self._start_neo4j = start_neo4j
        self._kept = sqlite3.connect(path)
        self._kept.execute("CREATE TABLE IF NOT EXISTS answers (question PRIMARY KEY, answer)")
        self._loaded = None

    def close(self):
        self._kept.commit()
        self._kept.close()

    def ask(self, graph, query):
        question = hashlib.sha256(repr((graph, query.text, query.parameters)).encode()).digest()
        for (answer,) in self._kept.execute("SELECT answer FROM answers WHERE question = ?", [question]):
            return pickle.loads(answer)
        neo4j = self._start_neo4j()
        if self._loaded != graph:
            self._load(neo4j, graph)

        def restore():
            must_run(neo4j, "MATCH (n) DETACH DELETE n")
            must_run(neo4j, graph.creation)

        outcome = attempt(neo4j, query, restore)
        self._kept.execute("INSERT INTO answers VALUES (?, ?)", [question, pickle.dumps(outcome)])
        return outcome

    def _load(self, neo4j, graph):
        self._kept.commit()
        neo4j.clear()
        for statement in [*graph.statements(graph.is_indexed), "CALL db.awaitIndexes()"]:
            must_run(neo4j, statement)
        self._loaded = graph


@dataclass
class Variant:
    name: str
    database: object
    has_indexes: bool
    is_sealed: bool
    optimizes: bool
    loaded: object = None

    def ask(self, graph, query):
        if self.loaded != graph:
            self._load(graph)
        return attempt(self.database, query, lambda: self._load(graph))

    def _load(self, graph):
        self.database.open(optimize=self.optimizes)
        for statement in graph.statements(self.has_indexes):
            must_run(self.database, statement)
        if self.is_sealed:
            self.database.do("checkpoint")
        self.loaded = graph


def cases(first_seed, screen):
    """Graphs, queries and the outcomes on `screen`. Neo4j's time goes mostly to those that find or change something."""
    for seed in itertools.count(first_seed):
        graph = random_graph(random.Random(seed))
        for position in range(QUERIES_PER_GRAPH):
            chance = random.Random(f"{seed} {position}")
            for query in random_queries(chance):
                is_lucky = chance.random() < SHARE_OF_EMPTY_KEPT
                outcome = screen.ask(graph, query)
                size = max(len(outcome.rows), len(outcome.graph))
                if size <= MOST_ROWS and (is_lucky or outcome.status or outcome.rows or any(outcome.counters)):
                    yield graph, query, outcome
                    break


def brief(row):
    """Gives an entity that has an id by that alone."""

    def shorten(value):
        if not isinstance(value, tuple) or not value:
            return repr(value)
        if value[0] in ("NODE", "RELATIONSHIP") and "id" in (properties := dict(value[2][1:])):
            return f"{value[0][0].lower()}{properties['id']}"
        return "(" + " ".join(map(shorten, value)) + ")"

    return shorten(ast.literal_eval(row))


def describe(graph, query, variant, expected, actual):
    lines = [
        f"{query.text}\n  with {query.parameters}, {variant.name}, on {'; '.join(graph.statements(graph.is_indexed))}"
    ]
    theirs, ours = expected.compared(query.is_ordered), actual.compared(query.is_ordered)
    if expected.status != actual.status:
        return "\n".join(
            [*lines, f"  Neo4j: {expected.status} {expected.message}", f"  Hedgerow: {actual.status} {actual.message}"]
        )
    for part in (part for part in theirs if theirs[part] != ours[part]):
        left, right = theirs[part], ours[part]
        if isinstance(left, Counter):
            left, right = list((left - right).elements()), list((right - left).elements())
        if part in ("rows", "graph"):
            left, right = (f"{len(rows)}: " + " ; ".join(map(brief, rows)) for rows in (left, right))
        lines += [f"  Neo4j's {part}: {left}"[:600], f"  Hedgerow's {part}: {right}"[:600]]
    return "\n".join(lines)


def test_random_queries_agree_with_neo4j(build, start_neo4j, start_hedgerow):
    wanted = int(os.environ.get("HEDGEROW_DIFFERENTIAL_QUERIES", "100000"))
    first_seed = int(os.environ.get("HEDGEROW_DIFFERENTIAL_SEED", "0"))
    oracle = Oracle(start_neo4j, build.parent / "neo4j/answers.sqlite")
    variants = [
        Variant("indexed, in the delta", start_hedgerow(), has_indexes=True, is_sealed=False, optimizes=True),
        Variant("indexed, sealed", start_hedgerow(), has_indexes=True, is_sealed=True, optimizes=True),
        Variant("without indexes, sealed", start_hedgerow(), has_indexes=False, is_sealed=True, optimizes=True),
        Variant("without the optimizer", start_hedgerow(), has_indexes=False, is_sealed=False, optimizes=False),
    ]
    tally, explained, unexplained = Counter(), defaultdict(list), 0
    screen = variants[-1]
    for done, (graph, query, screened) in enumerate(itertools.islice(cases(first_seed, screen), wanted), start=1):
        expected = oracle.ask(graph, query)
        tally.update(
            {
                "returned rows": bool(expected.rows),
                "returned more than one row": len(expected.rows) > 1,
                "changed the graph": any(expected.counters),
                "failed": bool(expected.status),
            }
        )
        reasons, theirs = set(), expected.compared(query.is_ordered)
        for variant in variants:
            actual = screened if variant is screen else variant.ask(graph, query)
            if actual.compared(query.is_ordered) == theirs:
                continue
            reason = explain(graph, query, actual, oracle.ask, variant.ask)
            if reason is None:
                unexplained += 1
                print(f"\nQuery {done}: {describe(graph, query, variant, expected, actual)}", flush=True)
                break
            reasons.add(reason)
        for reason in reasons:
            explained[reason].append(query.text)
        if done % PROGRESS_EVERY == 0:
            print(f"\n{done} of {wanted} queries done, {unexplained} unexplained", flush=True)
    oracle.close()

    print(
        f"\nOf {wanted} queries, on Neo4j: "
        + ", ".join(f"{count / wanted:.1%} {what}" for what, count in tally.items())
    )
    for reason, texts in explained.items():
        print(f"{len(texts)} differed because {reason}. The shortest: {min(texts, key=len)}")
    print(f"{unexplained} differed without explanation")
    assert unexplained == 0
    assert tally["returned rows"] > wanted / 2

"""The expected values of the pitfalls, which tests/query holds Hedgerow to, are Neo4j's."""

import json

from outcome import exact, mapping, number
from reference import must_run


def expected_value(value):
    if isinstance(value, list):
        return ("LIST", *map(expected_value, value))
    if isinstance(value, dict):
        return mapping({key: expected_value(entry) for key, entry in value.items()})
    return number(value) if isinstance(value, float) else value


def faults_of(case, neo4j):
    outcome = neo4j.run(case["query"])
    if "error" in case:
        holds = outcome.status.endswith("." + case["error"])
    else:
        holds = not outcome.status and exact(outcome.rows) == exact(tuple(expected_value(r)[1:] for r in case["rows"]))
    return ([] if holds else [(case["query"], outcome)]) + (faults_of(case["then"], neo4j) if "then" in case else [])


def test_neo4j_gives_the_expected_values(outside, start_neo4j):
    cases = [json.loads(line) for line in outside("cases/cypher-pitfalls.jsonl").read_text().splitlines()]
    neo4j = start_neo4j()
    faults = []
    for case in cases:
        neo4j.clear()
        for statement in case["setup"]:
            must_run(neo4j, statement)
        must_run(neo4j, "CALL db.awaitIndexes()")
        faults += faults_of(case, neo4j)
    assert cases
    assert not faults
    print(f"Neo4j confirms all {len(cases)} pitfalls")

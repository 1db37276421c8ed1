"""Vector and full-text indexes answer as Neo4j's do."""

import random

import pytest
from reference import must_run

PLAIN_WORDS = ["hedge", "hedges", "edge", "hazel", "hazels", "holly", "jolly", "running", "runs"]
WORDS = [*PLAIN_WORDS, "the", "and", "don't", "a-b", "x/y", "3.14", "Café", "cafe", "東京都", "京都", "e_mail"]
SHOWN = "name, type, entityType, labelsOrTypes, properties, indexProvider, options"
SETUP = [
    "CREATE (:Doc {i: 1, v: [1.0, 0.0], t: 'hedge'}), (:Doc {i: 2, v: [3, 4]}), (:Doc {i: 3, v: [1.0, 2.0, 2.0]})",
    "CREATE (:Doc {i: 4, v: [0.0, 0.0]}), (:Doc {i: 5, v: [0.0 / 0.0, 1.0]}), (:Doc {i: 6, v: 'x', t: ['a', 'hedge']})",
    "MATCH (n:Doc) SET n.w = n.v",
    "CREATE VECTOR INDEX v FOR (n:Doc) ON n.v OPTIONS {indexConfig: {`vector.dimensions`: 2}}",
    "CREATE VECTOR INDEX w FOR (n:Doc) ON n.w OPTIONS {indexConfig: {`vector.similarity_function`: 'euclidean'}}",
    "CREATE FULLTEXT INDEX t FOR (n:Doc|Memo) ON EACH [n.t, n.u]",
    "CALL db.awaitIndexes()",
]
NEAREST = "CALL db.index.vector.queryNodes({}) YIELD node, score RETURN node.i, round(score, 1)"
STATEMENTS = [
    f"SHOW INDEXES YIELD {SHOWN} WHERE type <> 'LOOKUP' RETURN {SHOWN} ORDER BY name",
    *map(NEAREST.format, ["'v', 9, [1, 0]", "'w', 9, [1, 0]", "'w', 9, [1, 2, 2]", "'w', 9, [1]"]),
    *map(NEAREST.format, ["'v', 1, [1, 0, 0]", "'v', 1, [0, 0]", "'v', 0, [1, 0]", "'v', 1, null", "'t', 1, [1, 0]"]),
    "CALL db.index.vector.queryRelationships('v', 1, [1, 0])",
    "CALL db.index.fulltext.queryNodes('t', 'hedge') YIELD node RETURN node.i",
    "CALL db.index.fulltext.queryNodes('t', 'hedge', {skip: 1}) YIELD node RETURN node.i",
    "CALL db.index.fulltext.queryNodes('t', '') YIELD node RETURN node.i",
    "CALL db.index.fulltext.queryNodes('t', 'a/b')",
    "CALL db.index.fulltext.queryNodes('v', 'hedge')",
    "CREATE VECTOR INDEX v FOR (n:Doc) ON n.v",
    "CREATE VECTOR INDEX again FOR (n:Doc) ON n.v",
    "CREATE VECTOR INDEX v FOR (n:Other) ON n.v",
    "CREATE VECTOR INDEX again IF NOT EXISTS FOR (n:Doc) ON n.v",
    "CREATE FULLTEXT INDEX again FOR (n:Doc|Memo) ON EACH [n.t, n.u]",
    "CREATE INDEX plain FOR (n:Doc) ON n.v",
]


@pytest.fixture
def both(start_hedgerow, start_neo4j):
    hedgerow, neo4j = start_hedgerow(), start_neo4j()
    hedgerow.open()
    neo4j.clear()
    yield hedgerow, neo4j
    neo4j.clear()


def differences(both, statements):
    outcomes = [(statement, *(each.run(*statement) for each in both)) for statement in statements]
    return [
        (statement, ours, theirs)
        for statement, ours, theirs in outcomes
        if (ours.status, ours.rows, ours.counters) != (theirs.status, theirs.rows, theirs.counters)
    ]


def test_statements_have_the_same_outcomes(both):
    assert not differences(both, [(statement,) for statement in SETUP + STATEMENTS])


def random_clause(choice, depth):
    word = choice.choice(WORDS).replace("/", "\\/")
    plain = choice.choice(PLAIN_WORDS)
    forms = [
        word,
        word,
        f'"{word} {plain}"',
        f'"{plain} {word}"~2',
        plain[:3] + "*",
        plain + "~1",
        f"?{plain[1:]}",
        "[h TO i]",
    ]
    clause = f"({random_query(choice, depth - 1)})" if depth > 0 and choice.random() < 0.2 else choice.choice(forms)
    return choice.choice(["", "", "", "+", "-", "NOT "]) + choice.choice(["", "", "t:", "u:"]) + clause


def random_query(choice, depth=2):
    query = random_clause(choice, depth)
    for _ in range(choice.randrange(3)):
        query += choice.choice([" ", " AND ", " OR "]) + random_clause(choice, depth)
    return query


@pytest.mark.parametrize(
    "analyzer", ["standard-no-stop-words", "standard", "standard-folding", "english", "cjk", "whitespace"]
)
def test_lucene_queries_match_the_same_documents(both, analyzer):
    choice = random.Random(analyzer)
    rows = [
        {"i": i, **{key: " ".join(choice.choices(WORDS, k=choice.randint(1, 6))) for key in "tu"}} for i in range(60)
    ]
    options = "OPTIONS {indexConfig: {`fulltext.analyzer`: $analyzer}}"
    for each in both:
        must_run(each, "UNWIND $rows AS row CREATE (n:Doc) SET n = row", {"rows": rows})
        must_run(each, f"CREATE FULLTEXT INDEX t FOR (n:Doc) ON EACH [n.t, n.u] {options}", {"analyzer": analyzer})
        must_run(each, "CALL db.awaitIndexes()")
    search = "CALL db.index.fulltext.queryNodes('t', $query) YIELD node RETURN node.i ORDER BY node.i"
    assert not differences(both, [(search, {"query": random_query(choice)}) for _ in range(500)])

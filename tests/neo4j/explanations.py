"""The reasons for which an answer may differ from Neo4j's. Each is checked, where need be by asking again."""

from dataclasses import replace

import rewording
from outcome import GRAPH_QUERIES, as_equivalent

REWORDINGS = {
    rewording.with_barriers_at_writes: "Neo4j lets a write overlap another clause, and agrees with a sort between them",
    rewording.with_where_apart: "Neo4j fails on a path in the WHERE of a grouping, and agrees after another WITH",
    rewording.with_whole_conditions: "Neo4j loses rows to a subquery in a condition, and agrees once that is wrapped",
    rewording.with_ampersands: "Neo4j refuses `:A:B` in a clause that has `|`, `&` or `!`, and agrees on `:A&B`",
    rewording.with_barriers_everywhere: "Neo4j plans two clauses wrongly together, and agrees with a sort between them",
}


def _agree(query, first, second):
    adjust = as_equivalent if query.picks_among_equivalents else lambda value: value
    return first.compared(query.is_ordered, adjust) == second.compared(query.is_ordered, adjust)


def _agree_without(literals, graph, query, ask_neo4j, ask_hedgerow):
    """With plain numbers in place of these."""
    creation, text = graph.creation, query.text
    for number, literal in enumerate(literals):
        creation, text = creation.replace(literal, f"{number}.125"), text.replace(literal, f"{number}.125")
    if (creation, text) == (graph.creation, query.text):
        return False
    graph, query = replace(graph, creation=creation), replace(query, text=text)
    return _agree(query, ask_neo4j(graph, query), ask_hedgerow(graph, query))


def _agree_on_stored_entities(graph, query, expected, actual, ask_neo4j):
    """With each entity in Neo4j's rows replaced by the one that Neo4j has stored under that id."""

    def identity(value):
        is_entity = isinstance(value, tuple) and value and value[0] in ("NODE", "RELATIONSHIP")
        return (value[0], dict(value[2][1:]).get("id")) if is_entity else None

    def restored(value):
        if identity(value):
            return stored.get(identity(value), value)
        return tuple(map(restored, value)) if isinstance(value, tuple) else value

    answers = [ask_neo4j(graph, replace(query, text=text, parameters={})) for text in GRAPH_QUERIES]
    stored = {identity(value): value for answer in answers for row in answer.rows for value in row}
    return _agree(query, replace(expected, rows=restored(expected.rows)), actual)


def explain(graph, query, actual, ask_neo4j, ask_hedgerow):
    """Returns the reason, or None. The two functions take a graph and a query."""
    expected = ask_neo4j(graph, query)
    if _agree(query, expected, actual):
        return "grouping or sorting may keep either of two equivalent numbers, such as 1 and 1.0"
    if expected.status.startswith("Neo.DatabaseError.") and not actual.status:
        return "Neo4j failed with an internal error"
    if _agree(query, ask_neo4j(graph, replace(query, text=f"CYPHER runtime=legacy {query.text}")), actual):
        return "Neo4j's two runtimes disagree, and the other gives Hedgerow's answer"
    for reword, reason in REWORDINGS.items():
        reworded = replace(query, text=reword(query.text))
        if reworded.text.split() != query.text.split() and _agree(query, ask_neo4j(graph, reworded), actual):
            return reason
    if graph.is_indexed and _agree(query, ask_neo4j(replace(graph, is_indexed=False), query), actual):
        return "an index changes Neo4j's answer, which without it is Hedgerow's"
    if not query.writes and _agree_on_stored_entities(graph, query, expected, actual, ask_neo4j):
        return "Neo4j returns an entity without a property that it has stored"
    if _agree_without(["-0.0"], graph, query, ask_neo4j, ask_hedgerow):
        return "Neo4j holds -0.0 both equal to 0 and less than it"
    if query.picks_among_equivalents and _agree_without(["0.0 / 0.0"], graph, query, ask_neo4j, ask_hedgerow):
        return "Neo4j groups two NaNs only if they are one object"
    if _agree_without(["point({x: 1, y: 2})", "duration('P1D')"], graph, query, ask_neo4j, ask_hedgerow) and (
        "NOT" in query.text or "XOR" in query.text or "none(" in query.text
    ):
        return "Neo4j rewrites `NOT a > b` as `a <= b`, though for equal points and durations `a > b` is null"
    return None

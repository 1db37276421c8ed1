"""The reasons for which an answer may differ from Neo4j's. Each is checked, where need be by asking again."""

from dataclasses import replace

from outcome import as_equivalent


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


def explain(graph, query, actual, ask_neo4j, ask_hedgerow):
    """Returns the reason, or None. The two functions take a graph and a query."""
    expected = ask_neo4j(graph, query)
    if _agree(query, expected, actual):
        return "grouping or sorting may keep either of two equivalent numbers, such as 1 and 1.0"
    if expected.status.startswith("Neo.DatabaseError.") and not actual.status:
        return "Neo4j failed with an internal error"
    if _agree(query, ask_neo4j(graph, replace(query, text=f"CYPHER runtime=legacy {query.text}")), actual):
        return "Neo4j's two runtimes disagree, and the other gives Hedgerow's answer"
    if graph.is_indexed and _agree(query, ask_neo4j(replace(graph, is_indexed=False), query), actual):
        return "an index changes Neo4j's answer, which without it is Hedgerow's"
    if _agree_without(["-0.0"], graph, query, ask_neo4j, ask_hedgerow):
        return "Neo4j holds -0.0 both equal to 0 and less than it"
    if query.picks_among_equivalents and _agree_without(["0.0 / 0.0"], graph, query, ask_neo4j, ask_hedgerow):
        return "Neo4j groups two NaNs only if they are one object"
    return None

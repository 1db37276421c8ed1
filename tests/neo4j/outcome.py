"""What a statement did, in a form that is the same for both databases.

A value is None, a bool, an int, a str, or a tuple that starts with the name of its kind.
"""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

GRAPH_QUERIES = ["MATCH (n) RETURN n", "MATCH (a)-[r]->(b) RETURN a, r, b"]


def number(value):
    """Two libraries' logarithms, and sums in two orders, may differ in their last bits."""
    return ("FLOAT", "nan" if math.isnan(value) else f"{value:.11e}")


def mapping(entries):
    return ("MAP", *sorted(entries.items()))


def in_any_order(value):
    is_list = isinstance(value, tuple) and value[0] == "LIST"
    return ("LIST", *sorted(value[1:], key=exact)) if is_list else value


def exact(value):
    """As text, since Python holds True equal to 1."""
    return repr(value)


def as_equivalent(value):
    """Makes 1 and 1.0 alike, and 0.0 and -0.0."""
    if type(value) is int:
        return number(float(value))
    if not isinstance(value, tuple):
        return value
    return number(float(value[1]) + 0.0) if value[0] == "FLOAT" else tuple(map(as_equivalent, value))


@dataclass(frozen=True)
class Outcome:
    status: str = ""  # Empty if it succeeded.
    message: str = field(default="", compare=False)
    columns: tuple = ()
    rows: tuple = ()
    counters: tuple = ()
    graph: tuple = ()  # The rows of GRAPH_QUERIES afterwards, if it may have written.

    def with_graph(self, run):
        return replace(self, graph=tuple(row for query in GRAPH_QUERIES for row in run(query).rows))

    def compared(self, is_ordered, adjust=lambda value: value):
        """What must be equal. The lists in a column whose name starts with `bag` have no set order."""
        bags = [name.startswith("bag") for name in self.columns]
        rows = [
            exact(tuple(in_any_order(adjust(v)) if is_bag else adjust(v) for v, is_bag in zip(row, bags, strict=True)))
            for row in self.rows
        ]
        graph = Counter(exact(tuple(map(adjust, row))) for row in self.graph)
        return {
            "status": self.status,
            "columns": self.columns,
            "rows": rows if is_ordered else Counter(rows),
            "counters": self.counters,
            "graph": graph,
        }

"""Small graphs with self-loops, parallel relationships, missing properties and mixed types."""

from dataclasses import dataclass

LABELS = ["A", "B", "C"]
TYPES = ["R", "S", "T"]

# Each key but `m` holds one type, so that a query can compute with it and not fail. `id` is unique and never missing.
VALUES = {
    "i": ["0", "1", "1", "2", "3", "-2", "7"],
    "f": ["0.5", "1.0", "2.0", "-1.25", "3.75", "0.0"],
    "s": ["''", "'a'", "'ab'", "'abc'", "'B'", "'bab'", "' a '", "'é'", "'1'"],
    "b": ["true", "false"],
    "l": ["[]", "[1]", "[1, 2]", "[2, 1, 2]", "[0, 3]"],
    "d": ["date('2020-02-29')", "date('2021-01-31')", "date('1969-12-31')"],
    "m": [
        *["1", "1.0", "2", "2.5", "-0.0", "0", "0.0 / 0.0", "9007199254740993", "9007199254740992.0"],
        *["'1'", "'a'", "'ab'", "true", "[1]", "[1.0]", "[1, 2]", "['a']", "date('2020-02-29')", "duration('P1D')"],
        *["datetime('2020-02-29T12:00+01:00')", "localtime('12:00')", "point({x: 1, y: 2})"],
    ],
}
NODE_KEYS = list(VALUES)
RELATIONSHIP_KEYS = ["i", "s", "m"]

INDEXES = [
    *(f"INDEX FOR (n:{label}) ON (n.{key})" for label in LABELS[:2] for key in ["i", "f", "s", "m", "l", "d"]),
    *(f"INDEX FOR ()-[r:{name}]-() ON (r.{key})" for name in TYPES[:2] for key in RELATIONSHIP_KEYS),
    "INDEX FOR (n:A) ON (n.i, n.s)",
    "INDEX FOR (n:C) ON (n.m, n.i)",
    "INDEX FOR ()-[r:R]-() ON (r.i, r.m)",
    "TEXT INDEX FOR (n:A) ON (n.s)",
    "TEXT INDEX FOR (n:B) ON (n.m)",
    "TEXT INDEX FOR ()-[r:R]-() ON (r.s)",
]


@dataclass(frozen=True)
class Graph:
    creation: str
    constraints: tuple
    indexes: tuple
    is_indexed: bool  # Whether Neo4j has the indexes. Hedgerow is tried both ways.

    def statements(self, with_indexes):
        rules = self.constraints + (self.indexes if with_indexes else ())
        return [f"CREATE {rule}" for rule in rules] + [self.creation]


def _properties(random, identity, keys):
    entries = [f"{key}: {random.choice(VALUES[key])}" for key in keys if random.random() < 0.75]
    return "{" + ", ".join([f"id: {identity}", *entries]) + "}"


def random_graph(random):
    nodes = random.randint(4, 7)
    parts = []
    for node in range(nodes):
        labels = "".join(
            f":{label}" for label, share in zip(LABELS, [0.6, 0.5, 0.3], strict=True) if random.random() < share
        )
        parts.append(f"(n{node}{labels} {_properties(random, node, NODE_KEYS)})")
    source = target = 0
    for relationship in range(random.randint(6, 10)):
        if random.random() < 0.85:
            source, target = random.randrange(nodes), random.randrange(nodes)
        name = random.choices(TYPES, [5, 3, 1])[0]
        parts.append(f"(n{source})-[:{name} {_properties(random, relationship, RELATIONSHIP_KEYS)}]->(n{target})")
    constraints = ("CONSTRAINT FOR (n:A) REQUIRE n.id IS UNIQUE",) if random.random() < 0.3 else ()
    return Graph("CREATE " + ", ".join(parts), constraints, tuple(random.sample(INDEXES, 10)), random.random() < 0.5)

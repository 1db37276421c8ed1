"""Queries over all clauses. Their rows, up to order, and their changes are set by the query and the graph alone."""

import contextlib
from dataclasses import dataclass

from random_expression import Unavailable
from random_graph import LABELS, TYPES
from random_pattern import Patterns

SCALARS = ["int", "int", "int", "float", "str", "bool", "list", "date", "mixed"]
ELEMENTS = {"list": "int", "bag": "int", "nodes": "node", "rels": "rel"}


@dataclass(frozen=True)
class Query:
    text: str
    parameters: dict
    is_ordered: bool = False
    writes: bool = False
    commits: bool = False  # It must run outside a transaction.
    picks_among_equivalents: bool = False  # Of 1 and 1.0, it may give either.


class Reads(Patterns):
    def __init__(self, random):
        super().__init__(random)
        self.picks_among_equivalents = False
        self.is_ordered = False

    def where(self, scope, share):
        if not self.chance(share):
            return ""
        joint = self.random.choice([" AND ", " OR "])
        return " WHERE " + joint.join(self.condition(scope) for _ in range(self.random.choice([1, 1, 1, 2])))

    def match(self, scope, may_be_optional=True):
        text = self.plain_match(scope, may_be_optional)
        self.allows_stars = True
        return text

    def plain_match(self, scope, may_be_optional):
        if self.hops_left >= 3 and self.chance(0.08):
            return self.shortest(scope)
        keyword = "OPTIONAL MATCH" if may_be_optional and self.chance(0.35) else "MATCH"
        self.hops_left -= 1
        return f"{keyword} {self.patterns(scope)}{self.where(scope, 0.45)}"

    def unwind(self, scope):
        kind = self.random.choice(["list", "bag", *(kind for kind in scope.values() if kind in ELEMENTS)])
        element = self.new_name()
        if self.chance(0.2):
            text, scope[element] = self.fill("[<mixed>, <mixed>, <mixed>]", scope, 0), "mixed"
        else:
            text, scope[element] = self.expression(kind, scope), ELEMENTS[kind]
        return f"UNWIND {text} AS {element}"

    def call(self, scope):
        imports = self.random.sample(list(scope), min(len(scope), self.random.choice([0, 1, 1, 2])))
        inner = {name: scope[name] for name in imports}
        names = ", ".join(imports)
        head, prelude = (f"({names}) ", "") if self.chance(0.6) else ("", f"WITH {names} " if imports else "")
        if self.chance(0.25):
            body, columns = self.union(inner, prelude)
        else:
            body = prelude + self.match(inner)
            tail, columns = self.projection("RETURN", inner, always_renames=True)
            body += f" {tail}"
        scope.update(columns)
        return f"{'OPTIONAL ' if self.chance(0.2) else ''}CALL {head}{{ {body} }}"

    def union(self, scope, prelude=""):
        columns = {self.new_name(): self.random.choice(SCALARS) for _ in range(self.random.choice([1, 2]))}
        branches = []
        for _ in range(2):
            inner = dict(scope)
            body = self.match(inner)
            items = ", ".join(f"{self.expression(kind, inner, 1)} AS {name}" for name, kind in columns.items())
            branches.append(f"{prelude}{body} RETURN {items}")
        self.picks_among_equivalents = True
        return self.random.choice([" UNION ", " UNION ALL "]).join(branches), columns

    def aggregate(self, scope):
        distinct = "DISTINCT " if self.chance(0.3) else ""
        kind = self.random.choice(SCALARS)
        counted = self.random.choice(
            [*(name for name in scope if scope[name] != "bag"), self.expression(kind, scope, 0)]
        )
        return self.random.choice(
            [
                ("count(*)", "int"),
                (f"count({distinct}{counted})", "int"),
                (f"count({distinct}{counted}) + count(*)", "int"),
                (f"sum({distinct}{self.expression('int', scope, 1)})", "int"),
                (f"toFloat(sum({self.expression('float', scope, 0)}))", "float"),
                (f"{self.random.choice(['min', 'max'])}({self.expression(kind, scope, 1)})", kind),
                (f"collect({distinct}{self.expression('int', scope, 1)})", "bag"),
                (f"percentileDisc({self.expression('int', scope, 0)}, 0.5)", "int"),
            ]
        )

    def items(self, scope, groups, always_renames):
        """Pairs of an expression and its type."""
        kept = [name for name, kind in scope.items() if not (groups and kind == "bag") and self.chance(0.5)]
        items = [(name, scope[name]) for name in kept[:4]]
        while not items or (len(items) < 5 and self.chance(0.45)):
            kind = self.random.choice(SCALARS + ["bag"] * (not groups))
            items.append((self.expression(kind, scope), kind))
        if always_renames:
            return [(text, kind, self.new_name()) for text, kind in items]
        return [
            (text, kind, text if index < len(kept[:4]) else self.new_name()) for index, (text, kind) in enumerate(items)
        ]

    def projection(self, keyword, scope, always_renames=False, may_order=True, is_last=False):
        aggregates = self.chance(0.3)
        is_distinct = not aggregates and self.chance(0.2)
        items = self.items(scope, aggregates or is_distinct, always_renames)
        if aggregates:
            items = items[: self.random.choice([0, 1, 1, 2])]
            items += [(*self.aggregate(scope), self.new_name()) for _ in range(self.random.choice([1, 1, 2]))]
        if is_last:
            items = [
                (text, kind, f"bag{index}" if kind == "bag" else name) for index, (text, kind, name) in enumerate(items)
            ]
        columns = {name: kind for _, kind, name in items}
        text = f"{keyword} {'DISTINCT ' * is_distinct}"
        text += ", ".join(name if value == name else f"{value} AS {name}" for value, _, name in items)
        is_sorted = (
            may_order and self.chance(0.3) and all(kind in [*SCALARS, "node", "rel"] for kind in columns.values())
        )
        if is_sorted:
            keys = [f"{name}.id" if kind in ("node", "rel") else name for name, kind in columns.items()]
            self.random.shuffle(keys)
            text += " ORDER BY " + ", ".join(key + self.random.choice(["", " DESC"]) for key in keys)
            text += self.random.choice(["", "", " LIMIT 3", " LIMIT 1", " SKIP 1", " SKIP 1 LIMIT 4"])
        self.is_ordered = is_sorted and is_last
        self.picks_among_equivalents |= aggregates or is_distinct or is_sorted
        return text, columns

    def with_clause(self, scope):
        text, columns = self.projection("WITH", scope)
        scope.clear()
        scope.update(columns)
        return text + self.where(scope, 0.25)

    def reading_clauses(self, scope, most):
        clauses = [self.unwind(scope) if self.chance(0.1) else self.match(scope, self.chance(0.2))]
        for _ in range(self.random.randint(0, most)):
            finds = [self.match, self.match, self.match, self.call] if self.hops_left > 0 else []
            clauses.append(self.random.choice([*finds, self.unwind, self.with_clause, self.with_clause])(scope))
        return clauses

    def read(self):
        if self.chance(0.04):
            return self.finish(self.union({})[0])
        scope = {}
        clauses = self.reading_clauses(scope, 3)
        text = self.projection("RETURN", scope, is_last=True)[0]
        entities = self.variables(scope, "node", "rel")
        if entities and self.chance(0.05):
            text, self.is_ordered = (
                f"RETURN {self.random.choice(entities)}{{.id, .m, k: {self.expression('int', scope)}}} AS map",
                False,
            )
        return self.finish(" ".join([*clauses, text]))

    def finish(self, text, **traits):
        return Query(
            text, self.parameters, self.is_ordered, picks_among_equivalents=self.picks_among_equivalents, **traits
        )


class Writes(Reads):
    """No write may depend on the order of rows, so an update reads only the entity that it changes."""

    def new_properties(self, scope):
        """Only `id` and plain variables are safe to read while others are written."""
        values = self.variables(scope, "int") + [f"{name}.id" for name in self.variables(scope, "node")]
        entries = [f"i: {self.random.choice([*values, self.literal('int')])}"] * self.chance(0.6)
        entries += [f"m: {self.literal('mixed')}"] * self.chance(0.3)
        return f" {{{', '.join(entries)}}}" if entries else ""

    def endpoint(self, scope, properties):
        known = self.variables(scope, "node")
        if known and self.chance(0.6):
            return f"({self.random.choice(known)})"
        return self.new_node(scope, properties)

    def new_node(self, scope, properties):
        name = self.new_name()
        labels = "".join(f":{label}" for label in self.random.sample(LABELS, self.random.choice([0, 1, 1, 2])))
        scope[name] = "node"
        return f"({name}{labels}{properties})"

    def create(self, scope):
        before = dict(scope)
        if self.chance(0.35):
            return f"CREATE {self.new_node(scope, self.new_properties(before))}"
        name = self.new_name()
        start = self.endpoint(scope, self.new_properties(before))
        arrow = self.arrow(f"{name}:{self.random.choice(TYPES)}{self.new_properties(before)}", True)
        end = self.endpoint(scope, self.new_properties(before))
        scope[name] = "rel"
        return f"CREATE {start}{arrow}{end}"

    def merge(self, scope):
        known = self.variables(scope, "node")
        values = [self.literal("int"), *(f"coalesce({name}, 0)" for name in self.variables(scope, "int"))]
        values += [f"coalesce({name}.id, 0)" for name in known]
        properties = self.random.choice(
            ["", f" {{i: {self.random.choice(values)}}}", f" {{id: {self.random.choice(values)}}}"]
        )
        name = self.new_name()
        if known and self.chance(0.55):
            start = self.random.choice(known)
            end = self.random.choice([*known, f":{self.random.choice(LABELS)} {{s: {self.literal('str')}}}"])
            text = f"({start}){self.arrow(f'{name}:{self.random.choice(TYPES)}{properties}', end in known)}({end})"
            scope[name] = "rel"
        else:
            text = f"({name}:{self.random.choice(LABELS)}{properties})"
            scope[name] = "node"
        text += f" ON CREATE SET {name}.created = true" * self.chance(0.4)
        return f"MERGE {text}" + f" ON MATCH SET {name}.seen = coalesce({name}.seen, 0) + 1" * self.chance(0.4)

    def update(self, scope):
        entities = self.variables(scope, "node", "rel")
        if not entities:
            raise Unavailable
        name = self.random.choice(entities)
        label = self.random.choice(LABELS)
        forms = [
            f"SET {name}.i = {name}.id + 1",
            f"SET {name}.i = {name}.i + 1",
            f"SET {name}.m = {self.literal('mixed')}",
            f"SET {name}.i = {name}.id, {name}.was = {name}.i",
            f"SET {name}.s = {self.literal('str')}, {name}.i = null",
            f"SET {name} += {{i: {self.literal('int')}, s: null}}",
            f"SET {name} = {{id: {name}.id, m: {self.literal('mixed')}}}",
            f"SET {name}['s' + ''] = {self.literal('str')}",
            f"REMOVE {name}.{self.random.choice(['i', 'm', 'unused'])}",
        ]
        if scope[name] == "node":
            forms += [f"SET {name}:{label}", f"REMOVE {name}:{label}", f"SET {name}:$(['{label}', 'New'])"]
        return self.random.choice(forms)

    def delete(self, scope, keyword="DETACH DELETE"):
        targets = self.variables(scope, "node", "rel", "path")
        if not targets:
            raise Unavailable
        text = f"{keyword} {', '.join(self.random.sample(targets, min(len(targets), self.random.choice([1, 1, 2]))))}"
        # Reading what has been deleted is an error, or not, depending on the plan.
        for name in self.variables(scope, "node", "rel", "path", "nodes", "rels"):
            del scope[name]
        return text

    def foreach(self, scope):
        element = self.new_name()
        values = self.random.choice([self.literal("list"), *self.variables(scope, "list")])
        inner = {**scope, element: "int"}
        body = self.random.choice([self.create, self.merge, self.update])(inner)
        if self.chance(0.4) and not body.startswith("MERGE"):
            # Since the elements have an order, what one of them reads of the others' writes is set. After a MERGE that
            # matches several, the numbers would show the order of the rows.
            counter = self.new_name()
            body += f" MERGE ({counter}:Counter) SET {counter}.n = coalesce({counter}.n, 0) + 1"
            body += f" CREATE (:Tick {{n: {counter}.n}})"
        return f"FOREACH ({element} IN {values} | {body})"

    def unit_call(self, scope):
        body = self.random.choice([self.create, self.merge, self.update])(dict(scope))
        return f"WITH {', '.join(scope) or '1 AS one'} CALL (*) {{ {body} }}"

    def write(self):
        scope = {}
        clauses = self.reading_clauses(scope, 1) if self.chance(0.92) else []
        if self.chance(0.04):
            return self.finish(" ".join([*clauses, self.delete(scope, "DELETE")]), writes=True, commits=True)
        if self.chance(0.04):
            batches = f"{self.unit_call(scope)} IN TRANSACTIONS OF {self.random.choice([7, 20, 1000])} ROWS"
            return self.finish(" ".join([*clauses, batches]), writes=True, commits=True)
        kinds = [self.create, self.create, self.merge, self.merge, self.update, self.update, self.update]
        for _ in range(self.random.choice([1, 1, 2])):
            clauses.append(self.random.choice([*kinds, self.delete, self.foreach, self.unit_call])(scope))
        if self.chance(0.25) and self.hops_left > 1:
            self.hops_left = 2
            clauses += [f"WITH {', '.join(scope) or '1 AS one'}", f"MATCH {self.chain(scope, None, 0.8)}"]
        if self.chance(0.75) or clauses[-1].startswith("MATCH"):
            clauses.append(self.projection("RETURN", scope, may_order=False, is_last=True)[0])
        return self.finish(" ".join(clauses), writes=True)


def random_queries(random):
    while True:
        maker = Writes(random)
        with contextlib.suppress(Unavailable):
            yield maker.write() if maker.chance(0.25) else maker.read()

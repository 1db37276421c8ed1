"""Typed expressions, which never fail and whose values do not depend on how a query is planned.

The types are int, float, str, bool, date, list (of ints), bag (of ints, in no set order), mixed, node, rel, path,
nodes and rels. A scope maps variables to them.
"""

import re

from random_graph import LABELS, NODE_KEYS, RELATIONSHIP_KEYS, TYPES, VALUES

KEY_OF = {"int": "i", "float": "f", "str": "s", "bool": "b", "list": "l", "date": "d", "mixed": "m"}
PARAMETERS = {"int": 1, "float": 2.0, "str": "ab", "bool": True, "list": [1, 3], "mixed": None}
COMPARISONS = ["=", "=", "<>", "<", "<=", ">", ">="]

# In a form, <type> is an operand, <x:type> declares a local variable for what follows, and <a|b> is a choice of words.
FORMS = {
    "int": [
        "(<int> <+|-|*> <int>)",
        "(<int> </|%> <2|3|-2>)",
        "<abs|sign|->(<int>)",
        "size(<str>)",
        "size(<list>)",
        "size(<bag>)",
        "size(<nodes>)",
        "size(<rels>)",
        "size(<labels|keys>(<node>))",
        "length(<path>)",
        "toInteger(<float>)",
        "toInteger(<str>)",
        "<head|last>(<list>)",
        "<list>[<int>]",
        "<date>.<year|month|dayOfWeek>",
        "reduce(total = 0, <x:int> IN <bag> | total + <int>)",
        "COUNT { <pattern> }",
        "COUNT { <query> }",
    ],
    "float": [
        "(<float> <+|-> <float>)",
        "(<int> + <float>)",
        "(<float> </|*> 2)",
        "toFloat(<int>)",
        "<abs|floor|round>(<float>)",
    ],
    "str": [
        "(<str> + <str>)",
        "<toUpper|toLower|trim|ltrim|reverse>(<str>)",
        "toString(<int>)",
        "toString(<bool>)",
        "toString(<date>)",
        "<left|right|substring>(<str>, <0|1|2>)",
        "replace(<str>, 'a', <str>)",
        "type(<rel>)",
    ],
    "date": ["(<date> + duration(<'P1M'|'P-1D'|'P1Y'>))"],
    "list": [
        "[<int>, <int>]",
        "(<list> + <list>)",
        "<list>[<0|1|-1>..<|1|2|-1>]",
        "<reverse|tail>(<list> + [])",
        "range(<0|1>, <0|2|3>)",
        "[<x:int> IN <list> WHERE <bool> | <int>]",
        "[<x:node> IN <nodes> | <int>]",
        "[<x:rel> IN <rels> | <int>]",
    ],
    "bag": [
        "<list>",
        "[<path pattern> | <int>]",
        "[<path pattern> WHERE <bool> | <int>]",
        "COLLECT { <query> RETURN <int> }",
    ],
    "mixed": ["<int>", "<str>", "<float>", "<list>"],
    "node": ["<startNode|endNode>(<rel>)", "<head|last>(<nodes>)"],
    "rel": ["<head|last>(<rels>)"],
    "nodes": ["nodes(<path>)"],
    "rels": ["relationships(<path>)"],
    "bool": [
        *["<int> <compare> <int>"] * 4,
        *["<mixed> <compare> <mixed>"] * 4,
        *["<str> <compare> <str>", "<float> <compare> <int>", "<date> <compare> <date>", "<list> <compare> <list>"],
        "<int> <compare> <int> <compare> <int>",
        *["(<bool> <AND|OR|OR|XOR> <bool>)"] * 3,
        "(NOT <bool>)",
        "<mixed> IS <|NOT >NULL",
        "<node> IS <|NOT >NULL",
        "<int> IN <bag>",
        "<mixed> IN [<mixed>, <mixed>, <mixed>]",
        "<str> <STARTS WITH|ENDS WITH|CONTAINS> <str>",
        "<mixed> <STARTS WITH|ENDS WITH|CONTAINS> <'a'|''|'b'>",
        "<str> =~ <'a.*'|'(?i)b.*'|'.'>",
        "<node> <=|<>> <node>",
        "<rel> <=|<>> <rel>",
        "<node> IN <nodes>",
        "<node variable>:<labels>",
        "<all|any|none|single>(<x:int> IN <bag> WHERE <bool>)",
        "<all|any|none>(<x:node> IN <nodes> WHERE <bool>)",
        "<all|any|none>(<x:rel> IN <rels> WHERE <bool>)",
        "<node variable>.m IS :: <INTEGER|FLOAT NOT NULL|STRING|LIST<INTEGER>>",
        *["EXISTS { <pattern> }", "EXISTS { <query> }"],
    ],
}
FOR_ANY_SCALAR = [
    "coalesce(<T>, <T>)",
    "CASE WHEN <bool> THEN <T> <|ELSE <T> >END",
    "CASE <int> WHEN <0|1> THEN <T> ELSE <T> END",
]


class Unavailable(Exception):  # noqa: N818
    """The scope has nothing from which to make the type."""


def _split(form):
    """Into plain text and the insides of the outermost <>, in turn."""
    parts, depth = [""], 0
    for piece in re.findall(r"<>|.", form):
        depth -= piece == ">"
        if depth == 0 and piece in "<>" and len(piece) == 1:
            parts.append("")
        else:
            parts[-1] += piece
        depth += piece == "<"
    return parts


class Expressions:
    """Subclasses give subpattern() and subquery(), which add their variables to the scope that they are handed."""

    def __init__(self, random):
        self.random = random
        self.names = 0
        self.parameters = {}
        self.subqueries_left = 2

    def chance(self, share):
        return self.random.random() < share

    def new_name(self):
        self.names += 1
        return f"v{self.names}"

    def variables(self, scope, *types):
        return [name for name, kind in scope.items() if kind in types]

    def labels(self):
        first, second = self.random.sample(LABELS, 2)
        forms = [f"{first}:{second}", f"{first}|{second}", f"!{first}", f"{first}&!{second}", "%", "Unused"]
        return self.random.choice(forms) if self.chance(0.25) else self.random.choice(["A", "A", "B", "B", "C"])

    def types(self):
        return self.random.choice(["R", "R", "R", "S", "S", "R|S", f"{TYPES[2]}|R"])

    def literal(self, kind):
        if kind in PARAMETERS and self.chance(0.1):
            self.parameters[kind] = PARAMETERS[kind]
            return f"${kind}"
        text = self.random.choice(VALUES[KEY_OF[kind]])
        return f"({text})" if text.startswith("-") or " / " in text else text

    def leaf(self, kind, scope):
        choices = self.variables(scope, kind) * 2
        key = KEY_OF.get(kind)
        for entity, keys in [("node", NODE_KEYS), ("rel", RELATIONSHIP_KEYS)]:
            if key in keys:
                choices += [f"{name}.{key}" for name in self.variables(scope, entity)]
                choices += [f"{name}.id" for name in self.variables(scope, entity) if kind == "int"]
        if key and (not choices or self.chance(0.3)):
            return self.literal(kind)
        if not choices:
            raise Unavailable
        return self.random.choice(choices)

    def expression(self, kind, scope, depth=2):
        forms = FORMS.get(kind, [])
        if kind in KEY_OF and kind != "mixed":
            forms = forms + [
                form.replace("<T>", f"<{kind}>") for form in FOR_ANY_SCALAR[: 1 + self.random.randrange(3)]
            ]
        wants_form = self.chance(0.9 if kind == "bool" else 0.45)
        for _ in range(4 if depth > 0 and forms and wants_form else 0):
            try:
                text = self.fill(self.random.choice(forms), dict(scope), depth - 1)
                return f"({text})" if kind == "bool" else text
            except Unavailable:
                pass
        if kind == "bag" and not self.variables(scope, kind):
            return self.leaf("list", scope)
        return self.leaf(kind, scope)

    def fill(self, form, scope, depth):
        text, local = "", None
        for position, part in enumerate(_split(form)):
            if position % 2 == 0:
                text += part
            elif part.startswith("x:"):
                local = (self.new_name(), part[2:])
                text += local[0]
            else:
                text += self.operand(part, scope, depth)
                if local:
                    scope[local[0]], local = local[1], None
        return text

    def operand(self, part, scope, depth):
        if part in FORMS or part == "path":
            return self.expression(part, scope, depth)
        if part == "node variable":
            return self.leaf("node", scope)
        if part == "labels":
            return self.labels()
        if part == "compare":
            return self.random.choice(COMPARISONS)
        if part not in ("pattern", "path pattern", "query"):
            choice = self.random.choice(part.split("|"))
            return self.fill(choice, scope, depth) if choice.startswith("ELSE") else choice
        if self.subqueries_left == 0:
            raise Unavailable
        self.subqueries_left -= 1
        return self.subquery(scope) if part == "query" else self.subpattern(scope, part == "pattern")

    def condition(self, scope):
        """Often a test that an index could answer."""
        entities = self.variables(scope, "node", "rel")
        if not entities or self.chance(0.55):
            return self.expression("bool", scope)
        entity = self.random.choice(entities)
        kind = self.random.choice(
            ["int", "int", "str", "mixed", "mixed"] + ["float", "list", "date"] * (scope[entity] == "node")
        )
        subject = f"{entity}.{KEY_OF[kind]}"
        value = self.literal(kind) if self.chance(0.7) else self.expression(kind, scope, 1)
        tests = [f"{comparison} {value}" for comparison in COMPARISONS] + [
            f"IN [{value}, {self.literal(kind)}]",
            "IS NOT NULL",
        ]
        if kind in ("str", "mixed"):
            tests += [f"{test} {self.literal('str')}" for test in ["STARTS WITH", "ENDS WITH", "CONTAINS"]]
        return f"{subject} {self.random.choice(tests)}"

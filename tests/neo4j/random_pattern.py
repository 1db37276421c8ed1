"""Patterns of every kind, kept small enough that no query has very many rows."""

from random_expression import KEY_OF, Expressions, Unavailable


class Patterns(Expressions):
    def __init__(self, random):
        super().__init__(random)
        self.hops_left = 5
        self.allows_stars = True  # Neo4j refuses them in a clause that has a quantifier, even in its subqueries.

    def properties(self, share):
        if not self.chance(share):
            return ""
        kind = self.random.choice(["int", "int", "str", "mixed"])
        return f" {{{KEY_OF[kind]}: {self.literal(kind)}}}"

    def node(self, scope, reuse):
        known = self.variables(scope, "node")
        if known and self.chance(reuse):
            variable = self.random.choice(known)
        else:
            variable = self.new_name() if self.chance(0.8) else ""
        labels = f":{self.labels()}" if self.chance(0.3) else ""
        if variable:
            scope[variable] = "node"
        # The two ways to join labels cannot meet in one clause.
        return f"({variable}{labels[:1]}{labels[1:].replace(':', '&')}{self.properties(0.06)})"

    def arrow(self, inside, is_directed=False):
        ends = [("-", "->"), ("-", "->"), ("<-", "-")] + [("-", "-")] * (not is_directed)
        left, right = self.random.choice(ends)
        return f"{left}[{inside}]{right}"

    def relationship(self, scope, kind="rel", length="", is_directed=False, properties=0.04):
        variable = self.new_name() if self.chance(0.6) else ""
        if variable:
            scope[variable] = kind
        types = f":{self.types()}" if self.chance(0.45) else ""
        return self.arrow(f"{variable}{types}{length}{self.properties(properties)}", is_directed)

    def bounds(self):
        """The least and the most repetitions, and whether they need a direction to stay few."""
        least, most = self.random.choice([(0, 1), (0, 2), (1, 2), (1, 2), (2, 2), (1, 3), (2, 3), (1, ""), (0, "")])
        self.hops_left -= 3 if most in ("", 3) else 2
        return least, most, most == ""

    def quantified(self, scope):
        least, most, is_directed = self.bounds()
        self.allows_stars = False
        quantifier = f"{{{least},{most}}}"
        if self.chance(0.5):
            return self.relationship(scope, "rels", is_directed=is_directed) + quantifier
        inner = {}
        text = self.node(inner, 0)
        for _ in range(2 if most != 3 and self.chance(0.3) else 1):
            text += self.relationship(inner, is_directed=is_directed) + self.node(inner, 0.05)
        if inner and self.chance(0.5):
            text += f" WHERE {self.condition(inner)}"
        scope.update({name: kind + "s" for name, kind in inner.items()})
        return f" ({text}){quantifier} "

    def chain(self, scope, repeats, reuse=0.6):
        """`repeats` is "stars" or "quantifiers", which cannot meet in one clause; or None."""
        text = self.node(scope, reuse)
        for _ in range(self.random.choice([0, 1, 1, 1, 2, 2, 3])):
            if self.hops_left <= 0:
                break
            if repeats and self.hops_left > 1 and self.chance(0.5):
                if repeats == "stars":
                    least, most, is_directed = self.bounds()
                    text += self.relationship(scope, "rels", f"*{least}..{most}", is_directed)
                else:
                    text += self.quantified(scope)
            else:
                self.hops_left -= 1
                text += self.relationship(scope)
            text += self.node(scope, 0.15)
        return text

    def patterns(self, scope):
        repeats = self.random.choice([None, None, None, "stars", "quantifiers"])
        chains = []
        while not chains or (self.hops_left > 1 and self.chance(0.2)):
            self.hops_left -= bool(chains)
            chains.append(self.chain(scope, repeats, 0.75))
            # Where an OPTIONAL MATCH fails, Neo4j still gives a path that is just a known node.
            if self.chance(0.15) and "[" in chains[-1]:
                path = self.new_name()
                scope[path] = "path"
                chains[-1] = f"{path} = {chains[-1]}"
        return ", ".join(chains)

    def shortest(self, scope):
        """A MATCH. Where it may choose among equals, it leaves only the ends and the length in scope."""
        start, end, path, length = (self.new_name() for _ in range(4))
        start = self.random.choice([start, *self.variables(scope, "node")])
        self.hops_left -= 3
        inner = {start: "node", end: "node", path: "path"}
        if self.chance(0.4):
            function = self.random.choice(["shortestPath", "allShortestPaths"])
            least = self.random.choice(["0", "1", "1"])
            arrow = self.relationship(inner, "rels", f"*{least}..{self.random.choice(['', '2', '3'])}", properties=0)
            ends = f"MATCH ({start}), ({end}) WHERE {start} <> {end} WITH * "
            test = f" WHERE {self.condition(inner)}" if self.chance(0.4) else ""
            text, chooses = (
                f"{ends}MATCH {path} = {function}(({start}){arrow}({end})){test}",
                function == "shortestPath",
            )
        else:
            selector = self.random.choice(["ANY SHORTEST", "SHORTEST 2", "ALL SHORTEST", "SHORTEST 2 GROUPS"])
            body = f"({start}){self.quantified(inner)}"
            if self.chance(0.4):
                body += self.node(inner, 0) + (self.relationship(inner) if self.chance(0.6) else self.quantified(inner))
            body += f"({end}{':' + self.labels().replace(':', '&') if self.chance(0.3) else ''})"
            if self.chance(0.3):
                body = f"({body} WHERE {self.condition({name: kind for name, kind in inner.items() if name != path})})"
            text, chooses = f"MATCH {path} = {selector} {body}", selector in ("ANY SHORTEST", "SHORTEST 2")
        if not chooses:
            scope.update(inner)
            return text
        scope.update({start: "node", end: "node"})
        text += f" WITH {', '.join(scope)}, length({path}) AS {length}"
        scope[length] = "int"
        return text

    def subpattern(self, scope, may_filter):
        known = self.variables(scope, "node")
        if not known:
            raise Unavailable
        length = self.random.choice(["", "", "", "*1..2", "*0..1"]) if self.allows_stars else ""
        text = f"({self.random.choice(known)}){self.relationship(scope, 'rels' if length else 'rel', length)}"
        text += self.node(scope, 0.2)
        return text + (f" WHERE {self.condition(scope)}" if may_filter and self.chance(0.3) else "")

    def subquery(self, scope):
        text = f"{self.random.choice(['', '', 'OPTIONAL '])}MATCH {self.subpattern(scope, True)}"
        if self.chance(0.2):
            element = self.new_name()
            text += f" UNWIND {self.expression('list', scope, 0)} AS {element}"
            scope[element] = "int"
        return text

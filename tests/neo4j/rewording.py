"""Other ways to write a generated query. By Cypher's rules each means the same, but Neo4j plans it differently."""

import itertools
import re

WRITING = "CREATE|MERGE|SET|REMOVE|DETACH DELETE|DELETE|FOREACH|CALL"
READING = "OPTIONAL MATCH|OPTIONAL CALL|MATCH|WITH|UNWIND|RETURN|UNION"
# The first three alternatives hold a keyword that starts no clause.
PIECE = re.compile(
    rf"ON (?:CREATE|MATCH) SET|(?:STARTS|ENDS) WITH|[()\[\]{{}}]|\b(?P<keyword>{READING}|{WRITING}|WHERE)\b"
)


def _parts(text):
    """Cuts the text before each keyword that is outside brackets. No generated string holds either."""
    starts, depth = [0], 0
    for piece in PIECE.finditer(text):
        depth += (piece[0] in "([{") - (piece[0] in ")]}")
        if piece["keyword"] and depth == 0 and piece.start() > 0:
            starts.append(piece.start())
    return [text[start:end].strip() for start, end in itertools.pairwise([*starts, len(text)])]


def _with_each_where(text, keyword, reword):
    """Also inside CALL."""
    parts = _parts(text)
    for index, part in enumerate(parts):
        if part.startswith(("CALL", "OPTIONAL CALL")):
            start, end = part.index("{") + 1, part.rindex("}")
            parts[index] = f"{part[:start]} {_with_each_where(part[start:end].strip(), keyword, reword)} {part[end:]}"
        elif part.startswith("WHERE") and parts[index - 1].startswith(keyword):
            parts[index] = reword(part.removeprefix("WHERE "))
    return " ".join(parts)


def _with_sorts(text, stands_between):
    """With a sort that keeps the order of rows, between the two parts of each pair that is chosen."""
    parts = _parts(text)
    return parts[0] + "".join(
        f" WITH *, rand() AS barrier{index} ORDER BY toInteger(barrier{index})" * stands_between(before, part)
        + f" {part}"
        for index, (before, part) in enumerate(itertools.pairwise(parts), start=1)
    )


def with_barriers_at_writes(text):
    return _with_sorts(text, lambda *pair: any(re.match(WRITING, part) for part in pair))


def with_barriers_everywhere(text):
    return _with_sorts(
        text, lambda before, part: not (before.startswith("UNION") or part.startswith(("UNION", "WHERE")))
    )


def with_where_apart(text):
    return _with_each_where(text, "WITH", lambda condition: f"WITH * WHERE {condition}")


def with_whole_conditions(text):
    """Neo4j cannot move the pieces of a condition in OPTIONAL MATCH, or in a quantified pattern, once it is wrapped."""

    def wrap(condition):
        return f"WHERE all(once IN [1] WHERE {condition})"

    for start in reversed([found.start() for found in re.finditer("WHERE ", text)]):
        depths = itertools.accumulate((each in "([{") - (each in ")]}") for each in text[start:])
        end = start + next((index for index, depth in enumerate(depths) if depth < 0), 0)
        if text.startswith("){", end):
            text = text[:start] + wrap(text[start:end].removeprefix("WHERE ")) + text[end:]
    return _with_each_where(text, "OPTIONAL MATCH", wrap)


def with_ampersands(text):
    return re.sub(r"(:[ABC]):([ABC])\b", r"\1&\2", text)

"""LDBC's SNB Interactive reads and LSQB's patterns.

Their text is not ours. $HEDGEROW_SNB_QUERIES names `cypher/queries` of ldbc/ldbc_snb_interactive_v1_impls, and
$HEDGEROW_LSQB_QUERIES names `cypher` of ldbc/lsqb.
"""

import csv
import random
import re
import subprocess

import pytest
from outcome import in_any_order
from reference import must_run

MILLISECONDS_PER_DAY = 86_400_000
EXTRA_PARAMETER_SETS = 12
# Lists that these reads collect in no set order.
UNORDERED_LISTS = {"friendUniversities", "friendCompanies", "tagNames"}


def read_table(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="|", quoting=csv.QUOTE_NONE))


def import_into_hedgerow(files, build, path):
    """`files` lists the kind, the labels or type, and the path of each."""
    arguments = [part for kind, names, file in files for part in (f"--{kind}", f"{names}={file}")]
    options = ["--delimiter", "|", "--id-type", "integer"]
    subprocess.run([build / "bin/hedgerow", "import", path, *options, *arguments], check=True, capture_output=True)


def parse_row(row):
    """Gives the properties, and the fields that are not properties."""
    properties, special = {}, {}
    for header, text in row.items():
        key, kind, space = re.fullmatch(r"(\w*):(\w+(?:\[\])?)(?:\((\w+)\))?", header).groups()
        if space or not key:
            special[kind] = f"{space} {text}" if space else text
        if key and text:
            properties[key] = text.split(";") if kind.endswith("[]") else text if kind == "STRING" else int(text)
    return {"properties": properties, **special}


def load_into_neo4j(files, neo4j):
    """By a reader of its own, so that a fault of Hedgerow's importer shows too."""
    neo4j.clear()
    element_ids = {}
    for kind, names, file in sorted(files):
        rows = [parse_row(row) for row in read_table(file)]
        if kind == "nodes":
            for row in rows:
                row["labels"] = names.split(":") + ([row["LABEL"]] if "LABEL" in row else [])
            create = "CREATE (n:$(row.labels)) SET n = row.properties RETURN row.ID, elementId(n)"
            element_ids.update(must_run(neo4j, f"UNWIND $rows AS row {create}", {"rows": rows}).rows)
        else:
            for row in rows:
                row["ends"] = [element_ids[row["START_ID"]], element_ids[row["END_ID"]]]
            find = "MATCH (a), (b) WHERE elementId(a) = row.ends[0] AND elementId(b) = row.ends[1]"
            create = "CREATE (a)-[r:$($type)]->(b) SET r = row.properties"
            must_run(neo4j, f"UNWIND $rows AS row {find} {create}", {"rows": rows, "type": names})


def published_parameters(folder, number):
    rows = read_table(folder / f"interactive_{number}_param.txt")
    sets = [{key: int(text) if text.isdigit() else text for key, text in row.items()} for row in rows]
    for each in sets:
        if "durationDays" in each:
            each["endDate"] = each["startDate"] + each["durationDays"] * MILLISECONDS_PER_DAY
    return sets


def drawn_parameters(neo4j, query):
    """The published ones are few, and leave some reads without rows on so small a graph."""
    friends = "MATCH (p:Person)-[:KNOWS]-(f:Person)<-[:HAS_CREATOR]-(m:Message)"
    if "$countryXName" in query:
        draw = """MATCH (m)-[:IS_LOCATED_IN]->(x:Country) WHERE NOT (f)-[:IS_LOCATED_IN]->()-[:IS_PART_OF]->(x)
                  RETURN DISTINCT p.id AS personId, x.name AS countryXName, x.name AS countryYName,
                         0 AS startDate, m.creationDate + 1 AS endDate"""
    else:
        draw = """MATCH (m)-[:HAS_TAG]->(t)-[:HAS_TYPE]->(c) WHERE m.id % 7 = 0
                  RETURN p.id AS personId, p.id AS person1Id, f.firstName AS firstName, m.id AS messageId,
                         t.name AS tagName, c.name AS tagClassName"""
    found = must_run(neo4j, f"{friends} {draw}")
    chosen = random.Random(1).sample(sorted(found.rows), EXTRA_PARAMETER_SETS)
    return [dict(zip(found.columns, row, strict=True)) for row in chosen]


def comparable(outcome, is_ordered):
    adjusted = [
        tuple(in_any_order(v) if name in UNORDERED_LISTS else v for name, v in zip(outcome.columns, row, strict=True))
        for row in outcome.rows
    ]
    return outcome.status, outcome.columns, adjusted if is_ordered else sorted(adjusted, key=repr)


def test_snb_reads_give_neo4js_rows(outside, build, tmp_path, start_neo4j, start_hedgerow):
    queries = outside("interactive-complex-1.cypher", "HEDGEROW_SNB_QUERIES").parent
    data = outside("data/neo4j-style/snb-admin-import")
    with (data / "files.csv").open() as listing:
        files = [(kind, names, data / file) for kind, names, file in list(csv.reader(listing))[1:]]
    import_into_hedgerow(files, build, tmp_path / "snb")
    neo4j, hedgerow = start_neo4j(), start_hedgerow()
    load_into_neo4j(files, neo4j)
    hedgerow.open(tmp_path / "snb")
    reads = [("complex", number) for number in range(1, 15)] + [("short", number) for number in range(1, 8)]
    for kind, number in reads:
        query = (queries / f"interactive-{kind}-{number}.cypher").read_text()
        published = (
            published_parameters(outside("data/ldbc-snb/substitution_parameters"), number) if kind == "complex" else []
        )
        base = published[0] if published else {}
        drawn = [base | each for each in drawn_parameters(neo4j, query)]
        # It is an error to ask for the shortest path from a person to the same.
        sets = published + [each for each in drawn if "person2Id" not in each or each["person1Id"] != each["person2Id"]]
        rows = 0
        for parameters in sets:
            expected, actual = (must_run(database, query, parameters) for database in (neo4j, hedgerow))
            # The last complex read orders by weight alone, which leaves ties.
            is_ordered = (kind, number) != ("complex", 14)
            assert comparable(actual, is_ordered) == comparable(expected, is_ordered), (kind, number, parameters)
            rows += len(expected.rows)
        assert rows > 0, f"{kind} read {number} gave no rows, so it shows nothing"
        print(f"SNB {kind} read {number}: the same {rows} rows for {len(sets)} sets of parameters")


def lsqb_files(folder):
    for file in sorted(folder.glob("*.csv")):
        parts = file.stem.split("_")
        if len(parts) == 1:
            yield "nodes", file.stem + (":Message" if file.stem in ("Comment", "Post") else ""), file
        else:
            yield "relationships", re.sub("([A-Z])", r"_\1", parts[1]).upper(), file


@pytest.mark.parametrize("scale", ["example", "0.003"])
def test_lsqb_counts(scale, outside, build, tmp_path, start_neo4j, start_hedgerow):
    """The example has published counts. For the bigger graph, Neo4j gives them."""
    folder = outside("q1.cypher", "HEDGEROW_LSQB_QUERIES").parent
    queries = [(folder / f"q{number}.cypher").read_text() for number in range(1, 10)]
    files = list(lsqb_files(outside(f"data/ldbc-lsqb/social-network-sf{scale}-projected-fk")))
    if scale == "example":
        published = [
            line.split("\t") for line in outside("data/ldbc-lsqb/expected-output.csv").read_text().splitlines()
        ]
        counts = {int(row[3]): int(row[5]) for row in published if row[2] == scale}
        expected = [((counts[number],),) for number in range(1, 10)]
    else:
        load_into_neo4j(files, start_neo4j())
        expected = [must_run(start_neo4j(), query).rows for query in queries]
    import_into_hedgerow(files, build, tmp_path / "lsqb")
    hedgerow = start_hedgerow()
    hedgerow.open(tmp_path / "lsqb")
    assert [must_run(hedgerow, query).rows for query in queries] == expected
    print(f"LSQB {scale}: {[rows[0][0] for rows in expected]}")

"""Hyperedges through import, export and the other commands."""

import json
import os
from collections import Counter
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("HEDGEROW_SHARED", Path(__file__).parents[3] / "shared")) / "data" / "hypergraphs"
CONTENTS = """
MATCH HYPEREDGE h RETURN type(h), properties(h), [i IN incidences(h) | [i.node.id, i.source, i.target, i.properties]]
ORDER BY type(h), h.id"""

# What the message must say about each file that the format's own validator refuses.
CAUSES = {
    "bad_edge_field": "edges[0]: HIF has no field",
    "bad_edge_without_id": 'edges[0]: the field "edge" is missing',
    "bad_incidence_field": "incidences[0]: HIF has no field",
    "bad_network_type": '"network-type" must be undirected or directed or asc',
    "bad_node_field": "nodes[0]: HIF has no field",
    "bad_node_float": '"node" must be a string or an integer',
    "bad_node_without_id": 'nodes[0]: the field "node" is missing',
    "bad_top_level_field": "HIF has no field",
    "empty": 'the field "incidences" is missing',
    "extra_fields_with_direction": "HIF has no field",
    "invalid_direction_value": '"direction" must be head or tail',
    "metadata_as_list": '"metadata" must be an object',
    "missing_required_field_incidence": "is missing",
    "missing_required_fields_with_direction": "is missing",
    "single_incidence_with_direction_not_in_enum": '"direction" must be head or tail',
    "single_incidence_with_weight_as_string": '"weight" must be a number',
}


def published(folder):
    if not SHARED.is_dir():
        pytest.skip(f"{SHARED} is absent")
    return sorted((SHARED / folder).glob("*.json"))


def meaning(path):
    """All that a HIF file says, without its order."""
    document = json.loads(path.read_text())
    items = {}
    for key in ("node", "edge"):
        items[key] = {incidence[key]: (None, {}) for incidence in document["incidences"]}
        items[key] |= {each[key]: (each.get("weight"), each.get("attrs", {})) for each in document.get(key + "s", [])}
    incidences = Counter(json.dumps({"attrs": {}} | each, sort_keys=True) for each in document["incidences"])
    typed = {key: json.dumps(sorted(found.items(), key=repr), sort_keys=True) for key, found in items.items()}
    return document.get("network-type", "undirected"), document.get("metadata"), typed, incidences


def round_trip(hedgerow, path, tmp_path):
    database, exported = tmp_path / f"{path.stem}.db", tmp_path / f"{path.stem}.out.json"
    hedgerow.run("import", database, "--hif", path)
    hedgerow.run("check", database)
    hedgerow.run("export", database, "--format", "hif", "--to", exported)
    assert meaning(exported) == meaning(path), path.name
    return exported


def test_published_hypergraphs_come_back_whole_and_xgi_agrees(hedgerow, tmp_path):
    import xgi

    paths = published("real")
    assert len(paths) == 3
    for path in paths:
        theirs = xgi.read_hif(str(round_trip(hedgerow, path, tmp_path)))
        hedgerow.database = tmp_path / f"{path.stem}.db"
        assert dict(hedgerow.rows("MATCH (n) RETURN n.id, size(hyperedges(n))")) == theirs.nodes.degree.asdict()
        sizes = hedgerow.rows("MATCH HYPEREDGE h RETURN h.id, COUNT { UNWIND members(h) AS n RETURN DISTINCT n }")
        assert dict(sizes) == theirs.edges.size.asdict()


def test_valid_examples_come_back_whole(hedgerow, tmp_path):
    paths = published("HIF-compliant")
    assert len(paths) == 15
    for path in paths:
        round_trip(hedgerow, path, tmp_path)


def test_invalid_examples_are_refused_with_the_cause(hedgerow):
    paths = published("HIF-non-compliant")
    assert [path.stem for path in paths] == sorted(CAUSES)
    for path in paths:
        error = hedgerow.on("import", "--hif", path, status=1).stderr
        assert path.name in error
        assert CAUSES[path.stem] in error
        assert not hedgerow.database.exists()


def test_attributes_that_cannot_be_properties_are_kept(hedgerow, tmp_path):
    awkward = {"id": 7, "weight": "heavy", "hif": 1, "": 2, "none": None, "maps": [{"a": 1}], "deep": {"a": [1, None]}}
    path = tmp_path / "awkward.json"
    document = {
        "network-type": "directed",
        "metadata": {"by": [{"name": None}]},
        "nodes": [{"node": 1, "weight": 2, "attrs": awkward}, {"node": "1", "attrs": {"weight": 2.0}}],
        "edges": [{"edge": "e", "attrs": awkward}],
        "incidences": [{"edge": "e", "node": 1, "direction": "head", "attrs": awkward}, {"edge": "e", "node": "1"}],
    }
    path.write_text(json.dumps(document))
    round_trip(hedgerow, path, tmp_path)


@pytest.fixture
def kitchen(hedgerow, tmp_path):
    (tmp_path / "things.csv").write_text("id,name\n1,flour\n2,water\n3,dough\n")
    (tmp_path / "mix.csv").write_text("id,sources,targets,minutes\nknead,1;2,3,10\nwait,,,60\n")
    (tmp_path / "shelves.jsonl").write_text('{"id": "top", "members": [3, 1, 3]}\n')
    tables = ["--nodes", "Thing=things.csv", "--hyperedges", "mix.csv", "--hyperedges", "SHELF=shelves.jsonl"]
    assert "3 nodes, 0 relationships and 3 hyperedges" in hedgerow.on("import", *tables, cwd=tmp_path).stdout
    return hedgerow


def test_hyperedges_are_imported_from_tables(kitchen, tmp_path):
    assert kitchen.rows(CONTENTS) == [
        ["MIX", {"id": "knead", "minutes": 10}, [[1, True, False, {}], [2, True, False, {}], [3, False, True, {}]]],
        ["MIX", {"id": "wait", "minutes": 60}, []],
        ["SHELF", {"id": "top"}, [[3, True, True, {}], [1, True, True, {}], [3, True, True, {}]]],
    ]
    (tmp_path / "more.csv").write_text("sources,targets,minutes\n1;2,3,12\n3,1,5\n")
    summary = kitchen.json("import", "--hyperedges", f"MIX={tmp_path / 'more.csv'}", "--upsert")
    assert (summary["hyperedges-created"], summary["hyperedges-updated"]) == (1, 1)
    assert kitchen.rows("MATCH (:Thing)-[h:MIX]->() RETURN h.minutes ORDER BY h.minutes") == [[5], [12], [12]]
    assert "4 hyperedges" in kitchen.on("check").stdout


@pytest.mark.parametrize(
    ("flag", "text", "cause"),
    [
        ("--hyperedges", "members\n1;9\n", "line 2, column 1 (members): the member node is missing"),
        ("--hyperedges", "source,target\n1,2\n", "hyperedges need the column members, or sources and targets"),
        ("--hyperedges", ":MEMBERS,:MEMBER_PROPERTIES\n1;2,[{}]\n", "a JSON list of 2 objects"),
        ("--hyperedges", "id,members\nknead,1\n", "line 2, column 1 (id): the row breaks the constraint"),
        ("--relationships", "source,target\n1,2\n", "cannot be used by both relationships and hyperedges"),
        ("--nodes", ":ID,:MEMBERS\n7,1\n", "this column belongs in a file for --hyperedges"),
    ],
)
def test_bad_table_changes_nothing(kitchen, tmp_path, flag, text, cause):
    kitchen.query("CREATE CONSTRAINT FOR HYPEREDGE h:MIX REQUIRE h.id IS UNIQUE")
    before = kitchen.rows(CONTENTS)
    (tmp_path / "bad.csv").write_text(text)
    assert cause in kitchen.on("import", flag, f"MIX={tmp_path / 'bad.csv'}", status=1).stderr
    assert kitchen.rows(CONTENTS) == before


@pytest.mark.parametrize(
    ("name", "load"), [("out", ["import"]), ("out.cypher", ["query", "--file"]), ("out.json", ["import", "--hif"])]
)
def test_every_export_keeps_them(kitchen, tmp_path, name, load):
    kitchen.query(
        "MATCH (a {id: 1}), (b {id: 2}) CREATE HYPEREDGE :`GIFT;1` {id: 'g'} "
        "CONNECTING [{node: a, target: false, properties: {role: 'a \"giver\", too'}}, b] "
        "WITH 1 AS done CALL hedgerow.metadata.set('hif.metadata', '{\"by\":1}')"
    )
    everything = [CONTENTS, "MATCH (n) RETURN labels(n), properties(n) ORDER BY n.id"]
    expected = [kitchen.rows(query) for query in everything]
    kitchen.on("export", "--to", tmp_path / name)
    kitchen.database = tmp_path / "copy"
    kitchen.on(*load, tmp_path / name)
    assert [kitchen.rows(query) for query in everything] == expected
    assert ["hif.metadata", '{"by":1}'] in kitchen.rows("CALL hedgerow.metadata.list()")


def test_output_shows_members(kitchen):
    [[hyperedge, *nodes]] = kitchen.rows("MATCH HYPEREDGE h {id: 'knead'} RETURN h, [n IN members(h) | elementId(n)]")
    assert hyperedge.pop("elementId").startswith("5:")
    assert hyperedge == {
        "type": "MIX",
        "properties": {"id": "knead", "minutes": 10},
        "members": nodes[0],
        "sources": nodes[0][:2],
        "targets": nodes[0][2:],
    }
    kitchen.query("MATCH HYPEREDGE h {id: 'knead'} DELETE h")
    assert ":MIX {id: 'knead', minutes: 10} FROM [0, 1] TO [2]" in kitchen.on("diff", "main~1", "main").stdout

"""Usage: llamaindex_store.py URL PASSWORD

The store has no full-text index.
"""

import sys

from llama_index.core.graph_stores.types import EntityNode, Relation
from llama_index.core.vector_stores.types import MetadataFilter, MetadataFilters, VectorStoreQuery
from llama_index.graph_stores.neo4j import Neo4jPropertyGraphStore
from topics import NOTES, check_ranking, embed


def search(store, query, count, filters=None):
    question = VectorStoreQuery(query_embedding=embed(query), similarity_top_k=count, filters=filters)
    nodes, scores = store.vector_query(question)
    return [(node.name, score) for node, score in zip(nodes, scores, strict=True)]


url, password = sys.argv[1:]
store = Neo4jPropertyGraphStore("neo4j", password, url, enhanced_schema=True)
animals = [
    EntityNode(name=name, label="Animal", properties={"grams": grams}, embedding=embed(text))
    for name, text, grams in NOTES
]
store.upsert_nodes([*animals, EntityNode(name="Hazel", label="Plant")])
store.upsert_relations(
    [
        Relation(source_id="Dormouse", label="EATS", target_id="Hazel"),
        Relation(source_id="Wren", label="NESTS_IN", target_id="Hazel"),
    ]
)

assert store.structured_query("SHOW VECTOR INDEXES YIELD name") == [{"name": "entity"}]
check_ranking(search(store, "mammal", 2), "mammal", ["Hedgehog", "Dormouse"])
light = MetadataFilters(filters=[MetadataFilter(key="grams", operator="<", value=50)])
check_ranking(search(store, "mammal", 2, light), "mammal", ["Dormouse", "Wren"])

around = {(source.name, link.label, target.name) for source, link, target in store.get_rel_map(animals[:1], depth=2)}
assert around == {("Dormouse", "EATS", "Hazel"), ("Wren", "NESTS_IN", "Hazel")}
schema = store.get_schema(refresh=True)
assert {"start": "Animal", "type": "EATS", "end": "Plant"} in schema["relationships"]
[grams] = [each for each in schema["node_props"]["Animal"] if each["property"] == "grams"]
assert (grams["type"], grams["min"], grams["max"]) == ("INTEGER", "9", "800")

store.structured_query("CALL hedgerow.branch.create('trial')")
trial = Neo4jPropertyGraphStore("neo4j", password, url, database="neo4j@trial")
trial.delete(entity_names=["Wren"])
check_ranking(search(trial, "bird", 1), "bird", ["Thrush"])
check_ranking(search(store, "bird", 1), "bird", ["Wren"])
trial.close()
store.close()

"""Usage: langchain_graph.py URL PASSWORD"""

import sys

from langchain_core.documents import Document
from langchain_neo4j import Neo4jGraph
from langchain_neo4j.graphs.graph_document import GraphDocument, Node, Relationship

url, password = sys.argv[1:]
graph = Neo4jGraph(url, "neo4j", password, enhanced_schema=True)
hazel = Node(id="Hazel", type="Plant", properties={"height": 6, "uses": ["nuts"]})
dormouse = Node(id="Dormouse", type="Small Mammal")
eats = Relationship(source=dormouse, target=hazel, type="eats", properties={"part": "nuts"})
document = GraphDocument(
    nodes=[hazel, dormouse], relationships=[eats], source=Document(page_content="Dormice eat nuts.")
)

for options in ({}, {"include_source": True, "baseEntityLabel": True}):
    graph.query("MATCH (n) DETACH DELETE n")
    graph.add_graph_documents([document, document], **options)
    graph.refresh_schema()
    schema = graph.get_structured_schema
    assert {"start": "Small Mammal", "type": "EATS", "end": "Plant"} in schema["relationships"]
    types = {each["property"]: each["type"] for each in schema["node_props"]["Plant"]}
    assert types == {"id": "STRING", "height": "INTEGER", "uses": "LIST"}
    assert [(each["property"], each["values"]) for each in schema["rel_props"]["EATS"]] == [("part", ["nuts"])]
    assert graph.query("MATCH (a)-[:EATS]->(b) RETURN a.id, b.id") == [{"a.id": "Dormouse", "b.id": "Hazel"}]

assert graph.query("MATCH (:Document)-[:MENTIONS]->(e:__Entity__) RETURN count(e) AS n") == [{"n": 2}]
assert [each["label"] for each in schema["metadata"]["index"]] == ["__Entity__"]
graph.close()

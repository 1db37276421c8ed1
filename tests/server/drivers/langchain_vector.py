"""Usage: langchain_vector.py URL PASSWORD"""

import sys

from langchain_core.embeddings import Embeddings
from langchain_neo4j import Neo4jVector
from langchain_neo4j.vectorstores.neo4j_vector import SearchType
from topics import NOTES, check_ranking, embed


class TopicEmbeddings(Embeddings):
    def embed_query(self, text):
        return embed(text)

    def embed_documents(self, texts):
        return [embed(text) for text in texts]


def search(store, query, **options):
    found = store.similarity_search_with_score(query, **options)
    return [(document.metadata["name"], score) for document, score in found]


url, password = sys.argv[1:]
common = {"embedding": TopicEmbeddings(), "url": url, "username": "neo4j", "password": password}
hybrid = Neo4jVector.from_texts(
    [text for _, text, _ in NOTES],
    metadatas=[{"name": name, "grams": grams} for name, _, grams in NOTES],
    search_type=SearchType.HYBRID,
    **common,
)
vectors = Neo4jVector.from_existing_index(index_name="vector", **common)

check_ranking(search(vectors, "mammal", k=2), "mammal", ["Hedgehog", "Dormouse"])
check_ranking(search(vectors, "mammal", k=2, filter={"grams": {"$lt": 50}}), "mammal", ["Dormouse", "Wren"])
# Only the vectors find the hedgehog, and only the words find the wren.
assert dict(search(hybrid, "mammal ivy", k=2)) == {"Hedgehog": 1.0, "Wren": 1.0}

vectors.query("CALL hedgerow.branch.create('trial')")
trial = Neo4jVector.from_existing_index(index_name="vector", database="neo4j@trial", **common)
trial.add_texts(["food"], [{"name": "Larder"}])
assert search(trial, "food", k=1)[0][0] == "Larder"
assert "Larder" not in dict(search(vectors, "food", k=5))

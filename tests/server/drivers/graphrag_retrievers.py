"""Usage: graphrag_retrievers.py URL PASSWORD"""

import sys

import neo4j
from neo4j_graphrag.embeddings import Embedder
from neo4j_graphrag.indexes import create_fulltext_index, create_vector_index, upsert_vectors
from neo4j_graphrag.retrievers import HybridRetriever, VectorCypherRetriever, VectorRetriever
from topics import NOTES, check_ranking, embed


class TopicEmbedder(Embedder):
    def embed_query(self, text):
        return embed(text)


def search(retriever, query, **options):
    records = retriever.get_search_results(query_text=query, **options).records
    return [(record["node"]["name"], record["score"]) for record in records]


url, password = sys.argv[1:]
with neo4j.GraphDatabase.driver(url, auth=("neo4j", password)) as driver:
    create_vector_index(driver, "meanings", "Note", "embedding", len(embed("")), "cosine")
    create_fulltext_index(driver, "words", "Note", ["text"])
    notes = driver.execute_query(
        """UNWIND $notes AS row
        CREATE (note:Note {name: row[0], text: row[1], grams: row[2]})-[:IN]->(:Book {name: 'The ' + row[0]})
        RETURN elementId(note) AS id, note.text AS text""",
        notes=NOTES,
    ).records
    upsert_vectors(driver, [note["id"] for note in notes], "embedding", [embed(note["text"]) for note in notes])

    vectors = VectorRetriever(driver, "meanings", TopicEmbedder())
    check_ranking(search(vectors, "mammal", top_k=2), "mammal", ["Hedgehog", "Dormouse"])
    check_ranking(search(vectors, "mammal", top_k=2, filters={"grams": {"$lt": 50}}), "mammal", ["Dormouse", "Wren"])

    # Only the vectors find the hedgehog, and only the words find the wren.
    hybrid = HybridRetriever(driver, "meanings", "words", TopicEmbedder())
    assert dict(search(hybrid, "mammal ivy", top_k=2)) == {"Hedgehog": 1.0, "Wren": 1.0}
    assert search(hybrid, "mammal ivy", top_k=2, ranker="linear", alpha=0.1)[0][0] == "Wren"

    to_books = "MATCH (node)-[:IN]->(book) RETURN book AS node, score ORDER BY score DESC"
    books = VectorCypherRetriever(driver, "meanings", to_books, TopicEmbedder())
    assert [name for name, _ in search(books, "bird", top_k=2)] == ["The Wren", "The Thrush"]

    driver.execute_query("CALL hedgerow.branch.create('trial')")
    driver.execute_query("MATCH (note:Note {name: 'Wren'}) DETACH DELETE note", database_="neo4j@trial")
    trial = VectorRetriever(driver, "meanings", TopicEmbedder(), neo4j_database="neo4j@trial")
    check_ranking(search(trial, "bird", top_k=1), "bird", ["Thrush"])
    check_ranking(search(vectors, "bird", top_k=1), "bird", ["Wren"])

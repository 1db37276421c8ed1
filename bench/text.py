"""Measures full-text search beside Neo4j, over Bolt: its speed on generated documents and its ranking of Cranfield.

`make bench-text TEXT_BENCH_ARGS="..."` builds all and passes options. Prints Markdown.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import cranfield
import neo4j
import numpy as np
from report import duration, figure, table
from run import BUILD
from servers import PASSWORD, Hedgerow, Neo4j, Server

VOCABULARY = 200_000
QUERIES = 100
# For Hedgerow, and for Neo4j, whose compiler needs long.
WARMING_SECONDS = (2, 90)
BEST = "CALL db.index.fulltext.queryNodes($index, $text, {limit: 10}) YIELD node RETURN node.id"
COUNT = "CALL db.index.fulltext.queryNodes($index, $text) YIELD node RETURN count(node)"
# Common, usual and rare words are drawn from these ranks.
RANKS = {"c": (5, 50), "u": (100, 2000), "r": (5000, 50_000)}
WORKLOAD = {
    "`RETURN 1`": ("RETURN 1", ""),
    "A rare word": (BEST, "{r[0]}"),
    "A common word": (BEST, "{c[0]}"),
    "Any of three": (BEST, "{c[0]} {u[0]} {r[0]}"),
    "Any of eight": (BEST, "{c[0]} {c[1]} {c[2]} {u[0]} {u[1]} {u[2]} {r[0]} {r[1]}"),
    "Both of two": (BEST, "{c[0]} AND {u[0]}"),
    "A phrase": (BEST, '"{c[0]} {c[1]}"'),
    "A prefix": (BEST, "{u[0]:.4}*"),
    "A fuzzy word": (BEST, "{u[0]}~1"),
    "Counting a usual word": (COUNT, "{u[0]}"),
}


def generate(path: Path, documents: int) -> list[str]:
    """Writes documents of 10 to 100 words whose frequencies follow Zipf's law. Returns the words, commonest first."""
    random = np.random.default_rng(1)
    letters = np.array(list("etaoinshrdlcumwfgypb"))
    drawn = (
        "".join(letters[random.integers(len(letters), size=random.integers(4, 11))]) for _ in range(2 * VOCABULARY)
    )
    words = np.array(list(dict.fromkeys(drawn))[:VOCABULARY], object)
    shares = np.cumsum(1 / np.arange(1, VOCABULARY + 1))
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".part").open("w") as file:
            file.write("id:ID,body\n")
            for number, length in enumerate(random.integers(10, 101, documents)):
                file.write(f"{number},{' '.join(words[shares.searchsorted(random.random(length) * shares[-1])])}\n")
        path.with_suffix(".part").rename(path)
    return list(words)


def ask(session: neo4j.Session, statement: str, **parameters: Any) -> list[Any]:
    return list(session.run(statement, parameters).value())


@contextmanager
def serving(server: Server, documents: Path) -> Iterator[neo4j.Session]:
    server.load([f"--nodes=Doc={documents}"])
    server.start()
    try:
        with neo4j.GraphDatabase.driver(f"bolt://{server.address}", auth=("neo4j", PASSWORD)) as driver:
            while server.is_running():
                try:
                    driver.session(database="neo4j").run("RETURN 1").consume()
                    break
                except (neo4j.exceptions.DriverError, neo4j.exceptions.Neo4jError):
                    time.sleep(0.5)
            with driver.session(database="neo4j") as session:
                yield session
    finally:
        server.stop()


def create_index(session: neo4j.Session, name: str, label: str, analyzer: str) -> float:
    start = time.perf_counter()
    options = "OPTIONS {indexConfig: {`fulltext.analyzer`: $analyzer}}"
    ask(session, f"CREATE FULLTEXT INDEX {name} FOR (n:{label}) ON EACH [n.body] {options}", analyzer=analyzer)
    ask(session, "CALL db.awaitIndexes(3600)")
    return (time.perf_counter() - start) * 1e6


def median_micros(session: neo4j.Session, statement: str, texts: list[str]) -> float:
    times = []
    for text in texts:
        start = time.perf_counter()
        ask(session, statement, index="docs", text=text)
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1e6


def draw_texts(form: str, words: list[str], random: np.random.Generator) -> list[str]:
    def draw() -> dict[str, list[str]]:
        return {kind: [words[i] for i in random.integers(low, high, 3)] for kind, (low, high) in RANKS.items()}

    return [form.format(**draw()) for _ in range(QUERIES)]


def speed_table(ours: neo4j.Session, theirs: neo4j.Session, words: list[str]) -> str:
    random = np.random.default_rng(2)
    workload = {name: (statement, draw_texts(form, words, random)) for name, (statement, form) in WORKLOAD.items()}
    builds = [create_index(each, "docs", "Doc", "standard-no-stop-words") for each in (ours, theirs)]
    for text in (text for _, texts in workload.values() for text in texts[:3] if text):
        if ask(ours, COUNT, index="docs", text=text) != ask(theirs, COUNT, index="docs", text=text):
            sys.exit(f"The systems find different numbers of documents for {text}")
    for session, seconds in zip((ours, theirs), WARMING_SECONDS, strict=True):
        warm_at = time.monotonic() + seconds
        while time.monotonic() < warm_at:
            for statement, texts in workload.values():
                median_micros(session, statement, texts)

    micros = {name: [median_micros(each, *case) for each in (ours, theirs)] for name, case in workload.items()}
    rows = [
        [name, *map(duration, pair), figure(pair[1] / pair[0])]
        for name, pair in {"Building the index": builds, **micros}.items()
    ]
    return table([["Query", "Hedgerow", "Neo4j", "Neo4j / Hedgerow"], *rows])


def ranking_table(ours: neo4j.Session, theirs: neo4j.Session) -> str:
    collection = cranfield.Cranfield()
    vectors = cranfield.embed(list(collection.abstracts.values()))
    questions = cranfield.embed(collection.questions)
    abstracts = [
        {"id": id, "body": body, "v": v} for (id, body), v in zip(collection.abstracts.items(), vectors, strict=True)
    ]
    for session in (ours, theirs):
        ask(session, "UNWIND $rows AS row CREATE (n:Abstract) SET n = row", rows=abstracts)
        ask(session, "CREATE VECTOR INDEX meanings FOR (n:Abstract) ON n.v")

    def score(session: neo4j.Session, statement: str) -> str:
        def search(number: int) -> list[int]:
            text = collection.lucene_query(number)
            return ask(session, statement, index="words", text=text, vector=questions[number])

        return f"{collection.ndcg(search):.4f}"

    rows = [["nDCG@10", "Hedgerow", "Neo4j"]]
    for analyzer in ("standard-no-stop-words", "standard", "english"):
        for session in (ours, theirs):
            ask(session, "DROP INDEX words IF EXISTS")
            create_index(session, "words", "Abstract", analyzer)
        rows.append([f"Full text, `{analyzer}`", score(ours, BEST), score(theirs, BEST)])
    nearest = "CALL db.index.vector.queryNodes('meanings', 10, $vector) YIELD node RETURN node.id"
    rows.append(["Vectors", score(ours, nearest), score(theirs, nearest)])
    settings = "{vectorIndex: 'meanings', vector: $vector, textIndex: $index, text: $text}"
    rows.append(
        ["Hybrid, `english`", score(ours, f"CALL hedgerow.search.hybrid({settings}) YIELD node RETURN node.id"), ""]
    )
    return table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--documents", type=int, default=1_000_000, help="how many to generate")
    parser.add_argument("--only", choices=["speed", "ranking"])
    parser.add_argument("--programs", type=Path, default=BUILD / "release" / "bin", help="where they were built")
    options = parser.parse_args()

    work = BUILD / "bench" / f"text-{options.documents}"
    words = generate(work / "documents.csv", options.documents)
    with ExitStack() as running:
        ours, theirs = (
            running.enter_context(serving(server, work / "documents.csv"))
            for server in (Hedgerow(work / "hedgerow", options.programs / "hedgerow"), Neo4j(work / "neo4j"))
        )
        if options.only != "ranking":
            print(f"{options.documents:,} documents.", speed_table(ours, theirs, words), "", sep="\n\n", flush=True)
        if not cranfield.FOLDER.exists():
            print("Skipped the ranking: Cranfield is in neither ../shared nor $HEDGEROW_SHARED")
        elif options.only != "speed":
            print(ranking_table(ours, theirs))


if __name__ == "__main__":
    main()

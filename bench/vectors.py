"""Measures vector search through Cypher beside hnswlib, faiss and usearch. Prints Markdown, and draws a plot.

`make bench-vectors VECTOR_BENCH_ARGS="..."` builds all and passes options.
"""

import argparse
import functools
import shutil
import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import hedgerow
import numpy as np
import pyarrow as pa
from matplotlib import pyplot, ticker
from report import duration, figure, table
from run import BUILD
from vector_peers import PEERS, Rows, Vectors

SHAPES = ["1000000x128", "100000x768"]
QUERIES = 1000
WANTED = 10
RECALL = 0.95
CLUSTER_SIZE = 1000
LINKS = 10
BREADTHS = [10, 14, 20, 28, 40, 56, 80, 112, 160, 224, 320, 640]
EFFORTS = [0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1, 1.25, 1.5]

NEAREST = "CALL db.index.vector.queryNodes('items', 10, $q) YIELD node"
RANKING = "ORDER BY vectorDistance(n.v, $q, 'euclidean') LIMIT 10"
# With the thousandths of the vectors that each may find, if its recall is to be measured.
STATEMENTS = {
    "Nearest 10, by the procedure": (f"{NEAREST} RETURN node.id", 1000),
    "Nearest 10, by `vectorDistance`": (f"MATCH (n:Item) RETURN n.id {RANKING}", 1000),
    **{
        f"…of {lots / 10:g}%": (f"MATCH (n:Item) WHERE n.lot < {lots} RETURN n.id {RANKING}", lots)
        for lots in (500, 100, 10, 1)
    },
    "Nearest 10, then two hops": (f"{NEAREST} MATCH (node)-[:LINKS*1..2]->(near) RETURN DISTINCT near.id", 0),
}


@dataclass
class Curve:
    build_seconds: float
    points: list[tuple[float, float]] = field(default_factory=list)
    """Recall, and queries a second."""

    def rate_at(self, recall: float) -> float | None:
        """Between the two settings around it."""
        recalls, rates = zip(*sorted(self.points), strict=True)
        return float(np.exp(np.interp(recall, recalls, np.log(rates)))) if recalls[-1] >= recall else None


class Data:
    """Gaussian clusters whose spread is half of that of their centres, with queries from the same clusters."""

    def __init__(self, shape: str) -> None:
        count, dimensions = map(int, shape.split("x"))
        self.random = np.random.default_rng(1)
        centres = self.random.standard_normal((max(count // CLUSTER_SIZE, 1), dimensions), np.float32)
        drawn = self.random.standard_normal((count + QUERIES, dimensions), np.float32)
        drawn *= 0.5
        drawn += centres[self.random.integers(len(centres), size=len(drawn))]
        self.vectors: Vectors = drawn[:count]
        self.queries: Vectors = drawn[count:]
        self.lots = self.random.integers(1000, size=count)
        self.truth = functools.cache(self._find_nearest)

    def _find_nearest(self, lots: int) -> Rows:
        rows = np.flatnonzero(self.lots < lots)
        vectors = self.vectors[rows]
        halves = np.einsum("ij,ij->i", vectors, vectors) / 2
        parts = np.array_split(self.queries, 20)
        return np.concatenate([rows[np.argpartition(halves - part @ vectors.T, WANTED)[:, :WANTED]] for part in parts])

    def recall(self, answers: Iterable[Iterable[int]], lots: int = 1000) -> float:
        pairs = zip(answers, self.truth(lots), strict=True)
        return statistics.mean(len(set(found) & set(truth)) for found, truth in pairs) / WANTED


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def sweep(curve: Curve, data: Data, settings: Iterable[float], search: Callable[[Any], Any]) -> Curve:
    for setting in settings:
        runs = [timed(functools.partial(search, setting)) for _ in range(3)]
        curve.points.append((data.recall(runs[0][1]), QUERIES / statistics.median(seconds for seconds, _ in runs)))
        if curve.points[-1][0] > 0.998:
            break
    return curve


def measure_peer(name: str, data: Data) -> Curve:
    seconds, search = timed(lambda: PEERS[name](data.vectors))
    return sweep(Curve(seconds), data, BREADTHS, lambda breadth: search(data.queries, WANTED, breadth))


def load(path: Path, data: Data) -> float:
    """Returns how long the index takes to build and commit."""
    shutil.rmtree(path, ignore_errors=True)
    count, dimensions = data.vectors.shape
    ids = np.arange(count)
    with hedgerow.open(path, threads=2) as db:
        vectors = pa.FixedSizeListArray.from_arrays(data.vectors.ravel(), dimensions)
        db.import_nodes("Item", pa.table({"id": ids, "lot": data.lots, "v": vectors}), id="id")
        links = pa.table({"a": ids.repeat(LINKS), "b": data.random.integers(count, size=count * LINKS)})
        db.import_relationships("LINKS", links, source=("Item", "a"), target=("Item", "b"))
        options = "OPTIONS {indexConfig: {`vector.similarity_function`: 'euclidean'}}"
        return timed(lambda: db.execute(f"CREATE VECTOR INDEX items FOR (n:Item) ON n.v {options}"))[0]


def measure_hedgerow(path: Path, data: Data) -> tuple[Curve, list[list[str]]]:
    curve = Curve(load(path, data))
    start = time.perf_counter()
    with hedgerow.open(path, read_only=True, threads=1) as db:
        db.execute(NEAREST + " RETURN node.id", {"q": data.queries[0]})
        rows = [["Open, and the first query", duration((time.perf_counter() - start) * 1e6), ""]]

        def ask(statement: str) -> list[list[int]]:
            return [[row[0] for row in db.execute(statement, {"q": query}).rows()] for query in data.queries]

        for name, (statement, lots) in STATEMENTS.items():
            ask(statement)
            seconds, answers = timed(functools.partial(ask, statement))
            rows.append([name, duration(seconds / QUERIES * 1e6), f"{data.recall(answers, lots):.3f}" if lots else ""])
        sweep(curve, data, EFFORTS, lambda effort: ask(f"CYPHER vectorEffort={effort} {NEAREST} RETURN node.id"))
    return curve, rows


def comparison(curves: dict[str, Curve]) -> str:
    ours = curves["Hedgerow"]
    our_rate = ours.rate_at(RECALL) or 0
    rows = [["System", "Build", "/ Hedgerow", f"Queries a second at {RECALL}", "Hedgerow /"]]
    for name, curve in curves.items():
        rate = curve.rate_at(RECALL)
        build = [duration(curve.build_seconds * 1e6), figure(curve.build_seconds / ours.build_seconds)]
        rows.append([name, *build, *([figure(rate), figure(our_rate / rate)] if rate else ["not reached", ""])])
    return table(rows)


def draw(results: dict[str, dict[str, Curve]], path: Path) -> None:
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "hedgerow"})
    plot, panels = pyplot.subplots(1, len(results), figsize=(4.5 * len(results), 3.4), squeeze=False, layout="tight")
    for panel, (shape, curves) in zip(panels[0], results.items(), strict=True):
        for name, curve in curves.items():
            panel.plot(*zip(*curve.points, strict=True), marker=".", label=name)
        count, dimensions = map(int, shape.split("x"))
        panel.set(title=f"{count:,} × {dimensions}", xlabel="Recall@10", ylabel="Queries a second", xlim=(0.8, 1))
        panel.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.0f}"))
        panel.set_ylim(bottom=0)
        panel.axvline(RECALL, color="0.8", zorder=0)
    panels[0][0].legend()
    plot.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--shapes", nargs="+", default=SHAPES, help="counts and dimensions")
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), default=list(PEERS), help="those to measure")
    parser.add_argument("--plot", type=Path, default=BUILD / "bench" / "recall.svg", help="where to draw")
    options = parser.parse_args()

    (BUILD / "bench").mkdir(exist_ok=True)
    results = {}
    for shape in options.shapes:
        data = Data(shape)
        data.truth(1000)
        ours, rows = measure_hedgerow(BUILD / "bench" / f"vectors-{shape}", data)
        results[shape] = {"Hedgerow": ours, **{name: measure_peer(name, data) for name in options.peers}}
        print(
            shape, comparison(results[shape]), table([["Query", "Time", "Recall"], *rows]), "", sep="\n\n", flush=True
        )
    draw(results, options.plot)


if __name__ == "__main__":
    main()

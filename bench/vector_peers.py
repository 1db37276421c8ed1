"""The libraries that vectors.py measures beside Hedgerow, each with an HNSW graph of the same degree and breadth."""

from collections.abc import Callable

import faiss
import hnswlib
import numpy as np
from numpy.typing import NDArray
from usearch.index import Index

DEGREE = 16
BUILD_BREADTH = 100
BUILD_THREADS = 2

Vectors = NDArray[np.float32]
Rows = NDArray[np.int64]
# Takes all queries in one call, how many neighbours to find, and the breadth. It uses one thread.
Search = Callable[[Vectors, int, int], Rows]


def build_hnswlib(vectors: Vectors) -> Search:
    index = hnswlib.Index("l2", vectors.shape[1])
    index.init_index(len(vectors), M=DEGREE, ef_construction=BUILD_BREADTH)
    index.add_items(vectors, num_threads=BUILD_THREADS)

    def search(queries: Vectors, count: int, breadth: int) -> Rows:
        index.set_ef(breadth)
        return np.asarray(index.knn_query(queries, count, num_threads=1)[0], np.int64)

    return search


def build_faiss(vectors: Vectors) -> Search:
    faiss.omp_set_num_threads(BUILD_THREADS)
    index = faiss.IndexHNSWFlat(vectors.shape[1], DEGREE)
    index.hnsw.efConstruction = BUILD_BREADTH
    index.add(vectors)
    faiss.omp_set_num_threads(1)

    def search(queries: Vectors, count: int, breadth: int) -> Rows:
        index.hnsw.efSearch = breadth
        return np.asarray(index.search(queries, count)[1], np.int64)

    return search


def build_usearch(vectors: Vectors) -> Search:
    index = Index(ndim=vectors.shape[1], metric="l2sq", connectivity=DEGREE, expansion_add=BUILD_BREADTH)
    index.add(np.arange(len(vectors)), vectors, threads=BUILD_THREADS)

    def search(queries: Vectors, count: int, breadth: int) -> Rows:
        index.expansion_search = breadth
        return np.asarray(index.search(queries, count, threads=1).keys, np.int64)

    return search


PEERS = {"hnswlib": build_hnswlib, "faiss": build_faiss, "usearch": build_usearch}

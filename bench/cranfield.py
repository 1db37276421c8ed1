"""The Cranfield collection of abstracts, questions and judgements (Cleverdon), and how well a search ranks it."""

import math
import os
import re
import statistics
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from run import BENCH
from tokenizers import Tokenizer, Truncation

FOLDER = Path(os.environ.get("HEDGEROW_SHARED", BENCH.parent.parent / "shared")) / "data" / "retrieval" / "cranfield"
MODEL = "Xenova/all-MiniLM-L6-v2"
MODEL_TOKENS = 256
RANKS = 10


class Cranfield:
    def __init__(self) -> None:
        documents = ElementTree.fromstring(f"<all>{(FOLDER / 'cran.all.1400.xml').read_text()}</all>")
        self.abstracts = {int(each.findtext("docno", "")): each.findtext("text", "") for each in documents}
        self.questions = [each.findtext("title", "") for each in ElementTree.parse(FOLDER / "cran.qry.xml").getroot()]
        self._relevant: dict[int, set[int]] = defaultdict(set)
        for line in (FOLDER / "cranqrel.trec.txt").read_text().splitlines():
            position, _, document, grade = map(int, line.split())
            if grade > 0:
                self._relevant[position - 1].add(document)

    def lucene_query(self, number: int) -> str:
        return re.sub(r"""[-+&|!(){}\[\]^"~*?:\\/]""", " ", self.questions[number])

    def ndcg(self, search: Callable[[int], list[int]]) -> float:
        """The mean nDCG@10 of the documents that `search` gives for each question's number."""
        gains = [1 / math.log2(rank + 2) for rank in range(RANKS)]
        return statistics.mean(
            sum(gain for gain, document in zip(gains, search(number), strict=False) if document in relevant)
            / sum(gains[: len(relevant)])
            for number, relevant in self._relevant.items()
        )


def embed(texts: list[str]) -> list[list[float]]:
    tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    tokenizer.padding = None
    tokenizer.truncation = Truncation(MODEL_TOKENS)
    model = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"))
    vectors = []
    for encoding in map(tokenizer.compile().encode, texts):
        ids = np.array([encoding.ids], np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        vectors.append(model.run(None, inputs)[0][0].mean(axis=0).tolist())
    return vectors

"""Measures branches, diffs, merges and upkeep on the generated graph, and prints Markdown.

`make bench-history HISTORY_BENCH_ARGS="..."` builds all and passes options.
"""

import argparse
import json
import shutil
import subprocess
from pathlib import Path

from run import BENCH, BUILD, USUAL_PERSONS, generate

PARTS = ["merges", "reads", "upkeep"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--persons", type=int, default=USUAL_PERSONS, help="the size of the graph")
    parser.add_argument("--only", action="append", choices=PARTS, help="may be repeated")
    parser.add_argument("--programs", type=Path, default=BUILD / "release" / "bin", help="where they were built")
    options = parser.parse_args()

    work = BUILD / "bench" / str(options.persons)
    generate(options.programs / "bench_generate", work / "data", options.persons)
    graph = work / "imported"
    shutil.rmtree(graph, ignore_errors=True)
    subprocess.run(
        [options.programs / "bench_hedgerow", "load", graph, work / "data"], stdout=subprocess.DEVNULL, check=True
    )
    workload = json.loads((BENCH / "workload.json").read_text())
    texts = [query[field] for query in workload for field in ("name", "class", "cypher")]
    print(f"{options.persons:,} persons.", flush=True)
    for part in options.only or PARTS:
        print(flush=True)
        subprocess.run([options.programs / "bench_history", part, graph, str(options.persons), *texts], check=True)


if __name__ == "__main__":
    main()

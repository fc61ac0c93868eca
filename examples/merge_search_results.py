"""Fuse search runs by the fewest upsets, and compare retrieval quality with reciprocal rank fusion.

    python examples/merge_search_results.py FOLDER

The folder holds TREC runs named input.* and one file of relevance judgements named *qrels*, plain or gzipped.
"""

import argparse
import gzip
from collections import Counter, defaultdict
from pathlib import Path
from statistics import mean

import peckorder

RRF_CONSTANT = 60


def rows(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        return [line.split() for line in file if line.strip()]


def read_run(path, depth):
    scored = defaultdict(list)
    for query, _, document, _, score, _ in rows(path):
        scored[query].append((-float(score), document))
    return {query: [document for _, document in sorted(found)[:depth]] for query, found in scored.items()}


def reciprocal_rank_fusion(runs):
    scores = defaultdict(Counter)
    for run in runs:
        for query, documents in run.items():
            for rank, document in enumerate(documents, 1):
                scores[query][document] += 1 / (RRF_CONSTANT + rank)
    return {query: [document for document, _ in found.most_common()] for query, found in scores.items()}


def average_precision(documents, relevant):
    ranks = [rank for rank, document in enumerate(documents, 1) if document in relevant]
    return sum(found / rank for found, rank in enumerate(ranks, 1)) / len(relevant)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--depth", type=int, default=100, help="documents to take and to judge for each query"
    )
    parser.add_argument("--method", default="auto", help="peckorder's method")
    arguments = parser.parse_args()
    depth = arguments.depth
    paths, qrels = sorted(arguments.folder.glob("input.*")), sorted(arguments.folder.glob("*qrels*"))
    if not paths or len(qrels) != 1:
        parser.error(f"{arguments.folder} must hold runs named input.* and one file named *qrels*")

    relevant = defaultdict(set)
    for query, _, document, grade in rows(qrels[0]):
        if int(grade) > 0:
            relevant[query].add(document)

    runs = {path.name: read_run(path, depth) for path in paths}
    fused = peckorder.rank_groups(peckorder.read(*paths, depth=depth), method=arguments.method)
    rankings = runs | {
        "reciprocal rank fusion": reciprocal_rank_fusion(runs.values()),
        "peckorder": {query: result.order for query, result in fused.items()},
    }

    print(f"{len(relevant)} queries, depth {depth}\n{'':<24}{'MAP':>8}{'P@10':>8}")
    for name, ranking in rankings.items():
        judged = [(ranking.get(query, [])[:depth], wanted) for query, wanted in relevant.items()]
        overall = mean(average_precision(documents, wanted) for documents, wanted in judged)
        early = mean(len(wanted.intersection(documents[:10])) / 10 for documents, wanted in judged)
        print(f"{name:<24}{overall:>8.4f}{early:>8.3f}")


if __name__ == "__main__":
    main()

"""Hamiltonian paths and strong components, judged by networkx."""

import math

import networkx as nx
import numpy as np

import peckorder
from benchmarks.checker import Margins, confirm, places_of
from benchmarks.harness import CountedInput, Table, batches, timed

# A random tournament, a transitive one, and one of many components.
KINDS = (("uniform", None), ("transitive", None), ("logistic", 0.4))


def _tournament(family, noise, items):
    return peckorder.generate(family, items, noise=noise and noise / items)


def _pass_caps(items):
    return 1, 2, 3, math.ceil(math.log2(items))


def paths(settings):
    table = Table(
        "Hamiltonian paths",
        "Each path is checked against the matrix, and the source counts its reads.",
        *("Input", "Items", "P", "Passes", "Reads", "State bytes", "Bytes per n^(1+1/P)", "Seconds"),
    )
    items = settings.size(5_000, 300)
    for family, noise in KINDS:
        source = _tournament(family, noise, items)
        margins = Margins(batches(source), items).matrix
        for cap in _pass_caps(items):
            counted = CountedInput.of(source)
            seconds, result = timed(peckorder.hamiltonian_path, counted.source, passes=cap)
            places_of(result.order, items)
            confirm(np.all(margins[result.order[:-1], result.order[1:]] > 0), True)
            table.row(
                *(family, items, cap, result.passes, counted.reads, result.state_bytes),
                *(f"{result.state_bytes / items ** (1 + 1 / cap):.2f}", f"{seconds:.2f}"),
            )


def components(settings):
    warm = peckorder.generate("flips", 50)
    peckorder.components(warm)
    peckorder.rank(warm, method="wins", score=False)
    _against_wins(settings.size(20_000, 2_000))
    _against_networkx(settings.size(2_000, 200))
    _against_networkx(settings.size(5_000, 300))


def _against_wins(items):
    table = Table(
        "Components against counting wins",
        "Both take one pass over a generated tournament.",
        *("Items", "Components", "Seconds", "Counting wins", "Ratio", "Bytes per item"),
    )
    source = _tournament(*KINDS[-1], items)
    counting, _ = timed(peckorder.rank, source, method="wins", score=False, repeats=3)
    seconds, result = timed(peckorder.components, source, repeats=3)
    table.row(
        *(items, len(result.components), f"{seconds:.2f}", f"{counting:.2f}", f"{seconds / counting:.2f}"),
        f"{result.state_bytes / items:.1f}",
    )


def _against_networkx(items):
    table = Table(
        "Components against networkx",
        "The components are checked to be the same. peckorder's time is the best of three.",
        *("Input", "Items", "Components", "Seconds", "networkx", "Times faster"),
    )
    for family, noise in KINDS:
        stored = list(batches(_tournament(family, noise, items)))
        seconds, result = timed(
            peckorder.components, peckorder.from_batches(stored.__iter__, items=items), repeats=3
        )
        peer_seconds, expected = timed(_networkx_components, stored)
        confirm(set(map(frozenset, result.components)), expected)
        for cap in _pass_caps(items):
            by_path = peckorder.components(peckorder.from_batches(stored.__iter__, items=items), "path", cap)
            confirm(by_path.components, result.components)
        table.row(
            *(
                family,
                items,
                len(expected),
                f"{seconds:.3f}",
                f"{peer_seconds:.2f}",
                round(peer_seconds / seconds),
            ),
        )


def _networkx_components(stored):
    graph = nx.DiGraph()
    for winners, losers in stored:
        graph.add_edges_from(zip(winners.tolist(), losers.tolist(), strict=True))
    return set(map(frozenset, nx.strongly_connected_components(graph)))

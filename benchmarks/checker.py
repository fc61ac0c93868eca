"""Costs and reference orders, computed with no code from peckorder."""

import csv
import itertools
import json

import numba
import numpy as np


def confirm(claimed, counted):
    if claimed != counted:
        raise AssertionError(f"peckorder reports {claimed}, but the checker counts {counted}")
    return counted


def places_of(order, items):
    if sorted(order) != list(range(items)):
        raise AssertionError("the order does not list every item once")
    return np.argsort(order)


def batches_cost(batches, order, items):
    places = places_of(order, items)
    return sum(int(np.count_nonzero(places[losers] < places[winners])) for winners, losers in batches)


def file_cost(path, order):
    """The cost of an order on one of the public data sets."""
    if path.suffix == ".npz":
        beats = np.load(path)["beats"]
        return batches_cost([np.nonzero(beats)], order, len(beats))
    if "lolib" in path.parts:
        size, *entries = map(int, path.read_text().split())
        places = places_of(order, size)
        return int(np.reshape(entries, (size, size))[places[:, None] > places].sum())
    places = {label: place for place, label in enumerate(order)}
    if len(places) != len(order):
        raise AssertionError("the order lists an item twice")
    with path.open(encoding="utf-8", newline="") as lines:
        rows = (_PARSERS.get(path.suffix) or _PARSERS[path.name])(lines)
        return round(sum(weight for winner, loser, weight in rows if places[loser] < places[winner]))


def _votes(rows, first, second):
    for row in rows:
        if row["winner"] == first:
            yield row[first], row[second], 1
        elif row["winner"] == second:
            yield row[second], row[first], 1


def _matches(lines):
    for row in csv.DictReader(lines):
        lead = int(row["home_score"]) - int(row["away_score"])
        if lead > 0:
            yield row["home_team"], row["away_team"], 1
        elif lead < 0:
            yield row["away_team"], row["home_team"], 1


def _ballots(lines):
    names = {}
    for line in lines:
        head, _, tail = line.partition(":")
        if head.startswith("# ALTERNATIVE NAME"):
            names[int(head.split()[-1])] = tail.strip()
        elif not head.startswith("#"):
            for winner, loser in itertools.combinations([names[int(k)] for k in tail.split(",")], 2):
                yield winner, loser, int(head)


_PARSERS = {
    "llmfao.csv": lambda lines: _votes(csv.DictReader(lines), "left", "right"),
    "arena.jsonl": lambda lines: _votes(map(json.loads, lines), "model_a", "model_b"),
    "football.csv": _matches,
    "connectome.txt": lambda lines: ((u, v, float(weight)) for u, v, weight in map(str.split, lines)),
    ".soc": _ballots,
    ".edges": lambda lines: ((u, v, 1) for u, v in map(str.split, lines)),
}


class Margins:
    """An unweighted input held whole: entry (u, v) is 1 if u beat v, -1 if it lost, and else 0."""

    def __init__(self, batches, items):
        self.matrix = np.zeros((items, items), np.int8)
        for winners, losers in batches:
            _enter(self.matrix, winners, losers)

    def cost(self, order):
        return int(_upsets(self.matrix, places_of(order, len(self.matrix))))

    def insertion_cost(self):
        """Sort by net wins, then move each item to its best place until a sweep gains under 0.001%."""
        order = np.argsort(-self.matrix.sum(axis=1, dtype=np.int32), kind="stable").astype(np.uint32)
        cost = self.cost(order)
        while True:
            gain = _sweep(self.matrix, order)
            cost -= gain
            if gain <= 1e-5 * cost:
                return self.cost(order)


@numba.njit(cache=True)
def _enter(matrix, winners, losers):
    for k in range(len(winners)):
        matrix[winners[k], losers[k]] = 1
        matrix[losers[k], winners[k]] = -1


@numba.njit(cache=True)
def _upsets(matrix, places):
    total = 0
    for u in range(len(places)):
        for v in range(len(places)):
            total += (matrix[u, v] > 0) & (places[v] < places[u])
    return total


@numba.njit(cache=True)
def _sweep(matrix, order):
    gain = 0
    for item in order.copy():
        # With the item placed after position k, its cost is a constant plus the margins up to k.
        row = matrix[item]
        running = least = current = target = origin = 0
        for k in range(len(order)):
            if order[k] == item:
                current, origin = running, k
            running += row[order[k]]
            if running < least:
                least, target = running, k + 1
        if least < current:
            gain += current - least
            if target > origin:
                target -= 1
                for k in range(origin, target):
                    order[k] = order[k + 1]
            else:
                for k in range(origin, target, -1):
                    order[k] = order[k - 1]
            order[target] = item
    return gain

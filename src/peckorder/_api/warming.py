"""Made-up inputs which reach every kernel that the everyday commands need, with no flags.

A kernel is compiled for each combination of its arrays' types. Those depend on the shape of the input, and
on whether its sums of weights fit 16 bits, fit 32, or need floats.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from peckorder._api.converting import convert
from peckorder._api.cutting.function import cut
from peckorder._api.inspection import inspect
from peckorder._api.ranking import rank
from peckorder._core.compiling import interpreting
from peckorder._io.ballots.ballot_source import from_rankings
from peckorder._io.objects.callables import from_batches

_WEIGHTS = {"small": 2, "large": 50_000, "fractional": 0.3}
# An interpreted kernel calls other kernels from Python, so those need compiling on their own too.
_ALSO_INTERPRETED = ("a few items", "a small tournament")
_ALSO_CUT, _ALSO_RATED = "a thin weighted graph", "a sparse league"


def warm_with(title: str, data: Any) -> None:
    """Rank one of the inputs, in each way that a run could take through its kernels."""
    for always in (True, False) if title in _ALSO_INTERPRETED else (False,):
        with interpreting(always):
            rank(data)
    with interpreting(False):
        if title == _ALSO_CUT:
            cut(data)
        elif title == _ALSO_RATED:
            inspect(data)
            rank(data, "bradley-terry")


def warming_inputs(folder: Path) -> dict[str, Callable[[], Any]]:
    """Makers of data for `rank`, by what they stand for. They may write files in the folder."""
    games = partial(_games, folder / "games.csv")
    inputs: dict[str, Callable[[], Any]] = {
        "a few items": partial(games, items=8, rows=60),
        "a small tournament": partial(_tournament, items=20),
        "an even tournament": lambda: [(u, (u + step) % 19) for u in range(19) for step in range(1, 10)],
        "a small league": partial(games, items=24, rows=1_000),
        "a long season": partial(games, items=20, rows=20_000),
        "very long rivalries": partial(games, items=5, rows=150_000),
        "a thin graph": partial(games, items=300, rows=900),
        "a thin weighted graph": partial(_thin_weighted, items=500, rows=2_000),
        "a league of thousands": partial(games, items=1_500, rows=9_000),
        "a sparse league": partial(games, items=150, rows=2_500),
        "a graph whose bound needs cuts": partial(_de_bruijn, items=100, degree=3),
        "a tournament": partial(_tournament, items=700),
        "a tournament as rows": partial(_tournament_rows, items=260),
        "a tournament as weighted rows": partial(_tournament_rows, items=260, weighted=True),
        "a packed tournament": partial(_packed, folder / "games.peck", items=260),
        "very uneven weights": lambda: _tournament(90) * (1 + 10**6 * np.eye(90, k=45, dtype=int)),
        "a few long ballots": partial(_ballots, voters=5, items=260, length=260),
        "many ballots": partial(_ballots, voters=3_000, items=12, length=8),
        "short ballots": partial(_ballots, voters=100, items=300, length=4),
        "ballots that put the rest last": partial(_ballots, voters=5, items=60, length=30, unranked="last"),
    }
    for size, weight in _WEIGHTS.items():
        inputs[f"games with {size} weights"] = partial(games, items=50, rows=20_000, weight=weight)
        inputs[f"a matrix of {size} weights"] = partial(np.multiply, _tournament(270), weight)
        inputs[f"a large graph with {size} weights"] = partial(
            games, items=60_000, rows=550_000, weight=weight
        )
    return inputs


def _games(path: Path, items: int, rows: int, weight: float | None = None) -> Path:
    """A file of games, some of them tied. Low numbers play more, and tend to win.

    Five more players meet only one another, and so make a tiny component that no reduction removes.
    """
    random = np.random.default_rng(0)
    sides = np.sort((items * random.random((rows, 2)) ** 2).astype(int), axis=1).tolist()
    outcomes = random.choice(["model_a", "model_b", "tie"], rows, p=[0.74, 0.24, 0.02])
    heading, cell = ("", "") if weight is None else (",weight", f",{weight}")
    lines = (f"p{a},p{b},{outcome}{cell}\n" for (a, b), outcome in zip(sides, outcomes, strict=True))
    apart = (f"q{a},q{(a + step) % 5},model_a{cell}\n" for a in range(5) for step in (1, 2))
    path.write_text("".join([f"model_a,model_b,winner{heading}\n", *lines, *apart]), "utf-8")
    return path


def _tournament(items: int) -> np.ndarray:
    """A random one, but that a cycle of three items beats all the others, so that it can be split off."""
    upper = np.triu(np.random.default_rng(0).random((items, items)) < 0.7, 1)
    upper[:3] = np.triu(np.ones((3, items), bool), 1)
    upper[0, 2] = False
    return upper | np.tril(~upper.T, -1)


def _tournament_rows(items: int, weighted: bool = False) -> Any:
    winners, losers = _tournament(items).nonzero()
    return from_batches(lambda: [(winners, losers, np.ones(len(winners)) if weighted else None)], items)


def _packed(path: Path, items: int) -> Path:
    convert(_tournament(items), path)
    return path


def _thin_weighted(items: int, rows: int) -> list[list[int]]:
    """Too hard to prove, so that its cuts are merged."""
    return np.random.default_rng(0).integers(items, size=(rows, 3)).tolist()


def _de_bruijn(items: int, degree: int) -> list[tuple[int, int]]:
    return [(u, (degree * u + step) % items) for u in range(items) for step in range(degree)]


def _ballots(voters: int, items: int, length: int, **options: Any) -> Any:
    random = np.random.default_rng(0)
    return from_rankings([random.permutation(items)[:length].tolist() for _ in range(voters)], **options)

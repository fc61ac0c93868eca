"""The table of methods and of their options, which feeds validation, `--help`, `compare` and the manual.

`--help` reads it, so it imports nothing heavy: a method's function is loaded when it runs.
"""

import math
import numbers
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, get_args

from peckorder._core.errors import InputError
from peckorder._core.option_names import option

if TYPE_CHECKING:
    from peckorder._methods.outcome import Ranking
    from peckorder._passes.run import Run

# The table's names again, because type checkers cannot read them from it.
MethodName = Literal[
    "auto", "search", "exact", "stream", "bradley-terry", "wins", "kwiksort", "ptas", "one-pass",
    "additive", "kenyon-schudy", "sketch", "sample-and-rank",
]  # fmt: skip
Preset = Literal["practical", "paper"]


@dataclass(frozen=True)
class MethodOption:
    """A keyword of `rank`, and a flag, that only some methods take. Its default is the method's own."""

    type: Any
    summary: str
    allowed: str
    accepts: Callable[[Any], bool]
    placeholder: str | None = None


def _real(holds: Callable[[float], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, numbers.Real) and holds(float(value))


OPTIONS = {
    "time_limit": MethodOption(
        float,
        "Seconds to use, counted from the start of the run.",
        "a number of seconds above 0",
        _real(lambda seconds: 0 < seconds < math.inf),
        "SECONDS",
    ),
    "gap": MethodOption(
        float,
        "Work until the cost is proved within this share of the optimum, such as 0.05.",
        "a number from 0 up",
        _real(lambda gap: 0 <= gap < math.inf),
    ),
    "epsilon": MethodOption(
        float,
        "Accuracy of an approximation scheme; by default 0.1.",
        "a number from 0.000001 to 1",
        _real(lambda epsilon: 1e-6 <= epsilon <= 1),
    ),
    "gamma": MethodOption(
        float, "Blocks have n^gamma items.", "a number between 0 and 1", _real(lambda gamma: 0 < gamma < 1)
    ),
    "sample_sets": MethodOption(
        int,
        "Independent sets of samples at each depth, in the same memory; by default one, which is reused.",
        "a whole number from 1 up",
        lambda sets: isinstance(sets, numbers.Integral) and not isinstance(sets, bool) and int(sets) >= 1,
    ),
    "preset": MethodOption(
        Preset,
        "A scheme's constants: sized to save memory, or as printed.",
        "'practical' or 'paper'",
        lambda preset: preset in get_args(Preset),
    ),
}


@dataclass(frozen=True)
class Method:
    # Within this package, as `module:function`. It takes the run, and any of `options` that were given.
    function: str
    summary: str
    options: tuple[str, ...] = ()
    # The runs that `compare` makes: with passes "uncapped", "capped", or both.
    compared: tuple[str, ...] = ("uncapped",)
    # For a method whose time grows with the square of the items or faster, where that passes about a minute.
    slow_beyond: float = math.inf
    sorts_by_rating: bool = False
    # Whether it works on all the margins at once. It can then keep required pairs, and breaks ties by rating.
    searches: bool = False

    def __call__(self, run: "Run", **options: Any) -> "Ranking":
        return pkgutil.resolve_name(f"peckorder._methods.{self.function}")(run, **options)


_SCHEME = ("epsilon", "preset")
METHODS = {
    "search": Method(
        "search.rankers:rank_search",
        "local search on the whole input, with a proof where that is cheap",
        ("time_limit", "gap"),
        searches=True,
    ),
    "exact": Method(
        "search.rankers:rank_exact",
        "the optimum and its proof, however long that takes",
        ("time_limit", "gap"),
        (),
        searches=True,
    ),
    "stream": Method("streaming.stream:rank_stream", "a few passes in little memory", compared=("capped",)),
    "bradley-terry": Method(
        "baselines.by_ratings:rank_by_ratings", "sort by rating, which suits forecasts", sorts_by_rating=True
    ),
    "wins": Method("baselines.wins:rank_wins", "sort by wins less losses, in one pass"),
    "kwiksort": Method(
        "baselines.kwiksort:rank_kwiksort", "quicksort on random pivots", compared=("uncapped", "capped")
    ),
    "ptas": Method(
        "paper.ptas:rank_ptas",
        "the paper's approximation scheme",
        (*_SCHEME, "sample_sets"),
        ("uncapped", "capped"),
    ),
    "one-pass": Method(
        "paper.one_pass:rank_one_pass",
        "the paper's scheme for a single pass",
        (*_SCHEME, "gamma", "sample_sets"),
        slow_beyond=20_000,
    ),
    "additive": Method(
        "paper.additive:rank_additive", "Frieze and Kannan's additive approximation", ("epsilon",)
    ),
    "kenyon-schudy": Method(
        "paper.kenyon_schudy:rank_kenyon_schudy",
        "Kenyon and Schudy's scheme, which holds every pair",
        _SCHEME,
        slow_beyond=10_000,
    ),
    "sketch": Method("paper.sketch:rank_sketch", "try every order of a few items on a sketch", ("epsilon",)),
    "sample-and-rank": Method(
        "paper.sample_and_rank:rank_sample_and_rank",
        "Ailon's scheme, which asks about single pairs",
        _SCHEME,
        slow_beyond=20_000,
    ),
}


def methods_taking(keyword: str) -> list[str]:
    return [name for name, method in METHODS.items() if keyword in method.options]


def check_keeps_required_pairs(method: str) -> None:
    if method != "auto" and not METHODS[method].searches:
        able = " or ".join(name for name, entry in METHODS.items() if entry.searches)
        raise InputError(
            f"method {method!r} cannot keep required pairs, nor put items first or last. Use {able}."
        )


def checked_options(method: str, **options: Any) -> dict[str, Any]:
    """Those that were given. One that the method would ignore is refused, except for a time limit."""
    if method != "auto" and method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose from auto, {', '.join(METHODS)}")
    given = {keyword: value for keyword, value in options.items() if value is not None}
    for keyword, value in given.items():
        takers = methods_taking(keyword)
        if keyword != "time_limit" and ("search" if method == "auto" else method) not in takers:
            raise InputError(
                f"method {method!r} takes no {option(keyword)}. Leave it out, or use {', '.join(takers)}."
            )
        if not OPTIONS[keyword].accepts(value):
            raise InputError(f"{option(keyword)} must be {OPTIONS[keyword].allowed}, not {value!r}")
    return given

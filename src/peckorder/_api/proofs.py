"""Writing a proof: the statement in the input's own names, the evidence, and the checker's word on both."""

import contextlib
import json
import math
import os
import time
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from peckorder import check_proof
from peckorder._core.atomic import drafted, refuse_overwriting
from peckorder._core.budget import Budget
from peckorder._core.clock import Clock
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.orders import decoded_pairs, pair_codes
from peckorder._core.phrases import amount, as_text
from peckorder._core.randomness import seeded
from peckorder._core.required import BETWEEN, FIRST, LAST, Required
from peckorder._methods.outcome import Ranking
from peckorder._methods.proving import Aim, Evidence, find_evidence
from peckorder._methods.search.component import LP_TOLERANCE
from peckorder._methods.search.problem import Resources, working
from peckorder._passes.census import Census
from peckorder._passes.run import Run
from peckorder._passes.runner import Runner
from peckorder._passes.source import Batch

ProofPath = str | os.PathLike[str]
Problem = Literal["order", "arcs", "vertices"]
# The checker holds each pair's totals as Python objects, and the evidence beside them.
_BYTES_PER_ARC, _BYTES_PER_ITEM = 1000, 400
# After SIGTERM there is no time to check a proof of more rows than this, and the order would be lost with it.
_MOST_HURRIED_ROWS = 200_000
# Sums of fractions with a larger denominator than this may be rounded in a table of totals. The bound that a
# proof states is then lower by this share, so that it holds for the table too.
_EXACT_DENOMINATOR, _TABLE_ROUNDING = 2**10, Fraction(1, 10**12)


class Statement(NamedTuple):
    """What a proof is about, by name. The fields are the file's own."""

    problem: Problem
    order: list[str]
    required: Sequence[Sequence[str]] = ()
    first: Sequence[str] = ()
    last: Sequence[str] = ()
    excluded: Sequence[str] = ()
    merged: Sequence[Sequence[str]] = ()


def check_destination(path: Any, data: Any) -> Path:
    """Refuse before the work what could not be saved after it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{option('proof')} takes the name of a file, not a {type(path).__name__}")
    path = Path(path)
    refuse_overwriting(path, data if isinstance(data, list) else [data], "proof")
    in_place = path.is_char_device() or path.is_fifo()
    if path.is_dir() or not os.access(path if in_place else path.parent, os.W_OK):
        raise InputError(f"{path}: cannot be written. Choose another place.")
    return path


def require_room(census: Census, budget: Budget) -> None:
    arcs = min(census.rows, census.items**2)
    budget.require(_BYTES_PER_ARC * arcs + _BYTES_PER_ITEM * census.items, "a proof")


def names_of(labels: Iterable[Hashable]) -> list[str]:
    names = list(map(as_text, labels))
    if len(set(names)) < len(names):
        ((twice, _),) = Counter(names).most_common(1)
        raise InputError(
            f"a proof names items by their text, but two are both written {twice!r}. Rename one."
        )
    return names


def named_rows(batches: Iterable[Batch], names: Sequence[str]) -> Iterator[check_proof.Row]:
    """For the checker. Rows of one pair are added up first, where floats can do that exactly."""
    by_id = np.array(names, object)
    for batch in batches:
        winners, losers, weights = batch.winners, batch.losers, batch.full_weights
        if np.all(weights % 1 == 0) and weights.sum() < 2**53:
            pairs, pair_of_row = np.unique(pair_codes(winners, losers), return_inverse=True)
            winners, losers = decoded_pairs(pairs)
            weights = np.bincount(pair_of_row, weights)
        yield from zip(by_id[winners].tolist(), by_id[losers].tolist(), weights.tolist(), strict=True)


def prove_ranking(
    path: Path, run: Run, ranking: Ranking, excluded: list[Hashable], method: str, options: dict[str, Any]
) -> tuple[float | None, list[str]]:
    """`write_proof` for the outcome of a method with these options. It takes one more pass."""
    if ranking.stopped == "interrupted" and run.census().rows > _MOST_HURRIED_ROWS:
        return None, ["no proof was written, as the run was interrupted"]
    labels = run.runner.source.labels or ()
    all_names = names_of([*labels, *excluded])
    names = np.array(all_names[: len(labels)], object)
    statement = Statement("order", names[ranking.order].tolist(), excluded=all_names[len(labels) :])
    if required := run.required:
        pairs = np.unique(np.stack([required.above, required.below], axis=1), axis=0)
        statement = statement._replace(required=names[pairs].tolist())
    if required and required.tiers is not None:
        first, last = (names[required.tiers == tier].tolist() for tier in (FIRST, LAST))
        statement = statement._replace(first=first, last=last)
    optimal = ranking.stopped == "optimal" or ranking.cost == ranking.lower_bound
    aim = Aim.after(method, options, ranking.lower_bound, optimal, ranking.stopped)
    rows = named_rows(run.runner.scan(), names.tolist())
    return write_proof(path, statement, rows, aim, options.get("time_limit"), run.runner)


def write_proof(
    path: Path,
    statement: Statement,
    rows: Iterable[check_proof.Row],
    aim: Aim,
    time_limit: float | None,
    runner: Runner,
) -> tuple[float, list[str]]:
    """Returns the bound that the checker finds in the proof, and a warning if it falls short of the aim."""
    proof = {"format": check_proof.FORMAT, "version": check_proof.VERSION} | statement._asdict()
    clock = Clock(time.perf_counter() + (time_limit or math.inf))
    with working(runner.threads, clock, seeded(0), Budget(runner.budget.spare)) as resources:
        wins = check_proof.tally(proof, rows)
        evidence = _evidence_for(statement, wins, aim, resources)
        runner.budget.note_peak(resources.budget.peak + _BYTES_PER_ARC * len(wins))
        text, bound = _checked_text(proof, wins, evidence)
        with drafted(path) as draft, open(draft, "wb") as file:
            file.write(text)
    whole = all(type(weight) is int for weight in wins.values())
    if bound >= aim.bound * (1 if whole else 1 - LP_TOLERANCE):
        return bound, []
    if clock.interrupted or aim.hurried:
        cause = "the run was interrupted"
    elif clock.timed:
        cause = f"a longer {option('time_limit')} may find more evidence"
    elif aim.persistent:
        cause = "no more evidence was found that could be checked"
    else:
        cause = f"{option('method', 'exact')} seeks evidence for longer"
    return bound, [f"the proof shows a lower bound of only {amount(bound)}, not {amount(aim.bound)}: {cause}"]


def _evidence_for(
    statement: Statement, wins: check_proof.Wins, aim: Aim, resources: Resources
) -> list[Evidence]:
    place = {name: number for number, name in enumerate(statement.order)}

    def places(pairs: Iterable[Sequence[str]]) -> tuple[np.ndarray, np.ndarray]:
        both = np.array([place[name] for pair in pairs for name in pair], np.int32)
        return both[::2], both[1::2]

    tiers = None
    if statement.first or statement.last:
        tiers = np.full(len(place), BETWEEN, np.int8)
        tiers[: len(statement.first)], tiers[len(place) - len(statement.last) :] = FIRST, LAST
    arcs = *places(wins), np.fromiter(wins.values(), np.float64, len(wins))
    return find_evidence(len(place), arcs, Required(*places(statement.required), tiers), aim, resources)


def _checked_text(
    proof: dict[str, Any], wins: check_proof.Wins, evidence: list[Evidence]
) -> tuple[bytes, float]:
    """The file, and its bound. Evidence that is too large for the checker is thinned out until it is not."""
    names, data = np.array(proof["order"], object), check_proof.digest(wins)
    denominator = max((weight.denominator for weight in wins.values()), default=1)
    while True:
        parts = {"parts": [each.as_part(names) for each in evidence]}
        with contextlib.suppress(check_proof.TooLarge):
            cost, bound = check_proof.examine(proof | parts, wins)
            exact = denominator <= _EXACT_DENOMINATOR and denominator * cost <= 2**53
            claims = {
                "data": data,
                "cost": int(cost) if exact and denominator == 1 else float(cost),
                "lower_bound": check_proof.plain(bound if exact else bound * (1 - _TABLE_ROUNDING)),
            }
            text = _laid_out(proof | claims | parts)
            if len(text) <= check_proof.MOST_BYTES:
                return text, check_proof.plain(bound)
        if not any(each.certificate.entries for each in evidence):
            raise InputError(f"the names alone would make a proof of over {check_proof.MOST_BYTES:,} bytes")
        for each in evidence:
            each.certificate.thin_out()


def _laid_out(proof: dict[str, Any]) -> bytes:
    """A line for each field, with the short ones first, so that `head` shows what is claimed."""
    keys = sorted(proof, key=lambda key: key in ("merged", "order", "parts"))
    lines = (f'"{key}": {json.dumps(proof[key], ensure_ascii=False, separators=(",", ":"))}' for key in keys)
    # A lone surrogate, as from a file's name, becomes JSON's escape for it.
    return ("{" + ",\n".join(lines) + "}\n").encode("utf-8", "backslashreplace")

"""`rank`: check the options, run a method, and build the result."""

import os
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from peckorder._api.eligible import eligible_items
from peckorder._api.first_place import settle_first_place
from peckorder._api.leaderboard import (
    RatingOptions,
    ScaleName,
    Support,
    clustered,
    first_side_share,
    rating_fields,
    rating_notes,
)
from peckorder._api.opening import open_runner
from peckorder._api.requiring import Items, Pairs, Requirements
from peckorder._api.results import ItemRecords, Result, as_number, input_facts
from peckorder._core.errors import whole_number
from peckorder._core.guarantees import CONFIDENCE, final_guarantee
from peckorder._core.option_names import option
from peckorder._core.required import Required
from peckorder._methods.auto import choose_method
from peckorder._methods.catalogue import (
    METHODS,
    MethodName,
    Preset,
    check_keeps_required_pairs,
    checked_options,
)
from peckorder._methods.outcome import Ranking
from peckorder._methods.running import run_method
from peckorder._passes.compact_labels import labels_at
from peckorder._passes.restricted import restricted
from peckorder._passes.run import Run
from peckorder._passes.runner import Progress


def rank(
    data: Any,
    method: MethodName = "auto",
    passes: int | None = None,
    memory: int | str | None = None,
    epsilon: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    *,
    require: Pairs = None,
    first: Items = None,
    last: Items = None,
    gap: float | None = None,
    ratings: bool = False,
    prior: float | None = None,
    scale: ScaleName | None = None,
    cluster: str | int | None = None,
    min_games: int | None = None,
    gamma: float | None = None,
    preset: Preset | None = None,
    sample_sets: int | None = None,
    threads: int | None = None,
    score: bool = True,
    progress: Progress | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    proof: str | os.PathLike[str] | None = None,
) -> Result:
    """Order the items, best first, with as few upsets as the method can find.

    An upset is a comparison whose loser stands above its winner, and an order's cost is their total weight.
    Among equally cheap orders, `search` and `exact` return one that is close to the Bradley-Terry ratings.

    Args:
        data: A path or a list of paths; rows of (winner, loser) or (winner, loser, weight); a square matrix
            of wins; a data frame, a cursor or records; a dict of successors or of weights by pair; a networkx
            or igraph graph; or what `read` or a `from_` function returns.
        method: `auto` runs `search` if it can, and otherwise `stream`. `exact` works until it has a proof,
            `bradley-terry` sorts by rating, and `wins` by wins less losses. The rest are from the paper.
        passes: The most reads of the input to spend on finding the order. Scoring takes at most one more.
        memory: The most state to hold, in bytes or as "500MB" or "2GiB". By default, half of what the process
            may use.
        epsilon: The accuracy of an approximation scheme; by default 0.1.
        time_limit: Seconds for `search` or `exact`, in place of the default effort.
        seed: With whole weights and no time limit, the input and the seed fix the order, whatever the order
            of the rows and the number of threads or workers.
        require: Pairs (a, b) in which a must stand above b, or a file of them. They always hold, the cost
            counts only real comparisons, and the bound is for the orders allowed. For `search` or `exact`.
        first: Items that must take the first places, in any order among themselves.
        last: Likewise for the last places.
        gap: For `search` or `exact`: work until the cost is proved to be at most 1 + `gap` times the optimum.
        ratings: Whether to fit ratings and their errors in full, if the method has not. That takes further
            reads. Each of the next three keywords implies it.
        prior: The standard deviation of a fixed normal prior. By default the prior fades as an item plays.
        scale: "elo" gives 1000 + 400 / ln 10 times each rating; by default they are natural log-odds.
        cluster: A column of a table of duels. Rows that share its value, such as one judge's, are one unit
            for the errors, and the result lists each such cluster. The rows are held in memory.
        min_games: Leave out the items with fewer wins, ties and losses than this, and their comparisons.
            Counting them takes one more read.
        gamma: For `one-pass`: blocks have n^gamma items.
        preset: A scheme's constants: sized to save memory, or as printed in the paper.
        sample_sets: For `ptas` and `one-pass`: independent sets of samples at each depth; by default 1.
        threads: By default, every core that the process may use.
        score: False skips the pass that finds the cost, and leaves `cost` as None.
        progress: An object whose `start(number, purpose, rows)` and `advance(rows)` hear of each pass.
        client: A Dask client, on whose workers to run the passes and the search of large sparse input.
        checkpoint: A folder to save the passes and the search in, and to resume from.
        proof: A file to write the order and the evidence for its bound to, for `verify`. Finding that takes
            one more read and, under a time limit, up to as long again.

    Returns:
        The order, its exact cost, a proved lower bound on the cost of any order, and what was read.

    Raises:
        InputError: If the data or the options cannot be used.

    Examples:
        >>> result = rank([("a", "b", 5), ("b", "c", 3), ("c", "a", 1)])
        >>> result.order, result.cost, result.optimal
        (['a', 'b', 'c'], 1, True)
    """
    started = time.perf_counter()
    options = checked_options(
        method,
        time_limit=time_limit,
        gap=gap,
        epsilon=epsilon,
        gamma=gamma,
        preset=preset,
        sample_sets=sample_sets,
    )
    if requirements := Requirements.of(require, first, last):
        check_keeps_required_pairs(method)
    if proof is not None:
        from peckorder._api import proofs

        proof = proofs.check_destination(proof, data)
    rating = RatingOptions.of(ratings, prior, scale, cluster)
    data = clustered(data, rating.cluster)
    run = whole = Run(
        open_runner(data, threads=threads, memory=memory, progress=progress, client=client),
        passes=None if passes is None else whole_number("passes", passes, 1),
        seed=whole_number("seed", seed, 0),
        score=score,
        started=started,
    )
    kept = None if min_games is None else eligible_items(whole, min_games)
    if kept is not None:
        run = Run(restricted(whole.runner, kept), whole.passes, whole.seed, score, started)
    rating.apply_to(run)
    if checkpoint is not None:
        _attach_checkpoint(run, Path(checkpoint), method, options)
    if requirements:
        run.required = _required(requirements, run, whole, kept)
    if proof:
        proofs.require_room(run.census(), run.budget)
    name = choose_method(run) if method == "auto" else method
    ranking = run_method(run, METHODS[name], options, rating.wanted)
    doubts = []
    if METHODS[name].searches and kept is None and not requirements:
        from peckorder._analysis.unranked import unranked_warnings

        doubts = unranked_warnings(run, ranking, time_limit)
    result = _result(name, ranking, run, whole, kept, time_limit, rating)
    result.warnings.extend(doubts)
    if proof:
        bound, warnings = proofs.prove_ranking(proof, run, ranking, result.excluded, name, options)
        result.warnings.extend(warnings)
        result = replace(result, proof_bound=bound, passes=result.passes + 1, state_bytes=run.budget.peak)
    if requirements:
        result.notes.append(f"the cost and the bound are for the orders with {requirements.in_words()}")
    if result.excluded and not result.order:
        result.warnings.append(
            f"{option('min_games', min_games)} leaves no item: the most games are {whole.games().max():,.10g}"
        )
    result.warnings.extend(_unapplied(options, name))
    return replace(result, seconds=time.perf_counter() - started, _requirements=requirements)


def rank_one_of_many(*arguments: Any, **options: Any) -> Result:
    """`rank` within a loop, which Ctrl-C must end, and not just this search."""
    result = rank(*arguments, **options)
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result


def _unapplied(options: dict[str, Any], method: str) -> list[str]:
    return [
        f"method {method!r} is bounded by passes, so the {keyword.replace('_', ' ')} was not applied"
        for keyword in options
        if keyword not in METHODS[method].options
    ]


def _required(requirements: Requirements, run: Run, whole: Run, kept: np.ndarray | None) -> Required | None:
    run.census()  # which finds the labels of a text file
    labels = whole.runner.source.labels or ()
    excluded = [] if kept is None else labels_at(labels, np.flatnonzero(~kept))
    return requirements.by_id(run.runner.source.labels or (), excluded)


def _attach_checkpoint(run: Run, folder: Path, method: str, options: dict[str, Any]) -> None:
    from peckorder._passes.checkpoint import Checkpoint

    memory = run.budget.limit if run.budget.given else None
    settings = {"method": method, "passes": run.passes, "memory": memory, "seed": run.seed}
    settings |= {keyword: options.get(keyword) for keyword in ("epsilon", "gamma", "preset", "sample_sets")}
    run.runner.checkpoint = Checkpoint(folder, settings)


def _result(
    method: str,
    ranking: Ranking,
    run: Run,
    whole: Run,
    kept: np.ndarray | None,
    time_limit: float | None,
    rating: RatingOptions,
) -> Result:
    """`run` ranked the items that `kept` marks. The facts and the records are those of the `whole` input."""
    census = ranking.queried or whole.census()
    labels = whole.runner.source.labels or ()
    ids = np.arange(len(labels)) if kept is None else np.flatnonzero(kept)
    order = ids[ranking.order]
    ties = None if ranking.queried or whole.ties_are_costly else whole.tied_pairs().by_item[order]

    def named(items: np.ndarray) -> list[Any]:
        return labels_at(labels, items)

    def amount(weight: float | None) -> Any:
        return None if weight is None else as_number(weight, census)

    facts = input_facts(whole.runner.source, census, None if kept is None else run.census())
    facts["notes"] += _notes(ranking, run) + rating_notes(run, ranking.ratings)
    if ranking.partition is not None:
        ranking.details["partition"] = [named(ids[part]) for part in ranking.partition]
    cost, bound, support = ranking.cost, ranking.lower_bound, Support.of(whole.runner.source, census)
    proved = final_guarantee(
        ranking.guarantee, cost, bound, ranking.likely_lower_bound, whole=census.integral
    )
    settle_first_place(run, ranking, proved.optimal, time_limit)
    winners, condorcet = ranking.possible_winners, ranking.condorcet_winner
    return Result(
        order=named(order),
        cost=amount(cost),
        lower_bound=amount(bound),
        optimal=proved.optimal,
        gap=proved.gap,
        stopped="optimal" if proved.optimal and ranking.stopped != "interrupted" else ranking.stopped,
        guarantee=proved.in_words(constrained=run.required is not None),
        method=method,
        passes=run.runner.passes - run.runner.resumed + run.runner.extra_reads,
        state_bytes=run.budget.peak,
        seed=run.seed,
        seconds=0.0,
        details=ranking.details,
        likely_lower_bound=amount(ranking.likely_lower_bound),
        confidence=None if ranking.likely_lower_bound is None else CONFIDENCE,
        other_orders_as_good=ranking.other_orders_as_good,
        possible_winners=None if winners is None else named(ids[winners]),
        condorcet_winner=None if condorcet is None else labels[ids[condorcet]],
        thinly_supported=[] if ranking.queried else named(order[support.thin[order]]),
        voters=None if support.voters is None else support.voters[order].tolist(),
        first_side_wins=first_side_share(whole.runner.source.description),
        excluded=[] if kept is None else named(np.flatnonzero(~kept)),
        _records=ItemRecords(census.wins[order], ties, census.losses[order]),
        **rating_fields(run, ranking.order, ranking.ratings, rating),
        **facts,
    )


def _notes(ranking: Ranking, run: Run) -> list[str]:
    notes = list(ranking.notes)
    if run.runner.resumed:
        notes.append(f"passes taken from the checkpoint: {run.runner.resumed}")
    if ranking.queried:
        notes.append("no pass was made, so the totals are of the answers to the queries")
    return notes

"""Rankings as a source. They stay ballots; pair totals are summed for a few items at a time on each pass."""

import copy
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.ballots.totals import Entries, Spans
from peckorder._io.options import Options
from peckorder._io.text.names import twin_warnings
from peckorder._passes.source import Batch, Description, Part, Source, Ties
from peckorder._passes.spool import sort_labels
from peckorder._passes.tiles import Tile, TiledSource, TilePart, narrowed
from peckorder._passes.units import Ballots, Voters

# Groups of tied items, best group first.
Ballot = Sequence[Sequence[Hashable]]

# Listing and sorting a pair costs about as much as this many cells of a tile.
_CELLS_PER_PAIR = 16
# Up to this many cells, tiles take no time to speak of.
_FEW_CELLS = 1 << 22


class FlatBallots:
    """Ballots as they are gathered, at 12 bytes a name. Lists of lists would take ten times that."""

    def __init__(self, ballots: Iterable[Ballot] = ()) -> None:
        self.count = self.last_length = 0
        self._ids: dict[Hashable, int] = {}
        # For each name on each ballot: the ballot's number, the item, and its place there.
        self._columns = array("i"), array("i"), array("i")
        for ballot in ballots:
            self.add(ballot)

    def add(self, ballot: Ballot) -> None:
        ballots, items, places = self._columns
        items.extend([self._ids.setdefault(item, len(self._ids)) for group in ballot for item in group])
        places.extend([place for place, group in enumerate(ballot) for _ in group])
        self.last_length = len(items) - len(ballots)
        ballots.extend([self.count] * self.last_length)
        self.count += 1

    def arrays(self, other_items: Iterable[Hashable] = ()) -> "_Flat":
        """`other_items` are labels beside those ranked. No ballot can be added afterwards."""
        columns = (np.frombuffer(column, np.intc) for column in self._columns)
        return _Flat([*self._ids | dict.fromkeys(other_items)], *columns)


class _Flat(NamedTuple):
    """Entry e ranks `labels[items[e]]` on ballot `ballots[e]`, with the key `keys[e]`."""

    labels: Sequence[Hashable]
    ballots: np.ndarray
    items: np.ndarray
    keys: np.ndarray


def from_rankings(
    rankings: Iterable[Iterable[Any]],
    weights: Iterable[float] | None = None,
    unranked: Literal["ignore", "last"] = "ignore",
) -> Source:
    """Comparisons from rankings. Memory follows the length of the rankings, not the number of pairs.

    Args:
        rankings: Lists of items, best first. A list or set inside a ranking holds tied items.
        weights: How many voters gave each ranking; by default one.
        unranked: Whether a ranking ignores the items that it leaves out, or puts them last, tied.

    Returns:
        A source for `rank` and the other functions.

    Examples:
        >>> import peckorder
        >>> ballots = peckorder.from_rankings([["a", {"b", "c"}], ["c", "b", "a"]], weights=[3, 1])
        >>> peckorder.rank(ballots).order
        ['a', 'c', 'b']
    """
    ballots = FlatBallots()
    for number, ranking in enumerate(rankings, 1):
        if isinstance(ranking, str | set | dict) or not isinstance(ranking, Iterable):
            raise InputError(f"ranking {number}: give a list of items, best first")
        ballot = [list(entry) if isinstance(entry, list | set) else [entry] for entry in ranking]
        if not all(isinstance(item, Hashable) for group in ballot for item in group):
            raise InputError(f"ranking {number}: name items by text, numbers or tuples")
        ballots.add(ballot)
    try:
        amounts = [1.0] * ballots.count if weights is None else [float(weight) for weight in weights]
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be a number for each ranking ({error})") from error
    if len(amounts) != ballots.count:
        raise InputError(f"there are {ballots.count} rankings but {len(amounts)} weights")
    return _source(ballots.arrays(), amounts, unranked, "rankings", lambda k: f"ranking {k + 1}")


def levels_by_key(keys: Iterable[tuple[Hashable, float]]) -> Ballot:
    """A ballot from (item, key) pairs: the least key comes first, and equal keys tie."""
    levels: dict[float, list[Hashable]] = {}
    for item, key in keys:
        levels.setdefault(key, []).append(item)
    return [levels[key] for key in sorted(levels)]


def ballots_from_file(
    ballots: FlatBallots,
    weights: Sequence[float],
    places: Sequence[str],
    options: Options,
    layout: str,
    items: Iterable[Hashable] = (),
) -> "BallotSource":
    """`places` says where each ballot came from, for messages; `items` are labels beside those ranked."""
    return ballots_from_arrays(*ballots.arrays(items), weights, options, layout, places.__getitem__)


def ballots_from_arrays(
    labels: Sequence[Hashable],
    ballots: np.ndarray,
    items: np.ndarray,
    keys: np.ndarray,
    weights: Sequence[float] | np.ndarray,
    options: Options,
    layout: str,
    place: Callable[[int], str],
) -> "BallotSource":
    """Entry e says that ballot `ballots[e]` gives `labels[items[e]]` the key `keys[e]`, in any order.

    The least key is best, equal keys tie, and NaN is unranked. Ballot k has the weight `weights[k]`, and
    messages call it `place(k)`.
    """
    keys = np.asarray(keys)
    if keys.dtype.kind != "i":
        keys = keys.astype(np.float64, copy=False)
    if options.reverse:
        keys, layout = -keys, f"{layout}, reversed"
    unranked = np.isnan(keys)
    ranked = ~unranked if unranked.any() else slice(None)
    flat = _Flat(
        labels, np.asarray(ballots, np.int32)[ranked], np.asarray(items, np.int32)[ranked], keys[ranked]
    )
    source = _source(flat, weights, options.unranked or "ignore", layout, place)
    told = source.description
    told.warnings += twin_warnings(labels)
    if (
        not told.comparisons
        and options.unranked != "last"
        and 0 < len(flat.items) < len(labels) * len(weights)
    ):
        told.warnings.append(
            "no ballot ranks one item above another; if those that it lists beat the rest, "
            f"give {option('unranked', 'last')}"
        )
    return source


def _source(
    flat: _Flat,
    weights: Sequence[float] | np.ndarray,
    unranked: str,
    layout: str,
    place: Callable[[int], str],
) -> "BallotSource":
    """Check the ballots, and choose between listing their pairs and filling tiles."""
    if unranked not in ("ignore", "last"):
        raise InputError(f"{option('unranked')} must be 'ignore' or 'last', not {unranked!r}")
    labels, ids = sort_labels(flat.labels)
    entries = Entries(flat.ballots, ids[flat.items], flat.keys, len(labels))
    if repeat := entries.first_repeat():
        ballot, item = repeat
        raise InputError(f"{place(ballot)}: {labels[item]!r} is ranked twice. List each item at most once.")
    weights = np.array(weights, np.float64)
    usable = np.isfinite(weights) & (weights >= 0)
    if not usable.all():
        ballot = int(usable.argmin())
        raise InputError(f"{place(ballot)}: the weight {weights[ballot]} must be finite and not negative")
    last = unranked == "last"
    kind = BallotSource if not last and _sparse(entries, entries.beaten) else TiledBallotSource
    return kind(labels, entries, weights, last, layout)


def _sparse(entries: Entries, spans: Spans) -> bool:
    pairs = int((spans.stops - spans.starts).sum())
    return entries.item_count**2 > max(_FEW_CELLS, _CELLS_PER_PAIR * pairs)


class BallotSource(Source):
    """Ballots as a row for each pair that occurs, holding its total."""

    def __init__(
        self, labels: Sequence[Hashable], entries: Entries, weights: np.ndarray, last: bool, layout: str
    ) -> None:
        self.labels, self._entries, self._last = labels, entries, last
        ranked = np.bincount(entries.ballots, minlength=len(weights))
        placed_last = len(labels) - ranked if last else np.zeros_like(ranked)
        self._decided_pairs = entries.pairs_per_ballot(entries.beaten, len(weights)) + ranked * placed_last
        self._tied_pairs = (
            entries.pairs_per_ballot(entries.tied_with, len(weights)) + placed_last * (placed_last - 1) // 2
        )
        self.description = Description(layout)
        self._weigh(weights)
        if np.any(ranked < len(labels)):
            self.description.notes.append(f"unranked items: {'placed last' if last else 'ignored'}")

    def parts(self) -> Iterator[Part]:
        entries = self._entries
        ranges = entries.batch_ranges(entries.beaten)
        return (partial(entries.batch, rows, entries.beaten, self._weights) for rows in ranges)

    def tiles(self) -> Iterator[TilePart]:
        """The same totals as rows of the full matrix. Released checkpoints know all ballots by these."""
        return (partial(self._tile, rows) for rows in self._entries.block_ranges())

    def ties(self) -> Iterator[Batch | Part]:
        entries = self._entries
        if not self.description.ties:
            return iter(())
        if not self._last and _sparse(entries, entries.tied_with):
            return (partial(self._listed_ties, rows) for rows in entries.batch_ranges(entries.tied_with))
        ranking_weight = np.bincount(entries.items, self._weights[entries.ballots], entries.item_count)
        return (partial(self._tiled_ties, rows, ranking_weight) for rows in entries.block_ranges())

    def units(self) -> Voters:
        entries = self._entries
        columns = entries.ballots, entries.items, entries.beaten.starts
        ids = np.arange(entries.item_count, dtype=np.int32)
        return Voters([Ballots(*columns, self._weights, self._last, ids, self._reweighed)])

    def _reweighed(self, weights: np.ndarray) -> Source:
        sample = copy.copy(self)
        sample.description = copy.deepcopy(self.description)
        sample._weigh(weights)
        return sample

    def _weigh(self, weights: np.ndarray) -> None:
        whole = weights == np.floor(weights)
        voters = np.where(whole, weights, 1)
        with np.errstate(over="ignore"):
            self._weights, self._whole = weights, bool(whole.all() and weights.sum() < 2**53)
            counts = voters @ self._decided_pairs, voters @ self._tied_pairs
        if not np.isfinite(counts).all():
            raise InputError("the weights add up to more than a 64-bit float holds. Scale them down.")
        self.description.comparisons, self.description.ties = map(int, counts)

    def _tile(self, rows: range) -> Tile:
        spans = self._entries.not_beaten if self._last else self._entries.beaten
        block = self._entries.block(rows, spans, self._weights, outside=self._last)
        return Tile(rows.start, 0, narrowed(block))

    def _listed_ties(self, rows: range) -> Ties:
        return Ties(*self._entries.batch(rows, self._entries.tied_with, self._weights))

    def _tiled_ties(self, rows: range, ranking_weight: np.ndarray) -> Ties:
        """`ranking_weight[i]` is the weight of the ballots that rank item i."""
        entries, total = self._entries, self._weights.sum()
        block = entries.block(rows, entries.tied_with, self._weights)
        if self._last:
            # Two items also tie on the ballots that rank neither: inclusion and exclusion counts those.
            both = entries.block(rows, entries.whole_ballot, self._weights)
            neither = (total - ranking_weight[rows, None]) - (ranking_weight - both)
            rounding = 0 if self._whole else total * len(self._weights) * np.finfo(np.float64).eps
            block += np.triu(np.where(neither > rounding, neither, 0), rows.start + 1)
        firsts, seconds = np.array(block.nonzero(), np.int32, order="C")
        return Ties(*Batch.of_margins(firsts + rows.start, seconds, block[firsts, seconds]))


class TiledBallotSource(TiledSource, BallotSource):
    """Ballots that cover a good share of all pairs, which are quicker to sum as tiles."""

    tiles = BallotSource.tiles

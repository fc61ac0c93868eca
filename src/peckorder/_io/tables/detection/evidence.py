"""The one score. A proposal earns points for two things, and loses some for each sign of a wrong reading."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from types import MappingProxyType
from typing import Any, NamedTuple

from peckorder._io.tables.layouts import Layout

# Wider tables are not searched pair by pair.
MOST_SEARCHED_COLUMNS = 60
# In a table no wider than this, a column can hardly be about anything but the comparison.
NARROW = 4
# To be read, a proposal needs more than a hint of both things. To be suggested, it needs that of one.
READ, SUGGEST = 1990, 1290
# The lead that a proposal needs over one of another shape, which no preference ranks it against.
CLEAR_LEAD = 20
LEAST_PREFERRED = 9


class Items(IntEnum):
    """Why these columns are taken to hold the items. A step here outweighs any in `Result`."""

    STATED = 1500
    USUAL = 1400  # a pair of headings that is known whole
    PAIRED = 1300  # paired headings of known words
    ALIAS = 1200  # the same, but another such pair is preferred
    SINGLED = 1100  # no other columns fit
    SHOWN = 1000  # by their cells
    HINTED = 300


class Result(IntEnum):
    """Why the layout is taken to say who won, and the right way round."""

    STATED = 1080
    DIRECTED = 1070  # the items' own headings say so
    USUAL = 1060  # a heading that is known whole
    HEADED = 1040  # a heading of known words
    SCORED = 1020  # headings say that these are the sides' scores
    COUNTED = 1010  # or their wins
    SHOWN = 1000  # by the cells, or by a heading with unknown words
    HINTED = 300
    UNREADABLE = 0  # a usual heading, over cells that mean nothing


class Doubt(IntEnum):
    """What a sign costs. Any doubt keeps a command from being suggested."""

    NONE = 0  # a mere caution
    FAINT = 1  # stops no reading
    SLIGHT = 50  # stops a reading that only cells speak for
    STRONG = 250  # stops one without paired headings
    GRAVE = 1000  # stops any that is not stated


class Proposal(NamedTuple):
    layout: Layout
    # What the table seems to hold, to follow the words "It seems to have".
    seems: str = ""
    items: Items = Items.STATED
    result: Result = Result.STATED
    # Among proposals with the same evidence, 0 is the first choice.
    preference: int = 0
    # Whether it is read only if no other shape can be.
    gives_way: bool = False
    # Keywords that are no part of a layout, such as `where`. Only the user can give those.
    more: Mapping[str, Any] = MappingProxyType({})

    def as_last_resort(self) -> "Proposal":
        """With only enough evidence to be suggested, and after all others that have as much."""
        return self._replace(items=Items.SHOWN, result=Result.HINTED, preference=LEAST_PREFERRED)


class Sign(NamedTuple):
    """What may be wrong; and perhaps what would mend it, and for what purpose, as in "to count ties"."""

    message: str
    remedy: Proposal | None = None
    purpose: str = "if so"
    doubt: Doubt = Doubt.NONE


def score(proposal: Proposal, signs: Iterable[Sign] = ()) -> int:
    evidence = proposal.items + proposal.result - min(proposal.preference, LEAST_PREFERRED)
    return evidence - max((sign.doubt for sign in signs), default=0)

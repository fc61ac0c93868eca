"""What `rank` and `inspect` return. The attributes are also the command line's JSON keys."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any

from peckorder._stream.source import Source
from peckorder._summaries.census import Census


@dataclass(frozen=True, kw_only=True)
class Record:
    def to_dict(self) -> dict[str, Any]:
        return {attribute.name: getattr(self, attribute.name) for attribute in fields(self)}


@dataclass(frozen=True, kw_only=True)
class _InputFacts(Record):
    layout: str
    items: int
    comparisons: int
    ties: int
    self_comparisons: int
    skipped_rows: int
    total_weight: float
    tournament: bool
    groups: int
    notes: list[str]
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class Inspection(_InputFacts):
    """What was read. `comparisons` leaves out ties and self-comparisons, and so do `groups` and pairs."""

    missing_pairs: int


@dataclass(frozen=True, kw_only=True)
class Result(_InputFacts):
    """An order, best first, with its exact cost (None if not scored) and a proved bound on any order's."""

    order: list[Hashable] = field(repr=False)
    cost: float | None
    lower_bound: float
    optimal: bool
    guarantee: str
    method: str
    passes: int
    state_bytes: int
    seed: int
    seconds: float
    details: dict[str, Any]


def as_number(weight: float, census: Census) -> float:
    """An int where the weights are whole, so that 212 upsets do not print as 212.0."""
    return round(weight) if census.integral else float(weight)


def input_facts(source: Source, census: Census) -> dict[str, Any]:
    told = source.description
    warnings = list(told.warnings)
    if census.groups > 1:
        warnings.append(
            f"the items fall into {census.groups:,} groups that never met, or only tied; "
            "the data say nothing about the order between groups"
        )
    return {
        "layout": told.layout,
        "items": census.items,
        "comparisons": census.rows - census.self_comparisons
        if told.comparisons is None
        else told.comparisons,
        "ties": told.ties,
        "self_comparisons": census.self_comparisons,
        "skipped_rows": told.skipped_rows,
        "total_weight": as_number(census.total_weight, census),
        "tournament": census.tournament,
        "groups": census.groups,
        "notes": list(told.notes),
        "warnings": warnings,
    }

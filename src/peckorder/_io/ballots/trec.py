"""TREC runs, `query Q0 document rank score tag`: for each query, every run is a ballot.

As in trec_eval, the score orders a run's documents, and the rank and anything after the tag are ignored.
"""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from peckorder._core.errors import InputError
from peckorder._io.ballots.ballot_source import FlatBallots, ballots_from_file, levels_by_key
from peckorder._io.options import BadRows, Options
from peckorder._io.text.input_file import InputFile, lines_of
from peckorder._io.text.names import is_number, to_number
from peckorder._passes.source import Batch, Description, Part, Source

# A run's scores, by query and then by document.
_Run = dict[str, dict[str, float]]


class _Line(NamedTuple):
    number: int
    query: str
    document: str
    rank: str
    score: float
    tag: str


def looks_like_trec(lines: Sequence[str]) -> bool:
    cells = next((line.split() for line in lines if line.strip() and not line.startswith("#")), [])
    if len(cells) < 6 or not (is_number(cells[3]) and is_number(cells[4])):
        return False
    return cells[1].upper() == "Q0" or (cells[1] == "0" and len(cells) <= 7 and not is_number(cells[5]))


def read_run_orders(file: InputFile) -> dict[str, list[str]]:
    """Each query's documents in one run, in the order that trec_eval gives them."""
    bad = BadRows()
    run = _as_run(list(_lines(file, bad)), file.name, bad)
    return {query: _best_first(scores) for query, scores in run.items()}


class Runs(Source):
    """Runs can be ranked only query by query."""

    def __init__(self, files: Sequence[InputFile], options: Options) -> None:
        self._options, self._name = options, files[0].name
        self._runs: list[_Run] = []
        self._queries: dict[str, None] = {}
        bad, notes = BadRows(options.skip_bad_rows), []
        for file in files:
            lines = list(_lines(file, bad))
            runs = _split_runs(lines)
            self._runs += [_as_run(run, file.name, bad) for run in runs]
            self._queries |= dict.fromkeys(line.query for line in lines)
            if len(tags := {line.tag for line in lines}) > 1:
                reading = "a run for each" if len(runs) > 1 else "one run, as no document or rank recurs"
                notes.append(f"{file.name}: has {len(tags):,} tags, and was read as {reading}")
        warnings = [warning for file in files for warning in file.warnings] + bad.warnings()
        self.description = Description("TREC runs", skipped_rows=bad.count, notes=notes, warnings=warnings)

    def parts(self) -> Iterator[Batch | Part]:
        raise InputError(
            f"{self._name}: a TREC run holds a ranking for each query. "
            "Use the commands `rank` and `score`, or peckorder.rank_groups()."
        )

    def queries(self) -> dict[Hashable, Source]:
        return {query: self._ballots(query) for query in self._queries}

    def _ballots(self, query: str) -> Source:
        sign, ballots = -1 if self._options.reverse else 1, []
        for run in self._runs:
            if query in run:
                scores = {document: sign * score for document, score in run[query].items()}
                kept = _best_first(scores)[: self._options.depth]
                ballots.append(levels_by_key((document, -scores[document]) for document in kept))
        places = [f"query {query}"] * len(ballots)
        options = Options(unranked=self._options.unranked or "last")
        return ballots_from_file(
            FlatBallots(ballots), [1] * len(ballots), places, options, self.description.layout
        )


def _best_first(scores: Mapping[str, float]) -> list[str]:
    """Among equal scores, trec_eval puts the later name first."""
    return sorted(scores, key=lambda document: (scores[document], document), reverse=True)


def _lines(file: InputFile, bad: BadRows) -> Iterator[_Line]:
    with file.text() as text:
        for number, line in enumerate(lines_of(text, file.name), 1):
            cells = line.split()
            if not cells or cells[0].startswith("#"):
                continue
            if len(cells) >= 6 and math.isfinite(score := to_number(cells[4])):
                yield _Line(number, cells[0], cells[2], cells[3], score, cells[5])
            else:
                bad.reject(
                    f"{file.name}, line {number}: not a line of a TREC run",
                    "Write 'query Q0 document rank score tag', with a finite score.",
                )


def _split_runs(lines: list[_Line]) -> list[list[_Line]]:
    """A file is one run whatever its tags, unless it is plainly several that were joined end to end.

    That shows in two tags giving one query the same document, or the same rank.
    """
    by_tag: dict[str, list[_Line]] = {}
    for line in lines:
        by_tag.setdefault(line.tag, []).append(line)
    if len(by_tag) < 2:
        return [lines]
    # Ranks show nothing where they are all 0, or where every line has a tag of its own.
    ranks_tell = len({line.rank for line in lines}) > 1 and len(by_tag) < len(lines)
    joined = _shared_by_tags(lines, "document") or (ranks_tell and _shared_by_tags(lines, "rank"))
    return list(by_tag.values()) if joined else [lines]


def _shared_by_tags(lines: list[_Line], field: str) -> bool:
    first_tag: dict[tuple[str, str], str] = {}
    return any(
        first_tag.setdefault((line.query, getattr(line, field)), line.tag) != line.tag for line in lines
    )


def _as_run(lines: list[_Line], name: str, bad: BadRows) -> _Run:
    run: _Run = {}
    for line in lines:
        scores = run.setdefault(line.query, {})
        if line.document in scores:
            bad.reject(
                f"{name}, line {line.number}: {line.document} is listed twice for query {line.query}",
                "Remove one of the two.",
            )
        else:
            scores[line.document] = line.score
    return run

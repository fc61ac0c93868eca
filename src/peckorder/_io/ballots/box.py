"""What the readers of ballot files share: numbered lines in, and checked ballots out."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from peckorder._core.errors import InputError
from peckorder._io.ballots.ballot_source import Ballot, FlatBallots, ballots_from_file
from peckorder._io.options import BadRows, Options
from peckorder._io.text.names import clean_text, is_error
from peckorder._passes.source import Source


def placed_lines(text: str, name: str) -> Iterator[tuple[str, str]]:
    """Each line that holds something, after what messages call it."""
    for number, line in enumerate(map(clean_text, text.split("\n")), 1):
        if line.strip("\x1a"):  # DOS marks the end of a file with Ctrl-Z
            yield f"{name}, line {number}", line


class BallotBox:
    """Collects the good ballots of one file, and the count of the bad ones."""

    def __init__(self, name: str, options: Options) -> None:
        self.bad = BadRows(options.skip_bad_rows)
        self.ballots = FlatBallots()
        self.weights: list[float] = []
        self.places: list[str] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._name, self._options = name, options

    def add(self, ballot: Ballot, weight: float, place: str) -> None:
        items = [item for group in ballot for item in group]
        if "" in items:
            self.bad.reject(f"{place}: a name is empty", "Fill the gap or close it.")
        elif error := next(filter(is_error, items), None):
            self.bad.reject(f"{place}: {error} is a spreadsheet's error, not a name", "Mend the cell.")
        elif len(set(items)) < len(items):
            self.bad.reject(f"{place}: an item is ranked twice", "List each at most once.")
        else:
            self.ballots.add(ballot)
            self.weights.append(weight)
            self.places.append(place)

    def source(self, layout: str, items: Collection[str] = (), unranked: str = "ignore") -> Source:
        """`items` are labels beside those ranked. `unranked` is the format's rule, if the caller has none."""
        options = replace(self._options, unranked=self._options.unranked or unranked)
        if not self.ballots.count and (self.bad.count or not items):
            why = "".join(f" ({warning})" for warning in self.bad.warnings())
            raise InputError(f"{self._name}: no ballot could be read{why}. Check the file and its format.")
        source = ballots_from_file(self.ballots, self.weights, self.places, options, layout, items)
        source.description.skipped_rows += self.bad.count
        source.description.notes += self.notes
        source.description.warnings += self.warnings + self.bad.warnings()
        return source

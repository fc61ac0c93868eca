"""A judge's log of version 2, in which each answer is a ballot. Version 1 is an ordinary table of duels."""

from peckorder._core.entries import as_ballots
from peckorder._core.log_format import parse_log
from peckorder._io.ballots.ballot_source import FlatBallots, ballots_from_file
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source


def read_answers(file: InputFile, options: Options) -> Source:
    content = file.whole_text().lstrip().encode()
    entries, _, end, _ = parse_log(content, not content.startswith(b"{"), file.name)
    ballots, weights = FlatBallots(), []
    for ballot, weight in as_ballots(entries):
        ballots.add(ballot)
        weights.append(weight)
    source = ballots_from_file(ballots, weights, [file.name] * len(weights), options, "a judge's log")
    source.description.skipped_rows = sum(entry.answer is None for entry in entries)
    if end < len(content):
        source.description.warnings.append(
            f"{file.name}: its last line was only partly written, and is left out"
        )
    return source

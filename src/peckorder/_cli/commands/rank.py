"""The command `rank`."""

import contextlib
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import peckorder
from peckorder._cli import group_output, rating_flags, terminal
from peckorder._cli.cluster_flags import Scheduler, Workers, dask_client
from peckorder._cli.flags import AsJson, GroupBy, MinGames, Output, Passes, ProofFile, Seed, Threads
from peckorder._cli.input_flags import takes_input
from peckorder._cli.method_flags import MethodFlag, takes_method_options
from peckorder._cli.output import require_own_files, whole_file, write_csv, write_json
from peckorder._cli.progress import watching
from peckorder._cli.requirement_flags import takes_requirements
from peckorder._cli.signals import keeping_the_best
from peckorder._core.errors import InputError
from peckorder._report.libraries import require_extra


@takes_input
@takes_requirements
@takes_method_options
def rank(
    source: Any,
    inputs: list[str],
    requirements: dict[str, Any],
    method: MethodFlag = "auto",
    passes: Passes = None,
    memory: Annotated[str | None, Option(metavar="SIZE", help="Most state to hold, such as 500MB.")] = None,
    ratings: rating_flags.WithRatings = False,
    tiers: rating_flags.WithTiers = False,
    scale: rating_flags.Scale = None,
    prior: rating_flags.Prior = None,
    cluster: rating_flags.Cluster = None,
    min_games: MinGames = None,
    seed: Seed = 0,
    threads: Threads = None,
    no_score: Annotated[bool, Option("--no-score", help="Skip the pass that finds the cost.")] = False,
    as_json: AsJson = False,
    output: Output = None,
    upsets: Annotated[Path | None, Option(help="Write the upsets to this CSV file.")] = None,
    pairs: Annotated[
        Path | None, Option(help="Write each pair's wins, losses and ties to this CSV file.")
    ] = None,
    report: Annotated[Path | None, Option(help="Write a report to this HTML file.")] = None,
    proof: ProofFile = None,
    resamples: Annotated[
        int | None,
        Option(min=0, help="Show how settled each place is, with intervals from this many resamples."),
    ] = None,
    group_by: GroupBy = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FOLDER", help="Save the run here as it goes, and resume from it.")
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    **method_options: Any,
) -> None:
    """Order the items, best first, with the fewest upsets."""
    grouped = group_by or group_output.holds_runs(source)
    if grouped and (proof or checkpoint or scheduler or workers):
        raise InputError(
            "--proof, --checkpoint, --workers and --scheduler are for one ranking, not one for each group"
        )
    require_own_files(output, inputs, upsets=upsets, pairs=pairs, report=report, proof=proof)
    if report:
        require_extra()
    keywords: dict[str, Any] = {
        "method": method,
        "passes": passes,
        "ratings": ratings or tiers,
        "prior": prior,
        "scale": scale,
        "cluster": cluster,
        "min_games": min_games,
        "seed": seed,
        "score": not no_score,
        "memory": memory,
        "threads": threads,
        **requirements,
        **method_options,
    }
    extras = rating_flags.Extras(ratings or scale is not None, tiers, resamples)
    # The files are opened first, so that a bad name does not waste a long run.
    with whole_file(output, inputs) as out, contextlib.ExitStack() as files:
        upsets_file, pairs_file, report_file = (
            files.enter_context(whole_file(path)) if path else None for path in (upsets, pairs, report)
        )
        if grouped:
            written = group_output.Files(out, upsets_file, report_file, pairs_file)
            group_output.rank_by_group(source, group_by, keywords, extras, written, as_json)
            return
        source = rating_flags.read_once(source, cluster)
        with dask_client(scheduler, workers) as client, watching() as progress:
            keywords["progress"] = progress
            with keeping_the_best():
                result = peckorder.rank(source, client=client, checkpoint=checkpoint, proof=proof, **keywords)
            places = extras.stability_of(source, result, keywords, reported=bool(report))
            if report_file:
                resources: dict[str, Any] = {"memory": memory, "threads": threads, "progress": progress}
                report_file.write(peckorder.report(source, result, stability=places, **resources))
        if upsets_file:
            write_csv(
                upsets_file,
                ("winner", "loser", "weight"),
                peckorder.upsets(source, result.order, min_games=min_games),
            )
        if pairs_file:
            rows = peckorder.pairs(source, result.order, min_games=min_games, memory=memory)
            write_csv(pairs_file, ("item", "opponent", "wins", "losses", "ties"), rows)
        files.close()  # so that they survive a reader of standard output that leaves early
        if as_json:
            write_json(out, result.to_dict() | {"passes": result.passes + bool(upsets)} | extras.json(places))
        else:
            columns = extras.write_order(out, result, places)
    if not as_json:
        terminal.tell_summary(result, gap_given=method_options["gap"] is not None)
        rating_flags.tell_more(result, places, tiers="tier" in columns)
        if report:
            terminal.tell(f"Report: written to {report}")
    terminal.tell_warnings(result.warnings)

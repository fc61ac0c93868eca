"""The command `ask`."""

import contextlib
import json
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from peckorder._cli import terminal
from peckorder._cli.flags import AsJson, Output, Seed, Top
from peckorder._cli.judges.person import Person, Stop, Undo, item_text, reading_single_keys
from peckorder._cli.output import refuse_overwriting, whole_file, write_csv, write_json
from peckorder._core.errors import InputError
from peckorder._core.phrases import upsets_and_bound
from peckorder._core.spelling import option

if TYPE_CHECKING:
    from peckorder._api.judging import JudgedResult


def ask(
    items: Annotated[
        str, Argument(metavar="ITEMS", help="A file with an item on each line, or a .json or .jsonl list.")
    ],
    log: Annotated[Path, Option(help="Keep each answer in this file, and go on from those in it.")],
    command: Annotated[
        str | None,
        Option(
            metavar="PROGRAM",
            help='The judge. It reads {"a": ..., "b": ...} and prints a, b, tie, or the probability that a '
            "is better. Without it, you answer by key.",
        ),
    ] = None,
    budget: Annotated[
        int | None,
        Option(min=0, help="Most questions in all; by default 2 n log2(n), or all pairs if fewer."),
    ] = None,
    top: Top = None,
    both_orders: Annotated[
        bool, Option("--both-orders", help="Ask each pair both ways round; disagreement is a tie.")
    ] = False,
    concurrency: Annotated[int, Option(min=1, help="Copies of the program to run at once.")] = 1,
    ratings: Annotated[bool, Option("--ratings", help="Add each item's rating and its error.")] = False,
    seed: Seed = 0,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Rank items by asking a program, or you, about a few pairs."""
    from peckorder._api.judging import rank_by_judge
    from peckorder._cli.judges.program import Program
    from peckorder._methods.judged.rounds import default_budget

    if command is None and (items == "-" or concurrency > 1):
        needs = "items on standard input need" if items == "-" else f"{option('concurrency')} needs"
        raise InputError(f"{needs} {option('command')}, since without it you answer at the keyboard")
    refuse_overwriting(log, [items])
    if output and output.resolve() == log.resolve():
        raise InputError(f"{output}: is also the log. Choose another name for the output.")
    listed = _read_items(items)
    budget = default_budget(len(listed), both_orders) if budget is None else budget
    rank = partial(rank_by_judge, listed, top=top, both_orders=both_orders, log=log, seed=seed)
    with whole_file(output, [items, str(log)]) as out:
        if command is None:
            most = min(budget, math.comb(len(listed), 2) * (1 + both_orders))
            result = _ask_person(rank, log, budget, most)
        else:
            result = rank(Program(command), budget, concurrency=concurrency)
        columns = result._columns(out.isatty(), ratings)
        columns["item"] = [item_text(item) for item in result.order]
        if as_json:
            write_json(out, result.to_dict())
        elif out.isatty():
            terminal.print_table(columns, result.items)
        else:
            write_csv(out, list(columns), zip(*columns.values(), strict=True))
    if not as_json:
        _tell_summary(result, log)
    terminal.tell_warnings(result.warnings)


def _read_items(path: str) -> list[Any]:
    from peckorder._io.text.opening import InputFile

    file = InputFile(path)
    text = file.whole_text()
    terminal.tell_warnings(file.warnings)
    items: Any = [line.strip() for line in text.split("\n") if line.strip()]
    try:
        if path.lower().endswith(".json"):
            items = json.loads(text)
        elif path.lower().endswith((".jsonl", ".ndjson")):
            items = [json.loads(line) for line in items]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name}: is not JSON, as its name says ({error})") from error
    if not isinstance(items, list) or len(items) < 2:
        raise InputError(f"{file.name}: must list two or more items, one on each line or as a JSON array")
    return items


def _ask_person(rank: Callable[..., "JudgedResult"], log: Path, budget: int, most: int) -> "JudgedResult":
    """To undo, the last answer leaves the log, and the run goes on from what remains."""
    from peckorder._methods.judged.log import AnswerLog

    undoing = False
    with reading_single_keys():
        while True:
            with contextlib.closing(AnswerLog(log)) as answers:
                if undoing and answers.entries:
                    answers.remove_last()
                    terminal.tell("The last answer is taken back.")
                person = Person(len(answers.entries), most)
            try:
                return rank(person, budget)
            except Undo:
                undoing = True
            except Stop:
                break
    result = rank(person, 0)
    return replace(result, stopped="interrupted", details=result.details | {"budget": budget})


def _tell_summary(result: "JudgedResult", log: Path) -> None:
    terminal.tell(f"Answers: {result.questions:,} about {result.items:,} items, kept in {log}")
    terminal.tell(f"Upsets among them: {upsets_and_bound(result.cost, result.lower_bound)}")
    if result.stopped == "interrupted":
        terminal.tell("Stopped early. The same command goes on from here.")

"""The command `ask`."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from peckorder._cli import terminal
from peckorder._cli.flags import AsJson, Output, Seed, Top
from peckorder._cli.output import whole_file, write_csv, write_json
from peckorder._core.atomic import refuse_overwriting
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import counted, upsets_and_bound

if TYPE_CHECKING:
    from peckorder._api.judged_results import JudgedResult
    from peckorder._api.judging import Progress
    from peckorder._methods.judged.replies import BuiltInJudge

# Where there is no terminal for a bar, a line tells the progress this often.
_SECONDS_BETWEEN_LINES = 30


def ask(
    items: Annotated[
        str, Argument(metavar="ITEMS", help="A file with an item on each line, or a .json or .jsonl list.")
    ],
    log: Annotated[
        Path | None,
        Option(help="Keep each answer in this file, and go on from those in it. Required to ask."),
    ] = None,
    command: Annotated[
        str | None,
        Option(
            metavar="PROGRAM",
            help='A program as the judge. It reads {"a": ..., "b": ...} and prints a, b, tie, or the '
            'probability that a is better; or reads {"items": [...]} and prints them as JSON, best first. '
            "Without it or --model, you answer by key.",
        ),
    ] = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="A language model as the judge. The key is OPENAI_API_KEY.")
    ] = None,
    base_url: Annotated[
        str | None, Option(metavar="URL", help="The model's server, which follows OpenAI's protocol.")
    ] = None,
    prompt: Annotated[str | None, Option(help="Tell the model what makes an item better.")] = None,
    temperature: Annotated[float | None, Option(help="The model's; by default the server's own.")] = None,
    size: Annotated[int, Option(min=2, metavar="K", help="Ask for the order of K items at a time.")] = 2,
    budget: Annotated[
        int | None,
        Option(min=0, help="Most questions in all; by default 2 n log2(n), divided by --size for lists."),
    ] = None,
    top: Top = None,
    both_orders: Annotated[
        bool, Option("--both-orders", help="Ask each question both ways round, against a bias for one side.")
    ] = False,
    key: Annotated[
        str | None, Option(metavar="FIELD", help="The field of JSON items that names them in the log.")
    ] = None,
    concurrency: Annotated[int, Option(min=1, help="Questions to have under way at once.")] = 1,
    retries: Annotated[int, Option(min=0, help="Times to repeat a call that fails, after a wait.")] = 0,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="The most that one call may take.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Ask nothing; print the next question and the number of calls.")
    ] = False,
    ratings: Annotated[bool, Option("--ratings", help="Add each item's rating and its error.")] = False,
    seed: Seed = 0,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Rank items by asking a language model, a program or you."""
    from peckorder._api.judging import rank_by_judge
    from peckorder._methods.judged.rounds import Design

    judge = _automatic_judge(command, model, base_url, prompt, temperature)
    if judge is None:
        _refuse_for_a_person(
            items, size=size > 2, concurrency=concurrency > 1, retries=retries, timeout=timeout
        )
    _check_files(items, log, output, dry_run)
    listed, design = _read_items(items), Design(size, top, both_orders, seed)
    budget = design.default_budget(len(listed)) if budget is None else budget
    naming = None if key is None else partial(_field, key)
    rank: Callable[..., JudgedResult] = partial(
        rank_by_judge, listed, log=log, key=naming, **design._asdict()
    )
    calling: dict[str, Any] = {"concurrency": concurrency, "retries": retries, "timeout": timeout}
    if dry_run:
        _print_rehearsal(rank(judge or _never_asked, budget, dry_run=True, **calling), as_json)
        return
    assert log
    with whole_file(output, [items, str(log)]) as out:
        if judge is None:
            result = _ask_person(rank, log, budget, min(budget, design.most_questions(len(listed))))
        else:
            with _watching(log) as progress:
                result = rank(judge, budget, progress=progress, **calling)
        if model is not None and result.skipped == result.questions > 0:
            raise InputError(f"the model answered none of the questions. Its replies are in {log}.")
        _write(out, result, ratings, as_json)
    if not as_json:
        _tell_summary(result, log)
    terminal.tell_warnings(result.warnings)


def _automatic_judge(
    command: str | None, model: Any, base_url: Any, prompt: Any, temperature: float | None
) -> "BuiltInJudge | None":
    """None stands for the person at the terminal."""
    from peckorder._cli.judges.program import Program
    from peckorder._methods.judged.chat import ModelJudge

    if (model, base_url, prompt, temperature) == (None,) * 4:
        return None if command is None else Program(command)
    if command is not None:
        raise InputError(f"the judge is either {option('command')} or a model. Leave out the other's flags.")
    return ModelJudge(model, base_url, prompt, temperature=temperature)


def _refuse_for_a_person(items: str, **given: object) -> None:
    needs = [f"{option(keyword)} needs" for keyword, value in given.items() if value]
    if needs or items == "-":
        raise InputError(
            f"{needs[0] if needs else 'items on standard input need'} {option('command')} or "
            f"{option('model')}, since without them you answer about pairs at the keyboard"
        )


def _check_files(items: str, log: Path | None, output: Path | None, dry_run: bool) -> None:
    if log is None:
        if not dry_run:
            raise InputError(f"name a file to keep the answers in, as in {option('log', 'answers.jsonl')}")
        return
    refuse_overwriting(log, [items])
    if output and output.resolve() == log.resolve():
        raise InputError(f"{output}: is also the log. Choose another name for the output.")


def _read_items(path: str) -> list[Any]:
    from peckorder._io.text.input_file import InputFile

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


def _field(name: str, item: Any) -> Any:
    if not isinstance(item, dict) or item.get(name) is None:
        raise InputError(f"the item {item!r:.80} has no field {name!r}, which {option('key')} names")
    return item[name]


def _never_asked(a: Any, b: Any) -> None:
    """Stands for the person in a dry run."""


def _ask_person(rank: Callable[..., "JudgedResult"], log: Path, budget: int, most: int) -> "JudgedResult":
    """To undo, the last answer leaves the log, and the run goes on from what remains."""
    from peckorder._cli.judges.person import Person, Stop, Undo, reading_single_keys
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


@contextlib.contextmanager
def _watching(log: Path) -> Iterator["Progress"]:
    """Show the questions and the tokens so far. After a failure, say that the answers are safe."""
    from rich import progress as bars
    from rich.console import Console

    columns = "{task.description}", bars.BarColumn(), bars.TimeElapsedColumn()
    bar = bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task, on_terminal = bar.add_task("starting"), sys.stderr.isatty()
    answered, told = 0, time.monotonic()

    def show(questions: int, most: int, tokens: int) -> None:
        nonlocal answered, told
        answered = questions
        words = f"{questions:,} of at most {counted(most, 'question')}"
        if tokens:
            words += f", {tokens:,} tokens"
        bar.update(task, description=words, completed=questions, total=most)
        if not on_terminal and time.monotonic() > told + _SECONDS_BETWEEN_LINES:
            told = time.monotonic()
            terminal.tell(words)

    try:
        with bar if on_terminal else contextlib.nullcontext():
            yield show
    except InputError as error:
        if not answered:
            raise
        resume = f"The same command goes on from the {counted(answered, 'answer')} in {log}."
        raise InputError(f"{str(error).rstrip('.')}. {resume}") from error


def _write(out: IO[str], result: "JudgedResult", ratings: bool, as_json: bool) -> None:
    from peckorder._cli.judges.person import item_text

    columns = result._columns(out.isatty(), ratings)
    columns["item"] = [item_text(item) for item in result.order]
    if as_json:
        write_json(out, result.to_dict())
    elif out.isatty():
        for place in range(result.items - len(result.unplaced), result.items):
            columns["item"][place] += " (unplaced)"
        terminal.print_table(columns, result.items)
    else:
        write_csv(out, list(columns), zip(*columns.values(), strict=True))


def _print_rehearsal(result: "JudgedResult", as_json: bool) -> None:
    details = result.details
    if as_json:
        write_json(sys.stdout, result.to_dict())
    else:
        if details["next"]:
            shown = details["prompt"] or json.dumps(details["next"], ensure_ascii=False)
            print(*map(terminal.printable, shown.split("\n")), "", sep="\n")
        logged = f", after the {counted(result.questions, 'answer')} in the log" if result.questions else ""
        print(f"Calls: at most {details['calls']:,}{logged}. None was made.")
    terminal.tell_warnings(result.warnings)


def _tell_summary(result: "JudgedResult", log: Path) -> None:
    terminal.tell(f"Answers: {result.questions:,} about {result.items:,} items, kept in {log}")
    mishaps = {"skipped": result.skipped, "repaired": result.repairs, "retried": result.details["retried"]}
    if any(mishaps.values()):
        terminal.tell(f"Calls: {', '.join(f'{count:,} {what}' for what, count in mishaps.items() if count)}")
    if result.prompt_tokens or result.completion_tokens:
        terminal.tell(f"Tokens: {result.prompt_tokens:,} read and {result.completion_tokens:,} written")
    terminal.tell(f"Upsets among them: {upsets_and_bound(result.cost, result.lower_bound)}")
    terminal.tell(f"{'Settled' if result.settled else 'Not settled'}: {result.notes[0]}")
    if result.stopped == "interrupted":
        terminal.tell("Stopped early. The same command goes on from here.")

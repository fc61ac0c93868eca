"""`read`: check the options, and open the files or the data frame."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from peckorder._core.errors import InputError, whole_number
from peckorder._core.option_names import option
from peckorder._io.formats import FORMATS
from peckorder._io.inputs import Input
from peckorder._io.joining import joined, of_frame
from peckorder._io.options import Options
from peckorder._io.paths import expand, input_file
from peckorder._io.remote.urls import shown
from peckorder._io.tables.conditions import Condition
from peckorder._io.tables.containers.frames import is_table
from peckorder._io.tables.layouts import GRIDS, Dialect, Layout
from peckorder._passes.source import Source

# A heading, a path into nested records, or a number from 1.
ColumnName = str | int
_SHAPES = (*GRIDS, "rankings")


def read(
    *paths: Any,
    format: str | None = None,
    winner: ColumnName | None = None,
    loser: ColumnName | None = None,
    sides: tuple[ColumnName, ColumnName] | None = None,
    outcome: ColumnName | None = None,
    outcomes: str | Mapping[Any, str] | None = None,
    scores: tuple[ColumnName, ColumnName] | None = None,
    wins: tuple[ColumnName, ColumnName] | None = None,
    weight: ColumnName | None = None,
    no_weight: bool = False,
    contest: ColumnName | Sequence[ColumnName] | None = None,
    item: ColumnName | None = None,
    place: ColumnName | None = None,
    value: ColumnName | None = None,
    transpose: bool = False,
    columns: ColumnName | Sequence[ColumnName] | None = None,
    lowest: ColumnName | Sequence[ColumnName] | None = None,
    levels: str | Sequence[str] | None = None,
    where: str | Sequence[str] | Mapping[ColumnName, Any] | None = None,
    sql: str | None = None,
    strip: str | None = None,
    unranked: Literal["ignore", "last"] | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    reverse: bool = False,
    skip_bad_rows: bool = False,
    depth: int | None = None,
) -> Source:
    """Open files, or one data frame, as a source that can be read again and again.

    The format, the table's shape and the columns' roles are recognised; the keywords settle what is not. A
    column is named by its heading, by a path such as `a.model`, or by its number from 1. For names, "a+b"
    joins two columns and "a&b" makes a team of them. Tables of duels are parsed on the first pass and
    replayed from a temporary copy. Other shapes are loaded at once.

    Args:
        *paths: Files, folders and wildcards, local or at s3://, gs://, https:// or http://, with "-" for
            standard input; or one data frame, Arrow dataset, cursor, list of records or dict of columns.
        format: A file format, or a table's shape: "ranks", "scores", "rankings" or "matrix".
        winner: The column of winners. With `columns`, it is the best of the items that those show.
        loser: The column of losers; with `columns`, of the worst.
        sides: The columns of a duel's two sides.
        outcome: The column that says which side won.
        outcomes: What its codes mean, as in "H=first,A=second,D=tie"; "skip" drops a row, "*" is any code.
        scores: The columns of the sides' scores. The higher wins.
        wins: The columns that count each side's wins.
        weight: The column of weights. False is the same as `no_weight`.
        no_weight: Whether every row counts once, whatever columns it has.
        contest: With a row for each item in each contest, the columns that tell the contests apart.
        item: The column of items.
        place: The column of their places. The lowest wins.
        value: The column of their values. The highest wins.
        transpose: Whether a grid has a row for each voter, lists run downwards, or a matrix is flipped.
        columns: The columns of a grid or of lists, by headings, numbers, ranges such as "4-8", or wildcards.
        lowest: Among columns of scores, those in which lower is better; picked as `columns` are.
        levels: Words that stand for results, best first, as in "S>A>B" or "win>draw=tie>loss".
        where: Keep only the rows that match "COLUMN=VALUE", or a condition with !=, <, <=, > or >=. Those
            with = on one column are alternatives.
        sql: A query that DuckDB runs over the input, named `input`, or over a database's tables.
        strip: A regular expression to remove from names.
        unranked: Whether a ballot ignores the items that it leaves out, or puts them last.
        delimiter: The character between the cells of text.
        header: Whether the first row of text or of a sheet holds headings.
        skip: How many lines of text or rows of a sheet to pass over first.
        encoding: The text's encoding, if it is not UTF-8 or marked.
        sheet: The sheet of a workbook, or the table of a database.
        reverse: Whether to swap winners and losers.
        skip_bad_rows: Whether to count bad rows, and not refuse them.
        depth: How many documents to take from a TREC run for each query.

    Returns:
        A source for `rank` and the other functions.

    Raises:
        InputError: If the input is bad or ambiguous. The message then gives calls that read it.

    Examples:
        >>> import pyarrow as pa
        >>> import peckorder
        >>> laps = pa.table({"race": [1, 1, 2, 2], "car": ["a", "b", "b", "c"], "time": [61, 63, 60, 62]})
        >>> peckorder.rank(peckorder.read(laps, contest="race", item="car", place="time")).order
        ['a', 'b', 'c']
    """
    if not paths:
        raise InputError("give at least one file to read")
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    if unranked not in (None, "ignore", "last"):
        raise InputError(f"{option('unranked')} must be 'ignore' or 'last', not {unranked!r}")
    shape, container = (format, None) if format in _SHAPES else (None, format)
    if isinstance(outcomes, Mapping):
        outcomes = ",".join(f"{code}={meaning}" for code, meaning in outcomes.items())
    dialect = Dialect(_delimiter(delimiter), header, 0 if skip is None else whole_number("skip", skip, 0))
    wanted = Layout(
        dialect=dialect,
        format=shape or ("scores" if _picks(lowest) and not (winner or sides or place or value) else None),
        transpose=transpose,
        winner=_name(winner),
        loser=_name(loser),
        sides=_pair("sides", sides),
        outcome=_name(outcome),
        outcomes=outcomes or None,
        scores=_pair("scores", scores),
        wins=_pair("wins", wins),
        contest=_names(contest),
        item=_name(item),
        place=_name(place),
        value=_name(value),
        picked=_picks(columns),
        lowest=_picks(lowest),
        levels=">".join(_names(levels)) or None,
        weight=None if weight is False else _name(weight),
        no_weight=no_weight or weight is False,
    )
    wanted.check()
    conditions = _conditions(where)
    keywords = {
        "format": container,
        "where": [*map(str, conditions)],
        "sql": sql,
        "strip": strip,
        "unranked": unranked,
        "encoding": encoding,
        "sheet": sheet,
        "reverse": reverse,
        "skip_bad_rows": skip_bad_rows,
    }
    framed = len(paths) == 1 and is_table(paths[0])
    if not framed and not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("read takes paths, or one data frame. Give other objects straight to rank.")
    options = Options(
        wanted,
        unranked,
        reverse,
        skip_bad_rows,
        None if depth is None else whole_number("depth", depth, 1),
        conditions,
        _pattern(strip),
        () if framed else tuple(shown(os.fsdecode(path)) for path in paths),
        {key: given for key, given in keywords.items() if given} | dialect.keywords(),
    )
    if framed and container:
        raise InputError(f"a data frame's format can only be {', '.join(_SHAPES)}")
    if framed:
        dialect.refuse("a data frame")
        source = of_frame(paths[0], options) if sql is None else _queried(sql, paths[0], options)
    else:
        # With a query, the layout is that of its result.
        stated, files = options if sql is None else Options(Layout(dialect=dialect)), expand(paths)
        inputs = [Input(input_file(path, encoding), container, sheet, stated) for path in files]
        source = joined(inputs, options) if sql is None else _queried(sql, inputs, options)
        source.paths = [*options.paths, *map(shown, files)]
    source.unranked_settled |= unranked is not None
    return source


def _queried(sql: str, data: Any, options: Options) -> Source:
    from peckorder._io.databases.queries import run_query

    return of_frame(run_query(sql, data, options), options)


def _delimiter(given: str | None) -> str | None:
    character = {"\\t": "\t", "tab": "\t", "space": " "}.get(given or "", given)
    if character is not None and not re.fullmatch(r'(?![\n\r"])[\x01-\x7f]', character):
        raise InputError(f"{option('delimiter')} takes one ASCII character other than a quote, not {given!r}")
    return character


def _name(column: ColumnName | None) -> str | None:
    return None if column in (None, "") else str(column)


def _names(columns: ColumnName | Sequence[ColumnName] | None) -> tuple[str, ...]:
    if columns is None or columns == "":
        return ()
    return (str(columns),) if isinstance(columns, str | int) else tuple(map(str, columns))


def _picks(columns: ColumnName | Sequence[ColumnName] | None) -> tuple[str, ...]:
    return tuple(columns.split(",")) if columns and isinstance(columns, str) else _names(columns)


def _pair(keyword: str, columns: Sequence[ColumnName] | None) -> tuple[str, ...]:
    if len(names := _names(columns)) not in (0, 2):
        raise InputError(f"{option(keyword)} names two columns")
    return names


def _conditions(where: str | Sequence[str] | Mapping[ColumnName, Any] | None) -> tuple[Condition, ...]:
    if not isinstance(where, Mapping):
        return tuple(map(Condition.parsed, _names(where)))
    return tuple(
        Condition(str(name), "=", str(value))
        for name, given in where.items()
        for value in (given if isinstance(given, list | tuple | set) else [given])
    )


def _pattern(strip: str | None) -> re.Pattern[str] | None:
    try:
        return re.compile(strip) if strip else None
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(
            f"{option('strip')} takes a regular expression, and {strip!r} is none: {error}"
        ) from error

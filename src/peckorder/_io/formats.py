"""The one table of file formats: how each is recognised, and what reads it.

The command line imports this for its help, so readers and heavy libraries load only when a file needs them.
"""

from __future__ import annotations

import os
import pkgutil
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io import marks

if TYPE_CHECKING:
    from peckorder._io.options import Options
    from peckorder._io.tables.layouts import Layout
    from peckorder._io.text.input_file import InputFile
    from peckorder._passes.source import Source


class Format(NamedTuple):
    # The module under `_io`, and its function from a file and the options to a source. For a workbook, the
    # function lists the sheets, and a database has a class. Tables and TREC runs have none, since several
    # files are read together.
    reader: str = ""
    # What a binary file starts with, after decompression.
    signatures: tuple[bytes, ...] = ()
    # A member of the zip archive.
    member: str = ""
    # Whether the start of a text is unmistakably in this format.
    marked: Callable[[str], bool] | None = None
    # These settle the format of a text that has no mark and no header.
    suffixes: tuple[str, ...] = ()
    # Whether edges have attributes, one of which the caller may name as the weight.
    attributes: bool = False


FORMATS = {
    "csv": Format(),
    "jsonl": Format(),
    "parquet": Format(signatures=(b"PAR1",)),
    "arrow": Format(signatures=(b"ARROW1\0\0", b"\xff\xff\xff\xff")),
    "xlsx": Format("workbooks.xlsx:read_sheets", member=r"(?i).*workbook\.xml"),
    "xls": Format("workbooks.xls:read_sheets", signatures=(b"\xd0\xcf\x11\xe0",)),
    "ods": Format("workbooks.ods:read_sheets", member=r"content\.xml"),
    "sqlite": Format("databases.sqlite_files:SqliteFile", signatures=(b"SQLite format 3\0",)),
    "duckdb": Format("databases.duckdb_files:DuckdbFile"),
    "packed": Format("packed.reader:read_packed", signatures=(b"PECKPACK",)),
    "numpy": Format("matrices.numpy_files:read_numpy", signatures=(b"\x93NUMPY",)),
    "lolib": Format("matrices.lolib:read_lolib"),
    "mtx": Format("matrices.market:read_matrix_market", marked=marks.is_matrix_market),
    "graphml": Format(
        "graphs.graphml:read_graphml", marked=marks.is_graphml, suffixes=(".graphml",), attributes=True
    ),
    "gml": Format("graphs.gml:read_gml", marked=marks.is_gml, suffixes=(".gml",), attributes=True),
    "dot": Format("graphs.dot:read_dot", marked=marks.is_dot, suffixes=(".dot", ".gv"), attributes=True),
    "mermaid": Format(
        "graphs.mermaid:read_mermaid", marked=marks.is_mermaid, suffixes=(".mmd", ".mermaid"), attributes=True
    ),
    "adjacency": Format("graphs.json_graphs:read_adjacency", attributes=True),
    "nodelink": Format("graphs.json_graphs:read_node_link", attributes=True),
    "chains": Format("graphs.chains:read_chains"),
    "pajek": Format("graphs.pajek:read_pajek", marked=marks.is_pajek),
    "dimacs": Format("graphs.dimacs:read_dimacs", marked=marks.is_dimacs),
    "pgn": Format("games.pgn:PgnSource", marked=marks.is_pgn, suffixes=(".pgn",)),
    "blt": Format("ballots.blt:read_blt", marked=marks.is_blt, suffixes=(".blt",)),
    "preflib": Format("ballots.preflib:read_preflib", marked=marks.is_preflib),
    "abif": Format("ballots.abif:read_abif", marked=marks.is_abif, suffixes=(".abif",)),
    "cef": Format("ballots.cef:read_cef", marked=marks.is_cef, suffixes=(".cvotes",)),
    "answers": Format("ballots.judge_logs:read_answers", marked=marks.is_answer_log),
    "rankings": Format("ballots.rankings:read_rankings"),
    "trec": Format(),
    "matrix": Format(),
    "ranks": Format(),
    "scores": Format(),
}
# Formats that hold a table, whose shape is settled by its own readers.
TABLES = ("csv", "jsonl", "parquet", "arrow")
WORKBOOKS = ("xlsx", "xls", "ods")
DATABASES = ("sqlite", "duckdb")
_SOURCE_SUFFIX = re.compile(r"\.(?:pyi?|[cm]?[jt]sx?|vue|svelte|rb|go|rs|java|kt|cs|php|[ch](?:pp)?)$")
_IMPORT = re.compile(
    r"^ *+(?:from \S++ )?(?:import|export|package|use|using|require|#include) |\brequire\(", re.M
)
_PICKLES = (b"\x80\x04\x95", b"\x80\x05\x95")
# A checksum, a word that text may hold too, and a version in eight bytes.
_DUCKDB = re.compile(rb".{8}DUCK..\0{6}", re.S)
_HEAD_CHARACTERS = 1 << 22
_MARKED_CHARACTERS = 1 << 16


def identify(file: InputFile, format: str | None, sheet: str | None, wanted: Layout) -> tuple[InputFile, str]:
    """The file to read, which for a workbook is a sheet and for a database a table, and its format."""
    kind = _binary_kind(file)
    if kind in DATABASES or format in DATABASES:
        if format not in (None, kind):
            found = f"a {kind} database" if kind in DATABASES else f"not a {format} database"
            raise InputError(f"{file.name}: is {found}. Leave out {option('format')}.")
        return _reader(str(kind))(file, sheet), "arrow"
    if kind in WORKBOOKS:
        from peckorder._io.workbooks.sheets import Workbook

        file = Workbook(file, _reader(kind), sheet, wanted)
        kind, format = None, None if format in WORKBOOKS else format
    elif format in WORKBOOKS:
        raise InputError(f"{file.name}: is not a workbook. Leave out {option('format')}.")
    elif sheet is not None:
        raise InputError(f"{file.name}: is not a workbook or a database. Leave out {option('sheet')}.")
    return file, format or kind or _text_kind(file, wanted)


def load(file: InputFile, kind: str, options: Options) -> Source:
    """A source from a file that is not a table."""
    source: Source = _reader(kind)(file, options)
    source.description.notes += file.notes
    source.description.warnings += file.warnings
    return source


def _reader(kind: str) -> Callable:
    return pkgutil.resolve_name(f"peckorder._io.{FORMATS[kind].reader}")


def _binary_kind(file: InputFile) -> str | None:
    start = file.start(20)
    if start.startswith(_PICKLES):
        raise InputError(
            f"{file.name}: is a pickle, which is never loaded as it can run code. Save it as CSV or Parquet."
        )
    if start.startswith(b"PK\x03\x04"):
        return _zipped_kind(file)
    if _DUCKDB.match(start):
        return "duckdb"
    return next((kind for kind, format in FORMATS.items() if start.startswith(format.signatures)), None)


def _zipped_kind(file: InputFile) -> str:
    with file.seekable() as stream:
        try:
            names = zipfile.ZipFile(stream).namelist()
        except (zipfile.BadZipFile, RuntimeError, ValueError) as error:
            raise InputError(
                f"{file.name}: not a whole workbook or NumPy file ({error}). Save it again."
            ) from error
    for kind, format in FORMATS.items():
        if format.member and any(re.fullmatch(format.member, name) for name in names):
            return kind
    if all(name.endswith(".npy") for name in names):
        return "numpy"
    raise InputError(
        f"{file.name}: is a zip archive, but not xlsx, ods or npz. Unpack it, or save it as xlsx or CSV."
    )


def _text_kind(file: InputFile, wanted: Layout) -> str:
    with file.text(keep_stray_bytes=True) as text:  # the reader refuses them, if they matter to it
        head = text.read(_HEAD_CHARACTERS)
    if _SOURCE_SUFFIX.search(file.name) and _IMPORT.search(head) and not _states_a_table(wanted):
        raise InputError(
            f"{file.name}: is source code. To find its cycles, first list its imports as a table with the "
            f"columns source,target, as grimp or madge can. If it is data, give {option('format')}."
        )
    start = head.lstrip()[:_MARKED_CHARACTERS]
    for kind, format in FORMATS.items():
        if format.marked and format.marked(start):
            return kind
    if start.startswith("<?xml"):
        raise InputError(f"{file.name}: is XML, of which only GraphML is read. Save it as xlsx or CSV.")
    return _unmarked_kind(head, file, wanted)


def _unmarked_kind(head: str, file: InputFile, wanted: Layout) -> str:
    """These formats can look like one another, so the order of the tests matters."""
    from peckorder._io.ballots.rankings import looks_like_rankings, refuse_unlikely_ballots
    from peckorder._io.ballots.trec import looks_like_trec
    from peckorder._io.graphs.chains import looks_like_chains
    from peckorder._io.tables.containers.first_lines import MOST_TITLE_LINES, has_header
    from peckorder._io.tables.containers.records import looks_like_json

    lines = head.lstrip().split("\n", MOST_TITLE_LINES)
    if len(lines) > MOST_TITLE_LINES or (len(lines) > 1 and len(head) == _HEAD_CHARACTERS):
        lines.pop()  # the rest, or a line cut short
    suffix = os.path.splitext(re.sub(r"\.(gz|bz2|xz|zst)$", "", file.name.lower()))[1]
    by_suffix = next((kind for kind, format in FORMATS.items() if suffix in format.suffixes), None)
    if looks_like_json(lines) and not by_suffix:
        return _json_kind(head, file, wanted)
    if has_header(lines, wanted):
        return "csv"
    if by_suffix:
        return by_suffix
    if lines[0].strip().isdecimal():
        return "lolib"
    if looks_like_trec(lines):
        return "trec"
    if wanted.format is None and looks_like_chains(lines):
        return "chains"
    if not looks_like_rankings(lines):
        return "csv"
    if wanted.format is None:
        refuse_unlikely_ballots(lines, file.name)
    return "rankings"


def _states_a_table(wanted: Layout) -> bool:
    return bool(replace(wanted, weight=None, no_weight=False).keywords())


def _json_kind(head: str, file: InputFile, wanted: Layout) -> str:
    """A graph is a single object; and where columns or a shape are stated, the caller means a table."""
    from peckorder._io.graphs.json_graphs import FILLER, graph_kind

    head = FILLER.sub("", head, count=1)
    one_a_line = re.match(r"\{.*+(?<![\[,])\n\s*+\{", head)
    if not head.startswith("{") or one_a_line or _states_a_table(wanted):
        return "jsonl"
    return graph_kind(file) or "jsonl"

"""The command `generate`."""

import contextlib
import gzip
from pathlib import Path
from typing import IO, Annotated, Any, cast

from typer import Argument, Option

import peckorder
from peckorder._cli import terminal
from peckorder._cli.flags import Seed
from peckorder._cli.output import whole_file, write_csv
from peckorder._cli.progress import watching
from peckorder._core.errors import InputError

_FAMILY_HELP = (
    "flips, logistic, one-sided, voters, blocks, uniform, transitive or league; "
    "or the construction index-scc, index-acyclic, index-reach or set-chasing."
)


def generate(
    family: Annotated[str, Argument(help=_FAMILY_HELP)],
    items: Annotated[
        int, Option("--items", "-n", help="Number of items; for a construction, in each layer.")
    ],
    noise: Annotated[float | None, Option(help="The family's level of noise, from 0 to 1.")] = None,
    rows: Annotated[int | None, Option(help="A league's games; by default 40 times its items.")] = None,
    depth: Annotated[int | None, Option(help="A construction's blocks, or steps in each chase.")] = None,
    seed: Seed = 0,
    output: Annotated[
        Path | None, Option("-o", "--output", help="A .csv, .csv.gz, .parquet or .peck file.")
    ] = None,
    planted: Annotated[Path | None, Option(help="Write the planted order to this CSV file.")] = None,
) -> None:
    """Write a random tournament or league with a planted order, or a lower-bound construction."""
    from peckorder._instances.constructions import CONSTRUCTIONS

    suffix = output.suffix if output else ""
    if suffix not in ("", ".csv", ".txt", ".gz", ".parquet", ".peck"):
        raise InputError(f"{output}: cannot write a {suffix} file. Use .csv, .csv.gz, .parquet or .peck.")
    source: Any
    if family in CONSTRUCTIONS:
        if noise is not None or rows is not None or planted:
            raise InputError("a construction has no noise, rows or planted order. Leave those options out.")
        source = peckorder.construct(family, items, seed, depth=2 if depth is None else depth)
        terminal.tell(f"{source.question} {'Yes' if source.answer else 'No'}.")
    elif depth is not None:
        raise InputError("only a construction has a depth. Leave it out.")
    else:
        source = peckorder.generate(cast(Any, family), items, seed, noise=noise, rows=rows)
    with contextlib.ExitStack() as files, watching() as progress:
        if planted:
            write_csv(
                files.enter_context(whole_file(planted)), ("rank", "item"), enumerate(source.planted_order, 1)
            )
        if output and suffix == ".peck":
            peckorder.convert(source, output, progress=progress)
        else:
            _write_rows(files.enter_context(whole_file(output)).buffer, source, suffix)  # type: ignore[attr-defined]


def _write_rows(sink: IO[bytes], source: Any, suffix: str) -> None:
    import pyarrow as pa
    from pyarrow.csv import CSVWriter, WriteOptions
    from pyarrow.parquet import ParquetWriter

    from peckorder._passes.runner import Runner

    schema = pa.schema([("winner", pa.int32()), ("loser", pa.int32())])
    with contextlib.ExitStack() as stack:
        if suffix == ".parquet":
            writer = stack.enter_context(ParquetWriter(sink, schema))
        else:
            stream = stack.enter_context(gzip.GzipFile("", "wb", 1, sink)) if suffix == ".gz" else sink
            stream.write(b"winner,loser\n")
            options = WriteOptions(include_header=False)
            writer = stack.enter_context(CSVWriter(stream, schema, write_options=options))
        for batch in Runner(source).scan():
            writer.write_batch(pa.record_batch([batch.winners, batch.losers], schema=schema))

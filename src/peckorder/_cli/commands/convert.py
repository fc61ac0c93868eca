"""The command `convert`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import peckorder
from peckorder._cli import terminal
from peckorder._cli.flags import Threads
from peckorder._cli.input_flags import takes_input
from peckorder._cli.progress import watching
from peckorder._core.atomic import refuse_overwriting


@takes_input
def convert(
    source: Any,
    inputs: list[str],
    output: Annotated[Path, Option("-o", "--output", help="The packed file to write, such as data.peck.")],
    threads: Threads = None,
) -> None:
    """Save the input as a packed file, which is small and quick to read."""
    refuse_overwriting(output, inputs)
    with watching() as progress:
        peckorder.convert(source, output, threads=threads, progress=progress)
    terminal.tell(f"Wrote {output}: {len(source.labels):,} items in {output.stat().st_size:,} bytes")
    terminal.tell_warnings(source.description.warnings)

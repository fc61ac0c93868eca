"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Threads = Annotated[int | None, Option(help="Threads to use; by default every core.")]
Passes = Annotated[int | None, Option(help="Most reads to spend on finding the order.")]
Seed = Annotated[int, Option(help="Seed of the random choices.")]
Output = Annotated[Path | None, Option("-o", "--output", help="Write the result to this file.")]
GroupBy = Annotated[
    str | None, Option(help="Treat the rows that share a value of this column apart.", metavar="COL")
]
MinGames = Annotated[
    int | None, Option(metavar="N", help="Leave out the items with fewer games, and their comparisons.")
]
Top = Annotated[int | None, Option(min=1, metavar="K", help="Spend the questions on the first K places.")]

"""What the caller said about how to read, and what becomes of bad rows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from peckorder._core import option_names
from peckorder._core.errors import InputError
from peckorder._io.counted_notes import Tally
from peckorder._io.tables.conditions import Condition
from peckorder._io.tables.layouts import Layout


@dataclass(frozen=True)
class Options:
    wanted: Layout = field(default_factory=Layout)
    # None leaves the choice to the format.
    unranked: str | None = None
    reverse: bool = False
    skip_bad_rows: bool = False
    depth: int | None = None
    where: tuple[Condition, ...] = ()
    strip: re.Pattern[str] | None = None
    # For `command`: the paths without secrets (none for a frame), and the keywords other than a layout's.
    paths: tuple[str, ...] = ()
    keywords: Mapping[str, Any] = field(default_factory=dict)

    def command(self, layout: Layout, preview: str = "", **more: Any) -> str:
        """A new line to paste, which reads the same input with this layout; and what that finds."""
        kept = option_names.repeated()
        if layout.shape not in (None, "duels"):  # only duels can be grouped or clustered
            kept = {keyword: value for keyword, value in kept.items() if keyword == "min_games"}
        given = option_names.options(**{**layout.keywords(), **self.keywords, **more, **kept})
        if option_names.on_command_line():  # some shells take no comment on a command's own line
            line, gap = f"peckorder rank {option_names.shell_words(self.paths)} {given}", "\n    "
        else:
            line, gap = f"peckorder.read({', '.join(map(repr, self.paths)) or 'frame'}, {given})", "  "
        return f"\n  {line}{gap}# {preview}" if preview else f"\n  {line}"


class BadRows:
    """Refuses the first bad row or, if asked to skip them, keeps count."""

    def __init__(self, skipping: bool = False) -> None:
        self.skipping = skipping
        self.count = 0
        self.example = ""

    def reject(self, fault: str, remedy: str, rows: int = 1) -> None:
        if not self.skipping:
            raise InputError(f"{fault}. {remedy}")
        self.count += rows
        self.example = self.example or fault

    def warnings(self) -> list[str]:
        return [Tally("bad rows skipped", self.count, self.example)] if self.count else []

"""Filling in the pages' templates, with every value escaped, and without the folders of files.

A page is shared, and its reader has no need to know where its author keeps files.
"""

import os
import re
import shlex
from collections.abc import Callable, Iterable
from importlib.resources import files
from typing import Any

from peckorder._core.phrases import amount, as_text, counted


def render(template: str, paths: Iterable[str], /, **values: Any) -> str:
    """`paths` are the input's, whose folders the filter `without_folders` keeps out of the page."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: files(__package__).joinpath(name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: as_text(value) if isinstance(value, bytes) else value,
    )
    environment.filters |= {"amount": amount, "text": as_text, "without_folders": without_folders(paths)}
    environment.globals["counted"] = counted
    return environment.get_template(template).render(values)


def without_folders(paths: Iterable[str]) -> Callable[[str], str]:
    """A function that cuts each of these paths down to its last part, wherever a message spells it."""
    shorter: dict[str, str] = {}
    for path in paths:
        name = os.path.basename(path.rstrip("/" + os.sep)) or path
        # Commands to paste hold them quoted, for a shell or for Python.
        shorter |= {spelt(path): spelt(name) for spelt in (shlex.quote, repr, str) if name != path}
    if not shorter:
        return str
    pattern = re.compile("|".join(map(re.escape, sorted(shorter, key=len, reverse=True))))
    return lambda message: pattern.sub(lambda found: shorter[found[0]], message)

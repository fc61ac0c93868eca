"""The check for the optional libraries."""

from importlib.util import find_spec

from peckorder._core.errors import InputError


def require_extra() -> None:
    """Refuse unless the report can be made. It imports nothing, so it is cheap to call before a long run."""
    if not (find_spec("matplotlib") and find_spec("jinja2")):
        raise InputError("reports and plots need Matplotlib and Jinja2: pip install 'peckorder[report]'")

"""The flags that say what an order must obey."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from peckorder._cli.flags import set_parameters


def _flag(help: str, metavar: str, **settings: Any) -> Any:
    return Option(help=help, metavar=metavar, rich_help_panel="Requirements", **settings)


def _as_given(pair: Any) -> Any:
    """Typer would make one text of the two."""
    return pair


def _parameters(
    above: Annotated[
        list[str] | None, _flag("A must stand above B; may be repeated.", "A B", parser=_as_given)
    ] = None,
    require: Annotated[
        Path | None, _flag("Such pairs, a row each, with the upper item first.", "FILE")
    ] = None,
    first: Annotated[list[str] | None, _flag("Put this item first; several share the top.", "ITEM")] = None,
    last: Annotated[list[str] | None, _flag("Put this item last; several share the bottom.", "ITEM")] = None,
) -> None:
    """Only the signature is used. Typer cannot repeat a flag of two values, so `PlainHelp` arranges that."""


def takes_requirements(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command those flags in place of its parameter `requirements`, which gets the keywords given.

    It goes just beneath `takes_input`.
    """
    signature = inspect.signature(command)
    own = [parameter for name, parameter in signature.parameters.items() if name != "requirements"]

    @functools.wraps(command)
    def requiring(
        source: Any,
        inputs: list[str],
        above: Any,
        require: Path | None,
        first: Any,
        last: Any,
        **arguments: Any,
    ) -> None:
        from peckorder._api.requiring import listed_pairs

        given = {"require": listed_pairs(require) + listed_pairs(above), "first": first, "last": last}
        requirements = {keyword: value for keyword, value in given.items() if value}
        # The file joins the inputs, so that no output can replace it.
        files = [*inputs, str(require)] if require else inputs
        command(source, files, requirements=requirements, **arguments)

    flags = inspect.signature(_parameters).parameters.values()
    set_parameters(requiring, [*own, *flags])
    return requiring

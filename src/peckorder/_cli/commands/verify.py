"""The command `verify`."""

import inspect
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit

import peckorder
from peckorder._cli.flags import AsJson, set_parameters
from peckorder._cli.input_flags import takes_input
from peckorder._cli.output import write_json
from peckorder._cli.progress import watching
from peckorder._cli.terminal import printable, tell, tell_warnings
from peckorder._core.phrases import amount, as_text, first_few

if TYPE_CHECKING:
    from peckorder._api.verifying import Verification

_REFUSED = 1
_NAMES_SHOWN = 10
# By problem: what the cost counts, and what the bound is on.
_WORDS = {
    "order": ("Upsets", "order"),
    "arcs": ("Weight of the arcs cut", "cut"),
    "vertices": ("Vertices removed", "set of vertices that breaks every cycle"),
}


def _proof_first(command: Any) -> Any:
    inputs, proof, *others = inspect.signature(command).parameters.values()
    set_parameters(command, [proof, inputs, *others])
    return command


@_proof_first
@takes_input
def verify(
    source: Any,
    inputs: list[str],
    proof: Annotated[Path, Argument(help="A file written with --proof.")],
    as_json: AsJson = False,
) -> None:
    """Check a proof against the data, in exact arithmetic.

    The status is 1 if the proof is wrong, damaged or too large, or is for other data.
    """
    try:
        with watching():
            checked = peckorder.verify(proof, source)
    except peckorder.ProofError as error:
        tell(f"error: {error}")
        raise Exit(_REFUSED) from None
    if as_json:
        write_json(sys.stdout, checked.to_dict())
    else:
        print(*map(printable, _findings(checked)), sep="\n")
    tell_warnings(checked.warnings)


def _findings(checked: "Verification") -> Iterator[str]:
    counts, subject = _WORDS[checked.problem]
    pairs = [f"{as_text(above)} above {as_text(below)}" for above, below in checked.required]
    merged = [f"{as_text(name)} as {as_text(short)}" for name, short in checked.merged if name != short]
    conditions: dict[str, Sequence[object]] = {
        "Required": pairs,
        "Required first": checked.first,
        "Required last": checked.last,
        "Left out": checked.excluded,
        "Counted": merged,
    }
    yield "The proof holds."
    for heading, entries in conditions.items():
        if entries:
            yield f"{heading}: {first_few(entries, _NAMES_SHOWN)}"
    if pairs or checked.first or checked.last:
        subject = f"allowed {subject}"
    yield f"{counts}: {amount(checked.cost)}; no {subject} costs less than {amount(checked.lower_bound)}"
    if checked.tolerance:
        yield f"Optimal: yes, to a relative tolerance of {checked.tolerance:g}, as weights are fractional"
    else:
        yield f"Optimal: {'yes' if checked.optimal else 'not shown'}"

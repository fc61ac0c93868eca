"""Rank from pairwise outcomes with the fewest upsets: the minimum feedback arc set, or Kemeny order.

| To | Call |
|---|---|
| rank | `rank`, `rank_groups`, `rank_by_judge` |
| choose what to judge next | `suggest` |
| break a graph's cycles | `cut`, `feedback_arc_set` |
| say how to read the input | `read`, `from_rankings`, `from_batches`, `from_function` |
| check the input, or pack it | `inspect`, `convert` |
| ask what the optimum decides | `optima`, `explain` |
| examine an order | `score`, `upsets`, `pairs`, `stability`, `report`, `stability_groups`, `report_groups` |
| check a proof | `verify` |
| draw it | `plot_matrix`, `plot_intervals`, `plot_passes` |
| measure the methods | `compare`, `generate`, `construct` |
| find structure | `components`, `hamiltonian_path`, `reach` |

Unusable data or options raise `InputError`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from peckorder._core.errors import InputError as InputError

__version__ = "0.2.0"

# Names load on first use, so that `peckorder --help` imports neither NumPy nor Numba.
_MODULES = {
    "Components": "_api.structure",
    "Cut": "_api.cutting.answer",
    "CutArc": "_api.cutting.answer",
    "Explanation": "_api.explaining",
    "HamiltonianPath": "_api.structure",
    "Inspection": "_api.inspection",
    "JudgedResult": "_api.judged_results",
    "ModelJudge": "_methods.judged.chat",
    "Optima": "_api.optima",
    "ProofError": "_api.verifying",
    "Reach": "_api.structure",
    "Result": "_api.results",
    "SKIP": "_methods.judged.replies",
    "Stability": "_api.stability",
    "Suggestions": "_api.next_questions",
    "Verification": "_api.verifying",
    "compare": "_api.comparing",
    "components": "_api.structure",
    "construct": "_instances.constructions",
    "convert": "_api.converting",
    "cut": "_api.cutting.function",
    "explain": "_api.explaining",
    "feedback_arc_set": "_api.arcs",
    "from_batches": "_io.objects.callables",
    "from_function": "_io.objects.callables",
    "from_rankings": "_io.ballots.ballot_source",
    "generate": "_instances.families",
    "hamiltonian_path": "_api.structure",
    "inspect": "_api.inspection",
    "optima": "_api.optima",
    "pairs": "_api.pair_table",
    "plot_intervals": "_report.plots",
    "plot_matrix": "_report.plots",
    "plot_passes": "_report.plots",
    "rank": "_api.ranking",
    "rank_by_judge": "_api.judging",
    "rank_groups": "_api.groups",
    "reach": "_api.structure",
    "read": "_io.files",
    "report": "_report.page",
    "report_groups": "_report.side_by_side",
    "score": "_api.scoring",
    "stability": "_api.stability",
    "stability_groups": "_api.groups",
    "suggest": "_api.next_questions",
    "upsets": "_api.scoring",
    "verify": "_api.verifying",
}

if TYPE_CHECKING:
    from peckorder._api.arcs import feedback_arc_set as feedback_arc_set
    from peckorder._api.comparing import compare as compare
    from peckorder._api.converting import convert as convert
    from peckorder._api.cutting.answer import Cut as Cut
    from peckorder._api.cutting.answer import CutArc as CutArc
    from peckorder._api.cutting.function import cut as cut
    from peckorder._api.explaining import Explanation as Explanation
    from peckorder._api.explaining import explain as explain
    from peckorder._api.groups import rank_groups as rank_groups
    from peckorder._api.groups import stability_groups as stability_groups
    from peckorder._api.inspection import Inspection as Inspection
    from peckorder._api.inspection import inspect as inspect
    from peckorder._api.judged_results import JudgedResult as JudgedResult
    from peckorder._api.judging import rank_by_judge as rank_by_judge
    from peckorder._api.next_questions import Suggestions as Suggestions
    from peckorder._api.next_questions import suggest as suggest
    from peckorder._api.optima import Optima as Optima
    from peckorder._api.optima import optima as optima
    from peckorder._api.pair_table import pairs as pairs
    from peckorder._api.ranking import rank as rank
    from peckorder._api.results import Result as Result
    from peckorder._api.scoring import score as score
    from peckorder._api.scoring import upsets as upsets
    from peckorder._api.stability import Stability as Stability
    from peckorder._api.stability import stability as stability
    from peckorder._api.structure import Components as Components
    from peckorder._api.structure import HamiltonianPath as HamiltonianPath
    from peckorder._api.structure import Reach as Reach
    from peckorder._api.structure import components as components
    from peckorder._api.structure import hamiltonian_path as hamiltonian_path
    from peckorder._api.structure import reach as reach
    from peckorder._api.verifying import ProofError as ProofError
    from peckorder._api.verifying import Verification as Verification
    from peckorder._api.verifying import verify as verify
    from peckorder._instances.constructions import construct as construct
    from peckorder._instances.families import generate as generate
    from peckorder._io.ballots.ballot_source import from_rankings as from_rankings
    from peckorder._io.files import read as read
    from peckorder._io.objects.callables import from_batches as from_batches
    from peckorder._io.objects.callables import from_function as from_function
    from peckorder._methods.judged.chat import ModelJudge as ModelJudge
    from peckorder._methods.judged.replies import SKIP as SKIP
    from peckorder._report.page import report as report
    from peckorder._report.plots import plot_intervals as plot_intervals
    from peckorder._report.plots import plot_matrix as plot_matrix
    from peckorder._report.plots import plot_passes as plot_passes
    from peckorder._report.side_by_side import report_groups as report_groups
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    __all__ = ["InputError", *_MODULES]

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'peckorder' has no attribute {name!r}")
        return getattr(import_module(f"peckorder.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__

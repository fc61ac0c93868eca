"""`feedback_arc_set`: a graph object's cut, as the graph's own library names its arcs."""

from typing import Any, get_args

import numpy as np

from peckorder._api.cutting.named_graph import NamedGraph
from peckorder._api.cutting.origins import edges_behind
from peckorder._api.cutting.solving import CutMethod, Search, settled
from peckorder._api.naming import ids_in_order
from peckorder._api.ranking import rank
from peckorder._core.errors import InputError
from peckorder._core.guarantees import OPTIMAL, Guarantee
from peckorder._methods.outcome import Ranking


def feedback_arc_set(graph: Any, **options: Any) -> list[Any]:
    """Arcs of small total `weight` whose removal leaves a directed graph with no cycle, loops included.

    They are the `edges` of a `cut`, which also says why each is there, and how far from the least their
    weight can be. A method that `cut` lacks gives just its order's backward arcs, though some might go back.

    Args:
        graph: A directed networkx or igraph graph.
        **options: Keywords of `rank`, except `min_games`, `require`, `first` and `last`.

    Returns:
        For networkx, (u, v), or (u, v, key) in a multigraph, ready for `remove_edges_from`. For igraph, edge
            ids, ready for `delete_edges`.

    Examples:
        >>> import networkx
        >>> graph = networkx.DiGraph()
        >>> graph.add_weighted_edges_from([("a", "b", 3), ("b", "c", 2), ("c", "a", 1)])
        >>> feedback_arc_set(graph)
        [('c', 'a')]
    """
    if not hasattr(graph, "is_directed"):
        raise InputError(f"expected a networkx or igraph graph, not a {type(graph).__name__}")
    if options.get("min_games") is not None:
        raise InputError("min_games would leave cycles among the vertices left out. Do not give it.")
    if any(options.get(keyword) is not None for keyword in ("require", "first", "last")):
        raise InputError(
            "require, first and last are for orders. For arcs that must stay, use cut(graph, keep=...)."
        )
    limit = {} if options.get("time_limit") is None else {"time_limit": options["time_limit"]}
    search = Search(options.get("method", "auto"), limit, options.get("seed", 0), options.get("threads"))
    named = NamedGraph(graph)
    result = rank(named.source, **options)
    order = ids_in_order(named.names, result.order)
    if search.method not in get_args(CutMethod):
        return edges_behind(named, np.flatnonzero(named.arcs.backward(order) | named.arcs.loops).tolist())
    ranking = Ranking(
        order,
        OPTIMAL if result.optimal else Guarantee("none"),
        lower_bound=result.lower_bound,
        stopped=result.stopped,
    )
    removal = settled(named.arcs, named.arcs.chosen([]), ranking, search, with_essential=False)
    return edges_behind(named, list(removal.cycles))

"""Lower bounds: how tight they are by default, `--gap`, `exact`, and the likely bound of `stream`."""

import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import peckorder
from benchmarks.checker import confirm, file_cost
from benchmarks.harness import FAMILIES, WORKER, Table, batches, family_name, has_data, published_costs

_PEER_SECONDS = 60
_COLUMNS = "Cost", "Bound", "Bound / cost", "Stopped", "Seconds"
_PACE_OPTIMA = {38: 741, 50: 811, 52: 811, 63: 2341, 64: 3430, 77: 1584, 78: 1215}


def _compile(settings):
    for name in ("pairwise/football.csv", "digraphs/iscas/s9234.edges", "lolib/xLOLIB/be75eec_150"):
        peckorder.rank(settings.data / name)
    peckorder.rank(peckorder.generate("uniform", 300))


def _cells(result):
    share = f"{result.lower_bound / result.cost:.4f}"
    return result.cost, result.lower_bound, share, result.stopped, f"{result.seconds:.1f}"


def default_bounds(settings):
    if not has_data(settings):
        return
    _compile(settings)
    table = Table(
        "The proved bound, with no flags",
        "One run each, with reading. The generated tournaments have 1,000 items.",
        *("Input", *_COLUMNS),
    )
    names = [
        f"pairwise/{name}" for name in ("llmfao.csv", "football.csv", "tennis2019.csv", "connectome.txt")
    ]
    names += ["preflib/00044-00000010.soc", "blotto/round1.npz", "blotto/pooled.npz"]
    names += [
        f"sparse/{name}.txt.gz"
        for name in ("Wiki-Vote", "word-assoc", "enron", "p2p-Gnutella08", "p2p-Gnutella24")
    ]
    for name in settings.size(names, names[:2]):
        table.row(Path(name).name, *_cells(peckorder.rank(settings.data / name)))
    for family in settings.size(("logistic", "voters", "uniform"), ()):
        table.row(family, *_cells(peckorder.rank(peckorder.generate(family, 1000))))


def known_costs(settings):
    if not has_data(settings):
        return
    _compile(settings)
    table = Table(
        "The proved bound on inputs with published costs, with no flags",
        "The last column counts bounds above the published cost, each of which would be an error.",
        *("Inputs", "Count", "Mean bound / cost", "Least", "Proved optimal", "Mean seconds", "Above"),
    )
    groups = {}
    for path, known in published_costs(settings):
        groups.setdefault(path.parent.name, []).append((path, known))
    for group, files in settings.size(groups, dict([*groups.items()][:2])).items():
        runs = [(peckorder.rank(path), known) for path, known in settings.size(files, files[:1])]
        shares = [result.lower_bound / result.cost if result.cost else 1 for result, _ in runs]
        table.row(
            *(group, len(runs), f"{np.mean(shares):.3f}", f"{min(shares):.3f}"),
            sum(result.optimal for result, _ in runs),
            f"{np.mean([result.seconds for result, _ in runs]):.1f}",
            sum(result.lower_bound > known for result, known in runs),
        )


def gap(settings):
    if not has_data(settings):
        return
    _compile(settings)
    table = Table("`--gap 0.05`", "With a time limit of 60 s.", "Input", *_COLUMNS)
    names = [
        "sparse/Wiki-Vote.txt.gz",
        "blotto/round1.npz",
        "lolib/xLOLIB/be75eec_150",
        "sparse/p2p-Gnutella08.txt.gz",
    ]
    for name in settings.size(names, names[:1]):
        table.row(Path(name).name, *_cells(peckorder.rank(settings.data / name, gap=0.05, time_limit=60)))


def exact_on_pace(settings):
    if not has_data(settings):
        return
    _compile(settings)
    table = Table(
        "`exact` on the exact track of PACE 2024",
        "With a time limit of 120 s. Each proved cost is checked against the published optimum.",
        *("Instance", *_COLUMNS),
    )
    for number in settings.size(_PACE_OPTIMA, [38]):
        result = peckorder.rank(settings.data / "pace2024" / f"{number}.txt.gz", "exact", time_limit=120)
        if result.optimal:
            confirm(result.cost, _PACE_OPTIMA[number])
        table.row(str(number), *_cells(result))


def exact_on_real_data(settings):
    if not has_data(settings):
        return
    _compile(settings)
    limit = settings.size(300, 2)
    table = Table("`exact` on real data", f"With a time limit of {limit} s.", "Input", *_COLUMNS)
    for name in ("preflib/00044-00000010.soc", "pairwise/football.csv", "pairwise/tennis2019.csv"):
        result = peckorder.rank(settings.data / name, "exact", time_limit=limit)
        if "tennis" not in name:  # the checker does not read that layout
            confirm(result.cost, file_cost(settings.data / name, result.order))
        table.row(Path(name).name, *_cells(result))


def exact_against_igraph(settings):
    table = Table(
        "`exact` against igraph's exact method",
        f"Total seconds on five random tournaments of each size. igraph is stopped at {_PEER_SECONDS} s.",
        *("Items", "igraph, s", "Stopped", "peckorder, s", "Times faster", "Least"),
    )
    peckorder.rank(peckorder.generate("uniform", 24), "exact")  # compiles
    for items in settings.size((20, 22), (14,)):
        theirs, ours = [], []
        for seed in range(1, 6):
            source = peckorder.generate("uniform", items, seed)
            result, peer = peckorder.rank(source, "exact"), _igraph_exact(source)
            confirm(result.optimal, True)
            confirm(result.cost, peer.get("cost", result.cost))
            theirs.append(peer["seconds"])
            ours.append(result.seconds)
        table.row(
            *(items, f"{sum(theirs):.2f}", theirs.count(_PEER_SECONDS), f"{sum(ours):.2f}"),
            *(f"{sum(theirs) / sum(ours):.0f}", f"{min(np.divide(theirs, ours)):.1f}"),
        )


def _igraph_exact(source):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "arcs"
        np.savetxt(path, np.hstack(list(batches(source))).T, "%d")
        try:
            return json.loads(subprocess.check_output([*WORKER, "igraph_exact", path], timeout=_PEER_SECONDS))
        except subprocess.TimeoutExpired:
            return {"seconds": _PEER_SECONDS}


def likely_bounds(settings):
    items = settings.size(20_000, 500)
    table = Table(
        f"The bounds of `stream`, {items:,} items",
        "Each as a share of the cost. The likely bound holds with 99% confidence.",
        *("Tournament", "Cost", "Proved", "Likely", "Seconds"),
    )
    peckorder.rank(peckorder.generate("logistic", settings.size(1500, 100)), "stream")  # compiles
    for family, noise in FAMILIES:
        result = peckorder.rank(peckorder.generate(family, items, noise=noise), "stream")
        shares = (f"{bound / result.cost:.3f}" for bound in (result.lower_bound, result.likely_lower_bound))
        table.row(family_name(family, noise), result.cost, *shares, f"{result.seconds:.1f}")

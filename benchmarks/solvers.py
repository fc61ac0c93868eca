"""In memory: `search` and `exact` against published values and peers."""

import gzip

import numpy as np

import peckorder
from benchmarks.checker import confirm, file_cost
from benchmarks.harness import Table, has_data, published_costs, timed

# Each graph's best published cost, and DreyFVS's.
_SPARSE_PEERS = [
    ("p2p-Gnutella08", 532, 405),
    ("p2p-Gnutella24", 2_277, 1_551),
    ("word-assoc", 10_013, 9_633),
    ("Wiki-Vote", 6_628, 6_095),
    ("enron", 27_761, "no answer"),
    ("Slashdot0902", 366_567, "not run"),
    ("larva-min2", 39_340, "not run"),
]


def _known(settings, prefix):
    known = published_costs(settings, prefix)
    return settings.size(known, known[:2])


def _ranked(path, method="auto", seconds=None):
    result = peckorder.rank(path, method, time_limit=seconds)
    confirm(result.cost, file_cost(path, result.order))
    return result


def _compile(settings):
    for path in ("lolib/IO/t59b11xx", "digraphs/iscas/s1423.edges", "pairwise/arena.jsonl"):
        peckorder.rank(settings.data / path, "exact")
    for family in ("uniform", "voters"):
        peckorder.rank(peckorder.generate(family, 300), time_limit=1)


def lolib(settings):
    if not has_data(settings):
        return
    _compile(settings)
    table = Table(
        "LOLIB IO, and the ski jumpers",
        "Reached means a cost at most the best known. The ski jumpers' published optimum is 377.",
        *("Run", "Inputs", "Reached", "Proved", "Longest, s"),
    )
    for method, limit in (("search", 2), ("exact", 30)):
        runs = [(_ranked(path, method, limit), best) for path, best in _known(settings, "lolib/IO/")]
        reached, proved = sum(r.cost <= best for r, best in runs), sum(r.optimal for r, _ in runs)
        longest = max(r.seconds for r, _ in runs)
        table.row(f"`{method}`, limit {limit} s", len(runs), reached, proved, f"{longest:.2f}")
    ski = peckorder.rank(settings.data / "kemeny" / "ski_jumping.txt", "exact")
    table.row(f"ski jumpers: {ski.cost}", 1, int(ski.cost == 377), int(ski.optimal), f"{ski.seconds:.2f}")


def _ratio_rows(settings, title, method, folder, prefixes):
    _compile(settings)
    table = Table(title, method, "Inputs", "Count", "Mean ratio", "Worst ratio", "Proved", "Longest, s")
    for prefix in prefixes:
        runs = [
            (_ranked(path, seconds=settings.size(10, 1)), best)
            for path, best in _known(settings, f"{folder}/{prefix}")
        ]
        ratios = [result.cost / best for result, best in runs]
        table.row(
            *(prefix.rstrip("/"), len(runs), f"{np.mean(ratios):.4f}", f"{max(ratios):.4f}"),
            *(sum(result.optimal for result, _ in runs), f"{max(result.seconds for result, _ in runs):.1f}"),
        )


def xlolib(settings):
    if has_data(settings):
        prefixes = "xLOLIB/", "xLOLIB2/be75eec_500", "Spec/atp452"
        method = "One run on each input. The best-known costs are from four-hour runs of MA-EDM."
        _ratio_rows(
            settings, "Multiples of the best-known cost, `--time-limit 10`", method, "lolib", prefixes
        )


def digraphs(settings):
    if has_data(settings):
        prefixes = "tournaments/", "de_bruijn/", "iscas/"
        method = "One run on each input, against the published optima. A run ends early once it is proved."
        _ratio_rows(settings, "Multiples of the optimum, `--time-limit 10`", method, "digraphs", prefixes)


def kemeny(settings):
    if not has_data(settings):
        return
    from corankco import BioConsert, Dataset, ScoringScheme

    path = settings.data / "preflib" / settings.size("00044-00000010.soc", "00015-00000001.soc")
    table = Table(
        f"Kemeny order of {path.name}",
        "Each program is timed on its second run, when it has nothing left to compile.",
        "Program",
        "Cost",
        "Seconds",
    )
    lines = [line.partition(":") for line in path.read_text().splitlines() if not line.startswith("#")]
    ballots = [
        [{int(item)} for item in items.split(",")] for count, _, items in lines for _ in range(int(count))
    ]
    # Ties cost a whole upset, so that the peer's score is the Kemeny score of an order.
    scheme = ScoringScheme([[0.0, 1.0, 1.0, 0.0, 1.0, 1.0], [1.0, 1.0, 0.0, 1.0, 1.0, 0.0]])
    for listed in ([[{1}, {2}, {3}], [{2}, {1}, {3}]], ballots):  # the first compiles
        dataset = Dataset.from_raw_list(listed)
        seconds, consensus = timed(BioConsert().compute_consensus_rankings, dataset, scheme, True)
    table.row("corankco's BioConsert", round(consensus.kemeny_score), f"{seconds:.1f}")
    _ranked(path)
    result = _ranked(path)
    table.row("peckorder, no flags", result.cost, f"{result.seconds:.1f}")


def _arc_file_cost(path, order):
    """The cost of an order on a compressed file of winners, losers and weights."""
    places = {label: place for place, label in enumerate(order)}
    confirm(len(order), len(places))
    with gzip.open(path, "rt") as lines:
        return sum(int(weight) for u, v, weight in map(str.split, lines) if places[v] < places[u])


def thin_graphs(settings):
    if not has_data(settings):
        return
    _compile(settings)
    limit = settings.size(10, 1)
    table = Table(
        "Sparse graphs",
        "Costs without self-loops, one run each. The published values are Xiong et al.'s, or for the larva "
        "flywire-mfas's. DreyFVS, of PACE 2022, had 10 s of one core on the line graph, in its own run. "
        "Seconds include reading, the bound and the choice among equally cheap orders.",
        *("Input", "Best published", "DreyFVS", "No flags", "Seconds", f"`--time-limit {limit}`", "Bound"),
    )
    for name, published, dreyfvs in settings.size(_SPARSE_PEERS, _SPARSE_PEERS[:1]):
        path = settings.data / "sparse" / f"{name}.txt.gz"
        default, longer = peckorder.rank(path), peckorder.rank(path, time_limit=limit)
        for result in (default, longer):
            confirm(result.cost, _arc_file_cost(path, result.order))
        table.row(
            name, published, dreyfvs, default.cost, f"{default.seconds:.1f}", longer.cost, longer.lower_bound
        )


def sparse_stream(settings):
    if not has_data(settings):
        return
    caps = (4, 8, 20, 40)
    table = Table(
        "`stream` on sparse graphs",
        "Its cost as a multiple of that of `search` with no flags. The default is 4 passes.",
        *("Input", "Items", *(f"{cap} passes" for cap in caps)),
    )
    for name, _, _ in settings.size(_SPARSE_PEERS, _SPARSE_PEERS[1:2]):
        path = settings.data / "sparse" / f"{name}.txt.gz"
        searched, ratios = peckorder.rank(path), []
        for cap in caps:
            result = peckorder.rank(path, "stream", cap)
            ratios.append(confirm(result.cost, _arc_file_cost(path, result.order)) / searched.cost)
        table.row(name, searched.items, *(f"{ratio:.2f}" for ratio in ratios))

"""The main job: quality on real data, the `stream` ranker, its memory, and speed on CSV."""

import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

import peckorder
from benchmarks.checker import Margins, batches_cost, confirm, file_cost
from benchmarks.harness import (
    PECKORDER,
    WORKER,
    CountedInput,
    Table,
    batches,
    fitted_exponent,
    has_data,
    run_process,
)
from benchmarks.inputs import streamed_inputs

# Recorded costs: the best peer, its cost, and ten seconds of iterated insertion search.
COSTS_TO_BEAT = {
    "pairwise/llmfao.csv": ("evalica", 1_590, 1_438),
    "pairwise/arena.jsonl": ("evalica", 4_688, 4_672),
    "pairwise/football.csv": ("igraph", 11_249, 9_730),
    "pairwise/connectome.txt": ("igraph", 108_021, 59_446),
    "preflib/00015-00000001.soc": ("corankco", 14_469, 14_459),
    "preflib/00044-00000010.soc": ("corankco", 200_330, 200_220),
    "blotto/round1.npz": ("net wins", 188_780, 146_673),
    "blotto/pooled.npz": ("net wins", 2_610_493, 2_071_308),
}


def real(settings):
    if not has_data(settings):
        return
    table = Table(
        "Real data, no flags",
        "The whole process. The peers' costs and the reference, ten seconds of iterated insertion "
        "search, are quoted.",
        *("Input", "Items", "Cost", "Best peer", "Reference", "Ratio", "Seconds"),
    )
    for name, (peer, peer_cost, reference) in COSTS_TO_BEAT.items():
        path = settings.data / name
        run = run_process(*PECKORDER, "rank", path, "--json", *settings.size((), ("--time-limit", 0.3)))
        cost = confirm(run.result["cost"], file_cost(path, run.result["order"]))
        table.row(
            *(path.name, run.result["items"], cost, f"{peer_cost:,} ({peer})", reference),
            *(f"{cost / reference:.4f}", f"{run.seconds:.1f}"),
        )


def stream(settings):
    table = Table(
        "`stream` in 4 passes",
        "With 2 KB an item. The ratio is to insertion search on the whole matrix, and the source "
        "counts its reads.",
        *("Input", "Items", "Cost", "Ratio", "Bytes per item", "Passes", "Reads", "Seconds"),
    )
    for name, items, read in streamed_inputs(settings, *settings.size((6_000, 20_000), (1_000,))):
        counted = CountedInput(read, items)
        result = peckorder.rank(counted.source, method="stream", passes=4, memory=2_000 * items)
        margins = Margins(read(), items)
        ratio = confirm(result.cost, margins.cost(result.order)) / margins.insertion_cost()
        del margins  # 400 MB at the largest size
        table.row(
            *(name, items, result.cost, f"{ratio:.4f}", result.state_bytes // items),
            *(result.passes, counted.reads, f"{result.seconds:.1f}"),
        )


def stream_memory(settings):
    table = Table(
        "Memory of `stream`, from batches",
        "The state that is reported, beside the peak of the whole process.",
        *("Items", "Comparisons", "State bytes", "Bytes per item", "Process MB", "Seconds"),
    )
    sizes, states = settings.size((2_000, 6_000, 20_000), (1_000, 2_000)), []
    for items in sizes:
        run = run_process(*WORKER, "stream", items)
        result = run.result
        confirm(result["passes"], result["reads"])
        confirm(
            result["cost"], batches_cost(batches(peckorder.generate("flips", items)), result["order"], items)
        )
        states.append(result["state_bytes"])
        table.row(
            *(items, result["comparisons"], states[-1], states[-1] // items),
            *(f"{run.megabytes:.0f}", f"{run.seconds:.1f}"),
        )
    exponent = fitted_exponent(sizes, states)
    table.row("Fitted exponent", "2.00", f"{exponent:.2f}", "", "", "")


def csv(settings):
    items = settings.size(5_000, 400)
    source = peckorder.generate("flips", items)
    table = Table(
        f"A tournament of {items:,} items as CSV, whole process",
        "The peer reads the file with pandas, and orders it with igraph's heuristic of Eades, Lin and Smyth.",
        *("Program", "Seconds", "Peak MB", "Cost"),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "tournament.csv"
        _write_csv(peckorder.generate("flips", 300), path)
        run_process(*PECKORDER, "rank", path, "--json")  # compiles
        _write_csv(source, path)
        peer = run_process(*WORKER, "eades", path)
        peer_cost = batches_cost(batches(source), peer.result["order"], items)
        table.row("pandas and igraph", f"{peer.seconds:.1f}", f"{peer.megabytes:.0f}", peer_cost)
        for flags in ((), ("--method", "stream")):
            run = run_process(*PECKORDER, "rank", path, "--json", *flags)
            order = [int(label) for label in run.result["order"]]
            cost = confirm(run.result["cost"], batches_cost(batches(source), order, items))
            speed, share = peer.seconds / run.seconds, run.megabytes / peer.megabytes
            table.row(
                f"`{' '.join(('peckorder rank', *flags))}`",
                *(
                    f"{run.seconds:.1f} ({speed:.1f} times faster)",
                    f"{run.megabytes:.0f} ({share:.0%})",
                    cost,
                ),
            )


def _write_csv(source, path):
    schema = pa.schema({"winner": pa.int32(), "loser": pa.int32()})
    with pyarrow.csv.CSVWriter(path, schema) as writer:
        for batch in batches(source):
            writer.write(pa.record_batch(list(batch), schema=schema))

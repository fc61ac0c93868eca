"""Jobs measured as whole processes: `python -m benchmarks.workers JOB ARGUMENT` prints one JSON object.

Each imports only its own libraries, so that neither side pays for the other's.
"""

import json
import sys


def stream(items):
    import peckorder
    from benchmarks.harness import CountedInput

    counted = CountedInput.of(peckorder.generate("flips", int(items)))
    return peckorder.rank(counted.source, method="stream", passes=4).to_dict() | {"reads": counted.reads}


def billions(argument):
    """Four passes over a family on demand, or over a packed file. Mapped pages are left out of the memory."""
    import threading
    import time

    import peckorder
    from benchmarks.harness import PassTimer

    family, _, items = argument.partition(":")
    source, peak = peckorder.generate(family, int(items)) if items else argument, [0]

    def watch():
        while True:
            with open("/proc/self/status") as status:
                peak[0] = max(
                    peak[0], *(int(line.split()[1]) for line in status if line.startswith("RssAnon"))
                )
            time.sleep(0.02)

    threading.Thread(target=watch, daemon=True).start()
    with PassTimer() as timer:
        result = peckorder.rank(source, "stream", 4)
    return result.to_dict() | {"in_passes": sum(timer.seconds), "megabytes": peak[0] * 1024 / 1e6}


def igraph_exact(path):
    import time

    import igraph

    graph = igraph.Graph.Read_Edgelist(path)
    started = time.perf_counter()
    cost = len(graph.feedback_arc_set(method="ip"))
    return {"cost": cost, "seconds": time.perf_counter() - started}


def eades(path):
    import igraph
    import pandas as pd

    graph = igraph.Graph.DataFrame(pd.read_csv(path), directed=True, use_vids=True)
    graph.delete_edges(graph.feedback_arc_set(method="eades"))
    return {"order": graph.topological_sorting()}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](sys.argv[2])))

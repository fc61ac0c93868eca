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


def eades(path):
    import igraph
    import pandas as pd

    graph = igraph.Graph.DataFrame(pd.read_csv(path), directed=True, use_vids=True)
    graph.delete_edges(graph.feedback_arc_set(method="eades"))
    return {"order": graph.topological_sorting()}


if __name__ == "__main__":
    print(json.dumps({"stream": stream, "eades": eades}[sys.argv[1]](sys.argv[2])))

"""DIMACS graphs: a problem line `p sp nodes arcs`, and then a line `a tail head weight` for each arc."""

from peckorder._core.errors import InputError
from peckorder._io.graphs.arc_source import GraphSource, refuse_undirected
from peckorder._io.graphs.numbered import ArcLines, check_promise, declared_sizes, filled_lines, node_numbers
from peckorder._io.options import BadRows, Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

# Lines that describe nodes, their geometry or the generator.
_NOT_ARCS = ("n", "v", "d", "x")


def read_dimacs(file: InputFile, options: Options) -> Source:
    name, lines, bad = file.name, filled_lines(file, "c"), BadRows(options.skip_bad_rows)
    number, words = next(lines, (1, [""]))
    if words[0] != "p" or len(words) < 3:
        raise InputError(f"{name}, line {number}: expected DIMACS's problem line, such as 'p sp 4 6'.")
    nodes, promised = declared_sizes(words[-2:], 2, f"{name}, line {number}", "p sp 4 6")
    if words[1] in ("edge", "edges", "col", "tw", "td", "cep"):
        refuse_undirected(name)
    # A minimum-cost flow problem gives an arc's lower bound, capacity and cost.
    weight_field = 4 if words[1] == "min" else 3
    arcs, widths = ArcLines(name, nodes, bad), set()
    for number, words in lines:
        if words[0] == "a":
            widths.add(len(words))
            arcs.add(number, words[1:3] + (words[weight_field : weight_field + 1] or ["1"]))
        elif words[0] == "e":
            refuse_undirected(name)
        elif words[0] not in _NOT_ARCS:
            bad.reject(f"{name}, line {number:,}: not an arc", "Write it like 'a 1 2 5'.")
    rows = arcs.rows()
    if not bad.count:
        check_promise(name, promised, arcs.count, "arcs")
        if min(widths, default=0) <= weight_field < max(widths, default=0):
            raise InputError(f"{name}: only some of the arcs have a weight. Check that the file is whole.")
    labels = node_numbers(name, nodes, 2 * arcs.count)
    source = GraphSource(name, "DIMACS", labels, rows, reverse=options.reverse, bad=bad)
    if max(widths, default=0) > 4:
        taken = "the capacity" if weight_field == 4 else "the first"
        source.description.warnings.append(f"{name}: arcs have several numbers; {taken} is the weight")
    return source

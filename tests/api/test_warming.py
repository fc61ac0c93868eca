"""The inputs of `peckorder warm`. Ranking them all takes minutes, so a benchmark checks what they compile."""

from unittest.mock import Mock

import peckorder
from peckorder._api.opening import open_runner
from peckorder._api.warming import warming_inputs
from peckorder._bounds import cuts
from peckorder._core.compiling import compiling_everything
from peckorder._graph import free_moves
from peckorder._methods.memory import tiny
from peckorder._methods.memory.loading import held_as_matrix
from peckorder._passes.census import take_census


def test_each_type_of_margin_comes_both_dense_and_sparse(tmp_path):
    inputs = warming_inputs(tmp_path)
    censuses = [take_census(open_runner(make())) for title, make in inputs.items() if "graph" not in title]
    assert {(held_as_matrix(census), census.counter_type().name) for census in censuses} == {
        (dense, name) for dense in (True, False) for name in ("int16", "int32", "float64")
    }


def test_the_inputs_reach_the_kernels_that_few_runs_need(tmp_path, monkeypatch):
    inputs, called = warming_inputs(tmp_path), set()
    for module, name in ((cuts, "_eliminate"), (tiny, "_settle"), (free_moves, "_free_walk")):
        kernel = getattr(module, name)
        # An interpreted kernel is called through `py_func`, which leaves no trace here.
        spy = Mock(side_effect=lambda *arguments, k=kernel, n=name: called.add(n) or k(*arguments))
        spy.py_func = kernel.py_func
        monkeypatch.setattr(module, name, spy)
    with compiling_everything():
        for title in ("a graph whose bound needs cuts", "a few items", "very uneven weights"):
            peckorder.rank(inputs[title]())
    assert called == {"_eliminate", "_settle", "_free_walk"}

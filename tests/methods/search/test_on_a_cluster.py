"""The large search on a real Dask cluster, on loopback, gives the order that it gives on one machine."""

import os
import signal
import threading
import time

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import peckorder
from peckorder._api.opening import open_runner
from peckorder._cli.cluster_flags import dask_client
from peckorder._core.clock import NEVER
from peckorder._graph import sharded, sharded_components
from peckorder._graph.components import strong_components
from peckorder._graph.reductions import net_margins
from peckorder._graph.shuffling import shuffled
from peckorder._methods.search import large, loading, schedule, splitting, sweeps
from peckorder._passes import keepers
from peckorder._passes.run import Run
from peckorder._ratings import tie_breaking
from tests.helpers.leagues import Watcher, games_of, in_batches

pytest.importorskip("distributed")
ITEMS = 2_000
LEAGUE = games_of(peckorder.generate("league", ITEMS, rows=70_000))
# Beside the league: a ring, a tangle of 40 items, and a chain that hangs from the league.
_RING, _CHAIN = ITEMS + np.arange(3), np.append(0, ITEMS + 43 + np.arange(20))
_TANGLE = ITEMS + 3 + np.random.default_rng(0).integers(40, size=(2, 150))
GAMES = np.hstack([LEAGUE, [_RING, np.roll(_RING, 1)], _TANGLE, [_CHAIN[:-1], _CHAIN[1:]]])
ALL_ITEMS = ITEMS + 63


@pytest.fixture(scope="module")
def client():
    with dask_client(None, 2) as started:
        yield started


@pytest.fixture(autouse=True)
def _small_counts_as_large(monkeypatch):
    monkeypatch.setattr(splitting, "LARGE_PAIRS", 20_000)
    monkeypatch.setattr(loading, "MOST_REDUCED_PAIRS", 0)
    monkeypatch.setattr(sweeps, "_BLOCK_ENTRIES", (1 << 13, 1 << 18))
    monkeypatch.setattr(schedule, "_WORK", 1e6)
    monkeypatch.setattr(large, "_DEFAULT_SWEEPS", 10)
    monkeypatch.setattr(large, "_RELAXATION_STEPS", 6)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("league") / "games.parquet"
    pq.write_table(pa.table([*GAMES], ["winner", "loser"]), path, row_group_size=20_000)
    return path


def outcome(result):
    return result.order, result.cost, result.method, result.details["sweeps"], result.other_orders_as_good


@pytest.mark.parametrize(
    "options",
    [{}, {"memory": "900KB"}, {"require": [(5, 6), (6, 1500), (2001, 3)], "first": [7], "min_games": 2}],
    ids=["in memory", "on disk", "required"],
)
def test_the_order_is_that_of_one_machine(client, table, options):
    there, here = (peckorder.rank(table, client=where, **options) for where in (client, None))
    assert outcome(there) == outcome(here) and there.passes == here.passes
    assert 0 < there.lower_bound < there.cost
    assert ("disk_bytes" in there.details) == ("memory" in options)


def test_weighted_rows_from_the_callers_code_are_read_twice(client):
    weights = np.random.default_rng(0).integers(1, 9, GAMES.shape[1])
    source = in_batches((*GAMES, weights), ALL_ITEMS, batches=3)
    there = peckorder.rank(source, client=client)
    assert outcome(there) == outcome(peckorder.rank(source)) and there.passes == 2


def test_the_client_gets_only_the_rows_of_small_components(client, table, monkeypatch):
    call, entries = keepers.Kept.call, []

    def counted(kept, function, *arguments):
        outcomes = call(kept, function, *arguments)
        entries.extend(len(rows[1]) for rows in outcomes if function is sharded._subset)
        return outcomes

    monkeypatch.setattr(keepers.Kept, "call", counted)
    monkeypatch.setattr(tie_breaking, "_CROWDED", tie_breaking._CROWDED_IF_LARGE)
    peckorder.rank(table, client=client, memory="2MB")
    assert 0 < sum(entries) < LEAGUE.size / 8  # one shard shows that the margins have no common divisor


def ladder(random):
    lower = random.integers(1500, size=6000)
    return np.where(random.random(6000) < 0.9, [lower, lower + 1 + lower % 3], [lower + 1, lower])


GRAPHS = {
    "acyclic": lambda random: np.sort(random.integers(2000, size=(2, 30_000)), axis=0),
    "thin": lambda random: random.integers(2000, size=(2, 2600)),
    "ladder": ladder,
}


@pytest.mark.parametrize("graph", GRAPHS)
def test_margins_and_strong_components_are_those_of_one_machine(client, graph):
    random = np.random.default_rng(0)
    tails, heads = random.permutation(2000)[GRAPHS[graph](random)]
    run = Run(open_runner(in_batches((tails, heads), 2000), client=client))
    run.census()
    there, smaller = shuffled(run.runner, 2000, np.dtype(np.int16), True, 1e6, on_disk=False)
    arcs = tails != heads
    here, expected = net_margins(2000, tails[arcs], heads[arcs], np.ones(arcs.sum()))
    assert smaller == expected and np.array_equal(there.matrix(), here.matrix())
    found = sharded_components.sharded_components(there, NEVER)
    assert all(map(np.array_equal, found, strong_components(here)))


def test_a_task_on_a_copy_hears_the_clients_stop(client, table):
    def wait_for(copy, stop):
        end = time.monotonic() + 20
        while not stop[0] and time.monotonic() < end:
            time.sleep(0.01)
        return copy.items, bool(stop[0])

    run = Run(open_runner(table, client=client))
    margins, _ = shuffled(run.runner, run.census().items, np.dtype(np.float64), True, 1e9, False)
    stop = np.zeros(1, np.bool_)
    threading.Timer(0.5, stop.fill, [True]).start()
    assert margins.on_copy(np.arange(50), wait_for, stop) == (50, True)


def test_local_workers_do_not_get_the_terminals_ctrl_c(client):
    assert os.getpgrp() not in client.run(os.getpgrp).values()


def test_a_worker_that_dies_or_joins_in_mid_search_changes_nothing(client, table, monkeypatch):
    appoint, crews = keepers.Kept._appoint, []
    monkeypatch.setattr(
        keepers.Kept, "_appoint", lambda kept: (appoint(kept), crews.append(set(kept._workers)))
    )
    client.wait_for_workers(2)
    victim, process = client.run(os.getpid).popitem()

    def kill_one():
        os.kill(process, signal.SIGKILL)  # its nanny starts another, at a new address

    def wait_for_the_next():
        while len(set(client.nthreads()) - {victim}) < 2:
            time.sleep(0.1)
        time.sleep(keepers._ROLL_CALL_SECONDS)

    watcher = Watcher({0.05: kill_one, 0.5: wait_for_the_next})
    assert outcome(peckorder.rank(table, client=client, progress=watcher)) == outcome(peckorder.rank(table))
    assert not watcher.actions and victim in crews[0] and victim not in crews[-1] and len(crews[-1]) == 2

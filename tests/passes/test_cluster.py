"""A real Dask scheduler and two worker processes, on loopback, give the local results."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import peckorder
from peckorder._cli.cluster_flags import dask_client
from tests.helpers.tournaments import matrix_of

dask_frames = pytest.importorskip("dask.dataframe")
WINS = matrix_of("logistic", 200, noise=0.01)
CALLS = {
    "stream": lambda data, **options: peckorder.rank(data, "stream", 3, **options),
    "ptas": lambda data, **options: peckorder.rank(data, "ptas", 3, epsilon=0.5, **options),
    "path": lambda data, **options: peckorder.hamiltonian_path(data, 3, **options),
    "components": lambda data, **options: peckorder.components(data, **options),
}


@pytest.fixture(scope="module")
def client():
    with dask_client(None, 2) as started:
        assert started.scheduler.address.startswith("tcp://127.0.0.1:")
        yield started


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    rows = np.char.add("item ", np.argwhere(WINS).astype(str))
    table = pa.table({"winner": rows[:, 0], "loser": rows[:, 1]})
    pq.write_table(table, folder / "rows.parquet", row_group_size=3000)
    for number, piece in enumerate(np.array_split(rows, 3)):
        np.savetxt(folder / f"{number}.csv", piece, "%s", ",", header="winner,loser", comments="")
    peckorder.convert(peckorder.generate("voters", 1500), folder / "votes.peck")
    return {
        "packed": folder / "votes.peck",
        "row groups": folder / "rows.parquet",
        "files": sorted(folder.glob("*.csv")),
        "dask frame": dask_frames.from_pandas(table.to_pandas(), npartitions=4),
        "generated": peckorder.generate("blocks", 1100),
        "pairs": [tuple(row) for row in rows.tolist()],
    }


def comparable(result):
    return result.to_dict() | {"seconds": 0, "state_bytes": 0}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("name", ["packed", "row groups", "files", "dask frame", "generated", "pairs"])
def test_the_same_result_as_a_local_run(client, inputs, name, call):
    assert comparable(CALLS[call](inputs[name], client=client)) == comparable(CALLS[call](inputs[name]))


@pytest.mark.parametrize("method", ["search", "kwiksort", "one-pass", "additive"])
def test_other_methods_and_a_local_pass_afterwards(client, inputs, method):
    source = peckorder.read(inputs["row groups"])
    result = peckorder.rank(source, method, client=client)
    assert result.order == peckorder.rank(inputs["row groups"], method).order
    assert peckorder.score(source, result.order) == result.cost


@pytest.mark.parametrize("options", [{"method": "bradley-terry"}, {}, {"min_games": 28, "ratings": True}])
def test_ties_reach_the_ratings(client, tmp_path, options):
    sides, outcomes = np.random.default_rng(0).integers(20, size=(2, 300)), ["left", "right", "tie"] * 100
    pq.write_table(
        pa.table([*sides, outcomes], ["left", "right", "winner"]), tmp_path / "t.parquet", row_group_size=70
    )
    there, here = (
        peckorder.rank(tmp_path / "t.parquet", client=where, **options) for where in (client, None)
    )
    assert (there.order, there.ratings, there.excluded) == (here.order, here.ratings, here.excluded)
    assert there.to_frame(record=True).equals(here.to_frame(record=True)) and there.ties == 100


@pytest.mark.parametrize("call", CALLS)
def test_a_worker_killed_during_a_pass_changes_nothing(client, tmp_path, call):
    strength, own, marker = np.random.default_rng(0).random(1100), os.getpid(), str(tmp_path / "killed")

    def beats(u, v):
        if os.getpid() != own and v.max() > 1000 and not os.path.exists(marker):
            os.close(os.open(marker, os.O_CREAT))
            os.kill(os.getpid(), signal.SIGKILL)
        return (strength[u] > strength[v]) ^ ((u * v) % 97 == 1)

    client.wait_for_workers(2)
    source = peckorder.from_function(beats, 1100)
    assert comparable(CALLS[call](source, client=client)) == comparable(CALLS[call](source))
    assert os.path.exists(marker)


def test_a_frame_that_lives_on_the_workers(client, inputs):
    frame = client.persist(inputs["dask frame"].shuffle("loser", shuffle_method="tasks"))
    assert (
        peckorder.rank(frame, "stream", client=client).order
        == peckorder.rank(inputs["files"], "stream").order
    )


def test_the_client_reads_no_rows(client):
    own = os.getpid()

    def batches():
        assert os.getpid() != own
        return [(np.array([2, 1]), np.array([1, 0]))]

    assert peckorder.rank(peckorder.from_batches(batches, 3), "stream", client=client).order == [2, 1, 0]


def test_errors_name_their_row_and_their_cause(client, tmp_path):
    pq.write_table(
        pa.table({"winner": list("abcd"), "loser": ["b", "c", "d", ""]}), tmp_path / "t", row_group_size=2
    )
    with pytest.raises(peckorder.InputError, match="row 4"):
        peckorder.rank(tmp_path / "t", client=client)
    with pytest.raises(peckorder.InputError, match="cannot be sent"):
        peckorder.rank((row for row in [("a", "b")]), client=client)
    with pytest.raises(peckorder.InputError, match="client must be"):
        peckorder.rank([("a", "b")], client="tcp://127.0.0.1:1")


@pytest.mark.parametrize("flag", ["--scheduler", "--workers"])
def test_the_command_line(client, inputs, flag):
    value = client.scheduler.address if flag == "--scheduler" else "2"
    line = [
        sys.executable,
        "-m",
        "peckorder",
        "rank",
        inputs["packed"],
        "--method",
        "wins",
        "--json",
        flag,
        value,
    ]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["order"] == peckorder.rank(inputs["packed"], "wins").order
    assert "Traceback" not in done.stderr


def test_a_large_text_is_shared_and_its_faults_are_placed(client, tmp_path):
    half, path = f"a,b,{'x' * 5000}\n" * 900, tmp_path / "large.csv"

    def ranked(middle, last):
        path.write_text(f"winner,loser,remark\n{half}{middle}{half}{last}")
        assert len(peckorder.read(path).pieces(2)) == 2
        return peckorder.rank(path, "wins", client=client)

    assert ranked("b,c,\n", "c,d,").comparisons == 1802
    with pytest.raises(peckorder.InputError, match="row 1803: 'loser' is empty"):
        ranked("b,c,\n", "c,,")
    half = "a,b,\n"
    assert ranked('b,c,"' + f"e,f,{'x' * 5000}\n" * 1800 + '"\n', "").order == ["a", "b", "c"]

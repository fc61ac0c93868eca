"""What was released keeps working, and the interface explains itself to people and to type checkers."""

import doctest
import functools
import json
import subprocess
import sys
from typing import get_args

import pytest

import peckorder
from peckorder._core.option_names import option, spelt_as_flags
from peckorder._methods.catalogue import METHODS, OPTIONS, MethodName
from tests.helpers import interface
from tests.helpers.places import ROOT, STORED

RELEASES = {path.stem: json.loads(path.read_text()) for path in sorted(STORED.glob("interface-*.json"))}
# Most lines are the same in every release.
output_of = functools.cache(interface.output_of)


def released(part):
    """Each name in that part of each release's interface, and what it was."""
    cases = [(release, *case) for release, parts in RELEASES.items() for case in parts[part].items()]
    return pytest.mark.parametrize(
        ("name", "before"),
        [pytest.param(name, before, id=f"{release} {name}") for release, name, before in cases],
    )


@released("signatures")
def test_released_calls_still_bind(name, before):
    now = interface.signatures()[name]
    positional = [parameter for parameter in before if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert all(parameter in now for parameter in before)
    added = [parameter for parameter in now if parameter not in before]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


@released("flags")
def test_released_flags_remain(name, before):
    assert before.items() <= interface.flags()[name].items()


@released("json")
def test_released_json_keys_remain(name, before):
    assert set(before) <= interface.keys_of(json.loads(output_of(name)))


@released("piped")
def test_piped_output_is_as_released(name, before):
    assert output_of(name) == before


def test_the_version():
    assert interface.output_of("--version") == f"peckorder {peckorder.__version__}\n"


def test_mypy_rejects_misspelt_names_and_methods(tmp_path):
    pytest.importorskip("mypy")
    calls = ['rank([], method="search")', "rnak([])", 'rank([], method="serach")']
    (tmp_path / "user.py").write_text("import peckorder\n" + "".join(f"peckorder.{call}\n" for call in calls))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "user.py"]
    told = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert [line.split(":")[1] for line in told.splitlines() if ": error:" in line] == ["3", "4"], told


def test_the_types_and_the_signature_follow_the_table_of_methods():
    assert get_args(MethodName) == ("auto", *METHODS)
    assert set(OPTIONS) <= {name for name, _, _ in interface.signatures()["rank"]}


def test_an_option_is_named_as_the_caller_knows_it():
    with pytest.raises(peckorder.InputError, match="Give passes=2, or use method='wins'"):
        peckorder.rank([("a", "b")], "search", 1)
    with pytest.raises(subprocess.CalledProcessError) as refusal:
        interface.output_of("rank --method search --passes 1")
    assert "Give --passes 2, or use --method wins" in refusal.value.stderr
    with spelt_as_flags():
        assert option("sides", ("home team", "b")) == "--sides 'home team' b"


@pytest.mark.parametrize("name", [name for name in peckorder.__all__ if name.islower()] + ["Result"])
def test_every_function_has_an_example_that_runs(name):
    found, runner = getattr(peckorder, name), doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(found, extraglobs={"peckorder": peckorder}):
        runner.run(test)
    assert runner.tries and not runner.failures

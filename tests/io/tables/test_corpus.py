"""Every layout of the corpus is read rightly: at once if a release did so, or else by a suggested command."""

import json
import re
from pathlib import Path

import pytest

import peckorder
from tests.helpers.reading import save, totals
from tests.io.tables.corpus import CORPUS

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())
# Their first rows could be comparisons, or their cells weights. They are read so, with a warning.
WARNED = ["pecker,pecked", "no header, outcomes"]


def suggested(message):
    return [eval(line.strip()) for line in message.split("\n") if line.startswith("  peckorder.read(")]


@pytest.mark.parametrize("name", [name for name in CORPUS if "right" in RELEASED.get(name, {}).values()])
def test_what_a_release_read_rightly_reads_the_same(tmp_path, name):
    text, expected, keywords = CORPUS[name]
    assert totals(peckorder.read(save(tmp_path, text), **keywords)) == expected


@pytest.mark.parametrize("name", [name for name in CORPUS if "right" not in RELEASED.get(name, {}).values()])
def test_the_others_are_read_rightly_or_told_how(tmp_path, name):
    text, expected, keywords = CORPUS[name]
    try:
        source = peckorder.read(save(tmp_path, text), **keywords)
    except peckorder.InputError as refusal:
        sources, previews = suggested(str(refusal)), re.findall(r"# .*in the first rows: (.*)", str(refusal))
        assert expected in [totals(source) for source in sources]
        for source, preview in zip(sources, previews, strict=True):
            items, winner, loser = re.fullmatch(r"(\d+) items, and '(.*)' beats '(.*)'", preview).groups()
            assert (winner, loser) in totals(source) and len(source.labels) == int(items)
    else:
        assert (totals(source) == expected) != (name in WARNED)
        assert source.description.warnings or name not in WARNED

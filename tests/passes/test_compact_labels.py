"""Labels held in an array behave as the list does."""

import numpy as np
import pytest

from peckorder._passes import compact_labels
from peckorder._passes.compact_labels import CompactLabels, labels_at
from peckorder._passes.spool import sort_compactly, sort_labels


@pytest.mark.parametrize(
    ("labels", "compact"),
    [
        ([3, -1, 10, 2, 7], True),
        ([2**40, -1, 10], True),
        (["b", "\U0001f600", "\uff5e", "é", "a\0", "a", "Z"], True),
        ([2**70, 1, 2], False),
        (["\ud800", "a", "b"], False),
        ([1, "a", 2], False),
        ([True, 2, 3], False),
    ],
)
def test_the_same_labels_in_the_same_order(monkeypatch, labels, compact):
    monkeypatch.setattr(compact_labels, "_LEAST_LABELS", 3)
    monkeypatch.setattr(compact_labels, "_CHUNK", 2)
    (held, places), (listed, expected) = sort_compactly(labels), sort_labels(labels)
    assert isinstance(held, CompactLabels) == compact and np.array_equal(places, expected)
    assert repr(list(held)) == repr(listed) == repr([held[item] for item in np.arange(len(held))])
    assert repr(labels_at(held, places)) == repr(labels)

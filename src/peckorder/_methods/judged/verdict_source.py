"""A judge's verdicts as an input like any other, so that they are scored, bounded and rated as usual."""

from collections.abc import Iterator

import numpy as np

from peckorder._methods.answer_cache import Answers
from peckorder._passes.source import Batch, Description, Source, Ties


class AnswerSource(Source):
    """A probability p is p of a win for one item and 1 - p for the other, as it is in the log."""

    def __init__(self, answers: Answers) -> None:
        low, high, margins = answers.pairs()
        tied = margins == 0
        self._ties = Ties(low[tied], high[tied])
        low, high, margins = low[~tied], high[~tied], margins[~tied]
        shares = np.concatenate([1 + margins, 1 - margins]) / 2
        won = shares > 0
        self._wins = Batch(np.concatenate([low, high])[won], np.concatenate([high, low])[won], shares[won])
        self.labels = range(answers.items)
        self.description = Description("a judge's answers", ties=int(tied.sum()), comparisons=len(margins))

    def parts(self) -> Iterator[Batch]:
        yield self._wins

    def ties(self) -> Iterator[Batch]:
        yield self._ties

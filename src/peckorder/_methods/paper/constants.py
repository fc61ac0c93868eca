"""The scheme's constants: as printed, with hidden factors of 1, or sized so that sampling saves memory."""

import math
from dataclasses import dataclass, replace

from peckorder._core.errors import InputError
from peckorder._core.guarantees import SORTED_BY_WINS, Guarantee
from peckorder._core.option_names import option

DEFAULT_EPSILON = 0.1
LEAST_SAMPLES = 6
_BATCH_SHARE = 0.02

# What is left of the theorem with other constants: if every arc was stored, and if they were sampled.
ONLY_BY_WINS = replace(SORTED_BY_WINS, caveat="1 + epsilon is not proved")
TOO_FEW_SAMPLES = Guarantee("none", caveat="the samples are far fewer than the proof needs")


@dataclass(frozen=True)
class Constants:
    preset: str
    epsilon: float
    log_n: float
    # Partners held for each item in one pass. A block no larger than this is stored whole.
    samples: int
    # Independent sample sets for each depth of the recursion; with 1, one set is reused throughout a pass.
    sets: int
    # The most times that moves are looked for in one block.
    rounds: int
    # The share of a block that may move at once.
    batch_share: float
    # Standard errors by which a sampled gain must exceed 0.
    significance: float
    # Blocks up to this size are solved exactly.
    leaf: int
    # The additive step may cost this many times N² more than the optimum.
    accuracy: float
    # Whether dense blocks get the additive step.
    additive: bool = True

    @property
    def threshold(self) -> float:
        """A move must gain this much for each place it passes, and pass this share of its block."""
        return self.epsilon / self.log_n


def choose_constants(
    preset: str, epsilon: float, items: int, spread: float, sample_sets: int | None = None
) -> Constants:
    """`spread` is the factor by which one pass shrinks blocks: n^(1/P), n^(1 - gamma), or a constant."""
    log_n = math.log2(max(2, items))
    if preset == "practical":
        samples = max(LEAST_SAMPLES, math.ceil(min(items, 3 * spread / epsilon)))
        sets = sample_sets or 1
        # Each batch uses up a fresh set, so with few sets batches must be large for all moves to be tried.
        share = _BATCH_SHARE if sets == 1 else max(_BATCH_SHARE, 1 / (sets - 1))
        return Constants(
            preset,
            epsilon,
            log_n,
            samples,
            sets,
            rounds=5,
            batch_share=share,
            significance=1.5,
            leaf=10,
            accuracy=epsilon,
        )
    if sample_sets is not None:
        raise InputError(
            f"{option('preset', 'paper')} fixes the sample sets. Leave out {option('sample_sets')}."
        )
    # Capped where any block would be stored whole, which also keeps the powers finite.
    ratio = min(log_n / epsilon, 1e6)
    leaf = max(2, int(log_n / math.log2(max(2, log_n))))
    sets = math.ceil(ratio**6)
    samples = max(LEAST_SAMPLES, math.ceil(min(items, spread * ratio**11)))
    return Constants(
        preset,
        epsilon,
        log_n,
        samples,
        sets,
        rounds=sets,
        batch_share=ratio**-2 / 8,
        significance=0.0,
        leaf=leaf,
        accuracy=epsilon**3,
    )

"""The Markov chain of failing inverters, solved with sparse matrices.

A state is the number of inverters that have failed. With no limit on crews, one repair restores
them all, as in the thesis. With a limit, each crew repairs one inverter at a time.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from feedin.model.tracing import Num

STEPS_A_YEAR = 64


@dataclass(frozen=True)
class MarkovChain:
    """A plant's inverters and crews. Each rate is for one inverter or one crew, a year."""

    inverters: int
    failure_rate: float
    repair_rate: float
    crews: int | None = None

    def rates(self) -> tuple[Num, Num]:
        """Return the yearly rates out of each state, by a failure and by a repair (eq. 1)."""
        failed = np.arange(self.inverters + 1)
        return (
            (self.inverters - failed) * self.failure_rate,
            np.minimum(failed, self.crews or 1) * self.repair_rate,
        )

    def generator(self) -> Any:
        """Return the sparse matrix Q, such that dp/dt = Q p (eq. 2)."""
        failing, repairing = self.rates()
        failed = np.arange(self.inverters + 1)
        after_repair = failed[:-1] if self.crews else np.zeros(self.inverters, dtype=int)
        rates = np.concatenate([-failing - repairing, failing[:-1], repairing[1:]])
        to = np.concatenate([failed, failed[1:], after_repair])
        origin = np.concatenate([failed, failed[:-1], failed[1:]])
        return sparse.csc_array((rates, (to, origin)), shape=(len(failed), len(failed)))

    def working_share(self, probabilities: Num) -> float:
        """Return the expected share of inverters working, given the states' chances (eq. 4)."""
        return float(1 - probabilities @ np.arange(self.inverters + 1) / self.inverters)


def steady_state(chain: MarkovChain) -> Num:
    """Return the long-run probability of each state (eq. 3).

    The likeliest state is fixed at 1 and the others solved against it. Anchored on a rare state,
    a large plant's other probabilities would overflow.
    """
    failing, repairing = chain.rates()
    anchor = int(np.sum(failing[:-1] > repairing[1:])) if chain.crews else 0
    generator = chain.generator()
    others = np.delete(np.arange(chain.inverters + 1), anchor)
    inflow = generator[others][:, [anchor]].toarray().ravel()
    relative = _factorised(generator[others][:, others]).solve(-inflow)
    probabilities: Num = np.insert(np.maximum(relative, 0), anchor, 1.0)
    return probabilities / float(probabilities.sum())


@lru_cache(maxsize=256)
def availability(chain: MarkovChain, years: int) -> tuple[float, tuple[float, ...]]:
    """Return the long-run availability, and each year's mean for a plant that starts as new.

    The chain is stiff, so it is stepped by Alexander's two-stage L-stable implicit method.
    """
    settled = chain.working_share(steady_state(chain))
    stage = 1 - np.sqrt(0.5)
    identity = sparse.eye_array(chain.inverters + 1, format="csc")
    step = _factorised(identity - chain.generator() * (stage / STEPS_A_YEAR)).solve
    state = np.zeros(chain.inverters + 1)
    state[0] = 1
    means: list[float] = []
    while len(means) < years and abs(chain.working_share(state) - settled) > 1e-11:
        summed = np.zeros_like(state)
        for _ in range(STEPS_A_YEAR):
            # The floor keeps far tails out of subnormal numbers, which are very slow.
            first = step(state + 1e-200)
            state = step(state + (first - state) * (1 - stage) / stage + 1e-200)
            summed += (1 - stage) * first + stage * state
        means.append(chain.working_share(summed / STEPS_A_YEAR))
    settled_years = [settled] * (years - len(means))
    return settled, tuple(means + settled_years)


def _factorised(matrix: Any) -> Any:
    # The diagonal dominates, so no pivoting is needed and the band stays narrow.
    return splu(sparse.csc_array(matrix), permc_spec="NATURAL", diag_pivot_thresh=0)

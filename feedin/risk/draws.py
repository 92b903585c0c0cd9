"""Cuts a sweep into blocks and runs them. Blocks never depend on who runs them, so neither does
the result.
"""

import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import Any

import numpy as np

from feedin.errors import FeedinError, unknown
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet
from feedin.results.methods import method_named
from feedin.risk.variations import Variations
from feedin.version import VERSION

BLOCK = 2**16
# A few rows of this many scenarios fit in the processor's cache.
CHUNK = 2**13
SAMPLERS = ("sobol", "lhs")


@dataclass(frozen=True)
class Study:
    method: str
    given: Mapping[str, Any]
    variations: Variations
    outputs: tuple[str, ...]
    version: str = VERSION

    def check(self, thresholds: Iterable[tuple[str, float]]) -> list[str]:
        """Refuses a sweep that would mislead. Gives a sentence on each fixed input that is idle."""
        method = method_named(self.method)
        names = [*self.given, *self.variations.names]
        for shortcut, passed in method.shortcuts.items():
            for name in set(passed).intersection(
                self.variations.names if shortcut in names else ()
            ):
                raise FeedinError(f"{name} has no effect while {shortcut} is given. Remove one.")
        centre = np.full((len(self.variations.distributions), 1), 0.5)
        sheet = self.sheet(
            self.variations.on_axes(np.zeros(1, int)) | self.variations.drawn(centre)
        )
        self.results(sheet, 1)
        for name, level in thresholds:
            sheet.lines[name].refuse_per_cent(level)
        return method.unused(names)

    def sheet(self, varied: Mapping[str, Num]) -> Worksheet:
        inputs = {**self.given, **varied}
        return method_named(self.method).run(inputs, tolerant=True, wanted=self.outputs)

    def results(self, sheet: Worksheet, count: int) -> Num:
        """A row for each output, with NaN where a scenario has no solution."""
        lines = [sheet.result_line(name, self.method) for name in self.outputs]
        values = np.array([np.broadcast_to(line.value, count) for line in lines])
        values[:, sheet.failed(count)] = np.nan
        return values

    def evaluate(self, varied: Mapping[str, Num]) -> Num:
        return self.results(self.sheet(varied), len(next(iter(varied.values()))))


@dataclass(frozen=True)
class Block:
    first: int
    inputs: dict[str, Num]
    results: Num
    # For each reason, the positions in the block that it applies to.
    problems: dict[str, Num]
    warnings: dict[str, int]


def run_block(study: Study, first: int, count: int, uniforms: Num) -> Block:
    if study.version != VERSION:
        raise FeedinError(f"A worker has feedin {VERSION}. Install {study.version} on it.")
    # Freeing one large array makes glibc keep its heap, so the chunks take no page faults.
    np.empty(30 * 2**20, dtype=np.uint8)
    variations, positions = study.variations, np.arange(first, first + count)
    inputs = variations.on_axes(positions % variations.scenarios)
    rows = positions // variations.scenarios
    inputs |= {name: values[rows - rows[0]] for name, values in variations.drawn(uniforms).items()}
    results = np.empty((len(study.outputs), count))
    problems: dict[str, list[Num]] = {}
    noted: dict[str, int] = {}
    for start in range(0, count, CHUNK):
        size = min(CHUNK, count - start)
        sheet = study.sheet({name: values[start : start + size] for name, values in inputs.items()})
        results[:, start : start + size] = study.results(sheet, size)
        unexplained = np.isnan(results[:, start : start + size]).any(axis=0)
        for message, mask in sheet.warnings.items():
            noted[message] = noted.get(message, 0) + int((mask & ~sheet.failed(size)).sum())
        if not unexplained.any():
            continue
        # Each draw is counted once, under its first cause.
        absent = {f"There is no single {n}.": np.isnan(sheet.lines[n].value) for n in study.outputs}
        for message, mask in (sheet.failures | absent).items():
            if (hit := unexplained & mask).any():
                problems.setdefault(message, []).append(start + np.flatnonzero(hit))
                unexplained &= ~hit
    return Block(
        first, inputs, results, {m: np.concatenate(at) for m, at in problems.items()}, noted
    )


def _orders(study: Study, draws: int, sampler: str, seed: int) -> Iterator[tuple[int, int, Num]]:
    """Sobol points are one sequence. A Latin hypercube is complete within each block of draws."""
    from scipy.stats import qmc

    dimensions, scenarios = len(study.variations.distributions), study.variations.scenarios
    kind = qmc.Sobol if sampler == "sobol" else qmc.LatinHypercube
    engine = kind(max(dimensions, 1), rng=seed)
    for start in range(0, draws, BLOCK):
        with warnings.catch_warnings():
            # Any number of draws is allowed, though a power of two is the best balanced.
            warnings.filterwarnings("ignore", "The balance properties")
            uniforms = np.ascontiguousarray(engine.random(min(BLOCK, draws - start)).T[:dimensions])
        total = uniforms.shape[1] * scenarios
        for offset in range(0, total, BLOCK):
            count = min(BLOCK, total - offset)
            used = slice(offset // scenarios, (offset + count - 1) // scenarios + 1)
            yield start * scenarios + offset, count, uniforms[:, used]


def blocks(
    study: Study, draws: int, sampler: str, seed: int, executor: Executor, ahead: int
) -> Iterator[Block]:
    """In order, with at most `ahead` blocks under way, so that memory stays flat."""
    if sampler not in SAMPLERS:
        raise unknown("sampler", sampler, SAMPLERS)
    running: deque[Future[Block]] = deque()
    for order in _orders(study, draws, sampler, seed):
        running.append(executor.submit(run_block, study, *order))
        if len(running) >= ahead:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()

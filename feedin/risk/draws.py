"""Cuts a sweep into blocks and runs them. Blocks never depend on who runs them, so neither does
the result.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from feedin.errors import FeedinError, unknown
from feedin.extras import require
from feedin.methods.registry import method_named
from feedin.model.compiling.kernel import Kernel, compiled
from feedin.model.compiling.unrolling import NotCompilableError
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet
from feedin.risk.sobol import Points
from feedin.risk.variations import Variations
from feedin.version import VERSION

BLOCK = 2**16
# A few rows of this many scenarios fit in the processor's cache.
CHUNK = 2**13
SAMPLERS = ("sobol", "lhs")
ENGINES = ("auto", "compiled", "numpy")
# NumPy has finished fewer draws than this before they could be compiled.
WORTH_COMPILING = 100_000


@dataclass(frozen=True)
class Study:
    method: str
    given: Mapping[str, Any]
    variations: Variations
    outputs: tuple[str, ...]
    version: str = VERSION
    kernel: Kernel | None = None

    def on_engine(self, engine: str, draws: int) -> tuple["Study", str]:
        """This study, compiled if that is wanted and possible; and a sentence on which will run."""
        if engine not in ENGINES:
            raise unknown("engine", engine, ENGINES)
        if engine == "numpy" or (engine == "auto" and draws < WORTH_COMPILING):
            return self, "Engine: NumPy."
        try:
            require("compiled", "The faster engine", "llvmlite")
            method, sample = method_named(self.method), self.variations.extremes()
            kernel = compiled(method, self.given, sample, self.outputs)
        except (FeedinError, NotCompilableError) as cause:
            why = (
                str(cause)
                if isinstance(cause, FeedinError)
                else f"{self.method} cannot be compiled: {cause}."
            )
            if engine == "compiled":
                raise FeedinError(why) from None
            return self, f"Engine: NumPy. {why}"
        return replace(self, kernel=kernel), "Engine: compiled."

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
        if not sheet.lines.keys() >= set(self.outputs):
            # A method may skip what is not wanted, and the error should offer all that it has.
            sheet = method.run(sheet.inputs, tolerant=True)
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
        return self.block(0, dict(varied)).results

    def block(self, first: int, inputs: dict[str, Num]) -> "DrawBlock":
        """NumPy takes every draw that the kernel is not sure of, or all if there is none."""
        count, noted = len(next(iter(inputs.values()))), Counter[str]()
        if self.kernel:
            results, left, counts = self.kernel.run(inputs)
            noted.update(counts)
        else:
            results, left = np.empty((len(self.outputs), count)), np.arange(count)
        problems: dict[str, list[Num]] = {}
        for places in (left[start : start + CHUNK] for start in range(0, len(left), CHUNK)):
            sheet, size = (
                self.sheet({n: values[places] for n, values in inputs.items()}),
                len(places),
            )
            results[:, places] = found = self.results(sheet, size)
            noted.update(
                {t: int((m & ~sheet.failed(size)).sum()) for t, m in sheet.warnings.items()}
            )
            # Each draw is counted once, under its first cause.
            unexplained = np.isnan(found).any(axis=0)
            absent = {
                f"There is no single {n}.": np.isnan(sheet.lines[n].value) for n in self.outputs
            }
            for message, mask in (sheet.failures | absent).items() if unexplained.any() else ():
                if (hit := unexplained & mask).any():
                    problems.setdefault(message, []).append(places[hit])
                    unexplained &= ~hit
        causes = {message: np.concatenate(at) for message, at in problems.items()}
        return DrawBlock(first, inputs, results, causes, dict(noted), len(left))


@dataclass(frozen=True)
class DrawBlock:
    first: int
    inputs: dict[str, Num]
    results: Num
    # For each reason, the positions in the block that it applies to.
    problems: dict[str, Num]
    warnings: dict[str, int]
    by_numpy: int


def run_block(study: Study, first: int, count: int, uniforms: Num | Points) -> DrawBlock:
    if study.version != VERSION:
        raise FeedinError(f"A worker has feedin {VERSION}. Install {study.version} on it.")
    # Freeing one large array makes glibc keep its heap, so the chunks take no page faults.
    np.empty(30 * 2**20, dtype=np.uint8)
    variations = study.variations
    inputs = variations.drawn(uniforms.made() if isinstance(uniforms, Points) else uniforms)
    if variations.axes:
        rows, places = np.divmod(np.arange(first, first + count), variations.scenarios)
        inputs = variations.on_axes(places) | {n: v[rows - rows[0]] for n, v in inputs.items()}
    return study.block(first, inputs)


def _orders(
    study: Study, draws: int, sampler: str, seed: int
) -> Iterator[tuple[int, int, Num | Points]]:
    """Sobol points are one sequence. A Latin hypercube is complete within each block of draws."""
    dimensions, scenarios = len(study.variations.distributions), study.variations.scenarios
    if sampler == "lhs":
        from scipy.stats import qmc

        hypercube = qmc.LatinHypercube(max(dimensions, 1), rng=seed)
    for start in range(0, draws, BLOCK):
        total = min(BLOCK, draws - start) * scenarios
        drawn = hypercube.random(total // scenarios).T[:dimensions] if sampler == "lhs" else None
        for offset in range(0, total, BLOCK):
            count = min(BLOCK, total - offset)
            low, high = offset // scenarios, (offset + count - 1) // scenarios + 1
            points = Points(dimensions, seed, start + low, high - low)
            yield (
                start * scenarios + offset,
                count,
                points if drawn is None else drawn[:, low:high].copy(),
            )


def blocks(
    study: Study, draws: int, sampler: str, seed: int, executor: Executor, ahead: int
) -> Iterator[DrawBlock]:
    """In order, with at most `ahead` blocks under way, so that memory stays flat."""
    if sampler not in SAMPLERS:
        raise unknown("sampler", sampler, SAMPLERS)
    running: deque[Future[DrawBlock]] = deque()
    for order in _orders(study, draws, sampler, seed):
        running.append(executor.submit(run_block, study, *order))
        if len(running) >= ahead:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()

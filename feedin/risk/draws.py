"""Cuts a sweep into blocks of draws, and runs them.

The blocks are the same whoever runs them, so the result does not depend on the number of workers.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from feedin.errors import FeedinError, unknown_name
from feedin.extras import require
from feedin.methods.registry import method_named
from feedin.model.compiling.kernel import Kernel, compile_kernel
from feedin.model.compiling.unrolling import NotCompilableError
from feedin.model.tracing import Num
from feedin.model.worksheet import Worksheet
from feedin.risk.sobol import SobolPoints
from feedin.risk.variations import Variations
from feedin.version import VERSION

DRAWS_PER_BLOCK = 2**16
# A few rows of this many scenarios fit in the processor's cache.
CHUNK = 2**13
SAMPLERS = ("sobol", "lhs")
ENGINES = ("auto", "compiled", "numpy")
# NumPy has finished fewer draws than this before they could be compiled.
WORTH_COMPILING = 100_000


@dataclass(frozen=True)
class DrawBlock:
    """The inputs and results of consecutive draws."""

    # The number of its first draw within the sweep.
    first: int
    inputs: dict[str, Num]
    # A row for each output and a column for each draw. NaN where a draw has no solution.
    results: Num
    # For each reason why a draw has no solution, the positions in the block that it applies to.
    problems: dict[str, Num]
    # For each warning, the number of solved draws that raised it.
    warnings: dict[str, int]
    # How many draws NumPy ran, as opposed to the compiled kernel.
    uncompiled_draws: int


@dataclass(frozen=True)
class Sweep:
    """One method, its fixed inputs, what varies, and the lines that are wanted.

    It names the method and does not hold it, so that it can be sent to another process.
    """

    method: str
    fixed_inputs: Mapping[str, Any]
    variations: Variations
    outputs: tuple[str, ...]
    version: str = VERSION
    kernel: Kernel | None = None

    def with_engine(self, engine: str, draws: int) -> tuple["Sweep", str]:
        """Return a copy that is compiled if that is wanted and possible, and a note on which."""
        if engine not in ENGINES:
            raise unknown_name("engine", engine, ENGINES)
        if engine == "numpy" or (engine == "auto" and draws < WORTH_COMPILING):
            return self, "Engine: NumPy."
        try:
            return replace(self, kernel=self._compile()), "Engine: compiled."
        except FeedinError as error:
            if engine == "compiled":
                raise
            return self, f"Engine: NumPy. {error}"

    def _compile(self) -> Kernel:
        require("compiled", "The faster engine", "llvmlite")
        method = method_named(self.method)
        try:
            return compile_kernel(
                method, self.fixed_inputs, self.variations.extremes(), self.outputs
            )
        except NotCompilableError as cause:
            raise FeedinError(f"{self.method} cannot be compiled: {cause}.") from None

    def check(self, thresholds: Iterable[tuple[str, float]]) -> list[str]:
        """Refuse a sweep that would mislead. Return a sentence on each input that has no effect."""
        method = method_named(self.method)
        varied = self.variations.names
        names = [*self.fixed_inputs, *varied]
        for shortcut, bypassed in method.shortcuts.items():
            idle = [name for name in bypassed if name in varied]
            if shortcut in names and idle:
                raise FeedinError(f"{idle[0]} has no effect while {shortcut} is given. Remove one.")
        medians = self.variations.values_at(np.full((len(self.variations.distributions), 1), 0.5))
        sheet = self.sheet(self.variations.on_axes(np.zeros(1, int)) | medians)
        if not sheet.lines.keys() >= set(self.outputs):
            # A method may skip what is not wanted, and the error should offer all that it has.
            sheet = method.run(sheet.inputs, tolerant=True)
        # This raises for an output that the method does not have.
        self._results(sheet, 1)
        for name, level in thresholds:
            sheet.lines[name].refuse_per_cent(level)
        return method.unused(names)

    def sheet(self, varied: Mapping[str, Num]) -> Worksheet:
        """Run the method with NumPy on these values, marking the draws that fail."""
        inputs = {**self.fixed_inputs, **varied}
        return method_named(self.method).run(inputs, tolerant=True, wanted=self.outputs)

    def evaluate(self, varied: Mapping[str, Num]) -> Num:
        """Return a row of results for each output, with NaN where a draw has no solution."""
        return self.block(0, dict(varied)).results

    def block(self, first: int, inputs: dict[str, Num]) -> DrawBlock:
        """Run some draws. NumPy takes those that the kernel is unsure of, or all if it is None."""
        count = len(next(iter(inputs.values())))
        warnings = Counter[str]()
        if self.kernel:
            compiled_run = self.kernel.run(inputs)
            results, for_numpy = compiled_run.values, compiled_run.unsure
            warnings.update(compiled_run.warning_counts)
        else:
            results = np.empty((len(self.outputs), count))
            for_numpy = np.arange(count)
        problems: dict[str, list[Num]] = {}
        for start in range(0, len(for_numpy), CHUNK):
            positions = for_numpy[start : start + CHUNK]
            sheet = self.sheet({name: values[positions] for name, values in inputs.items()})
            chunk_results = self._results(sheet, len(positions))
            results[:, positions] = chunk_results
            for warning, affected in sheet.warnings.items():
                warnings[warning] += int((affected & ~sheet.failed(len(positions))).sum())
            for reason, affected in self._first_reasons(sheet, chunk_results):
                problems.setdefault(reason, []).append(positions[affected])
        return DrawBlock(
            first=first,
            inputs=inputs,
            results=results,
            problems={reason: np.concatenate(parts) for reason, parts in problems.items()},
            warnings=dict(warnings),
            uncompiled_draws=len(for_numpy),
        )

    def _results(self, sheet: Worksheet, count: int) -> Num:
        lines = [sheet.result_line(name, self.method) for name in self.outputs]
        values = np.array([np.broadcast_to(line.value, count) for line in lines])
        values[:, sheet.failed(count)] = np.nan
        return values

    def _first_reasons(self, sheet: Worksheet, results: Num) -> Iterator[tuple[str, Num]]:
        """Yield each reason with a mask of the unsolved draws that no earlier reason explains."""
        unexplained = np.isnan(results).any(axis=0)
        if not unexplained.any():
            return
        without_value = {
            f"There is no single {name}.": np.isnan(sheet.lines[name].value)
            for name in self.outputs
        }
        for reason, applies in (sheet.failures | without_value).items():
            explained = unexplained & applies
            if explained.any():
                yield reason, explained
                unexplained &= ~explained


class _BlockOrder(NamedTuple):
    """What a worker needs to run one block."""

    first: int
    size: int
    # Shares between 0 and 1, a row for each distribution; or the Sobol points that give them.
    uniforms: Num | SobolPoints


def run_block(study: Sweep, first: int, count: int, uniforms: Num | SobolPoints) -> DrawBlock:
    """Run `count` draws from number `first` on. This is what a worker is asked to do."""
    if study.version != VERSION:
        raise FeedinError(f"A worker has feedin {VERSION}. Install {study.version} on it.")
    # Freeing one large array makes glibc keep its heap, so the chunks take no page faults.
    np.empty(30 * 2**20, dtype=np.uint8)
    variations = study.variations
    inputs = variations.values_at(
        uniforms.generate() if isinstance(uniforms, SobolPoints) else uniforms
    )
    if variations.axes:
        # Each random draw is repeated for every combination of the grids and the table.
        draw, combination = np.divmod(np.arange(first, first + count), variations.scenarios)
        repeated = {name: values[draw - draw[0]] for name, values in inputs.items()}
        inputs = variations.on_axes(combination) | repeated
    return study.block(first, inputs)


def _block_orders(study: Sweep, draws: int, sampler: str, seed: int) -> Iterator[_BlockOrder]:
    """Sobol points are one sequence. A Latin hypercube is complete within each batch of draws."""
    dimensions = len(study.variations.distributions)
    scenarios = study.variations.scenarios
    hypercube = None
    if sampler == "lhs":
        # Imported late: it takes most of a second.
        from scipy.stats import qmc

        hypercube = qmc.LatinHypercube(max(dimensions, 1), rng=seed)
    for first_draw in range(0, draws, DRAWS_PER_BLOCK):
        batch_draws = min(DRAWS_PER_BLOCK, draws - first_draw)
        batch = None if hypercube is None else hypercube.random(batch_draws).T[:dimensions]
        for offset in range(0, batch_draws * scenarios, DRAWS_PER_BLOCK):
            count = min(DRAWS_PER_BLOCK, batch_draws * scenarios - offset)
            start = offset // scenarios
            stop = (offset + count - 1) // scenarios + 1
            uniforms: Num | SobolPoints
            if batch is None:
                uniforms = SobolPoints(dimensions, seed, first_draw + start, stop - start)
            else:
                uniforms = batch[:, start:stop].copy()
            yield _BlockOrder(first_draw * scenarios + offset, count, uniforms)


def run_blocks(
    study: Sweep, draws: int, sampler: str, seed: int, executor: Executor, ahead: int
) -> Iterator[DrawBlock]:
    """Yield a sweep's blocks in order. At most `ahead` are under way, so memory stays flat."""
    if sampler not in SAMPLERS:
        raise unknown_name("sampler", sampler, SAMPLERS)
    running: deque[Future[DrawBlock]] = deque()
    for order in _block_orders(study, draws, sampler, seed):
        running.append(executor.submit(run_block, study, order.first, order.size, order.uniforms))
        if len(running) >= ahead:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()

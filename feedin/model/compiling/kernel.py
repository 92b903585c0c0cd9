"""A method compiled for one sweep. It travels as text, and becomes machine code where it runs."""

import ctypes
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from feedin.extras import require
from feedin.model.compiling.assembly import LANES, write_assembly
from feedin.model.compiling.unrolling import NotCompilableError, UnrolledRun
from feedin.model.method import Method
from feedin.model.tracing import Num

_COMPILING = threading.Lock()
# After its results, a kernel writes a status for each scenario: `_UNSURE`, or else one bit for each
# warning that applies. The status is a float, which limits the number of bits.
_UNSURE = -1
_MOST_WARNINGS = 52


class KernelResults(NamedTuple):
    """What a kernel gives for a block of scenarios."""

    # A row for each output, and a column for each scenario.
    values: Num
    # The positions of the scenarios that NumPy must run again.
    unsure: Num
    # To how many of the other scenarios each warning applies.
    warning_counts: dict[str, int]


@dataclass(frozen=True)
class Kernel:
    """A method's formulas as LLVM assembly, with every input fixed but the varied ones."""

    assembly: str
    varied_inputs: tuple[str, ...]
    output_count: int
    # The warnings that depend on the scenario, in the order of their bits in the status.
    scenario_warnings: tuple[str, ...]
    constant_warnings: tuple[str, ...]

    def run(self, varied: Mapping[str, Num]) -> KernelResults:
        """Run a block of scenarios, given an array of values for each varied input."""
        count = len(varied[self.varied_inputs[0]])
        padded_count = ceil(count / LANES) * LANES
        inputs = np.empty((len(self.varied_inputs), padded_count))
        for row, name in zip(inputs, self.varied_inputs, strict=True):
            row[:count] = varied[name]
            row[count:] = varied[name][-1]
        outputs = np.empty((self.output_count + 1, padded_count))
        with _COMPILING:
            function, _engine = _machine_code(self.assembly)
        function(inputs.ctypes.data, outputs.ctypes.data, padded_count)

        status = outputs[-1, :count]
        # Most blocks have neither, and `min` and `max` are quicker than a search.
        unsure = np.flatnonzero(status < 0) if status.min() < 0 else np.zeros(0, int)
        bits = status[status > 0].astype(np.int64) if status.max() > 0 else np.zeros(0, int)
        warning_counts = dict.fromkeys(self.constant_warnings, count - len(unsure))
        for bit, text in enumerate(self.scenario_warnings):
            warning_counts[text] = int(np.count_nonzero(bits & 2**bit))
        return KernelResults(outputs[:-1, :count], unsure, warning_counts)


def compile_kernel(
    method: Method, given: Mapping[str, Any], sample: Mapping[str, Num], outputs: Sequence[str]
) -> Kernel:
    """Compile a method for one sweep, or raise `NotCompilableError`.

    Args:
        method: The method to compile.
        given: The inputs that stay fixed.
        sample: Several values of each varied input. The first scenario must be typical, and the
            longest life of the sweep must be among them.
        outputs: The names of the results to compute.
    """
    sheet = method.run({**given, **sample}, traced=True, tolerant=True, wanted=outputs)
    if sheet.has_untraced_check:
        raise NotCompilableError("it has a check that is not traced")
    with np.errstate(all="ignore"):
        run = UnrolledRun(sheet, {name: method.quantities[name] for name in sample})
        results = [run.term(sheet.result_line(name, method.name).content) for name in outputs]
        warnings = {text: run.in_any_year(applies) for applies, text in sheet.traced_warnings}
        if len(warnings) > _MOST_WARNINGS:
            raise NotCompilableError("it has too many warnings")
        warning_bits = np.float64(0)
        for bit, applies in enumerate(warnings.values()):
            warning_bits = warning_bits + applies * 2.0**bit
        status = run.graph.apply("where", run.is_sure(outputs), warning_bits, _UNSURE)
        assembly = write_assembly(run.graph.nodes, [*results, status])
    return Kernel(
        assembly=assembly,
        varied_inputs=tuple(sample),
        output_count=len(outputs),
        scenario_warnings=tuple(warnings),
        constant_warnings=tuple(
            text for text, mask in sheet.warnings.items() if len(mask) == 1 and text not in warnings
        ),
    )


@lru_cache(maxsize=4)
def _machine_code(assembly: str) -> tuple[Any, Any]:
    """Return the compiled function, and the engine that must outlive it."""
    require("compiled", "A compiled sweep", "llvmlite")
    # Imported here, because it is an optional extra.
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_default_triple().create_target_machine(
        cpu=binding.get_host_cpu_name(),
        features=binding.get_host_cpu_features().flatten(),
        opt=1,
        jit=True,
    )
    engine = binding.create_mcjit_compiler(binding.parse_assembly(assembly), machine)
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
    return signature(engine.get_function_address("kernel")), engine

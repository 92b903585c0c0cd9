"""A method compiled for one sweep. It travels as text, and becomes machine code where it runs."""

import ctypes
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from feedin.extras import require
from feedin.model.compiling.assembly import LANES, assembly
from feedin.model.compiling.unrolling import NotCompilableError, Unrolled
from feedin.model.method import Method
from feedin.model.tracing import Num

_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Kernel:
    text: str
    inputs: tuple[str, ...]
    outputs: int
    # The warnings that depend on the scenario, and those that hold for all.
    cautions: tuple[str, ...]
    constant: tuple[str, ...]

    def run(self, varied: Mapping[str, Num]) -> tuple[Num, Num, dict[str, int]]:
        """Results; the positions that it is unsure of; and the warnings' counts among the rest."""
        count = len(varied[self.inputs[0]])
        padded = -(-count // LANES) * LANES
        given, found = np.empty((len(self.inputs), padded)), np.empty((self.outputs + 1, padded))
        for row, name in zip(given, self.inputs, strict=True):
            row[:count], row[count:] = varied[name], varied[name][-1]
        with _ONE_AT_A_TIME:
            function, _ = _machine_code(self.text)
        function(given.ctypes.data, found.ctypes.data, padded)
        flags = found[-1, :count]
        unsure = np.flatnonzero(flags < 0) if flags.min() < 0 else np.zeros(0, int)
        bits = flags[flags > 0].astype(np.int64) if flags.max() > 0 else np.zeros(0, int)
        counts = {text: int(np.count_nonzero(bits & 2**n)) for n, text in enumerate(self.cautions)}
        return (
            found[:-1, :count],
            unsure,
            dict.fromkeys(self.constant, count - len(unsure)) | counts,
        )


def compiled(
    method: Method, given: Mapping[str, Any], sample: Mapping[str, Num], outputs: Sequence[str]
) -> Kernel:
    """`sample` has several scenarios: the first typical, and the longest life among them."""
    sheet = method.run({**given, **sample}, traced=True, tolerant=True, wanted=outputs)
    if sheet.untraced:
        raise NotCompilableError("it has a check that is not traced")
    with np.errstate(all="ignore"):
        unrolled = Unrolled(sheet, {name: method.quantities[name] for name in sample})
        results = [unrolled.terms(sheet.result_line(n, method.name).content)[0] for n in outputs]
        cautions = {text: unrolled.ever(applies) for applies, text in sheet.cautions}
        if len(cautions) > 52:
            raise NotCompilableError("it has too many warnings")
        flags = sum(
            (applies * 2.0**n for n, applies in enumerate(cautions.values())), np.float64(0)
        )
        flags = unrolled.graph.of("where", unrolled.sure(outputs), flags, -1)
        constant = [t for t, mask in sheet.warnings.items() if len(mask) == 1 and t not in cautions]
        text = assembly(unrolled.graph.steps, [*results, flags])
    return Kernel(text, tuple(sample), len(outputs), tuple(cautions), tuple(constant))


@lru_cache(maxsize=4)
def _machine_code(text: str) -> tuple[Any, Any]:
    """The function, and the engine that must outlive it."""
    require("compiled", "A compiled sweep", "llvmlite")
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_default_triple().create_target_machine(
        cpu=binding.get_host_cpu_name(),
        features=binding.get_host_cpu_features().flatten(),
        opt=1,
        jit=True,
    )
    engine = binding.create_mcjit_compiler(binding.parse_assembly(text), machine)
    engine.finalize_object()
    kind = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
    return kind(engine.get_function_address("kernel")), engine

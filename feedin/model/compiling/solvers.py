"""Iterations inside the loop. Each also says whether its answer is sure."""

from collections.abc import Callable, Sequence

import numpy as np

from feedin.model.compiling.graph import Graph, Term

MOST_PASSES = 24


def irr(graph: Graph, flows: Sequence[Term], typical: float) -> tuple[Term, Term]:
    """Halley's method on the polynomial in x = 1/(1 + rate), with the proof of `finance.irr`."""
    of = graph.of

    def advance(x: Term) -> tuple[list[Term], Term]:
        value, slope, bend = flows[-1], np.float64(0), np.float64(0)
        for flow in flows[-2::-1]:
            bend, slope, value = x * bend + slope, x * slope + value, x * value + flow
        step = value * slope / (slope * slope - value * bend)
        # Halley's step can point the wrong way far from the root, and vanishes where it is flat.
        step = of("where", of("greater", slope * slope, value * bend * 2), step, value / slope)
        step = of("where", of("greater", slope, 0), step, x * -0.1)
        near = of("less", of("absolute", value), slope * 1e-6)
        return [x - of("minimum", of("maximum", step, x * -0.2), x * 0.2)], near

    (x,), proven = graph.iterated([1 / (1 + typical)], advance, MOST_PASSES)
    remaining = flows[-1]
    proven = of("logical_and", proven, of("greater_equal", remaining, 0))
    for flow in flows[-2:0:-1]:
        remaining = x * remaining + flow
        proven = of("logical_and", proven, of("greater_equal", remaining, 0))
    invested = of("less", flows[0], of("absolute", flows[1]) * -1e-12)
    return 1 / x - 1, of("logical_and", proven, invested)


def secant(graph: Graph, miss: Callable[[Term], Term], typical: float) -> tuple[Term, Term]:
    """The root of a residual that is scaled to about 1."""
    of = graph.of

    def advance(x: Term, before: Term, missed: Term) -> tuple[list[Term], Term]:
        value = miss(x)
        step = of("multiply", value, x - before) / of("subtract", value, missed)
        step = of("where", of("equal", missed, missed), step, x * -0.05 - 0.01)
        near = of("less", of("absolute", value), 1e-13)
        return [of("where", near, x, x - step), x, value], near

    (root, *_), settled = graph.iterated([typical, typical, np.nan], advance, MOST_PASSES)
    return root, settled

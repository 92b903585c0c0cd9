"""The iterations of a compiled calculation. Each also says whether its answer is sure."""

from collections.abc import Callable, Sequence

import numpy as np

from feedin.model.compiling.graph import ExpressionGraph, Term

MOST_PASSES = 24
# Halley's error cubes at each step, so one more step from this near leaves none.
_IRR_TOLERANCE = 1e-6
# An outlay below this share of the next flow is only what rounding leaves.
_LEAST_OUTLAY = 1e-12
_RESIDUAL_TOLERANCE = 1e-13


def irr(graph: ExpressionGraph, flows: Sequence[Term], first_guess: float) -> tuple[Term, Term]:
    """Return the IRR of some yearly flows, and whether it is proven to be the only one.

    This is Halley's method on the polynomial in x = 1/(1 + rate), with the proof of `finance.irr`.
    """
    apply = graph.apply

    def advance(x: Term) -> tuple[list[Term], Term]:
        # Horner's rule gives the polynomial, its slope and half its second derivative.
        value = flows[-1]
        slope = bend = np.float64(0)
        for flow in reversed(flows[:-1]):
            bend = x * bend + slope
            slope = x * slope + value
            value = x * value + flow
        halley_step = value * slope / (slope * slope - value * bend)
        # Halley's step can point the wrong way far from the root, and vanishes where it is flat.
        halley_is_safe = apply("greater", slope * slope, value * bend * 2)
        step = apply("where", halley_is_safe, halley_step, value / slope)
        step = apply("where", apply("greater", slope, 0), step, x * -0.1)
        is_near = apply("less", apply("absolute", value), slope * _IRR_TOLERANCE)
        # No step moves x by more than a fifth.
        step = apply("minimum", apply("maximum", step, x * -0.2), x * 0.2)
        return [x - step], is_near

    (x,), proven = graph.iterate([1 / (1 + first_guess)], advance, MOST_PASSES)
    remaining = flows[-1]
    proven = apply("logical_and", proven, apply("greater_equal", remaining, 0))
    for flow in reversed(flows[1:-1]):
        remaining = x * remaining + flow
        proven = apply("logical_and", proven, apply("greater_equal", remaining, 0))
    invested = apply("less", flows[0], apply("absolute", flows[1]) * -_LEAST_OUTLAY)
    return 1 / x - 1, apply("logical_and", proven, invested)


def secant(
    graph: ExpressionGraph, residual_at: Callable[[Term], Term], first_guess: float
) -> tuple[Term, Term]:
    """Return the root of a residual that is scaled to about 1, and whether the search settled."""
    apply = graph.apply

    def advance(x: Term, previous_x: Term, previous_residual: Term) -> tuple[list[Term], Term]:
        residual = residual_at(x)
        rise = apply("multiply", residual, x - previous_x)
        secant_step = rise / apply("subtract", residual, previous_residual)
        # In the first pass the previous residual is NaN, so x is only nudged.
        has_previous = apply("equal", previous_residual, previous_residual)
        step = apply("where", has_previous, secant_step, x * -0.05 - 0.01)
        is_near = apply("less", apply("absolute", residual), _RESIDUAL_TOLERANCE)
        return [apply("where", is_near, x, x - step), x, residual], is_near

    (root, _, _), settled = graph.iterate([first_guess, first_guess, np.nan], advance, MOST_PASSES)
    return root, settled

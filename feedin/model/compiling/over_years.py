"""The steps of a trace that are not plain arithmetic, written out a year at a time for a graph.

Each must mean what the operation of the same name in `model.operations` means.
"""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from feedin.model.compiling.graph import ExpressionGraph, Term

# A term for each year, or a single term that holds in every year.
Terms = list[Term]

_ZERO = np.float64(0)


def by_year(*operands: Terms) -> list[tuple[Term, ...]]:
    """Return the operands' terms year by year, repeating any operand that has only one."""
    years = max(map(len, operands))
    columns = [terms * years if len(terms) == 1 else terms for terms in operands]
    return list(zip(*columns, strict=True))


def running(graph: ExpressionGraph, operation: str, flow: Terms) -> Terms:
    """Return the running result of an operation: with "add", the cumulative sums."""
    return list(accumulate(flow, lambda so_far, term: graph.apply(operation, so_far, term)))


def _change(graph: ExpressionGraph, level: Terms) -> Terms:
    previous = [_ZERO, *level[:-1]]
    return [graph.apply("subtract", now, before) for now, before in by_year(level, previous)]


def _compound(graph: ExpressionGraph, factor: Terms, year: Terms) -> Terms:
    return running(graph, "multiply", [np.float64(1)] + factor * (len(year) - 1))


def _present_value(graph: ExpressionGraph, flow: Terms, factors: Terms) -> Terms:
    values = [graph.apply("multiply", amount, factor) for amount, factor in by_year(flow, factors)]
    return running(graph, "add", values)[-1:]


def _total_until(graph: ExpressionGraph, flow: Terms, year: Terms, last: Terms) -> Terms:
    sums = running(graph, "add", flow)
    totals = []
    for last_year, _ in by_year(last, year):
        total = _ZERO
        for this_year, sum_so_far in zip(year, sums, strict=True):
            is_counted = graph.apply("less_equal", this_year, last_year)
            total = graph.apply("where", is_counted, sum_so_far, total)
        totals.append(total)
    return totals


def _pushed(graph: ExpressionGraph, low: Terms, high: Terms) -> Terms:
    level = _ZERO
    levels = []
    for floor, ceiling in by_year(low, high):
        level = graph.apply("minimum", graph.apply("maximum", level, floor), ceiling)
        levels.append(level)
    return levels


def _after_outlay(graph: ExpressionGraph, outlay: Terms, flow: Terms, idle_years: Terms) -> Terms:
    return [graph.apply("negative", outlay[0])] + [_ZERO] * int(idle_years[0]) + flow


def _sign(graph: ExpressionGraph, value: Term) -> Term:
    return graph.apply("subtract", graph.apply("greater", value, 0), graph.apply("less", value, 0))


def _payable(graph: ExpressionGraph, rate: Term) -> Term:
    # As `finance.rounding.payable`: the cents to seven places, and then half up.
    scaled_cents = graph.apply("absolute", rate) * 100 * 1e7
    cents = graph.apply("divide", graph.apply("rint", scaled_cents), 1e7)
    return _sign(graph, rate) * graph.apply("floor", cents + 0.5) / 100


# Each takes the graph, and then the terms of each operand.
OVER_YEARS: dict[str, Callable[..., Terms]] = {
    "line": lambda graph, value: value,
    "square": lambda graph, flow: [graph.apply("multiply", value, value) for value in flow],
    "sign": lambda graph, flow: [_sign(graph, value) for value in flow],
    "payable": lambda graph, flow: [_payable(graph, value) for value in flow],
    "total": lambda graph, flow: running(graph, "add", flow)[-1:],
    "least": lambda graph, flow: running(graph, "minimum", flow)[-1:],
    "cumulative": lambda graph, flow: running(graph, "add", flow),
    "running_peak": lambda graph, flow: running(graph, "maximum", flow),
    "following": lambda graph, flow: [*flow[1:], _ZERO],
    "change": _change,
    "compound": _compound,
    "present_value": _present_value,
    "total_until": _total_until,
    "pushed": _pushed,
    "after_outlay": _after_outlay,
}

"""The paper's charts, as PNG."""

import io
from collections.abc import Mapping, Sequence
from itertools import accumulate

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from feedin.reports.charts import COLOURS, FALL, INK, RISE


def _axes(height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)
    return figure, axes


def _png(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=170)
    return content.getvalue()


def _literal(texts: Sequence[str]) -> list[str]:
    return [text.replace("$", r"\$") for text in texts]


def beside(
    labels: Sequence[str], old: Sequence[float | None], new: Sequence[float], unit: str
) -> bytes:
    figure, axes = _axes(0.9 + 0.36 * len(labels))
    places = range(len(labels))
    for shift, name, colour, values in (
        (-0.2, "In force before", "#b8c1cc", old),
        (0.2, "This decision", COLOURS[0], new),
    ):
        if known := {n + shift: v for n, v in zip(places, values, strict=True) if v is not None}:
            bars = axes.barh(list(known), list(known.values()), 0.4, label=name, color=colour)
            axes.bar_label(bars, fmt="%.2f", fontsize=7, padding=2)
    axes.set_yticks(places, _literal(labels))
    axes.invert_yaxis()
    axes.set_xlabel(unit, fontsize=8)
    figure.legend(loc="outside upper center", ncols=2, frameon=False, fontsize=8)
    return _png(figure)


def waterfall(parts: Mapping[str, float], unit: str) -> bytes:
    figure, axes = _axes(2.5)
    values = [*parts.values(), sum(parts.values())]
    bottoms = [0, *accumulate(parts.values())][:-1]
    colours = [RISE if value > 0 else FALL for value in parts.values()]
    bars = axes.bar(
        _literal([*parts, "Change"]), values, 0.6, bottom=[*bottoms, 0], color=[*colours, INK]
    )
    axes.bar_label(bars, [f"{value:+.2f}" for value in values], fontsize=8, padding=2)
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.use_sticky_edges = False
    axes.margins(y=0.15)
    axes.set_ylabel(unit, fontsize=8)
    return _png(figure)

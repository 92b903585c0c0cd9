"""The decision paper's charts, as PNG."""

import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from feedin.reports.colours import FALL, INK, PALETTE, RISE

_WIDTH_INCHES = 7
_GREY = "#b8c1cc"
# As a share of the distance between two labels.
_BAR_THICKNESS = 0.4


def old_and_new_rates(
    labels: Sequence[str], old: Sequence[float | None], new: Sequence[float], unit: str
) -> bytes:
    """Draw a pair of bars for each label: the rate in force before, if any, and the new one."""
    figure, axes = _new_figure(height_inches=0.9 + 0.36 * len(labels))

    def draw_bars(rates: Sequence[float | None], legend: str, colour: str, offset: float) -> None:
        by_position = {n + offset: rate for n, rate in enumerate(rates) if rate is not None}
        if by_position:
            lengths = list(by_position.values())
            bars = axes.barh(list(by_position), lengths, _BAR_THICKNESS, label=legend, color=colour)
            axes.bar_label(bars, fmt="%.2f", fontsize=7, padding=2)

    draw_bars(old, "In force before", _GREY, offset=-_BAR_THICKNESS / 2)
    draw_bars(new, "This decision", PALETTE[0], offset=_BAR_THICKNESS / 2)
    axes.set_yticks(range(len(labels)), _escaped(labels))
    axes.invert_yaxis()
    axes.set_xlabel(unit, fontsize=8)
    figure.legend(loc="outside upper center", ncols=2, frameon=False, fontsize=8)
    return _png(figure)


def waterfall(parts: Mapping[str, float], unit: str) -> bytes:
    """Draw each labelled part of a change in a rate, from where the last ended; then their sum."""
    figure, axes = _new_figure(height_inches=2.5)
    labels = _escaped([*parts, "Change"])
    heights = [*parts.values(), sum(parts.values())]
    running_totals = list(accumulate(parts.values()))
    bottoms = [0, *running_totals[:-1], 0]
    colours = [RISE if part > 0 else FALL for part in parts.values()]
    bars = axes.bar(labels, heights, width=0.6, bottom=bottoms, color=[*colours, INK])
    axes.bar_label(bars, [f"{height:+.2f}" for height in heights], fontsize=8, padding=2)
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.use_sticky_edges = False
    axes.margins(y=0.15)
    axes.set_ylabel(unit, fontsize=8)
    return _png(figure)


def _new_figure(height_inches: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)
    return figure, axes


def _png(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=170)
    return content.getvalue()


def _escaped(labels: Iterable[str]) -> list[str]:
    # Matplotlib reads text between dollar signs as mathematics.
    return [label.replace("$", r"\$") for label in labels]

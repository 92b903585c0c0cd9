"""The colours of every chart: in the HTML report, the decision paper and the workbench."""

INK = "#1d2733"
# A part that raises a rate, and one that lowers it.
RISE = "#c2571a"
FALL = "#1f7a8c"
# For the series of one chart, in order.
PALETTE = ("#1f5fa8", "#6fa8dc", "#e0a030", "#8fbf7f", "#8e6bb0", "#c2571a")

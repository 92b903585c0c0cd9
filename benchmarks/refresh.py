"""A refresh from cold and with nothing new, and the short commands."""

import os
from pathlib import Path

from benchmarks.measure import Measure, feedin, python, report
from feedin import open_workspace
from feedin.catalogue import Catalogue
from feedin.ingest.sample import sample_files
from feedin.periods import add_months, today
from tests.cases import ROOFTOP, as_settings


def run(scratch: Path) -> None:
    home = ("--home", scratch / "workspace")
    steps = [feedin(*home, "ingest", series_folder(scratch)), feedin(*home, "refresh", "--offline")]
    cold = Measure(sum(s.seconds for s in steps), max(s.megabytes for s in steps))
    report("refresh of everything, from cold", steps[1], 30, 1024)
    report("the same with its ingest", cold, 45, 1024)
    dagster = python("-c", "import dagster")
    report("import dagster", dagster)
    report("refresh, nothing new", feedin(*home, "refresh", "--offline"), dagster.seconds)
    report("explain", feedin(*home, "explain", "2026Q4", "--band", "0-20"), 2)
    report("export", feedin(*home, "export", "2026", "--out", scratch / "annex.xlsx"), 10)
    report("report", feedin(*home, "report", "--out", scratch / "report.html"), 10)
    for command in (
        ["--help"],
        ["calc", "rooftop", *as_settings(ROOFTOP)],
        ["series", "ccpi"],
        ["show", "tariffs_quarterly"],
        ["sql", "SELECT count(*) FROM observations"],
    ):
        report(command[0], feedin(*home, *command), 1.5)


def one_more_month(scratch: Path, series: str) -> Path:
    """The newest value again, a month later; or, where that month has not ended, revised."""
    newest = open_workspace(scratch / "workspace").observations(series)[-1]
    month = min(add_months(newest["period"], 1), add_months(today(), -1))
    path = scratch / "month" / f"{series}.csv"
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"date,value\n{month},{newest['value'] + 0.01:.3f}\n")
    return path


def series_folder(scratch: Path) -> Path:
    if real := os.environ.get("FEEDIN_REAL_DATA"):
        return Path(real) / "tidy"
    print("FEEDIN_REAL_DATA is not set, so the series are generated ones.")
    for offer in sample_files(Catalogue.load(), today()):
        (scratch / f"{offer.series.name}.csv").write_bytes(offer.content)
    return scratch

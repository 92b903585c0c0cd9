"""Files to hand over: a period's tariffs as a workbook, and the workspace as a web page."""

from feedin.api.answer import Answer, notes_only
from feedin.api.arguments import Day, File
from feedin.api.handle import WorkspaceHandle
from feedin.api.named_periods import find_period_rates
from feedin.api.output_files import write_output
from feedin.reports.caveats import SAMPLE_NOTICE
from feedin.reports.workbook.annex import write_annex
from feedin.store import freshness


def export(
    workspace: WorkspaceHandle,
    period: str | int,
    out: File | None = None,
    *,
    published: bool = False,
    as_of: Day = None,
) -> Answer:
    """Write a period's tariffs as an Excel workbook, whose formulas recompute every rate.

    Args:
        period: A quarter such as "2026Q3", a year, or a published revision such as "2026Q3-r1".
        out: The .xlsx file to write. By default, tariffs-PERIOD.xlsx in the working folder.
        published: Write the rates as they were published, not as today's data give them.
        as_of: Use only what was known on this day. By default, today.

    Returns:
        No rows, and a note that names the file.

    Raises:
        FeedinError: If the period lacks its data, or `published` is set and it is not published.

    Example:
        >>> workspace.export("2023Q3").notes
        ['Wrote tariffs-2023Q3.xlsx.']
    """
    name = str(period).strip().upper().replace("-R", "-r")
    period_rates, note = find_period_rates(workspace, name, as_of, published=published)
    names_a_revision = "-r" in name
    default_file = f"tariffs-{name if names_a_revision else period_rates.period}.xlsx"
    notes = [note, write_output(out or default_file, (".xlsx",), write_annex(period_rates))]
    if period_rates.provenance_source.sample:
        notes.append(SAMPLE_NOTICE)
    return notes_only(notes)


def report(workspace: WorkspaceHandle, out: File = "report.html") -> Answer:
    """Write one web page of the rates, their history, the index series and the data's quality.

    Args:
        out: The .html file to write. It opens with no connection.

    Returns:
        No rows, and a note that names the file.

    Raises:
        FeedinError: If there is no warehouse yet.

    Example:
        >>> workspace.report("tariffs.html").notes
        ['Wrote tariffs.html.']
    """
    # Its templates and charts are slow to load, and `export` does not need them.
    from feedin.reports.html_report import write_report

    folder = workspace.open()
    notes = [
        write_output(out, (".html", ".htm"), write_report(folder)),
        freshness.out_of_date_notice(folder),
    ]
    if folder.sample:
        notes.append(SAMPLE_NOTICE)
    return notes_only(notes)

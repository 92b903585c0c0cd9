"""The draft of a regulator's decision paper, in Word."""

from pathlib import Path

from feedin.api.answer import Answer, notes_only
from feedin.api.arguments import Day, File, past_day
from feedin.api.handle import WorkspaceHandle
from feedin.api.output_files import write_output
from feedin.decisions.period_rates import PeriodRates
from feedin.errors import FeedinError
from feedin.extras import require
from feedin.reports.caveats import SAMPLE_NOTICE


def paper(
    workspace: WorkspaceHandle,
    period: str | int,
    out: File | None = None,
    *,
    template: File | None = None,
    as_of: Day = None,
) -> Answer:
    """Draft a period's decision paper in Word. It needs the `paper` extra.

    Args:
        period: A quarter, a year or a revision. One that is published is described as published.
        out: The .docx file to write. By default, decision-PERIOD.docx in the working folder.
        template: A Word file whose styles to use. By default, the workspace's
            templates/paper.docx, if it has one.
        as_of: Use only what was known on this day. By default, today.

    Returns:
        No rows, and a note that names the file.

    Raises:
        FeedinError: If the extra is not installed, the period lacks its data, or `out` is the
            template.

    Example:
        >>> workspace.paper("2023Q3").notes
        ['Wrote decision-2023Q3.docx.']
    """
    require("paper", "The decision paper", "docx", "matplotlib")
    # It imports the optional extra, so it must come after the check for that.
    from feedin.reports.paper.contents import write_paper

    ledger = workspace.ledger()
    period_rates = PeriodRates.published_or_computed(ledger, str(period), past_day(as_of))
    template_path = Path(template) if template else _default_template(workspace.path)
    path = Path(out or f"decision-{period_rates.period}.docx")
    if template_path and template_path.exists() and path.exists() and path.samefile(template_path):
        raise FeedinError(f"{path} is the template. Give --out another name.")
    document = write_paper(period_rates, workspace.snapshot(as_of), ledger, template_path)
    notes = [write_output(path, (".docx",), document)]
    if period_rates.provenance_source.sample:
        notes.append(SAMPLE_NOTICE)
    return notes_only(notes)


def _default_template(home: Path) -> Path | None:
    for name in ("paper.docx", "paper.dotx"):
        path = home / "templates" / name
        if path.exists():
            return path
    return None

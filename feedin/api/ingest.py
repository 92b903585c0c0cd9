"""Takes in a user's own files of series."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from feedin import periods
from feedin.api import receipt_notes
from feedin.api.answer import Answer, raise_if_any
from feedin.api.arguments import Day, File, past_day
from feedin.api.handle import WorkspaceHandle
from feedin.api.read_options import read_options
from feedin.catalogue import Catalogue
from feedin.errors import FeedinError
from feedin.estimates import ingest_effects
from feedin.ingest import intake, local_files, marked_sheet
from feedin.methods.loading import all_settings_files, snapshot_of
from feedin.reports.display import DisplayTable, Preformatted
from feedin.store.ledger import Ledger, ReadOptions
from feedin.store.settings import Settings
from feedin.store.vintages import readings_from_points, stored_readings
from feedin.store.workspace import WorkspaceFolder

_SHOWN_COLUMNS = (
    "series",
    "state",
    "frequency",
    "first",
    "last",
    "rows",
    "new",
    "revised",
    "warnings",
)


def ingest(
    workspace: WorkspaceHandle,
    /,
    source: File,
    file: File | None = None,
    *,
    known_on: Day = None,
    dry_run: bool = False,
    **reading: Any,
) -> Answer:
    """Validate and store files of series. It starts the workspace if there is none.

    Args:
        source: The name of the series that `file` holds. Or, with no `file`, a file or a folder
            in which to find the series, such as a folder that has awpr.csv and usd_lkr.xlsx.
        file: A table, workbook or PDF that holds the series.
        known_on: The day on which the figures were published. By default, today.
        dry_run: Show what would be read and revised, and store nothing.
        **reading: How to read a file whose layout is not clear, as in `feedin ingest --help`:
            `pick`, `where`, `sheet`, `date_column`, `date_order`, `dates`, `year`, `decimal`,
            `frequency` and `hidden`.

    Returns:
        A row for each series read, with its delivery number, its state, and its counts of new and
        revised values. The notes say which rates will change.

    Raises:
        FeedinError: If a file cannot be read, or fails validation and is quarantined. In the
            second case the error's `answer` has the rows.

    Example:
        >>> _ = Path("january.csv").write_text("date,value\\n2024-01-01,221.5\\n")
        >>> receipt = workspace.ingest("usd_lkr", "january.csv")[0]
        >>> receipt["state"], receipt["new"]
        ('stored', 1)
    """
    day = past_day(known_on)
    options = read_options(reading)
    if workspace.exists():
        workspace.open().require_kind(sample=False)
    # It is not started until the files have been read, and never by a dry run.
    folder = WorkspaceFolder(workspace.path)
    catalogue = Catalogue.load(folder.home)
    parsed_files, notes = _parse_files(
        folder, catalogue, source=source, file=file, known_on=day, options=options
    )

    shown: list[DisplayTable | str] = []
    if dry_run:
        ledger = Ledger.read(folder)
        receipts = [intake.judge(ledger, catalogue, parsed) for parsed in parsed_files]
        for receipt in receipts:
            sheet = marked_sheet.as_text(receipt.parsed_file.reading, receipt.delivery.findings)
            shown.append(Preformatted(sheet))
    else:
        started = WorkspaceFolder.create(folder.home)
        receipts = intake.take(started, catalogue, parsed_files, workspace.progress)

    notes += receipt_notes.notes_of_files(receipts, dry_run=dry_run)
    notes += _effects_on_rates(folder, receipts)
    if dry_run:
        notes.append("Dry run: nothing was stored.")
    rows = [receipt.summary() for receipt in receipts]
    if rows:
        shown.append(DisplayTable(rows, _SHOWN_COLUMNS))
    answer = Answer(rows, _SHOWN_COLUMNS, notes=notes, shown=shown)
    raise_if_any(receipt_notes.quarantine_problems(receipts, dry_run=dry_run), answer)
    return answer


def _parse_files(
    folder: WorkspaceFolder,
    catalogue: Catalogue,
    *,
    source: File,
    file: File | None,
    known_on: date,
    options: ReadOptions,
) -> tuple[list[intake.ParsedFile], list[str]]:
    """Return each series that the arguments of `ingest` lead to, and the reader's notes."""
    notes: list[str] = []
    stored = local_files.stored_values_lookup(folder, catalogue)
    path = Path(source)
    if file:
        series = catalogue[str(source).lower()]
        parsed_files = local_files.parse_file(
            Path(file), catalogue, known_on, options, series, notes=notes, stored=stored
        )
    elif path.is_dir():
        parsed_files = local_files.parse_folder(
            path, catalogue, known_on, options, notes=notes, stored=stored
        )
    elif path.is_file():
        parsed_files = local_files.parse_file(
            path, catalogue, known_on, options, notes=notes, stored=stored
        )
    else:
        raise FeedinError(f"'{source}' is not a file or folder. Try `feedin ingest SERIES FILE`.")
    return parsed_files, notes


def _effects_on_rates(folder: WorkspaceFolder, receipts: list[intake.Receipt]) -> list[str]:
    """Return notes of what the files change, whether they were stored or this is a dry run."""
    stored = [receipt for receipt in receipts if receipt.state == "stored"]
    if not stored:
        return []
    new_values = [(receipt.delivery, receipt.parsed_file.reading.points) for receipt in stored]
    series_names = dict.fromkeys(receipt.delivery.series for receipt in stored)
    try:
        ledger = Ledger.read(folder)
        settings_files = all_settings_files(folder.home)
        earlier = [d for d in ledger.live() if d.number < stored[0].delivery.number]
        readings_before = stored_readings(ledger, earlier)
        before = snapshot_of(settings_files, periods.today(), (), readings_before)
        readings_after = readings_from_points(new_values, stored_readings(ledger, earlier))
        after = snapshot_of(settings_files, periods.today(), (), readings_after)
        after = replace(after, chosen_methods=Settings.load(folder.home).methods)
        return list(ingest_effects.describe_effects(before, after, series_names))
    except FeedinError as error:
        return [f"What this changes cannot be told: {error}"]

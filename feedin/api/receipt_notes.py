"""Words what happened to the files that came in: revisions, warnings, quarantine and failures."""

from collections.abc import Mapping, Sequence
from datetime import date

from feedin.ingest import quality
from feedin.ingest.intake import Receipt

_MOST_REVISIONS_LISTED = 5
_MOST_FAILURES_LISTED = 20


def group_by_series(receipts: Sequence[Receipt]) -> dict[str, list[Receipt]]:
    """Return the receipts of each series. In a download, one series may come in several files."""
    groups: dict[str, list[Receipt]] = {}
    for receipt in receipts:
        groups.setdefault(receipt.delivery.series, []).append(receipt)
    return groups


def notes_of_downloads(receipts: Sequence[Receipt]) -> list[str]:
    """Return a note for each downloaded series that has a misprint or revises stored values.

    A download's route fixes how it is read, so the reader's other notes are left out.
    """
    stored = [receipt for receipt in receipts if receipt.state == "stored"]
    notes = []
    for series, files in group_by_series(stored).items():
        readings = [file.parsed_file.reading for file in files if file.new]
        remarks = list(dict.fromkeys(note for r in readings for note in r.misprint_notes))
        revisions = sorted(revision for file in files for revision in file.revised)
        if revisions:
            day, old, new = revisions[-1]
            remark = _describe_revision(day, old, new)
            if len(revisions) > 1:
                remark += f", and {len(revisions) - 1} earlier"
            remarks.append(remark)
        if remarks:
            notes.append(f"{series}: {'; '.join(remarks)}")
    return notes


def notes_of_files(receipts: Sequence[Receipt], *, dry_run: bool = False) -> list[str]:
    """Return how each of a user's files was read, what it revises, and its last warning."""
    return [
        f"{receipt.delivery.series}: {note}"
        for receipt in receipts
        for note in _notes_of_file(receipt, dry_run=dry_run)
    ]


def _notes_of_file(receipt: Receipt, *, dry_run: bool) -> list[str]:
    notes = [] if receipt.state == "unchanged" else list(receipt.parsed_file.reading.notes)
    listed = receipt.revised if dry_run else receipt.revised[-_MOST_REVISIONS_LISTED:]
    notes += [_describe_revision(day, old, new) for day, old, new in listed]
    if len(listed) < len(receipt.revised):
        notes.append(f"and {len(receipt.revised) - len(listed)} earlier periods")
    if receipt.superseded:
        notes.append(
            f"{receipt.superseded} value(s) give way to a file known later, "
            "and change no result today"
        )
    warnings = [finding for finding in receipt.delivery.findings if finding.severity == "warning"]
    if receipt.state == "stored" and warnings:
        note = f"warning, line {warnings[-1].line}: {warnings[-1].message}"
        if len(warnings) > 1:
            note += f" (`feedin deliveries {receipt.delivery.number}` lists all)"
        notes.append(note)
    return notes


def _describe_revision(day: date, old: float, new: float) -> str:
    # Two different floats always differ within 17 digits.
    digits = 10 if f"{old:.10g}" != f"{new:.10g}" else 17
    return f"revises {day}: {old:.{digits}g} to {new:.{digits}g}"


def quarantine_problems(receipts: Sequence[Receipt], *, dry_run: bool = False) -> list[str]:
    """Return the lines of an error that say why each file was quarantined, and what to do."""
    lines = []
    for receipt in receipts:
        if receipt.state != "quarantined":
            continue
        delivery = receipt.delivery
        verb = "would be" if dry_run else "is"
        lines.append(f"{delivery.origin} {verb} quarantined as {delivery.series}:")
        failures = quality.finding_lines(delivery, "failure", _MOST_FAILURES_LISTED)
        lines += [f"  {failure}" for failure in failures]
        if not dry_run:
            lines.append(
                "Correct the file and ingest it again, and run "
                f'`feedin withdraw {delivery.number} --reason "..."`. If it is right, run '
                f'`feedin accept {delivery.number} --reason "..."`.'
            )
    return lines


def failure_problems(causes: Mapping[str, str]) -> list[str]:
    """Return a line of an error for each series or file that could not be downloaded or read."""
    return [f"{name}: {cause}" for name, cause in causes.items()]

"""What is said of the files that came in. In a fetch, one series may come in several."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from feedin.ingest.intake import Receipt
    from feedin.store.workspace import WorkspaceFolder

_GRAVEST_FIRST = ("quarantined", "stored", "accepted", "withdrawn", "unchanged")


def _grouped(receipts: list["Receipt"]) -> dict[str, list["Receipt"]]:
    groups: dict[str, list[Receipt]] = {}
    for receipt in receipts:
        groups.setdefault(receipt.delivery.series, []).append(receipt)
    return groups


def _revision(day: date, old: float, new: float) -> str:
    digits = 10 if f"{old:.10g}" != f"{new:.10g}" else 17
    return f"revises {day}: {old:.{digits}g} to {new:.{digits}g}"


def by_series(receipts: list["Receipt"]) -> list[dict[str, Any]]:
    rows = []
    for series, group in _grouped(receipts).items():
        files = [receipt.summary() for receipt in group]
        stored = [file for file in files if file["state"] == "stored"]
        rows.append(
            {
                "series": series,
                "state": min((file["state"] for file in files), key=_GRAVEST_FIRST.index),
                "first": min((file["first"] for file in files if file["first"]), default=None),
                "last": max((file["last"] for file in files if file["last"]), default=None),
            }
            | {key: sum(file[key] for file in stored) for key in ("new", "revised", "warnings")}
        )
    return rows


def remarks(receipts: list["Receipt"]) -> Iterator[str]:
    """A route fixes where its figures stand, so only revisions and misprints are worth a word."""
    for series, group in _grouped([r for r in receipts if r.state == "stored"]).items():
        notes = (note for r in group if r.new for note in r.offer.reading.notes)
        remarks = list(dict.fromkeys(note for note in notes if "misprint" in note))
        if revised := sorted(change for receipt in group for change in receipt.revised):
            more = f", and {len(revised) - 1} earlier" if revised[1:] else ""
            remarks.append(_revision(*revised[-1]) + more)
        if remarks:
            yield f"{series}: {'; '.join(remarks)}"


def findings(receipts: list["Receipt"], *, dry_run: bool = False) -> Iterator[str]:
    for receipt in receipts:
        delivery = receipt.delivery
        lines = [] if receipt.state == "unchanged" else list(receipt.offer.reading.notes)
        shown = receipt.revised if dry_run else receipt.revised[-5:]
        lines += [_revision(*change) for change in shown]
        if len(shown) < len(receipt.revised):
            lines.append(f"and {len(receipt.revised) - len(shown)} earlier periods")
        if receipt.superseded:
            lines.append(
                f"{receipt.superseded} value(s) give way to a file known later, "
                "and change no result today"
            )
        warnings = [f for f in delivery.findings if f.severity == "warning"]
        if receipt.state == "stored" and warnings:
            more = f" (`feedin deliveries {delivery.number}` lists all)" if warnings[1:] else ""
            lines.append(f"warning, line {warnings[-1].line}: {warnings[-1].message}{more}")
        yield from (f"{delivery.series}: {line}" for line in lines)


def effects(workspace: "WorkspaceFolder", receipts: list["Receipt"]) -> list[str]:
    """What the files will change, whether or not they have been stored."""
    from feedin import periods
    from feedin.errors import FeedinError
    from feedin.estimates import ingest_effects
    from feedin.methods.loading import every_file, snapshot_of
    from feedin.store.ledger import Ledger
    from feedin.store.settings import Settings
    from feedin.store.vintages import given_readings, stored_readings

    given = [(r.delivery, r.offer.reading.points) for r in receipts if r.state == "stored"]
    if not given:
        return []
    try:
        ledger, files = Ledger.read(workspace), every_file(workspace.home)
        earlier = [d for d in ledger.live() if d.number < given[0][0].number]
        before, after = (
            snapshot_of(
                files, periods.today(), (), given_readings(new, stored_readings(ledger, earlier))
            )
            for new in ([], given)
        )
        after = replace(after, chosen=Settings.load(workspace.home).methods)
        return list(
            ingest_effects.effects(before, after, dict.fromkeys(d.series for d, _ in given))
        )
    except FeedinError as error:
        return [f"What this changes cannot be told: {error}"]


def quarantined(receipts: list["Receipt"], *, dry_run: bool = False) -> Iterator[str]:
    for delivery in (receipt.delivery for receipt in receipts if receipt.state == "quarantined"):
        from feedin.ingest.quality import listed

        verb = "would be" if dry_run else "is"
        yield f"{delivery.origin} {verb} quarantined as {delivery.series}:"
        yield from (f"  {line}" for line in listed(delivery, "failure", 20))
        if not dry_run:
            yield (
                "Correct the file and ingest it again, and run "
                f'`feedin withdraw {delivery.number} --reason "..."`. If it is right, run '
                f'`feedin accept {delivery.number} --reason "..."`.'
            )

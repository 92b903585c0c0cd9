"""Calls that bring data in, and decide about them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feedin import periods
from feedin.api import receipts as said
from feedin.api.answer import Answer, done, unless
from feedin.api.home import Day, File, Home, past_day
from feedin.errors import FeedinError
from feedin.reports.sections import Drawn, Section
from feedin.store.workspace import WorkspaceFolder, exists

if TYPE_CHECKING:
    from feedin.store.ledger import ReadOptions

_BRIEF = ("series", "state", "frequency", "first", "last", "rows", "new", "revised", "warnings")


def read_options(given: Mapping[str, Any]) -> "ReadOptions":
    from feedin.records import parse_record
    from feedin.store.ledger import ReadOptions

    chosen = {name: value for name, value in given.items() if value is not None}
    if isinstance(where := chosen.get("where"), str):
        chosen["where"] = [where]
    elif isinstance(where, Mapping):
        chosen["where"] = [f"{column}={value}" for column, value in where.items()]
    return parse_record(ReadOptions, chosen, "Options")


def _failures(failures: Mapping[str, str]) -> list[str]:
    return [f"{name}: {cause}" for name, cause in failures.items()]


class Intake(Home):
    def ingest(
        self,
        source: File,
        file: File | None = None,
        *,
        known_on: Day = None,
        dry_run: bool = False,
        **reading: Any,
    ) -> Answer:
        """Validate and store a series' file; or a file or folder in which to find the series.

        `reading` takes pick, where, sheet, date_column, date_order, dates, year, decimal,
        frequency and hidden.
        """
        from feedin.catalogue import Catalogue
        from feedin.ingest import intake, local_files, marked_sheet
        from feedin.store.ledger import Ledger

        day, options = past_day(known_on), read_options(reading)
        if exists(self._folder):
            self._open().require_kind(sample=False)
        catalogue, path, notes = Catalogue.load(self._folder), Path(source), list[str]()
        stored = local_files.stored_in(WorkspaceFolder(self._folder), catalogue)
        if file:
            series = catalogue[str(source).lower()]
            offers = local_files.offers_from(
                Path(file), catalogue, day, options, series, notes=notes, stored=stored
            )
        elif path.is_dir():
            offers = local_files.offers_in(path, catalogue, day, options, notes, stored)
        elif path.is_file():
            offers = local_files.offers_from(
                path, catalogue, day, options, notes=notes, stored=stored
            )
        else:
            raise FeedinError(
                f"'{source}' is not a file or folder. Try `feedin ingest SERIES FILE`."
            )
        if dry_run:
            ledger = Ledger.read(WorkspaceFolder(self._folder))
            receipts = [intake.judge(ledger, catalogue, offer) for offer in offers]
        else:
            workspace = WorkspaceFolder.create(self._folder)
            receipts = intake.take(workspace, catalogue, offers, self._progress)
        notes += said.findings(receipts, dry_run=dry_run)
        notes += said.effects(WorkspaceFolder(self._folder), receipts)
        notes += ["Dry run: nothing was stored."] * dry_run
        rows = [receipt.summary() for receipt in receipts]
        read = [(r.offer.reading, r.delivery.findings) for r in receipts if dry_run]
        sheets = [Drawn(marked_sheet.as_text(*each)) for each in read]
        answer = Answer(
            rows, _BRIEF, notes=notes, shown=[*sheets, Section(rows, _BRIEF)] if rows else []
        )
        return unless(said.quarantined(receipts, dry_run=dry_run), answer)

    def fetch(self, *series: str) -> Answer:
        """Download these series, or all that have a route, and ingest what is new."""
        from feedin.ingest.fetching import collect

        workspace = self._mended(WorkspaceFolder.create(self._folder))
        found = collect.fetch(workspace, [name.lower() for name in series], self._progress)
        answer = Answer(
            [receipt.summary() for receipt in found.receipts],
            notes=[*said.remarks(found.receipts), *(f"Note: {note}" for note in found.notes)],
            shown=[Section(said.by_series(found.receipts))] if found.receipts else [],
        )
        return unless([*said.quarantined(found.receipts), *_failures(found.failures)], answer)

    def template(self, series: str, out: File | None = None, *, first: str = "2018-01") -> Answer:
        """Write a sheet to fill in, for a series that cannot be downloaded."""
        from feedin.catalogue import Catalogue
        from feedin.ingest.template import write_template

        entry = Catalogue.load(self._folder)[series.lower()]
        path, last = Path(out or f"{entry.name}.xlsx"), periods.add_months(periods.today(), -1)
        write_template(entry, path, periods.parse_month(first), last)
        return done(
            f"Wrote {path}. Fill it in, then ingest it or drop it in the workspace's inbox/."
        )

    def deliveries(self, number: int | None = None) -> Answer:
        """Every file received, or what validation found in one."""
        ledger = self._ledger()
        if number is not None:
            found = next((d for d in ledger.deliveries if d.number == number), None)
            if found is None:
                raise FeedinError(f"There is no delivery {number}. `feedin deliveries` lists them.")
            findings = [finding.model_dump() for finding in found.findings]
            return Answer(findings, ("line", "severity", "rule", "message"))
        decisions = ledger.decisions
        rows = [
            {
                "delivery": d.number,
                **d.model_dump(include={"series", "known_on", "origin", "snapshot", "rows"}),
                "state": ledger.state(d),
                "reason": decisions[d.number].reason if d.number in decisions else None,
            }
            for d in ledger.deliveries
        ]
        return Answer(rows, ("delivery", "series", "known_on", "state", "origin", "reason"))

    def accept(self, delivery: int | str, reason: str) -> Answer:
        """Let a quarantined file through, with a recorded reason."""
        from feedin.ingest import decisions

        found = decisions.accept(self._open(), str(delivery), reason)
        return done(
            *(f"Left out line {f.line}: {f.message}" for f in found.findings if f.rule == "types"),
            f"Accepted {found.origin} as {found.series}. Refresh to recompute.",
        )

    def withdraw_delivery(self, delivery: int | str, reason: str) -> Answer:
        """Withdraw a wrongly ingested file. Its history stays."""
        from feedin.ingest import decisions

        found, repeats = decisions.withdraw(self._open(), str(delivery), reason)
        warning = (
            "Warning: values that it brought still stand, repeated in delivery "
            f"{', '.join(map(str, repeats))}. If they are wrong, withdraw that too, or correct it."
        )
        return done(
            f"Withdrew {found.origin} from {found.series}. Refresh to recompute.",
            warning if repeats else "",
        )

    def reread(self, deliveries: Sequence[int | str] = (), **reading: Any) -> Answer:
        """Read stored files again; by default, all that today's reader reads differently."""
        from feedin.ingest import rereading

        options = read_options(reading).model_dump(exclude_defaults=True)
        found = rereading.reread(self._open(), [*map(str, deliveries)], options, self._progress)
        rows = [r.summary() | {"replaces": r.delivery.replaces[-1]} for r in found.receipts]
        problems = [*said.quarantined(found.receipts), *_failures(found.failures)]
        last = "Refresh to recompute." if rows else "Today's reader gives the stored values."
        answer = Answer(
            rows,
            ("series", "delivery", "replaces", "state", "first", "last", "rows"),
            notes=[*said.findings(found.receipts), *([] if problems else [last])],
            shown=None if rows else [],
        )
        return unless(problems, answer)

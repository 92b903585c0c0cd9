"""Calls that seal a period, prove it, and say what has changed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from feedin import periods
from feedin.api.answer import Answer, done, unless
from feedin.api.calculating import Settings, as_texts
from feedin.api.home import Day, File, Home, any_day, past_day, save
from feedin.api.reporting import listing
from feedin.errors import FeedinError
from feedin.reports.caveats import Note, caveats
from feedin.reports.sections import Section
from feedin.store import changes
from feedin.store.workspace import WorkspaceFolder

if TYPE_CHECKING:
    from feedin.decisions.publishing import Draft
    from feedin.decisions.verifying import Verdict

LISTED_DIFFERENCES = 12


class Publishing(Home):
    def publish(
        self,
        period: str | int,
        *,
        accept_estimates: bool = False,
        reason: str | None = None,
        bundle: File | None = None,
        as_of: Day = None,
        effective_from: Day = None,
        inputs_to: str | None = None,
        base: Settings = (),
        accept_implausible: str | None = None,
        dry_run: bool = False,
        confirm: Callable[[Answer], bool] | None = None,
    ) -> Answer:
        """Seal a period's rates, with the whole calculation behind them.

        `dry_run` gives them beside those in force. `confirm` is shown that, and may decline.
        """
        from feedin.decisions import publishing
        from feedin.estimates.effective_dates import deferred
        from feedin.model.input_files import split_setting
        from feedin.model.quantity import Quantity
        from feedin.store import publications

        level = Quantity("index", "A base level", positive=True)
        levels = (split_setting(text, "--base") for text in as_texts(base))
        workspace, request = (
            self._open(),
            publishing.Request(
                periods.parse_period(str(period)),
                past_day(as_of),
                any_day(effective_from) if effective_from else None,
                periods.parse_month(inputs_to) if inputs_to else None,
                {name: level.number(name, text) for name, text in levels},
                accept_estimates,
                accept_implausible,
                reason,
            ),
        )
        if bundle:
            _require_new_zip(Path(bundle))
        draft, seen = publishing.Draft(workspace, request), changes.fingerprint(workspace)
        if dry_run:
            refusals = [f"Publishing would be refused: {text}" for text in draft.refusals]
            return _preview(draft, *refusals, "Dry run: nothing was published.")
        if confirm and not draft.refusals and not confirm(_preview(draft)):
            raise FeedinError("Nothing was published.")
        with self._shown_in_warehouse(workspace):
            if confirm and changes.fingerprint(workspace) != seen:
                raise FeedinError("The workspace changed after the preview. Publish again.")
            entry = publishing.publish(workspace, request)
        rows = publications.entry_rows(self._ledger(), entry)
        totals = [row for row in rows if row["component"] == "total" and row["in_force"]]
        apart = ("method", "technology", "band", "option", "first_year", "hours")
        brief = [name for name in apart if len({row[name] for row in totals}) > 1] or ["band"]
        said = (
            f"Published {entry.period} revision {entry.revision}, as of {rows[0]['as_of']}. "
            f"Fingerprint, to quote in the notice: {rows[0]['fingerprint']}"
        )
        answer = Answer(
            rows,
            notes=filter(
                None,
                [
                    *caveats([draft.snapshot.provenance(*draft.cases)]),
                    *deferred(draft.snapshot, request.period),
                    _terms(draft),
                    said,
                    changes.staleness(workspace),
                ],
            ),
            shown=[Section(totals, ["period", "revision", *brief, "rate", "unit"])],
        )
        try:
            answer.notes += self.bundle(entry.name, bundle).notes if bundle else []
        except (OSError, FeedinError) as error:
            remedy = f"Run `feedin bundle {entry.name}`."
            problem = f"{entry.name} is published, but its bundle was not written: {error} {remedy}"
            unless([problem], answer)
        return answer

    def withdraw_publication(self, name: str, reason: str) -> Answer:
        """Withdraw a publication that was made in error. It stays in the record."""
        from feedin.decisions import publishing

        with self._shown_in_warehouse(workspace := self._open()):
            entry, standing = publishing.withdraw(workspace, name, reason)
        after = f"{standing.name} stands" if standing else f"{entry.period} is now unpublished"
        return done(f"Withdrew {entry.name}, which stays in the record. {after}.")

    def bundle(self, period: str | int, out: File | None = None) -> Answer:
        """Write a publication and its source files as one ZIP file, which verifies anywhere."""
        from feedin.decisions import archive, bundles
        from feedin.store.publications import entry_named

        entry = entry_named(ledger := self._ledger(), str(period))
        _require_new_zip(path := Path(out or f"{entry.name}.zip"))
        wrote = save(path, (".zip",), bundles.bundle_of(ledger, entry))
        return done(wrote, f"It holds {archive.described(ledger, entry)}.")

    def verify(self, fingerprint: str | None = None) -> Answer:
        """Raises unless each publication is intact and reproduced. Says if today's code agrees."""
        from feedin.alerts import published
        from feedin.catalogue import Catalogue
        from feedin.decisions import verifying
        from feedin.ingest.rereading import notices
        from feedin.store.publications import has_fingerprint

        self._progress("Checking each file, and running each sealed calculation")
        ledger = self._ledger()
        home = ledger.workspace.home
        if fingerprint is not None:
            entries = [e for e in ledger.publications if has_fingerprint(e.digest, fingerprint)]
            if not entries:
                raise FeedinError(f"No publication in {home} has the fingerprint {fingerprint}.")
            return _verified(list(verifying.verify(ledger, entries)))
        verdicts = [*verifying.verify(ledger, ledger.publications), *verifying.unrecorded(ledger)]
        notes = [f"Notice: {text}" for text in notices(ledger, Catalogue.load(home))]
        notes += ["Nothing has been published."] * (not verdicts)
        if any(verdict.notices for verdict in verdicts):
            published.raise_code_alerts(ledger.workspace)
        return _verified(verdicts, notes, [*verifying.damaged_deliveries(ledger)])

    def diff(
        self, period: str | int, other: str | int | None = None, *, as_of: Day = None
    ) -> Answer:
        """What moved each rate: between two periods, or since one was published."""
        from feedin.decisions.differences import difference_rows, unmatched
        from feedin.decisions.period_rates import PeriodRates
        from feedin.decisions.sealed import Sealed
        from feedin.methods.schedules import cases_of
        from feedin.reports import summaries

        ledger, day = self._ledger(), past_day(as_of)
        before = PeriodRates.standing(ledger, str(period), day)
        if not other and not isinstance(before.provenance_source, Sealed):
            raise FeedinError(
                f"{before.period} is not published. To compare two periods, name both."
            )
        after = (
            PeriodRates.standing(ledger, str(other), day)
            if other
            else before.recomputed(ledger, day)
        )
        rows = difference_rows(before.rates, after.rates)
        notes: list[Note] = [f"Before: {before.description}.\nAfter: {after.description}."]
        if alone := unmatched(before.rates, after.rates):
            notes.append(f"Not compared, since only one side has them: {'; '.join(alone)}.")
        provenance = replace(
            after.provenance_source.provenance(*cases_of(after.rates)), warnings=(), input_faults=()
        )
        notes += caveats([provenance], listed_for=listing(after, as_of))
        quarterly = isinstance(before.period, periods.Quarter)
        return Answer(rows, notes=notes, shown=summaries.of_differences(rows, quarterly=quarterly))

    @contextmanager
    def _shown_in_warehouse(self, workspace: WorkspaceFolder) -> Iterator[None]:
        """Holds the lock for a change to the publications, then brings the warehouse in step."""
        with workspace.writing(self._progress):
            before = changes.fingerprint(workspace)
            yield
            try:
                _materialise_publications(workspace, self._say)
                changes.carry_mark(workspace, before)
            except Exception as error:
                # The publication stands, so nothing here may look like its failure.
                self._say(f"It is recorded, but the warehouse could not be updated: {error}")


def _materialise_publications(workspace: WorkspaceFolder, notify: Callable[[str], None]) -> None:
    from pipelines import launch
    from pipelines.outcome import Outcome

    outcome = Outcome()
    launch.show_publications(workspace, outcome)
    for note in outcome.notes:
        notify(note)
    if outcome.failures:
        raise outcome.failures[0]


def _terms(draft: "Draft") -> str:
    base = ", ".join(f"{name} {level:.6g}" for name, level in draft.base.items()) or "none"
    return f"In effect from {draft.day}. Inputs to {draft.last_month:%Y-%m}. Base levels: {base}."


def _preview(draft: "Draft", *last_notes: str) -> Answer:
    from feedin.decisions import preview
    from feedin.estimates.effective_dates import deferred
    from feedin.reports import summaries

    rates, (since, inputs) = preview.rate_rows(draft), preview.input_rows(draft)
    apart = ("technology", "band", "offered_as", "hours", "first_year", "unit")
    brief = [name for name in apart if len({row[name] for row in rates}) > 1] or ["band"]
    shown: list[Section | str] = [
        Section(
            [row | {"replaces": row["decision"]} for row in rates],
            [
                *brief,
                "rate",
                "in_force",
                "change",
                "replaces",
                *["but"] * any(r["but"] for r in rates),
            ],
        )
    ]
    if inputs:
        shown += [f"\nInputs changed since {since}", summaries.of_inputs(inputs)]
    else:
        shown += [
            f"\nNo input has changed since {since}."
            if since
            else "\nNo earlier rates share a method with these."
        ]
    notes = [caveat.text for caveat in caveats([draft.snapshot.provenance(*draft.cases)])]
    notes += [*deferred(draft.snapshot, draft.request.period), _terms(draft), *last_notes]
    return Answer([*rates, *inputs], notes=notes, shown=shown)


def verify_bundle(file: File, fingerprint: str | None = None) -> Answer:
    """As `Workspace.verify`, for one publication's ZIP file. It needs no workspace."""
    from feedin.decisions import bundles

    notes = ["A bundle cannot show whether it was later corrected or withdrawn."]
    notes += ["To know that it is the regulator's, add --fingerprint."] * (not fingerprint)
    return _verified([bundles.verify_bundle(Path(file), fingerprint)], notes)


def _verified(
    verdicts: list["Verdict"], notes: Sequence[str] = (), damage: Sequence[str] = ()
) -> Answer:
    from feedin.decisions.verifying import COLUMNS

    differences = []
    for v in (verdict for verdict in verdicts if verdict.notices):
        differences.append(f"Notice: {v.period}-r{v.revision} holds, but today's code differs.")
        differences += [f"  {line}" for line in v.notices[:LISTED_DIFFERENCES]]
        if more := v.notices[LISTED_DIFFERENCES:]:
            differences.append(f"  and {len(more)} more; --format json lists all.")
    brief = COLUMNS + ("state",) * any(v.state not in (None, "standing") for v in verdicts)
    answer = Answer([verdict.row() for verdict in verdicts], brief, notes=[*differences, *notes])
    return unless(dict.fromkeys([line for v in verdicts for line in v.problems] or damage), answer)


def _require_new_zip(path: Path) -> None:
    if path.suffix.lower() != ".zip":
        raise FeedinError(f"A bundle's name must end in .zip, and {path} does not.")
    if path.exists():
        raise FeedinError(f"{path} exists already. Give the bundle another name.")

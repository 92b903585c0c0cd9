"""Calls that explain a figure, or hand it over as a workbook or a page."""

from typing import TYPE_CHECKING

from feedin.api.answer import Answer, done, explained
from feedin.api.home import Day, File, Home, past_day, save
from feedin.errors import FeedinError, unknown
from feedin.reports.caveats import SAMPLE_NOTICE, Note, caveats
from feedin.store import changes
from feedin.store.schema import tables

if TYPE_CHECKING:
    from feedin.decisions.period_rates import PeriodRates
    from feedin.methods.schedules import Rate


class Reporting(Home):
    def explain(
        self,
        period: str | int,
        *,
        band: str | None = None,
        method: str | None = None,
        technology: str | None = None,
        option: str | None = None,
        component: str | None = None,
        hours: str | None = None,
        reading: str | None = None,
        design: str | None = None,
        case: str = "average",
        figure: str = "lcoe",
        depth: int | None = None,
        published: bool = False,
        as_of: Day = None,
        step: str | None = None,
        full: bool = False,
    ) -> Answer:
        """Derive a rate, or a design's LCOE, down to its parameters and source files.

        People are shown a first page, unless `full`, a `depth` or a `step` asks for the tree.
        """
        from feedin.inputs.snapshot import InputSnapshot
        from feedin.methods.registry import plant_studies
        from feedin.methods.schedules import cases_of
        from feedin.reports import words
        from feedin.reports.explanation import Explanation
        from feedin.reports.first_page import title_of

        period_rates, note = self._period_rates(str(period), as_of, published)
        when, snapshot = period_rates.period, period_rates.provenance_source
        of_rates = any((band, method, technology, option, component, hours))
        if of_rates if design else (case, figure) != ("average", "lcoe"):
            raise FeedinError(
                "--case and --figure go with --design, and a rate's filters without it."
            )
        if design:
            if isinstance(when, int) or not isinstance(snapshot, InputSnapshot):
                raise FeedinError("An LCOE belongs to a quarter, and is never published.")
            found = plant_studies.figure_of(
                snapshot, design, when, case, reading or "corrected", figure
            )
            rows, cases = Explanation(snapshot).of_output(found).rows, [found.case]
            titles = [f"{found.case.label}, {words.spoken(figure)}"]
            standing = ""
        else:
            wanted = {"method": method, "technology": technology, "band": band, "option": option}
            wanted |= {"reading": reading, "component": component or "total", "hours": hours}
            rates = _chosen(period_rates.rates_of(method), wanted)
            rows, cases = Explanation(snapshot).of_rates(rates).rows, cases_of(rates)
            titles = [title_of(rate) for rate in rates]
            standing = (
                f"As published in {period_rates.revision}."
                if period_rates.revision
                else "This is feedin's estimate, not an offer: see `feedin rate`."
            )
        listed = None if design or reading else listing(period_rates, as_of)
        notes: list[Note] = [note] if note else []
        notes += caveats([snapshot.provenance(*cases)], listed_for=listed)
        return explained(
            rows, notes, depth=depth, step=step, full=full, titles=titles, standing=standing
        )

    def caveats(self, period: str | int | None = None, *, as_of: Day = None) -> Answer:
        """What a period's rates or a table's rows rest on; by default, the computed tables."""
        from feedin.reports import caveat_lists

        workspace = self._open()
        if table := tables().get(str(period).lower()):
            rows, note = caveat_lists.of_table(workspace, table), changes.staleness(workspace)
        elif period is not None:
            period_rates, note = self._period_rates(str(period), as_of, published=False)
            rows = caveat_lists.of_period(period_rates)
        elif as_of:
            raise FeedinError("--as-of goes with a period, such as 2026Q3.")
        else:
            rows, note = (
                caveat_lists.of_warehouse(workspace, self._snapshot()),
                changes.staleness(workspace),
            )
        notes = filter(None, [note, SAMPLE_NOTICE * workspace.sample])
        return Answer(rows, caveat_lists.COLUMNS, notes=notes, shown=caveat_lists.shown(rows))

    def export(
        self,
        period: str | int,
        out: File | None = None,
        *,
        published: bool = False,
        as_of: Day = None,
    ) -> Answer:
        """Write a period's tariffs as a workbook of live formulas."""
        from feedin.reports.workbook.annex import write_annex

        typed = str(period).strip().upper().replace("-R", "-r")
        period_rates, note = self._period_rates(typed, as_of, published)
        name = f"tariffs-{typed if '-r' in typed else period_rates.period}.xlsx"
        wrote = save(out or name, (".xlsx",), write_annex(period_rates))
        return done(note, wrote, SAMPLE_NOTICE * period_rates.provenance_source.sample)

    def report(self, out: File = "report.html") -> Answer:
        """Write one HTML page of rates, history, indices and data quality."""
        from feedin.reports.html_report import write_report

        workspace = self._open()
        wrote = save(out, (".html", ".htm"), write_report(workspace))
        return done(wrote, changes.staleness(workspace), SAMPLE_NOTICE * workspace.sample)

    def _period_rates(self, name: str, as_of: Day, published: bool) -> tuple["PeriodRates", str]:
        """The figures that the user means, and what to say of them."""
        from feedin.decisions.period_rates import PeriodRates
        from feedin.store.publications import split_name

        ledger, (period, revision), note = self._ledger(), split_name(name), ""
        if published or revision:
            if as_of:
                raise FeedinError("A publication has its own day, so it takes no --as-of.")
            period_rates = PeriodRates.published(ledger, name)
            return period_rates, f"{period_rates.description}."
        if entry := ledger.current_publications.get(period):
            note = (
                f"{period} revision {entry.revision} is published. This is not it: for that, "
                f"give {entry.name}."
            )
        elif not as_of and changes.staleness(ledger.workspace):
            note = "This uses today's data and parameters, which the warehouse may not have yet."
        return PeriodRates.computed(ledger, name, past_day(as_of)), note


def listing(period_rates: "PeriodRates", as_of: Day) -> str:
    """What to give `feedin caveats` for that side."""
    return period_rates.revision or f"{period_rates.period}" + f" --as-of {past_day(as_of)}" * bool(
        as_of
    )


def _chosen(rates: list["Rate"], wanted: dict[str, str | None]) -> list["Rate"]:
    """The rates of one schedule."""
    if not rates:
        raise FeedinError("No method is in force in that period.")
    rates = [rate for rate in rates if wanted["reading"] or rate.schedule.in_force]
    for name, text in wanted.items():
        choices = list(dict.fromkeys(str(rate.key[name]) for rate in rates))
        if text and text not in choices:
            raise unknown(name, text, choices)
        rates = [rate for rate in rates if text in (None, rate.key[name])]
    for name in ("method", "technology", "band", "option"):
        if len(choices := list(dict.fromkeys(str(rate.key[name]) for rate in rates))) > 1:
            raise FeedinError(f"Add --{name} with one of: {', '.join(choices)}.")
    return rates

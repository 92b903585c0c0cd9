"""Calls that take a tariff review from its parameters to its decision paper."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feedin.api.answer import Answer, done, explained, unless
from feedin.api.calculating import Settings, as_texts
from feedin.api.home import Day, File, Home, any_day, past_day, save
from feedin.api.intake import read_options
from feedin.errors import FeedinError, unknown
from feedin.periods import Period, parse_period, today
from feedin.reports.caveats import SAMPLE_NOTICE, caveats, provenance_of_rows
from feedin.reports.sections import Section

if TYPE_CHECKING:
    from feedin.inputs.snapshot import InputSnapshot
    from feedin.records import Row
    from feedin.risk.what_if import Outcome


class Review(Home):
    def periods(self) -> list[str]:
        """The newest quarters and years that the data allow, newest first."""
        from feedin.estimates.rates import totals_of
        from feedin.estimates.result_tables import periods_of

        snapshot, found = self._snapshot(), []
        for every, most in (
            (periods_of(snapshot, "quarterly"), 12),
            (periods_of(snapshot, "annual"), 3),
        ):
            own: list[str] = []
            for period in reversed(every):
                try:
                    own += [str(period)] if len(own) < most and totals_of(snapshot, period) else []
                except FeedinError:
                    continue
            found += own
        return found

    def parameters(
        self, method: str | None = None, on: Day = None, *, out: File | None = None
    ) -> Answer:
        """The parameters on a day, with their dates and sources. `out` is a sheet to edit."""
        from feedin.bundled import bundled
        from feedin.methods.loading import every_file, snapshot_of
        from feedin.reports.workbook.parameters import parameter_rows, write_parameters

        self._name_unread_files()
        snapshot, day = snapshot_of(every_file(self._folder), today()), any_day(on)
        rows = list(parameter_rows(snapshot, day, method and method.lower()))
        if out:
            wrote = save(out, (".xlsx",), write_parameters(rows, day))
            return Answer(
                rows,
                notes=[f"{wrote} Edit it, then give it to --params or put it in data/."],
                shown=[],
            )
        columns = ("method",) * (not method) + ("name", "scope", "value", "unit", "start", "status")
        note = f"In force on {day}; --format csv adds each source. Shipped files: {bundled('data')}"
        shown = [Section(rows, columns, in_unit=["value"])]
        return Answer(rows, (*columns, "file", "source"), notes=[note], shown=shown)

    def what_if(
        self,
        period: str | int,
        inputs: Settings = (),
        *,
        series: Settings = (),
        params: File | Sequence[File] = (),
        scenarios: Mapping[str, str] | Sequence[str] = (),
        only: Sequence[str] = (),
        register: File | None = None,
        readings: File | None = None,
        explain: str | None = None,
        out: File | None = None,
        parameters_out: File | None = None,
        as_of: Day = None,
        **reading: Any,
    ) -> Answer:
        """Every rate before and after a change. The workspace is left as it is.

        `only` narrows each of `inputs` to those methods, bands or technologies. `explain` derives
        the new rate whose label holds that text; `out` and `parameters_out` write workbooks.
        """
        from feedin.reports import summaries
        from feedin.risk import what_if
        from feedin.risk.scenarios import Scenario, named_scenario

        if bool(register) != bool(readings):
            raise FeedinError("The bill needs both --register and --readings.")
        snapshot, when = self._snapshot(as_of), parse_period(str(period))
        files = [Path(params)] if isinstance(params, str | PathLike) else map(Path, params)
        shared = Scenario("", tuple(as_texts(inputs)), tuple(as_texts(series)), tuple(files))
        named = [shared + named_scenario(text, snapshot) for text in as_texts(scenarios)]
        if len({scenario.name for scenario in named}) < len(named):
            raise FeedinError("Two scenarios have one name. Rename one.")
        found, notes = what_if.outcomes(
            snapshot, when, named or [shared], [word.lower() for word in only]
        )
        if explain or out or parameters_out:
            if found[1:]:
                raise FeedinError("--explain, --out and --parameters-out take one scenario.")
            notes += _written(snapshot, found[0], when, out, parameters_out)
        if explain:
            return _explained(found[0], explain, notes)
        rows = what_if.rows(found)
        shown = [*summaries.of_what_if(rows, what_if.CAUSE)]
        notes += [note for outcome in found for note in outcome.notes]
        notes += ["Both sides are today's estimates, not offers. Nothing was stored."]
        if entry := self._ledger().current_publications.get(str(when)):
            notes.append(f"{entry.name} is published, and stays as it is.")
        problems: list[str] = []
        if register and readings:
            bills, said, problems = self._bills(
                [snapshot, *(o.snapshot for o in found)],
                when,
                Path(register),
                Path(readings),
                reading,
            )
            by_name = {o.name or None: bill for o, bill in zip(found, bills, strict=True)}
            rows = [row | by_name[row["scenario"]] for row in rows]
            table = [{"scenario": name} | bill if name else bill for name, bill in by_name.items()]
            shown, notes = [*shown, "", Section(table)], [*said, *notes]
        listed = f"{when}" + f" --as-of {snapshot.as_of}" * bool(as_of)
        marks = caveats(provenance_of_rows(rows), listed_for=listed, lists_warnings=False)
        return unless(problems, Answer(rows, notes=[*notes, *marks], shown=shown))

    def _bills(
        self,
        bases: list["InputSnapshot"],
        period: Period,
        register: Path,
        readings: Path,
        reading: Mapping[str, Any],
    ) -> tuple[list["Row"], list[str], list[str]]:
        from feedin.contracts.bill import yearly_bills
        from feedin.contracts.readings import read_readings
        from feedin.contracts.register import read_register

        options = read_options(reading)
        signed, metered = read_register(register, options), read_readings(readings, options)
        (now, *new), currency, notes, faults = yearly_bills(
            bases, self._ledger(), period, signed, metered
        )
        rows = [
            {"yearly_bill": now, "new_yearly_bill": b, "bill_change": b - now, "currency": currency}
            for b in new
        ]
        problems = [f"{register}, {p}" for p in signed.problems] + [
            f"{readings}, {p}" for p in sorted(faults)
        ]
        return rows, notes, problems

    def paper(
        self,
        period: str | int,
        out: File | None = None,
        *,
        template: File | None = None,
        as_of: Day = None,
    ) -> Answer:
        """Draft the decision paper, by default on the workspace's `templates/paper.docx`."""
        from feedin.decisions.period_rates import PeriodRates
        from feedin.extras import require

        require("paper", "The decision paper", "docx", "matplotlib")
        from feedin.reports.paper.contents import write_paper

        ledger = self._ledger()
        period_rates, own = (
            PeriodRates.standing(ledger, str(period), past_day(as_of)),
            sorted(self._folder.glob("templates/paper.do[ct]x")),
        )
        base = Path(template) if template else next(iter(own), None)
        path = Path(out or f"decision-{period_rates.period}.docx")
        if base and path.exists() and base.exists() and path.samefile(base):
            raise FeedinError(f"{path} is the template. Give --out another name.")
        wrote = save(
            path, (".docx",), write_paper(period_rates, self._snapshot(as_of), ledger, base)
        )
        return done(wrote, SAMPLE_NOTICE * period_rates.provenance_source.sample)


def _written(
    snapshot: "InputSnapshot",
    outcome: "Outcome",
    period: Period,
    out: File | None,
    sheet: File | None,
) -> list[str]:
    from feedin.decisions.period_rates import PeriodRates
    from feedin.reports.workbook.annex import write_annex
    from feedin.reports.workbook.parameters import parameter_rows, write_parameters

    notes = []
    if out:
        notes.append(save(out, (".xlsx",), write_annex(PeriodRates(period, outcome.snapshot, ""))))
    if sheet:
        day = snapshot.day_of(period)
        before, after = (list(parameter_rows(b, day)) for b in (snapshot, outcome.snapshot))
        notes.append(save(sheet, (".xlsx",), write_parameters(after, day, before)))
    return notes


def _explained(outcome: "Outcome", text: str, notes: list[str]) -> Answer:
    from feedin.reports.explanation import Explanation

    labels = {rate.label: rate for rate in outcome.after}
    words = text.replace(",", " ").split()
    found = (
        [text]
        if text in labels
        else [label for label in labels if set(words) <= set(label.replace(",", " ").split())]
    )
    if len(found) != 1:
        raise unknown("rate, or several fit", text, found or labels)
    rows = Explanation(outcome.snapshot).of_rates([labels[found[0]]]).rows
    return explained(rows, notes, full=True)

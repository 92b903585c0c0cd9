"""What the Commission signs: the rates, why they changed, and all that they rest on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from pathlib import Path

from feedin.decisions import preview
from feedin.decisions.differences import Difference
from feedin.decisions.period_rates import PeriodRates
from feedin.decisions.sealed import Sealed
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.methods.schedules import Rate, cases_of
from feedin.model.case import Case, IndexMean, Parameter
from feedin.model.quantity import FRACTION
from feedin.periods import Period, first_day, last_day
from feedin.records import Row
from feedin.reports import words
from feedin.reports.caveats import caveats
from feedin.reports.paper import pictures
from feedin.reports.paper.document import Document
from feedin.store import publications
from feedin.store.ledger import Ledger, Published
from feedin.version import VERSION

MOST_BARS = 16


@dataclass(frozen=True)
class _Decision:
    snapshot: InputSnapshot
    ledger: Ledger
    period: Period
    day: date
    rates: Sequence[Rate]


def write_paper(
    period_rates: PeriodRates, snapshot: InputSnapshot, ledger: Ledger, template: Path | None
) -> bytes:
    if not period_rates.rates:
        raise FeedinError(f"No method is in force in {period_rates.period}.")
    entry, day, before = None, first_day(period_rates.period), ledger
    if isinstance(period_rates.provenance_source, Sealed):
        entry = publications.entry_named(
            ledger, f"{period_rates.period}-r{period_rates.provenance_source.publication.revision}"
        )
        day = entry.effective_from or day
        before = Ledger(ledger.chain, ledger.entries[: entry.number - 1])
    decision, paper = (
        _Decision(snapshot, before, period_rates.period, day, period_rates.rates),
        Document(template),
    )
    title = f"Decision on feed-in tariffs, {period_rates.period}"
    paper.heading(title, 0)
    paper.text(
        f"The Commission sets the rates below with effect from {day:%d %B %Y}. They rest on the "
        f"data known on {period_rates.provenance_source.as_of:%d %B %Y}."
    )
    if not entry:
        paper.text("This is a draft. Its rates are estimates, and nobody is offered them yet.")
    cases = list(
        dict.fromkeys(case for top in cases_of(period_rates.rates) for case in top.upstream)
    )
    _rates(
        paper,
        preview.rate_rows(decision),
        None if entry and entry.effective_from else last_day(period_rates.period),
    )
    _change(paper, *preview.since_last(decision))
    _assumed(paper, period_rates, cases)
    _inputs(paper, period_rates, snapshot, cases)
    _parameters(paper, cases)
    _record(paper, period_rates, entry, cases)
    stands = entry is not None and publications.state_of(ledger, entry) == "standing"
    stamp = "Draft" + ", on sample data" * period_rates.provenance_source.sample
    if entry:
        stamp = f"{entry.name}, fingerprint {publications.fingerprint(entry.digest)}"
        stamp += f", {publications.state_of(ledger, entry)}" * (not stands)
    return paper.finished(title, stamp, alarming=not stands)


def _by_method(rows: Iterable[Row]) -> list[tuple[str, list[Row]]]:
    return [(words.heading(name), list(own)) for name, own in groupby(rows, lambda r: r["method"])]


def _rates(paper: Document, rows: list[Row], end: date | None) -> None:
    paper.heading("1. The rates")
    varies = any(row["offered_as"] == "variable" for row in rows)
    paper.text(
        (f"They hold until {end:%d %B %Y}." if end else "They hold until they are replaced.")
        + " They are the variable option: any fixed rate stays on offer beside them." * varies
        + " Each is set beside the offer that was open on its first day."
    )
    for method, own in _by_method(rows):
        paper.heading(method, 2)
        paper.table(
            ("For", "Rate", "Unit", "In force before", "Change", "Under"),
            [
                (
                    *(words.label(row, own), f"{row['rate']:,}", row["unit"]),
                    f"{row['in_force']:,}" if row["in_force"] else "",
                    "" if row["change"] is None else f"{row['change']:+,}",
                    (row["decision"] or "No known offer")
                    + f"; but {row['but']}" * bool(row["but"]),
                )
                for row in own
            ],
        )
    drawn = [
        r for r in rows if (r["first_year"], r["hours"], r["unit"]) == (1, "all", rows[0]["unit"])
    ][:MOST_BARS]
    if drawn:
        old = [None if row["but"] else row["in_force"] and float(row["in_force"]) for row in drawn]
        labels, new = (
            [words.label(row, drawn) for row in drawn],
            [float(row["rate"]) for row in drawn],
        )
        paper.picture(
            pictures.beside(labels, old, new, drawn[0]["unit"]),
            "First-year rates, beside those in force before.",
        )


def _change(paper: Document, since: str, found: list[Difference]) -> None:
    paper.heading("2. What has changed, and why")
    if not found:
        paper.text("No earlier rates share a method with these, so the change cannot be split.")
        return
    paper.text(
        f"The table splits the change since {since} among its causes. Each cause's part is its "
        "mean effect over every order in which they could have moved, rounded."
        + " No earlier decision was published here, and an announced one does not state its inputs."
        * since.startswith("the estimate")
    )
    rows: list[Row] = []
    for difference in found:
        try:
            parts = difference.parts()
        except FeedinError:
            parts = {"not split": difference.change}
        rows.append(difference.after.key | {"of": difference, "parts": parts})
    for method, own in _by_method(rows):
        causes = [
            c
            for c in dict.fromkeys(c for row in own for c in row["parts"])
            if any(abs(row["parts"].get(c, 0)) >= 0.005 for row in own)
        ]
        paper.heading(method, 2)
        paper.table(
            ("For", "Then", "Now", *map(words.heading, causes)),
            [
                (
                    *(
                        words.label(row, own),
                        f"{row['of'].before.payable:,}",
                        f"{row['of'].after.payable:,}",
                    ),
                    *(f"{round(row['parts'].get(cause, 0), 2) + 0:+,.2f}" for cause in causes),
                )
                for row in own
            ],
        )
    changes = (
        change for difference in found for pair in difference.pairs for change in pair.changes()
    )
    altered = {
        (words.heading(new.name), words.band(new.scope), _value(old), _value(new)): None
        for old, new in ((change.before, change.after) for change in changes)
        if isinstance(old, Parameter) and isinstance(new, Parameter)
    }
    if altered:
        paper.table(("Changed parameter", "For", "Then", "Now"), list(altered))
    first = rows[0]
    if parts := {
        words.heading(c): part for c, part in first["parts"].items() if abs(part) >= 0.005
    }:
        paper.picture(
            pictures.waterfall(parts, first["unit"]),
            f"{words.label(first, rows)}: the change since {since}.",
        )


def _assumed(paper: Document, period_rates: PeriodRates, cases: Sequence[Case]) -> None:
    paper.heading("3. What is assumed")
    names = sorted({name for case in cases for name in case.assumed})
    notes = [
        words.sentence(text)
        for text in map(
            str,
            caveats([replace(period_rates.provenance_source.provenance(*cases), assumed=False)]),
        )
    ]
    if names:
        notes.insert(0, f"No source fixes these parameters: {', '.join(map(words.spoken, names))}.")
    for note in notes or ["Nothing: every parameter has a source, and every series is its own."]:
        paper.text(note, "List Bullet")


def _inputs(
    paper: Document, period_rates: PeriodRates, snapshot: InputSnapshot, cases: Sequence[Case]
) -> None:
    paper.heading("4. The index series")
    means = {s for case in cases for s in case.inputs.values() if isinstance(s, IndexMean)}
    rows, numbers = {}, set[int]()
    for mean in sorted(means, key=lambda mean: (mean.series, mean.span)):
        used = {
            o["delivery"]
            for month in mean.months
            for o in period_rates.provenance_source.behind(mean.series, month)
        }
        numbers |= used
        rows[mean.series, mean.span] = (
            words.series_title(snapshot.catalogue, mean.series),
            f"{mean.span[0]:%b %Y} to {mean.span[-1]:%b %Y}",
            f"{mean.value:.2%}" if mean.per_cent else f"{mean.value:,.2f}",
            ", ".join(map(str, sorted(used))),
        )
    paper.table(("Series", "Months", "Mean", "Files"), list(rows.values()))
    files = [
        (
            str(d.number),
            entry.publisher if (entry := snapshot.catalogue.get(d.series)) else "",
            d.origin,
            str(d.known_on),
            d.snapshot[:12],
        )
        for d in period_rates.provenance_source.deliveries
        if d.number in numbers
    ]
    paper.table(("File", "Publisher", "Name or address", "Known on", "SHA-256 begins"), files)


def _parameters(paper: Document, cases: Sequence[Case]) -> None:
    paper.heading("5. The parameters")
    sources: dict[str, int] = {}
    found: dict[str, dict[tuple[str, ...], None]] = {}
    for case in cases:
        for p in (p for p in (*case.inputs.values(), *case.settings) if isinstance(p, Parameter)):
            number = sources.setdefault(p.source, len(sources) + 1)
            scope = words.scope(p.scope)
            row = (
                words.heading(p.name),
                scope,
                _value(p),
                f"{p.start:%b %Y}" * (p.currency in p.unit),
                p.status,
                str(number),
            )
            found.setdefault(case.method.name, {})[row] = None
    for method, rows in reversed(found.items()):
        paper.heading(words.heading(method), 2)
        paper.table(
            ("Parameter", "For", "Value", "Price of", "Status", "Source"),
            sorted(rows, key=lambda row: bool(row[1])),
        )
    paper.table(("Source", "Citation"), [(str(n), source) for source, n in sources.items()])


def _value(parameter: Parameter) -> str:
    if not isinstance(value := parameter.value, float):
        return words.spoken(value)
    if parameter.unit == FRACTION:
        return f"{100 * value:.6g}%"
    return f"{value:,.10g} {parameter.unit}".removesuffix(" ratio").removesuffix("s" * (value == 1))


def _record(
    paper: Document, period_rates: PeriodRates, entry: Published | None, cases: Sequence[Case]
) -> None:
    paper.heading("6. The record")
    paper.text(
        f"Methods: {'; '.join(dict.fromkeys(case.method.publication for case in cases))}.",
        kept=True,
    )
    if entry and isinstance(period_rates.provenance_source, Sealed):
        made, mark = (
            period_rates.provenance_source.publication,
            publications.fingerprint(entry.digest),
        )
        levels = ", ".join(f"{words.spoken(name)} {level:.6g}" for name, level in made.base.items())
        paper.text(
            f"Published on {made.published_at:%d %B %Y} as {entry.name}, by feedin {made.version}. "
            f"Its fingerprint is {mark}. Anyone can check its bundle against that."
            + f" Its base levels are {levels}." * bool(levels)
            + f" Reason for this revision: {made.reason}" * bool(made.reason),
            kept=True,
        )
    else:
        paper.text(
            f"Computed by feedin {VERSION}. It gets its fingerprint when it is published.",
            kept=True,
        )
    paper.text("Signed for the Commission:  ______________________      Date:  ______________")

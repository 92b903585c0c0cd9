"""Calls about signed agreements."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feedin import periods
from feedin.api.answer import Answer, done, explained, unless
from feedin.api.home import Day, File, Home, any_day, past_day, require_suffix, save
from feedin.api.intake import read_options
from feedin.errors import FeedinError, unknown
from feedin.reports.caveats import Note, caveats, provenance_of_rows
from feedin.reports.sections import Section, Shown
from feedin.settings_files import settings_files
from feedin.store.workspace import WorkspaceFolder, exists

if TYPE_CHECKING:
    from feedin.contracts.agreement import Problem
    from feedin.contracts.book import Book
    from feedin.contracts.register import Register
    from feedin.decisions.offers import Offer


class Pricing(Home):
    def rate(
        self, technology: str, kw: float | None = None, on: Day = None, *, option: str | None = None
    ) -> Answer:
        """The offer to a plant of that size on that day; or else the estimate, marked as one."""
        from feedin.decisions import announced, lookup

        day, name = any_day(on), "_".join(re.findall(r"[^\s_-]+", technology.lower()))
        if kw is not None and not 0 < kw < math.inf:
            raise FeedinError(f"A plant's size is above 0 kW, which {kw:g} is not.")
        known = announced.announced(settings_files(announced.FOLDER, self._folder))
        if exists(self._folder) and (ledger := self._ledger()).publications:
            from feedin.decisions.standing import published_offers

            known += published_offers(ledger)

        def estimates() -> tuple[list["Offer"], list[str]]:
            from feedin.decisions import standing

            snapshot = self._snapshot_if_any(quiet=True)
            names = {offer.technology for offer in known} | snapshot.parameters.technologies
            if name not in names:
                raise unknown("technology", technology, sorted(names))
            found, causes = standing.estimates(snapshot, name, day)
            start = "It needs the index series: run `feedin refresh` first."
            return found, causes if snapshot.deliveries else [start]

        offers, notes = lookup.look_up(known, name, kw, day, option and option.lower(), estimates)
        rows = lookup.rows_of(offers)
        facts = [offer.facts for offer in offers if offer.standing == "estimate"]
        marks = caveats(provenance_of_rows(facts), listed_for="", lists_warnings=False)
        brief = ("rate", "unit", "standing", "option", "band", "hours", "first_year", "last_year")
        return Answer(
            rows, lookup.COLUMNS, notes=[*notes, *marks], shown=[Section(rows, brief)] * bool(rows)
        )

    def contracts(
        self,
        register: File,
        month: str | None = None,
        last: str | None = None,
        *,
        publications: Sequence[str] = (),
        as_of: Day = None,
        **reading: Any,
    ) -> Answer:
        """The rate under each agreement in a month, or in each month up to `last`."""
        from feedin.contracts.book import COLUMNS, contract_rows

        day = past_day(as_of)
        first = periods.parse_month(month) if month else day.replace(day=1)
        final = periods.parse_month(last) if last else first
        if final < first:
            raise FeedinError(f"--to {last} is before {first:%Y-%m}. Give --from as well.")
        months = periods.months_from(first, final)
        book, read, notes = self._book(register, day, publications, reading)
        rows, facts, failed = contract_rows(book, months)
        shown = [Section(rows, (*COLUMNS[:7], "standing", "parts"))] * bool(rows)
        answer = Answer(rows, COLUMNS, notes=[*notes, *_caveats(facts)], shown=shown)
        return unless(_listed(register, [*read.problems, *failed]), answer)

    def payments(
        self,
        register: File,
        readings: File,
        *,
        paid_as_of: Day = None,
        out: File | None = None,
        publications: Sequence[str] = (),
        as_of: Day = None,
        **reading: Any,
    ) -> Answer:
        """Each reading's amount, and its arrears. `out` is a workbook of statements."""
        from feedin.contracts.readings import read_readings
        from feedin.contracts.statement import statement, totals
        from feedin.reports.workbook.statements import write_statements

        day, then = past_day(as_of), past_day(paid_as_of) if paid_as_of else None
        if out:
            require_suffix(out, (".xlsx",))
        book, read, notes = self._book(register, day, publications, reading)
        self._progress(f"Reading {Path(readings).name}")
        metered = read_readings(Path(readings), read_options(reading))
        found = statement(book, metered, read.problems, then if exists(self._folder) else None)
        problems = [*_listed(register, read.problems), *_listed(readings, found.problems)]
        marks = _caveats(found.facts)
        if late := dict.fromkeys(p.working.late[0] for p in book.prices if p.working.late):
            marks.append(
                f"Provisional rows are paid on the last known rate, since {next(iter(late))}"
            )
        notes += [*metered.notes, *marks]
        if out:
            self._progress(f"Writing {out}")
            notes.append(
                save(
                    out,
                    (".xlsx",),
                    write_statements(found, problems, [str(mark) for mark in marks]),
                )
            )
        brief = ["id", "month", "hours", "kwh", "rate", "amount"]
        brief += ["paid", "arrears", "status", "cause"] if then or metered.paid else ["status"]
        brief += ["standing"] * any(row["standing"] == "estimate" for row in found.facts)
        shown: Shown = [Section(found.rows, brief), "", Section(totals(found.rows, "technology"))]
        return unless(problems, Answer(found.rows, notes=notes, shown=shown))

    def explain_contract(
        self,
        contract: str,
        month: str,
        register: File | None = None,
        *,
        depth: int | None = None,
        step: str | None = None,
        full: bool = False,
        as_of: Day = None,
        **reading: Any,
    ) -> Answer:
        """Derive one agreement's rate in a month. By default, from the workspace's register."""
        from feedin.contracts.pricing import prices
        from feedin.contracts.register import kept_register
        from feedin.contracts.terms import terms_of
        from feedin.reports.explanation import Explanation

        when, file = periods.parse_month(month), register or kept_register(self._folder)
        if not file:
            raise FeedinError("Give --register FILE, or keep one in the workspace as register.csv.")
        book, read, _ = self._book(file, past_day(as_of), (), reading, only=contract)
        unless(
            _listed(file, [problem for problem in read.problems if problem.id == contract]), done()
        )
        if not book.agreements:
            raise FeedinError(f"{file} has no contract {contract}.")
        (agreement,), explanation = book.agreements, Explanation(book.market.snapshot)
        terms = terms_of(book.market, agreement)
        notes: list[Note] = []
        source = f"Clause {terms.clause.name}: {terms.clause.title}. {terms.clause.source}"
        for price in prices(book.market, terms, agreement, when):
            unless([price.error], done())
            name = f"{contract} {when:%Y-%m}" + f", {price.hours} hours" * (
                price.hours not in ("all", None)
            )
            explanation.of_price(name, price, price.rate(agreement.availability), source)
            notes += [f"Provisional: {late}" for late in price.working.late]
            notes += caveats(
                [book.market.snapshot.provenance(*price.working.cases)],
                listed_for="",
                lists_warnings=False,
            )
        return explained(explanation.rows, dict.fromkeys(notes), depth=depth, step=step, full=full)

    def _book(
        self,
        register: File,
        day: date,
        revisions: Sequence[str],
        reading: Mapping[str, Any],
        only: str = "",
    ) -> tuple["Book", "Register", list[Note]]:
        from feedin.contracts.book import Book
        from feedin.contracts.market import Market
        from feedin.contracts.register import read_register
        from feedin.decisions.archive import described
        from feedin.store.ledger import Ledger
        from feedin.store.publications import entry_named

        self._progress(f"Reading {Path(register).name}")
        read = read_register(Path(register), read_options(reading))
        snapshot = self._snapshot_if_any(day, quiet=True)
        ledger = Ledger.read(WorkspaceFolder(self._folder))
        entries = [entry_named(ledger, name) for name in revisions]
        agreements = [a for a in read.agreements if not only or a.id == only]
        self._progress(f"Pricing {len(agreements):,} contract{'s' * (len(agreements) != 1)}")
        notes: list[Note] = [
            *read.notes,
            *(f"Using {described(ledger, entry)}." for entry in entries),
        ]
        return Book(Market(snapshot, ledger, entries), agreements), read, notes


def _listed(file: File, problems: Iterable["Problem"]) -> list[str]:
    return [f"{file}, {problem}" for problem in sorted(problems)]


def _caveats(facts: Sequence[Mapping[str, Any]]) -> list[Note]:
    estimated = any(row["standing"] == "estimate" for row in facts)
    warning = (
        "A rate whose standing is estimate was never offered. Give the signed rate, or publish."
    )
    return [
        *[warning] * estimated,
        *caveats(provenance_of_rows(facts), listed_for="", lists_warnings=False),
    ]

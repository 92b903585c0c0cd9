"""Prices a whole register. It holds few distinct situations, so each is priced once."""

from collections.abc import Hashable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from feedin.columns import Coded, Columns
from feedin.contracts.agreement import Agreement, Problem
from feedin.contracts.market import Market
from feedin.contracts.moves import anchor, phase
from feedin.contracts.pricing import Price, prices
from feedin.contracts.pricing_trace import PricingTrace
from feedin.contracts.terms import Terms, terms_of
from feedin.errors import FeedinError
from feedin.model.case import IndexMean
from feedin.records import Row

COLUMNS = (
    *("id", "month", "status", "contract_year", "hours", "rate", "unit", "parts", "rests_on"),
    *("as_of", "stand_ins", "sample", "assumed", "standing", "decision", "clause"),
    "provisional",
)
MOST_HOURS = 3


class Book:
    def __init__(self, market: Market, agreements: Sequence[Agreement]) -> None:
        self.market, self.agreements = market, agreements
        self.prices: list[Price] = []
        # The terms and the availability that each price was found for.
        self.priced_for: list[tuple[Terms | None, Decimal]] = []
        self._terms: dict[Hashable, Terms | str] = {}
        self._sets: dict[Hashable, list[int]] = {}
        self._anchors = cache(self._anchors_of)
        self._phases = cache(lambda terms, day: tuple(phase(move, day) for move in terms.moves))
        self.terms = [self._terms_of(agreement) for agreement in agreements]
        places: dict[Hashable, int] = {}
        profiles = map(self._profile, range(len(agreements)))
        # Agreements with one profile have the same prices in every month.
        self._profiles = np.array(
            [places.setdefault(p, n) for n, p in enumerate(profiles)], np.int64
        )

    def _terms_of(self, a: Agreement) -> Terms | str:
        when, size = self.market.day_class(a.signed_on), self.market.size_class(a.kw)
        key = (a.choice, size, when, a.signed, a.years)
        if key not in self._terms:
            try:
                terms = terms_of(self.market, a)
                # One decision spans many quarters.
                same = (
                    terms.found,
                    a.choice,
                    size,
                    a.signed,
                    a.years,
                    terms.follows_tariff and when,
                )
                self._terms[key] = self._terms.setdefault(same, terms)
            except FeedinError as error:
                self._terms[key] = str(error)
        return self._terms[key]

    def _anchors_of(self, terms: Terms, signed_on: date | None, commissioned_on: date) -> Hashable:
        tariff = terms.follows_tariff and self.market.day_class(commissioned_on)
        return tariff, *(
            anchor(m, signed_on or commissioned_on, commissioned_on) for m in terms.moves
        )

    def _anchored(self, terms: Terms, a: Agreement, start: date) -> Hashable:
        if not terms.moves and not terms.follows_tariff:
            return None
        by_signing = any(m.mode != "chained" or m.counts_from == "signing" for m in terms.moves)
        return self._anchors(terms, a.signed_on if by_signing else None, start)

    def _profile(self, place: int) -> Hashable:
        a, terms = self.agreements[place], self.terms[place]
        if isinstance(terms, str) or not (start := a.commissioned_on):
            return terms, None
        anchors = self._anchored(terms, a, start)
        return terms, start.year, start.month, start.day == 1, anchors, a.availability

    def priced(self, contracts: NDArray[Any], months: Coded) -> NDArray[Any]:
        """For each contract and its month, the places of its prices, padded with -1."""
        count = len(months.values)
        pairs, codes = np.unique(
            self._profiles[contracts] * count + months.codes, return_inverse=True
        )
        sets = [self._set(p // count, months.values[p % count]) for p in pairs.tolist()]
        return np.array(sets, np.int32).reshape(-1, MOST_HOURS)[codes]

    def _set(self, place: int, month: date) -> list[int]:
        a, terms = self.agreements[place], self.terms[place]
        key: Hashable = terms
        if not isinstance(terms, str):
            day, start = a.day_in(month), a.commissioned_on
            when = day and (
                (month, day == month) if terms.changes_by_month else self._phases(terms, day)
            )
            anchors = self._anchored(terms, a, start) if day and start else None
            # Once a plant runs, a tariff that it follows no longer depends on its first day.
            if day == month and isinstance(anchors, tuple):
                anchors = anchors[1:]
            key = (terms, day and a.operating_year(day), when, anchors, a.availability)
        if key not in self._sets:
            if isinstance(terms, str):
                found = [Price("not priced", PricingTrace(), error=terms)]
            else:
                found = prices(self.market, terms, a, month)
            places = range(len(self.prices), len(self.prices) + len(found))
            self._sets[key] = [*places, *[-1] * MOST_HOURS][:MOST_HOURS]
            self.prices += found
            self.priced_for += [(None if isinstance(terms, str) else terms, a.availability)] * len(
                found
            )
        return self._sets[key]

    def facts(self, place: int) -> Row:
        price, (terms, availability) = self.prices[place], self.priced_for[place]
        working, snapshot = price.working, self.market.snapshot
        cases = working.cases
        stand_ins = {name for case in cases for name in case.stand_ins}
        direct = [step.behind for step in working.steps if isinstance(step.behind, IndexMean)]
        stand_ins.update(*(mean.stand_ins for mean in direct))
        provisional = {name for case in cases for name in case.provisional}
        provisional.update(*(mean.provisional_months for mean in direct))
        return {
            **{name: getattr(price, name) for name in ("status", "contract_year", "hours", "unit")},
            "rate": price.rate(availability),
            "parts": " + ".join(f"{n} {amount}" for n, amount in price.amounts(availability))
            or None,
            "rests_on": ", ".join(sorted(working.rests_on)) or None,
            "as_of": snapshot.as_of,
            "stand_ins": ", ".join(sorted(stand_ins)),
            "sample": snapshot.sample,
            "assumed": working.assumed or any(case.assumed for case in cases),
            "standing": price.standing,
            "decision": ", ".join(sorted(working.decisions)) or None,
            "clause": terms.clause.name if terms else None,
            "provisional": ", ".join(sorted(provisional)),
        }


def contract_rows(book: Book, months: Sequence[date]) -> tuple[Columns, list[Row], list[Problem]]:
    """A row for each agreement, month and kind of hours; their distinct facts; and the failures."""
    count = len(book.agreements)
    contracts, month_codes = (
        np.repeat(np.arange(count), len(months)),
        np.tile(np.arange(len(months)), count),
    )
    places = book.priced(contracts, Coded(months, month_codes))
    pairs, kinds = np.nonzero(places >= 0)
    codes = places[pairs, kinds]
    causes = [
        p.error or next((late.removesuffix(".") + "." for late in p.working.late), "")
        for p in book.prices
    ]
    failed = np.array([bool(cause) for cause in causes], bool)[codes]
    bad, firsts = np.unique(contracts[pairs[failed]], return_index=True)
    problems = [
        Problem(
            book.agreements[n].line,
            book.agreements[n].id,
            causes[code],
            not book.prices[code].error,
        )
        for n, code in zip(bad.tolist(), codes[failed][firsts].tolist(), strict=True)
    ]
    pairs, codes = pairs[~failed], codes[~failed]
    facts = [book.facts(place) for place in range(len(book.prices))]
    columns = {
        "id": Coded([agreement.id for agreement in book.agreements], contracts[pairs]),
        "month": Coded([f"{month:%Y-%m}" for month in months], month_codes[pairs]),
    } | {name: Coded([row[name] for row in facts], codes) for name in COLUMNS[2:]}
    return (
        Columns(len(codes), columns),
        [facts[code] for code in np.unique(codes).tolist()],
        problems,
    )

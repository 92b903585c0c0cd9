"""Prices a whole register, and gives the rows of `feedin contracts`.

Here and in the payment modules, a "contract" in an array is an agreement's position in the
register, and a "price number" is a price's position in the register's list of `prices`.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from feedin.columns import Coded, Columns, Integers
from feedin.contracts.agreement import Agreement, RowProblem
from feedin.contracts.market import Market
from feedin.contracts.price_sharing import SharingKeys
from feedin.contracts.pricing import NOT_PRICED, Price, price_month
from feedin.contracts.terms import Terms, terms_of
from feedin.errors import FeedinError
from feedin.inputs.snapshot import InputSnapshot
from feedin.records import Row

_PRICE_COLUMNS = (
    "status",
    "contract_year",
    "hours",
    "rate",
    "unit",
    "parts",
    "rests_on",
    "as_of",
    "stand_ins",
    "sample",
    "assumed",
    "standing",
    "decision",
    "clause",
    "provisional",
)
COLUMNS = ("id", "month", *_PRICE_COLUMNS)

# The price number that stands for no price. As an index, it picks the last item of a list.
NO_PRICE = -1
# A month has at most a price for each kind of hours: all, priority and other.
_MOST_PRICES_A_MONTH = 3


@dataclass(frozen=True)
class NoTerms:
    """Why an agreement's terms could not be settled."""

    reason: str


class PricedRegister:
    """A register's agreements, their terms, and every distinct price that has been asked for."""

    def __init__(self, market: Market, agreements: Sequence[Agreement]) -> None:
        self.market = market
        self.agreements = agreements
        # It grows with each call of `price_numbers`.
        self.prices: list[Price] = []
        self._keys = SharingKeys(market.offers)
        self._terms_by_row_key: dict[Hashable, Terms | NoTerms] = {}
        self._distinct_terms: dict[Hashable, Terms] = {}
        self._price_numbers_by_key: dict[Hashable, list[int]] = {}
        self.terms = [self._shared_terms(agreement) for agreement in agreements]
        self._representatives = self._find_representatives()

    def price_numbers(self, contracts: Integers, months: Coded) -> Integers:
        """Price each contract in its month, and return a row of price numbers for each.

        A row has one number for each kind of hours that is paid, and is padded with NO_PRICE.
        """
        # One whole number for each pair of contract and month, so that NumPy can drop repeats.
        month_count = len(months.values)
        pairs = self._representatives[contracts] * month_count + months.codes
        distinct_pairs, pair_of_row = np.unique(pairs, return_inverse=True)
        numbers = []
        for pair in distinct_pairs.tolist():
            contract, month_code = divmod(pair, month_count)
            numbers.append(self._price_month(contract, months.values[month_code]))
        return np.array(numbers, np.int32).reshape(-1, _MOST_PRICES_A_MONTH)[pair_of_row]

    def price_rows(self) -> list[Row]:
        """Return, for each of `prices`, its columns of `feedin contracts`."""
        return [_price_row(price, self.market.snapshot) for price in self.prices]

    def technologies(self) -> list[str]:
        """Return each agreement's technology: that of its offer, or else as its row states it."""
        return [
            terms.technology if isinstance(terms, Terms) else agreement.choice.technology
            for agreement, terms in zip(self.agreements, self.terms, strict=True)
        ]

    def _shared_terms(self, agreement: Agreement) -> Terms | NoTerms:
        row_key = self._keys.of_row(agreement)
        if row_key not in self._terms_by_row_key:
            try:
                terms = terms_of(self.market, agreement)
            except FeedinError as error:
                self._terms_by_row_key[row_key] = NoTerms(str(error))
            else:
                terms_key = self._keys.of_terms(terms, agreement)
                self._terms_by_row_key[row_key] = self._distinct_terms.setdefault(terms_key, terms)
        return self._terms_by_row_key[row_key]

    def _find_representatives(self) -> Integers:
        """Return, for each contract, the first one that has the same prices in every month."""
        first_with_key: dict[Hashable, int] = {}
        representatives = []
        for contract, terms in enumerate(self.terms):
            agreement = self.agreements[contract]
            key = self._keys.of_contract(terms, agreement) if isinstance(terms, Terms) else terms
            representatives.append(first_with_key.setdefault(key, contract))
        return np.array(representatives, np.int64)

    def _price_month(self, contract: int, month: date) -> list[int]:
        agreement = self.agreements[contract]
        terms = self.terms[contract]
        key = self._keys.of_month(terms, agreement, month) if isinstance(terms, Terms) else terms
        if key not in self._price_numbers_by_key:
            if isinstance(terms, Terms):
                new_prices = price_month(self.market, terms, agreement, month)
            else:
                new_prices = [Price(NOT_PRICED, error=terms.reason)]
            numbers = [NO_PRICE] * _MOST_PRICES_A_MONTH
            for position, price in enumerate(new_prices):
                numbers[position] = len(self.prices)
                self.prices.append(price)
            self._price_numbers_by_key[key] = numbers
        return self._price_numbers_by_key[key]


def _price_row(price: Price, snapshot: InputSnapshot) -> Row:
    trace = price.trace
    cases = trace.cases
    stand_ins = {name for case in cases for name in case.stand_ins}
    provisional = {name for case in cases for name in case.provisional}
    for mean in trace.direct_means:
        stand_ins.update(mean.stand_ins)
        provisional.update(mean.provisional_months)
    parts = [f"{part.name} {part.amount_at(price.usual_availability)}" for part in price.parts]
    return {
        "status": price.status,
        "contract_year": price.contract_year,
        "hours": price.hours,
        "unit": price.unit,
        "rate": price.rate(price.usual_availability),
        "parts": " + ".join(parts) or None,
        "rests_on": ", ".join(sorted(trace.rests_on)) or None,
        "as_of": snapshot.as_of,
        "stand_ins": ", ".join(sorted(stand_ins)),
        "sample": snapshot.sample,
        "assumed": trace.assumed or any(case.assumed for case in cases),
        "standing": price.standing,
        "decision": ", ".join(sorted(trace.decisions)) or None,
        "clause": price.clause.name if price.clause else None,
        "provisional": ", ".join(sorted(provisional)),
    }


class ContractRates(NamedTuple):
    """The rates of a register in some months."""

    # A row of COLUMNS for each agreement, month and kind of hours.
    rows: Columns
    # The distinct prices among those rows, from which their caveats are read.
    price_rows: list[Row]
    # The first failure of each agreement that has one. A month that fails has no row.
    problems: list[RowProblem]


def contract_rates(priced_register: PricedRegister, months: Sequence[date]) -> ContractRates:
    """Return every agreement's rates in those months. A rate that waits for an index fails."""
    contract_count = len(priced_register.agreements)
    contract_of_pair = np.repeat(np.arange(contract_count), len(months))
    month_of_pair = np.tile(np.arange(len(months)), contract_count)
    numbers_of_pair = priced_register.price_numbers(contract_of_pair, Coded(months, month_of_pair))

    # From here on there is one item for each pair of contract and month, and kind of hours.
    pairs, kinds_of_hours = np.nonzero(numbers_of_pair != NO_PRICE)
    numbers = numbers_of_pair[pairs, kinds_of_hours]
    has_failed = [bool(price.error or price.trace.late_inputs) for price in priced_register.prices]
    failed = np.array(has_failed, bool)[numbers]
    problems = _first_failures(priced_register, contract_of_pair[pairs[failed]], numbers[failed])
    pairs = pairs[~failed]
    numbers = numbers[~failed]

    price_rows = priced_register.price_rows()
    columns = {
        "id": Coded(
            [agreement.id for agreement in priced_register.agreements], contract_of_pair[pairs]
        ),
        "month": Coded([f"{month:%Y-%m}" for month in months], month_of_pair[pairs]),
    }
    for name in _PRICE_COLUMNS:
        columns[name] = Coded([row[name] for row in price_rows], numbers)
    used_price_rows = [price_rows[number] for number in np.unique(numbers).tolist()]
    return ContractRates(Columns(len(numbers), columns), used_price_rows, problems)


def _first_failures(
    priced_register: PricedRegister, contracts: Integers, price_numbers: Integers
) -> list[RowProblem]:
    """Return one problem for each contract among these failed prices: its earliest."""
    distinct_contracts, firsts = np.unique(contracts, return_index=True)
    first_numbers = price_numbers[firsts]
    problems = []
    for contract, number in zip(distinct_contracts.tolist(), first_numbers.tolist(), strict=True):
        agreement = priced_register.agreements[contract]
        price = priced_register.prices[number]
        if price.error:
            problems.append(RowProblem(agreement.line, agreement.id, price.error))
        else:
            sentence = price.trace.late[0].removesuffix(".") + "."
            problems.append(
                RowProblem(agreement.line, agreement.id, sentence, waits_for_index=True)
            )
    return problems

"""Which agreements are so alike that one price serves them all.

A register of 100,000 rows holds few distinct situations. Each key here holds all that a result
depends on, so equal keys mean equal results. Too fine a key only costs time. Too coarse a key
gives a wrong rate, so a rule that reads something new of an agreement must add it here.
"""

from collections.abc import Hashable
from datetime import date
from functools import cache
from typing import NamedTuple

from feedin.contracts.agreement import Agreement
from feedin.contracts.clauses import Move, MoveKind
from feedin.contracts.offer_finder import OfferFinder
from feedin.contracts.reviews import latest_review, reviews_start_after, single_review
from feedin.contracts.terms import Terms


class _DatesKey(NamedTuple):
    """All that pricing takes from an agreement's signing and commissioning days."""

    # Which tariff held on the commissioning day. None where no part follows the tariff.
    first_tariff: Hashable
    of_moves: tuple[Hashable, ...]


class SharingKeys:
    """Gives the keys by which a register's agreements share their terms and their prices."""

    def __init__(self, offers: OfferFinder) -> None:
        self._offers = offers
        self._cached_dates_key = cache(self._dates_key_of_days)
        self._stage_of_moves = cache(_stage_of_moves)

    def of_row(self, agreement: Agreement) -> Hashable:
        """Return a key that rows share if they state the same, and so have the same terms."""
        return (
            agreement.choice,
            self._offers.size_class(agreement.kw),
            self._offers.day_class(agreement.signed_on),
            agreement.signed_figures,
            agreement.years,
        )

    def of_terms(self, terms: Terms, agreement: Agreement) -> Hashable:
        """Return a key that equal terms share. One decision's offer spans many quarters."""
        signing = self._offers.day_class(agreement.signed_on) if terms.follows_tariff else None
        return (
            terms.offer,
            agreement.choice,
            self._offers.size_class(agreement.kw),
            signing,
            agreement.signed_figures,
            agreement.years,
        )

    def of_contract(self, terms: Terms, agreement: Agreement) -> Hashable:
        """Return a key that agreements share if their prices are the same in every month."""
        start = agreement.commissioned_on
        if start is None:
            return terms
        dates = self._dates_key(terms, agreement.signed_on, start)
        # An anniversary counts in its own month only if it falls on the first.
        return terms, start.year, start.month, start.day == 1, dates, agreement.availability

    def of_month(self, terms: Terms, agreement: Agreement, month: date) -> Hashable:
        """Return a key that pairs of an agreement and a month share if they have one price."""
        day = agreement.rate_day(month)
        if day is None or agreement.commissioned_on is None:
            return terms, agreement.availability
        timing = (
            (month, day == month) if terms.changes_by_month else self._stage_of_moves(terms, day)
        )
        dates = self._dates_key(terms, agreement.signed_on, agreement.commissioned_on)
        # Once a plant runs, a tariff that it follows no longer depends on its first day.
        relevant_dates = dates.of_moves if dates and day == month else dates
        return terms, agreement.contract_year(day), timing, relevant_dates, agreement.availability

    def _dates_key(self, terms: Terms, signed_on: date, commissioned_on: date) -> _DatesKey | None:
        if not terms.moves and not terms.follows_tariff:
            return None
        if not terms.reads_signing_day:
            # Leaving the signing day out lets the cache serve many more rows.
            signed_on = commissioned_on
        return self._cached_dates_key(terms, signed_on, commissioned_on)

    def _dates_key_of_days(self, terms: Terms, signed_on: date, commissioned_on: date) -> _DatesKey:
        return _DatesKey(
            first_tariff=self._offers.day_class(commissioned_on) if terms.follows_tariff else None,
            of_moves=tuple(_move_key(move, signed_on, commissioned_on) for move in terms.moves),
        )


def _move_key(move: Move, signed_on: date, commissioned_on: date) -> Hashable:
    """Return all that one move takes from an agreement's two dates."""
    if move.kind is MoveKind.ADD:
        return None
    # Without a base month of its own, a move's base depends on the month of signing.
    signing_month = (signed_on.year, signed_on.month)
    if move.kind is MoveKind.ONCE:
        review = single_review(move, signed_on)
        return (
            signing_month,
            review.year,
            review.month,
            review.day == 1,
            review <= commissioned_on,
            move.start <= review <= move.until,
        )
    base = signing_month if move.has_base and not move.base else None
    start = reviews_start_after(move, signed_on, commissioned_on)
    return base, latest_review(move, start), latest_review(move, commissioned_on)


def _stage_of_moves(terms: Terms, day: date) -> tuple[date | bool, ...]:
    """Return how far each move has come by that day: its last review, or whether it adds now."""
    stages: list[date | bool] = []
    for move in terms.moves:
        if move.kind is MoveKind.ADD:
            stages.append(move.covers_month_of(day))
        # A step is settled before the contract starts.
        elif move.reviews and move.kind is not MoveKind.STEP:
            stages.append(latest_review(move, day))
    return tuple(stages)

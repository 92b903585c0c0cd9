"""Applies a clause's moves to a signed rate, in decimal."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from feedin.contracts.agreement import Agreement
from feedin.contracts.clauses import Move
from feedin.contracts.market import Market
from feedin.contracts.pricing_trace import PricingTrace, Step, exact, rounded
from feedin.contracts.terms import Terms
from feedin.decisions.sealed import Sealed
from feedin.errors import FeedinError, MissingDataError
from feedin.methods.registry import installed
from feedin.periods import add_months, first_year_from, months_ending, months_of_years

# A signed level this far from the series' own is on another base, or mistyped.
_BASE_TOLERANCE = 1.15


class LateError(MissingDataError):
    """The series has not reached that month yet."""


def _cycle(move: Move, after: date, until: date) -> Iterator[date]:
    days = sorted((int(day[:2]), int(day[3:])) for day in move.reviews)
    every = (date(year, *day) for year in range(after.year, until.year + 1) for day in days)
    return (day for day in every if after < day <= until)


def _last_review(move: Move, day: date) -> date:
    last, year = max(move.reviews), day.year - 1
    if passed := [review for review in move.reviews if review <= day.isoformat()[5:]]:
        last, year = max(passed), day.year
    return date(year, int(last[:2]), int(last[3:]))


def _reviews(move: Move, after: date, until: date) -> list[date]:
    return [day for day in _cycle(move, after, min(until, move.until)) if move.start <= day]


def _start(move: Move, signed_on: date, commissioned_on: date) -> date:
    start = signed_on if move.counts_from == "signing" else commissioned_on
    return start + timedelta(days=move.wait_days)


def phase(move: Move, day: date) -> date | None:
    return _last_review(move, day) if move.reviews and move.step is None else None


def anchor(move: Move, signed_on: date, commissioned_on: date) -> Hashable:
    """All that the move takes from the two dates. Agreements with one anchor move alike."""
    if move.after_days is not None:
        day = signed_on + timedelta(days=move.after_days)
        return (
            signed_on.year,
            signed_on.month,
            day.year,
            day.month,
            day.day == 1,
            day <= commissioned_on,
            move.start <= day <= move.until,
        )
    if not move.reviews:
        return None
    signing = (
        (signed_on.year, signed_on.month) if move.mode == "from-base" and not move.base else ()
    )
    days = (_start(move, signed_on, commissioned_on), commissioned_on)
    return signing, *(_last_review(move, day) for day in days)


@dataclass(frozen=True)
class Mover:
    """For one agreement on one day. Where an index is late, the last known rate stands."""

    market: Market
    terms: Terms
    agreement: Agreement
    day: date
    working: PricingTrace

    def moved(self, amount: Decimal, name: str, move: Move) -> Decimal:
        if self.working.late:
            # A move that would have come before it has not been made.
            return amount if move.add is None else amount + move.add
        signed_on = self.agreement.signed_on
        start = _start(move, signed_on, self.agreement.commissioned_on or self.day)
        if move.add is not None:
            return self._noted(name, amount + move.add, move, f"{amount} {move.add:+}")
        if move.step is not None:
            count = len(_reviews(move, move.start - timedelta(days=1), start))
            return self._noted(
                name, amount * move.step**count, move, f"{amount} * {move.step}^{count}"
            )
        if move.after_days is not None:
            day = signed_on + timedelta(days=move.after_days)
            days = [day] if move.start <= day <= min(self.day, move.until) else []
        elif move.mode == "from-base":
            # Newest first, so that a late index leaves the review before.
            days = _reviews(move, self.day - timedelta(days=4 * 366), self.day)[::-1]
            days = (
                days
                or _reviews(move, max(move.start, date(1900, 1, 2)) - timedelta(days=1), self.day)[
                    -1:
                ]
            )
        else:
            days = _reviews(move, start, self.day)
        if move.figure:
            return self._escalated(amount, name, move, start, days)
        for day in days:
            try:
                change = self._bounded(move, self._change(move, day))
            except LateError as error:
                self.working.late.append(str(error))
                if move.mode == "from-base":
                    continue
                break
            amount = self._noted(
                f"{name} on {day}",
                amount * (1 + change),
                move,
                f"{amount:.8g} * (1 + {change:.8g})",
            )
            if move.mode == "from-base":
                break
        return amount

    def _noted(self, name: str, amount: Decimal, move: Move, how: str) -> Decimal:
        amount = rounded(amount, move.decimals)
        rounding = "" if move.decimals is None else f", rounded to {move.decimals} decimals"
        self.working.steps.append(Step(2, name, amount, how + rounding))
        return amount

    def _bounded(self, move: Move, change: Decimal) -> Decimal:
        change = rounded(change, move.change_decimals)
        change = change if move.floor is None else max(change, move.floor)
        return change if move.cap is None else min(change, move.cap)

    def _change(self, move: Move, review: date) -> Decimal:
        """A weight that is left over stays fixed."""
        month, change = add_months(review, -move.lag_months), Decimal(0)
        for series, weight in move.basket.items():
            level = self.level(series, month, move.months)
            if move.is_change:
                change += weight * (
                    level if self.market.snapshot.unit_of(series).startswith("% a") else level / 100
                )
                continue
            if move.mode == "chained":
                before = add_months(
                    _last_review(move, review - timedelta(days=1)), -move.lag_months
                )
                base = self.level(series, before, move.months)
            else:
                base = (
                    self.level(series, move.base, move.months)
                    if move.base
                    else self._base(series, move)
                )
            change += weight * (level / base - 1)
        return change

    def level(self, series: str, month: date, months: int = 1) -> Decimal:
        snapshot = self.market.snapshot
        try:
            mean = snapshot.mean(series, months_ending(month, months))
        except MissingDataError as error:
            if month > max(snapshot.monthly.get(series, ()), default=date.max):
                raise LateError(f"{series} has no value for {month:%Y-%m} yet") from None
            raise error from None
        level = exact(mean.value)
        self.working.steps.append(Step(2, f"{series} {month:%Y-%m}", level, "", "", mean, snapshot))
        return level

    def _base(self, series: str, move: Move) -> Decimal:
        """The level that the rate was set on, in the units of today's series."""
        snapshot, found, signed_on = (
            self.market.snapshot,
            self.terms.found,
            self.agreement.signed_on,
        )
        factors = snapshot.vintages.link_factors(series)

        def noted(level: Decimal, meaning: str) -> Decimal:
            self.working.steps.append(Step(2, f"{series} at the base", level, meaning))
            return level

        def linked(level: float, base: str) -> Decimal:
            if base not in factors:
                raise FeedinError(f"{series} no longer reaches {base}. Ingest its missing months.")
            return exact(level * factors[base])

        if (signed := self.terms.signed.get(series)) is not None:
            levels = snapshot.monthly[series]
            near = [levels[m] for m in months_of_years(signed_on.year, 2) if m in levels] or [
                *levels.values()
            ]
            if not min(near) / _BASE_TOLERANCE <= signed <= max(near) * _BASE_TOLERANCE:
                raise FeedinError(
                    f"signed_{series} is {signed}, but {series} was {min(near):.1f} to "
                    f"{max(near):.1f} around signing. Restate it on the series' newest base."
                )
            return noted(signed, "As signed")
        for base in snapshot.catalogue.sources_of(series) & found.base.keys() if found else ():
            assert found
            self.working.decisions.add(found.decision)
            return noted(linked(found.base[base], base), f"As stated by {found.decision}")
        if not found:
            return self.level(series, add_months(signed_on, -move.lag_months), move.months)
        # Nothing states it, so the means that an estimate rests on stand in.
        self.working.assumed = True
        months, meaning = (
            months_of_years(signed_on.year - 1),
            "Not stated: the mean of the year before signing",
        )
        frozen = (
            self.market.frozen(found.provenance_source)
            if isinstance(found.provenance_source, Sealed)
            else None
        )
        if frozen and set(months) <= frozen.monthly.get(series, {}).keys():
            base = list(frozen.vintages.link_factors(series))[-1]
            return noted(linked(frozen.mean(series, months).value, base), meaning)
        return noted(self.level(series, months[-1], 12), meaning)

    def _escalated(
        self, amount: Decimal, name: str, move: Move, start: date, days: list[date]
    ) -> Decimal:
        first, before = days[0].year - 1 if days else start.year, amount
        history = {first: amount}
        for day in days:
            if (reset := self._reset(move, day.year)) is not None:
                assert move.reset
                since = day.year - move.reset.years
                # Years of the reset that came before the contract's own are taken out of it.
                amount = history[max(since, first)] * (1 + reset)
                for year in range(since + 1, first + 1):
                    amount /= 1 + self._figure(move, year)
                how = f"{move.reset.parameter} of {reset} replaces {move.reset.years} years"
            else:
                try:
                    change = self._figure(move, day.year)
                except LateError as error:
                    self.working.late.append(str(error))
                    break
                before, amount = amount, amount * (1 + change)
                how = f"{before:.8g} * (1 + {change:.8g})"
            amount = history[day.year] = self._noted(f"{name} on {day}", amount, move, how)
        return amount

    def _figure(self, move: Move, year: int) -> Decimal:
        try:
            output, provenance_source, fixed_by = self.market.figure(move.figure, year)
        except MissingDataError as error:
            newest = (max(levels) for levels in self.market.snapshot.monthly.values())
            if date(year - 1, 12, 1) > min(
                (m for m in newest if m.year >= year - 4), default=date.max
            ):
                raise LateError(f"{move.figure} of {year} waits: {error}") from None
            raise
        self.working.decisions.update([fixed_by] if fixed_by else [])
        self.working.assumed |= bool(output.case.notes)
        meaning = " ".join(
            [f"Fixed by {fixed_by}." if fixed_by else "From today's data.", *output.case.notes]
        )
        change = exact(output.number)
        self.working.steps.append(
            Step(2, f"{move.figure} {year}", change, meaning, "", output, provenance_source)
        )
        return self._bounded(move, change)

    def _reset(self, move: Move, year: int) -> Decimal | None:
        if not move.reset:
            return None
        snapshot, found = self.market.snapshot, self.terms.found
        method = installed().method(move.reset.method)
        technology = found.technology if found else self.terms.choice.technology
        reset = snapshot.parameters.values(method, date(year, 1, 1), technology).get(
            move.reset.parameter
        )
        return exact(reset.number) if reset and first_year_from(reset.start) == year else None

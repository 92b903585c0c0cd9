"""The calendar of a move: the days on which it reviews a contract's rate."""

from datetime import date, timedelta

from feedin.contracts.clauses import Move

ONE_DAY = timedelta(days=1)


def reviews_between(move: Move, after: date, until: date) -> list[date]:
    """Return the reviews later than `after` and up to `until`, within the move's own dates."""
    until = min(until, move.until)
    days_of_year = sorted(move.reviews)
    reviews = [
        _in_year(day_of_year, year)
        for year in range(after.year, until.year + 1)
        for day_of_year in days_of_year
    ]
    return [review for review in reviews if after < review <= until and move.start <= review]


def latest_review(move: Move, day: date) -> date:
    """Return the last review on or before a day, even one outside the move's own dates."""
    day_of_year = f"{day.month:02d}-{day.day:02d}"
    passed = [review for review in move.reviews if review <= day_of_year]
    if passed:
        return _in_year(max(passed), day.year)
    return _in_year(max(move.reviews), day.year - 1)


def reviews_start_after(move: Move, signed_on: date, commissioned_on: date) -> date:
    """Return the day after which a contract's own reviews begin."""
    event = signed_on if move.counts_from == "signing" else commissioned_on
    return event + timedelta(days=move.wait_days)


def single_review(move: Move, signed_on: date) -> date:
    """Return the day of the one review of a move whose mode is "once"."""
    assert move.after_days is not None
    return signed_on + timedelta(days=move.after_days)


def _in_year(day_of_year: str, year: int) -> date:
    month, day = day_of_year.split("-")
    return date(year, int(month), int(day))

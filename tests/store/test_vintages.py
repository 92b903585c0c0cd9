"""The SQL, on readings put straight into DuckDB."""

from datetime import date, timedelta
from itertools import permutations

import pytest

from feedin.catalogue import Catalogue
from feedin.store.vintages import Vintages

CATALOGUE = Catalogue.load()
day = date.fromisoformat


def vintages(*deliveries, as_of="2026-01-01"):
    """Each delivery is (series, frequency, known_on, values)."""
    built = Vintages(CATALOGUE, day(as_of))
    rows = [
        (series, period, value, known_on, "", frequency, number, 0, number)
        for number, (series, frequency, known_on, values) in enumerate(deliveries)
        for period, value in values.items()
    ]
    built.connection.executemany(
        "INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, false)", rows
    )
    return built


def monthly(name, *deliveries, **options):
    levels = vintages(*deliveries, **options).monthly.get(name, {})
    return {f"{month:%Y-%m}": value for month, value in levels.items()}


# What was said of January's level, by the day on which it was known.
HISTORY = {"2024-02-10": 100, "2024-03-10": 101, "2024-04-10": 100, "2024-05-10": 100}
SHUFFLED = ("2024-04-10", "2024-02-10", "2024-05-10", "2024-03-10")
MORE_ORDERS = [
    pytest.param(order, marks=pytest.mark.slow) for order in list(permutations(HISTORY))[::3]
]


@pytest.mark.parametrize("order", [SHUFFLED, *MORE_ORDERS])
def test_as_of_does_not_depend_on_the_order_of_ingestion(order):
    files = [("us_ppi", "monthly", known, {"2024-01-01": HISTORY[known]}) for known in order]
    for known, value in HISTORY.items():
        assert monthly("us_ppi", *files, as_of=known) == {"2024-01": value}
    assert monthly("us_ppi", *files, as_of="2024-02-09") == {}
    assert len(vintages(*files).rows("FROM observations")) == 3


def weekdays(first, last, value):
    days = (day(first) + timedelta(n) for n in range((day(last) - day(first)).days + 1))
    return {str(d): value(d) for d in days if d.weekday() < 5}


def test_days_become_means_of_whole_months_only():
    values = weekdays("2024-01-20", "2024-04-26", lambda d: d.day)
    february = [value for period, value in values.items() if period.startswith("2024-02")]
    means = monthly("usd_lkr", ("usd_lkr", "daily", "2025-01-01", values))
    assert list(means) == ["2024-02", "2024-03"]
    assert means["2024-02"] == pytest.approx(sum(february) / 21)


def test_a_month_with_weeks_missing_from_its_middle_is_not_whole():
    days = {f"2024-01-{n:02}": 300 for n in (2, 3, 30, 31)}
    assert monthly("usd_lkr", ("usd_lkr", "daily", "2024-03-01", days)) == {}


def test_a_month_that_ends_in_a_weekend_is_finished_on_the_friday():
    values = weekdays("2024-03-01", "2024-03-29", lambda _: 300)
    assert monthly("usd_lkr", ("usd_lkr", "daily", "2024-04-01", values)) == {"2024-03": 300}


def test_the_publishers_monthly_figure_wins():
    daily = ("usd_lkr", "daily", "2024-06-01", weekdays("2024-02-01", "2024-03-29", lambda _: 300))
    published = ("usd_lkr", "monthly", "2024-03-05", {"2024-02-01": 305})
    assert monthly("usd_lkr", published, daily) == {"2024-02": 305, "2024-03": 300}


def test_a_step_holds_until_the_day_its_file_was_known():
    steps = ("diesel", "step", "2024-06-15", {"2024-03-10": 100, "2024-04-11": 130})
    older = ("diesel", "step", "2025-06-01", {"2024-03-10": 100})
    assert monthly("diesel", steps, older) == {"2024-04": 120, "2024-05": 130}


def base(name, levels):
    """Return a delivery of one base of an index. `levels` are by month, as in "2022-12"."""
    return (name, "monthly", "2024-01-01", {f"{month}-01": v for month, v in levels.items()})


NEW = base("ccpi_2021", {"2022-12": 170, "2023-01": 180, "2023-02": 189})


def test_chain_linking_keeps_the_inflation_that_was_official():
    middle = base("ccpi_2013", {"2016-12": 120, "2022-12": 220, "2023-01": 240})
    oldest = base("ccpi_2006", {"2016-11": 150, "2016-12": 200})
    assert monthly("ccpi", NEW, middle, oldest) == pytest.approx(
        {"2016-11": 67.5, "2016-12": 90, "2022-12": 165, "2023-01": 180, "2023-02": 189}
    )


def test_without_the_older_base_the_newer_serves_throughout():
    assert monthly("ccpi", NEW) == {"2022-12": 170, "2023-01": 180, "2023-02": 189}


def test_a_new_base_waits_for_the_old_ones_last_month():
    bases = base("ccpi_2013", {"2022-12": 220}), base("ccpi_2021", {"2022-12": 170})
    assert monthly("ccpi", *bases) == {"2022-12": 220}


def test_bases_that_cannot_be_linked_leave_the_older_months_missing():
    assert monthly("ccpi", NEW, base("ccpi_2013", {"2022-12": 220})) == {"2023-02": 189}

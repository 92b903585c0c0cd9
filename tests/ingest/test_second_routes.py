"""BLS and Frankfurter fill gaps while FRED is down, and change nothing else."""

import json
from datetime import date, timedelta

import pytest

from feedin import periods
from feedin.catalogue import Catalogue
from feedin.ingest.fetching.coverage import SeriesCoverage
from feedin.ingest.reader import read_series
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder
from tests.ingest.stubs import without_validation
from tests.publishers import PPI, bls, frankfurter, point_at, publishers
from tests.servers import http_server

DOWN = (503, {}, b"")
LEVELS = {"2023-12-01": 249.0, "2024-01-01": 251.0, "2024-02-01": 255.0, "2024-03-01": 256.0}


def weekdays(first, last, rate):
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return {str(day): rate for day in days if day.weekday() < 5}


@pytest.fixture
def server(cli):
    rates = weekdays(date(2023, 12, 1), date(2024, 4, 10), 310.0)
    second_routes = {"/publicAPI/": bls(LEVELS), "rates.csv": frankfurter(rates)}
    with http_server(publishers() | second_routes) as running:
        point_at(cli, running.url)
        yield running


@pytest.mark.parametrize(
    "answer",
    [
        DOWN,
        b"<html><body>Down for maintenance</body></html>",
        PPI.replace(b"PPIACO", b"CPIAUCSL"),
        b"observation_date,PPIACO\n2024-01-01,.\n",
        b"\x00\x01",
    ],
)
@without_validation
def test_the_second_route_serves_whatever_fails_the_first(cli, server, answer):
    server.pages["id=PPIACO"] = answer
    assert "bls-us-ppi was used instead" in cli.ok("fetch", "us_ppi").err
    assert cli.series("us_ppi") == LEVELS
    assert all("/publicAPI/" in row["origin"] for row in cli.json("deliveries"))


@without_validation
def test_the_second_route_serves_when_the_first_host_is_out_of_reach(cli, server):
    with http_server({}) as gone:
        cli.configure("sources/moved.toml", f'route.fred-us-ppi.url = "{gone.url}/"')
    assert "cannot reach" in cli.ok("fetch", "us_ppi").err
    assert cli.series("us_ppi") == LEVELS


def test_a_quarantined_first_answer_is_still_a_fault(cli, server):
    server.pages["id=PPIACO"] = PPI.replace(b"254.9", b"2549")
    assert "quarantined" in cli.fails("fetch", "us_ppi")
    assert cli.series("us_ppi") == LEVELS


@pytest.mark.slow
@without_validation
def test_down_up_and_down_again_flips_nothing(cli, server):
    for answer in (DOWN, PPI):
        server.pages["id=PPIACO"] = answer
        cli.ok("fetch", "us_ppi")
    deliveries = cli.json("deliveries")
    for answer in (DOWN, PPI, DOWN):
        server.pages["id=PPIACO"] = answer
        assert {row["state"] for row in cli.json("fetch", "us_ppi")} == {"unchanged"}
    assert cli.json("deliveries") == deliveries
    assert cli.series("us_ppi") == LEVELS | {"2024-01-01": 251.3, "2024-02-01": 254.9}


@without_validation
def test_holes_are_filled_and_the_stored_options_read_the_same(cli, server):
    cli.ingest("us_ppi", {"2024-01-01": 250.0, "2024-03-01": 257.0}, "--frequency", "monthly")
    server.pages["id=PPIACO"] = DOWN
    cli.ok("fetch", "us_ppi")
    assert cli.series("us_ppi") == LEVELS | {"2024-01-01": 250.0, "2024-03-01": 257.0}
    workspace, catalogue = WorkspaceFolder.open(cli.home), Catalogue.load()
    delivery = Ledger.read(workspace).deliveries[-1]
    content = workspace.read_file_snapshot(delivery.snapshot)
    again = read_series(content, "", catalogue["us_ppi"], catalogue, delivery.options)
    assert sorted(point.value for point in again.points) == [249.0, 255.0]


@without_validation
def test_bls_is_paged_back_to_2003(cli, server):
    months = periods.months_ending(date(2024, 12, 1), 23 * 12)
    levels = {str(month): 130 + n / 4 for n, month in enumerate(months)}
    server.pages |= {"id=PPIACO": DOWN, "/publicAPI/": bls(levels)}
    cli.ok("fetch", "us_ppi")
    assert cli.series("us_ppi") == {m: level for m, level in levels.items() if m >= "2003"}
    server.requests.clear()
    cli.ok("fetch", "us_ppi")
    assert [json.loads(r.body)["startyear"] for r in server.requests if r.body] == ["2023"]


@without_validation
def test_a_second_route_must_leave_whole_months_and_stored_days_alone(cli):
    cli.ingest("usd_lkr", {"2024-01-01": 320, "2024-02-01": 312})
    cli.ingest("usd_lkr", {"2024-04-02": 300, "2024-04-03": 301}, "--frequency", "daily")
    ledger = Ledger.read(WorkspaceFolder.open(cli.home))
    coverage = SeriesCoverage(ledger, Catalogue.load(), "usd_lkr")
    whole_months = (date(2024, 1, 1), date(2024, 2, 29))
    assert coverage.covered_spans("monthly") == (whole_months,)
    assert coverage.covered_spans("daily") == (whole_months, (date(2024, 4, 2), date(2024, 4, 3)))


@pytest.mark.slow
@without_validation
def test_daily_rates_fill_what_the_workbook_lacks(cli, server):
    def monthly():
        return list(cli.series("usd_lkr", "--monthly").values())

    fred = server.pages["id=EXSLUS"]
    server.pages["id=EXSLUS"] = DOWN
    cli.ok("fetch", "usd_lkr")
    assert monthly() == [310, 320.5, 312.7, 310]
    server.pages["id=EXSLUS"] = fred
    cli.ok("fetch", "usd_lkr")
    deliveries = cli.json("deliveries")
    revised = weekdays(date(2023, 12, 1), date(2024, 4, 10), 311.0)
    server.pages |= {"id=EXSLUS": DOWN, "rates.csv": frankfurter(revised)}
    cli.ok("fetch", "usd_lkr")
    assert cli.json("deliveries") == deliveries
    assert monthly() == [310, 320.9, 312.7, 310]
    # April had 8 weekdays stored, and has 14 more.
    server.pages["rates.csv"] = frankfurter(weekdays(date(2024, 4, 1), date(2024, 4, 30), 299.0))
    cli.ok("fetch", "usd_lkr")
    assert monthly()[-1] == pytest.approx((8 * 310 + 14 * 299) / 22)


@pytest.mark.parametrize(
    ("series", "answer"),
    [
        ("usd_lkr", frankfurter(weekdays(date(2024, 3, 1), date(2024, 4, 1), 390.0), "GBP")),
        ("usd_lkr", frankfurter({})),
        ("us_ppi", b'{"status":"REQUEST_NOT_PROCESSED","message":["threshold"],"Results":{}}'),
    ],
)
@without_validation
def test_when_both_routes_fail_the_fetch_does(cli, server, series, answer):
    server.pages |= {
        "id=PPIACO": DOWN,
        "id=EXSLUS": DOWN,
        "/publicAPI/": answer,
        "rates.csv": answer,
    }
    assert "answered 503" in cli.fails("fetch", series)
    assert all("Monthly_Average" in row["origin"] for row in cli.json("deliveries"))

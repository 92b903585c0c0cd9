"""Every route, with its address moved to a server that imitates the publisher."""

import json
import logging
import ssl
import time
from contextlib import closing
from datetime import date, timedelta
from itertools import pairwise

import httpx
import pytest
import trustme

from feedin import periods
from feedin.catalogue import Route
from feedin.errors import FeedinError
from feedin.ingest.fetching.coverage import RequestedDates
from feedin.ingest.fetching.web import PublisherClient
from tests.ingest.stubs import without_validation
from tests.publishers import PPI, diesel, form_pages, point_at, publishers, table_404, yields
from tests.servers import http_server

KEY = "0123456789abcdef0123456789abcdef"


def answer_late(_request):
    time.sleep(1)
    return PPI


def hang_up(_request):
    raise ConnectionAbortedError


@pytest.fixture
def server(cli):
    with http_server(publishers()) as running:
        point_at(cli, running.url)
        yield running


@pytest.mark.slow
def test_every_route(cli, server):
    cli.ok("fetch")
    delivered = {row["series"] for row in cli.json("deliveries")}
    assert {name: list(cli.series(name).values()) for name in delivered} == {
        # The report adds March, and revises nothing. Its week to 1 March is February's.
        "awpr": [11.9, 11.4, 11.2],
        "awdr": [11.1, 10.7, 10.3],
        "awfdr": [14.0, 13.3, 12.7],
        "tbill_12m": [12.7, 10.0],
        "tbond": [12.5],
        "usd_lkr": [320.9, 312.7],
        "us_ppi": [251.3, 254.9],
        "ccpi_2021": [200.5, 201.0],
        "ccpi_2013": [243.0, 244.0],
        "ccpi_2006": [190.0, 192.0],
        "ccpi_2002": [232.0, 234.0],
        "diesel": [358, 363],
    }
    assert all(request.headers["User-Agent"].startswith("feedin/") for request in server.requests)
    assert max(cli.series("awpr")) == "2024-03-01"
    assert not [r for r in server.requests if "publicAPI" in r.path or "rates.csv" in r.path]
    before = cli.json("deliveries")
    assert {row["state"] for row in cli.json("fetch")} == {"unchanged"}
    assert cli.json("deliveries") == before


@pytest.mark.slow
def test_vintages_are_paged_and_the_key_is_kept_out(small, monkeypatch, caplog):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    caplog.set_level(logging.DEBUG)
    small.ok("withdraw", "us_ppi", "--reason", "start again")
    with http_server(publishers()) as server:
        point_at(small, server.url)
        said = small.ok("fetch", "us_ppi").err
        assert KEY in server.requests[0].path
        levels = [
            small.series("us_ppi", "--as-of", day)
            for day in ("2024-01-11", "2024-02-15", "2024-03-14")
        ]
        assert levels == [{}, {"2023-12-01": 250}, {"2023-12-01": 252}]
        refusal = json.dumps({"error_message": f"Bad Request. {KEY} is not registered."}).encode()
        server.pages["/fred/series"] = (400, {"Content-Type": "application/json"}, refusal)
        said += small.fails("refresh")
    assert "[key] is not registered" in said
    assert KEY not in said + caplog.text
    assert not [p for p in small.home.rglob("*") if p.is_file() and KEY.encode() in p.read_bytes()]


@without_validation
def test_vintages_are_paged_and_each_keeps_its_day(cli, server, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    cli.ok("fetch", "us_ppi")
    assert cli.series("us_ppi", "--as-of", "2024-02-15") == {"2023-12-01": 250}
    assert cli.series("us_ppi", "--as-of", "2024-03-14") == {"2023-12-01": 252}
    assert not any(KEY in row["origin"] for row in cli.json("deliveries"))


@without_validation
def test_a_report_only_extends_the_workbook(cli, server):
    cli.ok("fetch", "awpr")
    assert cli.series("awpr") == {"2024-01-01": 11.9, "2024-02-01": 11.4, "2024-03-01": 11.2}


@without_validation
def test_a_conditional_request(cli, server):
    server.pages["id=PPIACO"] = lambda request: (
        (304, {}, b"")
        if request.headers["If-None-Match"] == '"v1"'
        else (200, {"ETag": '"v1"'}, PPI)
    )
    assert [cli.json("fetch", "us_ppi")[0]["state"] for _ in range(2)] == ["stored", "unchanged"]
    assert server.requests[-1].headers["If-None-Match"] == '"v1"'


@without_validation
def test_retry_after_is_honoured(cli, server, monkeypatch):
    pauses = []
    answers = [(429, {"Retry-After": 7}, b""), (503, {}, b""), PPI]
    monkeypatch.setattr(time, "sleep", pauses.append)
    server.pages["id=PPIACO"] = lambda _: answers.pop(0)
    cli.ok("fetch", "us_ppi")
    assert [pause for pause in pauses if pause] == [7, 0.02]


# Each fault is an answer, what the error says, and how many requests are made.
TRANSPORT_FAULTS = [
    ((503, {}, b""), "answered 503", 3),
    ((403, {}, b""), "answered 403", 1),
    ((429, {"Retry-After": 3600}, b""), "try again later", 1),
    ((200, {"Content-Length": 999}, PPI[:-14]), "cut off", 3),
    (b"9" * 2**21, "more than the limit of 1 MB", 1),
    ((302, {"Location": "http://localhost/"}, b""), "not followed", 1),
    (answer_late, "did not answer in", 3),
]
CONTENT_FAULTS = [
    (b"<html><body>Down for maintenance</body></html>", "may be an error page", 1),
    (b"", "empty answer", 1),
    (PPI.replace(b"PPIACO", b"CPIAUCSL"), "layout may have changed", 1),
]


def text_only(value):
    return value if isinstance(value, str) else ""


@pytest.mark.parametrize(("answer", "says", "requests"), TRANSPORT_FAULTS, ids=text_only)
def test_only_a_fault_that_may_pass_is_tried_again(answer, says, requests):
    with http_server({"/": answer}) as server, closing(PublisherClient()) as client:
        route = Route(
            name="test",
            url=server.url,
            series={},
            backoff_seconds=0,
            max_megabytes=1,
            timeout_seconds=0.3 if callable(answer) else 5,
        )
        with pytest.raises(FeedinError, match=says):
            client.request(route, httpx.URL(server.url))
        assert len(server.requests) == requests


@pytest.mark.parametrize(
    ("answer", "says", "requests"),
    CONTENT_FAULTS + [pytest.param(*fault, marks=pytest.mark.slow) for fault in TRANSPORT_FAULTS],
    ids=text_only,
)
@without_validation
def test_a_fault_fails_that_source_alone(cli, server, answer, says, requests):
    point_at(cli, server.url, max_megabytes=1, timeout_seconds=0.3 if callable(answer) else 5)
    cli.ingest("us_ppi", {"2024-01-01": 251})
    server.pages["id=PPIACO"] = answer
    server.pages["/publicAPI/"] = (404, {}, b"")
    assert says in cli.fails("fetch", "us_ppi", "ccpi_2021")
    assert sum("PPIACO" in request.path for request in server.requests) == requests
    assert cli.series("us_ppi") == {"2024-01-01": 251}
    assert cli.series("ccpi_2021")


@without_validation
def test_a_renamed_column_fails_only_its_series(cli, server):
    server.pages["/f/table4.04_20240401.xlsx"] = table_404(prime="New rate")
    assert "cbsl-interest-rates (awpr)" in cli.fails("fetch", "awpr", "tbill_12m")
    assert cli.series("tbill_12m")


def test_a_link_to_another_host_is_not_followed(cli, server):
    with http_server({"table": table_404()}) as other:
        server.pages["monetary-sector"] = (
            f'<a href="{other.url}/table4.04_20240401.xlsx">a</a>'.encode()
        )
        assert "is not followed" in cli.fails("fetch", "tbill_12m")
    assert other.requests == []


def test_a_certificate_must_verify(cli):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(tls)
    with http_server(publishers(), tls) as server:
        point_at(cli, server.url)
        assert "cannot be verified" in cli.fails("fetch", "us_ppi")


def test_with_no_network_it_points_to_ingest_and_demo(cli):
    with http_server({}) as gone:
        point_at(cli, gone.url)
    error = cli.fails("fetch")
    assert "feedin ingest" in error
    assert "feedin demo" in error
    assert "feedin template cida_steel" in cli.fails("fetch", "cida_steel")


def test_an_accepted_fault_on_a_page_is_not_raised_again(cli, server):
    prices = [(20240201, 363), ("", 360), (20240101, 358)]
    server.pages["historical-prices"] = diesel(prices)
    assert "no readable date" in cli.fails("fetch", "diesel")
    cli.ok("accept", "diesel", "--reason", "The page has always had that row")
    server.pages["historical-prices"] = diesel([*prices, (20240315, 350)])
    cli.ok("fetch", "diesel")
    assert list(cli.series("diesel").values()) == [358, 363, 350]


@pytest.mark.slow
def test_fetch_prints_one_line_a_series(cli, server):
    said = cli.ok("fetch")
    names = [line.split()[0] for line in said.out.splitlines()[2:]]
    assert sorted(names) == sorted({row["series"] for row in cli.json("deliveries")})
    assert len(said.err.splitlines()) <= 3


@pytest.mark.parametrize(
    "answer",
    [
        (403, {}, b"Forbidden"),
        (451, {}, b""),
        b"<!DOCTYPE html><html><body><h1>Not available in your country</h1></body></html>",
        b"Access denied",
        answer_late,
        hang_up,
        None,
    ],
    ids=["403", "451", "page", "words", "time-out", "hang-up", "no connection"],
)
def test_a_refusal_from_abroad_is_ordinary(cli, server, answer):
    server.pages["historical-prices"] = answer
    with http_server({}) as gone:
        point_at(cli, server.url if answer else gone.url, timeout_seconds=0.2)
    (line,) = [line for line in cli.ok("fetch", "diesel").err.splitlines() if "diesel" in line]
    assert "only inside Sri Lanka" in line
    assert "ccpi stands in" in line


@pytest.mark.parametrize(
    "answer", [(404, {}, b""), b'{"prices": [{"on": 1}]}', diesel([(20240101, 35800)])]
)
def test_a_fault_of_that_publisher_is_no_refusal(cli, server, answer):
    server.pages["historical-prices"] = answer
    assert "only inside" not in cli.fails("fetch", "diesel")


@pytest.mark.slow
def test_daily_refreshes_that_are_refused_raise_nothing_new(own):
    with http_server({"historical-prices": (403, {}, b"")}) as server:
        point_at(own, server.url, only=["cpc-diesel"])
        before = own.sql("SELECT kind, title FROM alerts")
        for _ in range(2):
            assert own.ok("refresh").err.count("only inside Sri Lanka") == 1
    assert own.sql("SELECT kind, title FROM alerts") == before


@without_validation
def test_a_closed_base_is_fetched_once_and_an_inferred_address_may_be_wrong(cli, server):
    server.pages["CCPI2002"] = (404, {}, b"")
    cli.ingest("ccpi_2013", {"2023-01-01": 244.0})
    assert "feedin ingest ccpi_2002 FILE" in cli.ok("fetch", "ccpi").err
    assert len(cli.series("ccpi_2013")) == 2
    server.requests.clear()
    assert "closed and complete" in cli.ok("fetch", "ccpi_2013", "ccpi_2006", "ccpi_2002").err
    assert [request.path.rpartition("/")[2] for request in server.requests] == [
        "MovementsofCCPI2002.pdf"
    ]


@without_validation
def test_a_closed_base_that_was_ingested_whole_is_not_fetched(cli, server):
    months = periods.months_ending(date(2016, 12, 1), 108)
    cli.ingest("ccpi_2006", {month: 120 + n / 2 for n, month in enumerate(months)})
    cli.ok("fetch", "ccpi_2006")
    assert server.requests == []


def test_a_figure_published_before_its_month_ends_waits(cli, server, monkeypatch):
    for day, months in ((date(2024, 2, 27), 1), (date(2024, 3, 1), 2)):
        monkeypatch.setattr(periods, "today", lambda day=day: day)
        cli.ok("fetch", "ccpi_2021")
        assert len(cli.series("ccpi_2021")) == months


@pytest.mark.parametrize(
    "name", ["Monthly_Average_Exchange_Rates_20241002", "IF_Monthly_Average_Exchange_Rates_e"]
)
@without_validation
def test_the_exchange_rate_workbook_under_either_name(cli, server, name):
    links = ("IF_Monthly_Average_Exchange_Rates_20230101", "End_Month_Exchange_Rates_20250101")
    older = links if "2024" in name else links[1:]
    server.pages["exchange-rates"] = "".join(
        f'<a href="/f/{link}.xlsx">a</a>' for link in (*older, name)
    ).encode()
    cli.ok("fetch", "usd_lkr")
    assert cli.json("deliveries")[-1]["origin"].endswith(f"/{name}.xlsx")


def searches(server):
    """Return the dates that were searched for since the last call, oldest first."""
    spans = [
        RequestedDates(
            first=date.fromisoformat(request.fields["txtFrom"]),
            last=date.fromisoformat(request.fields["txtTo"]),
        )
        for request in server.requests
        if request.body
    ]
    server.requests.clear()
    return sorted(spans, key=lambda span: span.first)


@without_validation
def test_bonds_are_searched_back_to_2005_once(cli, server):
    cli.ingest("tbond", {"2024-03-12": 12.5})
    server.pages |= form_pages(6169, yields({"2005-06-14": 11.0, "2024-03-12": 12.5}))
    cli.ok("fetch", "tbond")
    spans = searches(server)
    assert (spans[0].first, spans[-1].last) == (date(2005, 1, 1), periods.today())
    assert all(later.first - earlier.last == timedelta(1) for earlier, later in pairwise(spans))
    assert cli.series("tbond") == {"2005-06-14": 11.0, "2024-03-12": 12.5}
    cli.ok("fetch", "tbond")
    assert searches(server)[0].first.year == 2023


@without_validation
def test_a_search_that_breaks_off_keeps_what_came_and_is_finished_later(cli, server):
    whole = yields({"2005-06-14": 11.0, "2024-03-12": 12.5})
    server.pages |= form_pages(6169, lambda a, b: whole(a, b) if a > "2006" else (500, {}, b""))
    assert "answered 500" in cli.fails("fetch", "tbond")
    assert cli.series("tbond") == {"2024-03-12": 12.5}
    server.pages |= form_pages(6169, whole)
    cli.ok("fetch", "tbond")
    assert len(cli.series("tbond")) == 2


def test_no_auction_is_no_failure(cli, server):
    server.pages |= form_pages(6169, yields({}))
    assert "nothing is new" in cli.ok("fetch", "tbond").err
    page = cli.home.parent / "report.html"
    page.write_bytes(yields({})("2024-01-01", "2024-12-31"))
    assert "nothing is stored" in cli.ok("ingest", "tbond", page).err
    assert cli.json("deliveries") == []


@without_validation
def test_a_repeat_of_auctions_is_recorded_once_their_month_has_ended(cli, server, monkeypatch):
    outcomes = []
    for day in (date(2024, 3, 13), date(2024, 3, 20), date(2024, 4, 2), date(2024, 4, 3)):
        monkeypatch.setattr(periods, "today", lambda day=day: day)
        cli.ok("fetch", "tbond")
        march_counts = "2024-03-01" in cli.series("tbond", "--monthly")
        outcomes.append((len(cli.json("deliveries")), march_counts))
    assert outcomes == [(1, False), (1, False), (2, True), (2, True)]


@without_validation
def test_a_damaged_record_of_downloads_only_costs_a_download(cli, server):
    cli.ok("fetch", "us_ppi")
    (cli.home / "fetched.json").write_text('{"a": [')
    assert [row["state"] for row in cli.json("fetch", "us_ppi")] == ["unchanged"]

"""Every route, with its address moved to a server that imitates the publisher."""

import json
import logging
import re
import ssl
import time
from urllib.parse import parse_qs

import pytest
import trustme

from feedin.catalogue import Catalogue
from tests import documents
from tests.servers import http_server

KEY = "0123456789abcdef0123456789abcdef"
PPI = b"observation_date,PPIACO\n2024-01-01,251.3\n2024-02-01,254.9\n2024-03-01,.\n"


def table_404(prime="AWPR (k)"):
    return documents.xlsx(
        {
            "4.04": [
                ["", "Interest Rates - Monthly"],
                [
                    "",
                    "End of Period",
                    "",
                    "Treasury Bill Yields",
                    "",
                    "Deposit Rates",
                    "",
                    "",
                    "Lending",
                ],
                ["", "", "", "3-Month", "12-Month", "12 Months", "AWDR", "AWFDR", prime],
                ["", 2024, "January", 13.0, 12.7, "6.0-14.0", 11.1, 14.0, "11.9 (o)"],
                ["", "", "February", 9.8, 10.0, "6.0-12.0", "n.a.", 13.3, 11.4],
                ["", "(o) Revised"],
            ]
        }
    )


def search_form(rows):
    def answer(request):
        if request.command == "GET":
            return b'<form><input type="hidden" name="__VIEWSTATE" value="a&amp;b"></form>'
        form = parse_qs(request.body.decode())
        complete = form["__VIEWSTATE"] == ["a&b"] and "ctl00$ContentPlaceHolder1$txtFrom" in form
        return (
            documents.html(rows, "statTB")
            if complete and request.headers["Cookie"]
            else (500, {}, b"")
        )

    return answer


def vintages(request):
    query = parse_qs(request.path.partition("?")[2])
    level = 250 if query["series_id"] == ["PPIACO"] else 320
    rows = [
        {
            "realtime_start": day,
            "realtime_end": "9999-12-31",
            "date": "2023-12-01",
            "value": str(level + n),
        }
        for n, day in enumerate(("2024-01-12", "2024-02-16", "2024-03-14"))
    ]
    offset = int(query.get("offset", [0])[0])
    page = {"realtime_start": "1776-07-04", "realtime_end": "9999-12-31", "count": 3}
    return json.dumps(page | {"observations": rows[offset : offset + 2]}).encode()


def publishers():
    monthly = [
        ["Year", "Month", "EUR", "USD"],
        [2024, "January", 350, 320.5],
        ["", "February", 337, 312.7],
    ]
    lending = [
        [
            "End Week",
            "AWPR",
            "AWPR",
            "Average Weighted Deposit Rate",
            "Average Weighted Deposit Rate",
            "(AWFDR)",
        ],
        ["", "Weekly", "Monthly", "Monthly", "6 months", ""],
        ["2024-03-28", 11.0, 11.2, 10.3, 11, 12.7],
        ["2024-03-22", 11.1, "", "", "", ""],
        ["2024-02-29", 11.3, 11.5, 10.7, 11, 13.4],
    ]
    bonds = [
        ["Date", "364 days", "5 Year", "10 Year"],
        ["2024-03-12", "", 12, 12.5],
        ["2024-03-06", 10.2, "", ""],
    ]
    return {
        "monetary-sector": b'<a href="/f/table4.04_20240101.xlsx">a</a>'
        b'<a href="../../../f/table4.04_20240401.xlsx">b</a>',
        "/f/table4.04_20240401.xlsx": table_404(),
        "/f/IF_Monthly": documents.xlsx(
            {"Avg ExRate": [*monthly, ["", "Annual Averages", 1, 316], ["Source: CBSL"]]}
        ),
        "exchange-rates": b'<a href="/f/IF_Monthly_Average_Exchange_Rates_e.xlsx">a</a>',
        "ReportId=6169": (302, {"Location": "/bonds", "Set-Cookie": "s=1; Path=/"}, b""),
        "ReportId=6277": (302, {"Location": "/lending", "Set-Cookie": "s=1; Path=/"}, b""),
        "/bonds": search_form(bonds),
        "/lending": search_form(lending),
        "/fred/series": vintages,
        "id=PPIACO": PPI,
        "id=EXSLUS": b"DATE,EXSLUS\n2024-01-01,320.9\n",
        "MOVEMENTS": documents.pdf(
            ["Index Number", "2024 January 200.5 2.9", "February 201.0 0.2"]
        ),
        "historical-prices": documents.html(
            [["Date", "LP 92", "LAD"], ["01.02.2024", 371, 363], ["01.01.2024", 366, 358]]
        ),
    }


def point_at(cli, url, **settings):
    settings = {"pause_seconds": 0, "backoff_seconds": 0.01, "timeout_seconds": 5} | settings
    lines = "".join(f"{name} = {value}\n" for name, value in settings.items())
    cli.configure(
        "sources/local.toml",
        "".join(
            f'[route.{name}]\nurl = "{re.sub("https://[^/]+", url, route.url)}"\n{lines}'
            for name, route in Catalogue.load().routes.items()
        ),
    )


@pytest.fixture
def server(cli):
    with http_server(publishers()) as running:
        point_at(cli, running.url)
        yield running


def test_every_route(cli, server):
    cli.ok("fetch")
    found = {
        s: list(cli.series(s).values()) for s in {row["series"] for row in cli.json("deliveries")}
    }
    assert found == {
        # A second source adds March, and revises nothing.
        "awpr": [11.9, 11.4, 11.2],
        "awdr": [11.1, 10.7, 10.3],
        "awfdr": [14.0, 13.3, 12.7],
        "tbill_12m": [12.7, 10.0],
        "tbond": [12.5],
        "usd_lkr": [320.9, 312.7],
        "us_ppi": [251.3, 254.9],
        "ccpi_2021": [200.5, 201.0],
        "diesel": [358, 363],
    }
    assert all(request.headers["User-Agent"].startswith("feedin/") for request in server.requests)
    before = cli.json("deliveries")
    assert {row["state"] for row in cli.json("fetch")} == {"unchanged"}
    assert cli.json("deliveries") == before


def test_vintages_are_paged_and_the_key_is_kept_out(own, monkeypatch, caplog):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    caplog.set_level(logging.DEBUG)
    own.ok("withdraw", "us_ppi", "--reason", "start again")
    with http_server(publishers()) as server:
        point_at(own, server.url)
        said = own.ok("fetch", "us_ppi").err
        assert KEY in server.requests[0].path
        levels = [
            own.series("us_ppi", "--as-of", day)
            for day in ("2024-01-11", "2024-02-15", "2024-03-14")
        ]
        assert levels == [{}, {"2023-12-01": 250}, {"2023-12-01": 252}]
        refusal = json.dumps({"error_message": f"Bad Request. {KEY} is not registered."}).encode()
        server.pages["/fred/series"] = (400, {"Content-Type": "application/json"}, refusal)
        said += own.fails("refresh")
    assert "[key] is not registered" in said
    assert KEY not in said + caplog.text
    assert not [p for p in own.home.rglob("*") if p.is_file() and KEY.encode() in p.read_bytes()]


def test_a_conditional_request(cli, server):
    server.pages["id=PPIACO"] = lambda request: (
        (304, {}, b"")
        if request.headers["If-None-Match"] == '"v1"'
        else (200, {"ETag": '"v1"'}, PPI)
    )
    assert [cli.json("fetch", "us_ppi")[0]["state"] for _ in range(2)] == ["stored", "unchanged"]
    assert server.requests[-1].headers["If-None-Match"] == '"v1"'


def test_retry_after_is_honoured(cli, server, monkeypatch):
    pauses, answers = [], [(429, {"Retry-After": 7}, b""), (503, {}, b""), PPI]
    monkeypatch.setattr(time, "sleep", pauses.append)
    server.pages["id=PPIACO"] = lambda _: answers.pop(0)
    cli.ok("fetch", "us_ppi")
    assert [pause for pause in pauses if pause] == [7, 0.02]


@pytest.mark.parametrize(
    ("answer", "says", "requests"),
    [
        ((503, {}, b""), "answered 503", 3),
        ((403, {}, b""), "answered 403", 1),
        ((429, {"Retry-After": 3600}, b""), "try again later", 1),
        (b"<html><body>Down for maintenance</body></html>", "may be an error page", 1),
        (b"", "empty answer", 1),
        ((200, {"Content-Length": 999}, PPI[:-14]), "cut off", 3),
        (PPI.replace(b"PPIACO", b"CPIAUCSL"), "layout may have changed", 1),
        (b"9" * 2**21, "more than the limit of 1 MB", 1),
        ((302, {"Location": "http://localhost/"}, b""), "not followed", 1),
        (lambda _: time.sleep(1) or PPI, "did not answer in", 3),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_fails_that_source_alone(cli, server, answer, says, requests):
    point_at(cli, server.url, max_megabytes=1, timeout_seconds=0.3 if callable(answer) else 5)
    cli.ingest("us_ppi", {"2024-01-01": 251})
    server.pages["id=PPIACO"] = answer
    assert says in cli.fails("fetch", "us_ppi", "ccpi")
    assert sum("PPIACO" in request.path for request in server.requests) == requests
    assert cli.series("us_ppi") == {"2024-01-01": 251}
    assert cli.series("ccpi")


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
    rows = [["Date", "LAD"], ["01.02.2024", 363], ["", 360], ["01.01.2024", 358]]
    server.pages["historical-prices"] = documents.html(rows)
    assert "no readable date" in cli.fails("fetch", "diesel")
    cli.ok("accept", "diesel", "--reason", "The page has always had that row")
    server.pages["historical-prices"] = documents.html([rows[0], ["15.03.2024", 350], *rows[1:]])
    cli.ok("fetch", "diesel")
    assert list(cli.series("diesel").values()) == [358, 363, 350]

"""Imitates each publisher, with small invented files that have the quirks of the real ones."""

import email
import json
import re

from feedin.catalogue import Catalogue
from tests import documents

PPI = b"observation_date,PPIACO\n2024-01-01,251.3\n2024-02-01,254.9\n2024-03-01,.\n"
STATE = "/wEP+a&b="


def point_at(cli, url, only=None, **settings):
    """Moves every route to `url`, and switches off those that `only` leaves out."""
    settings = {"pause_seconds": 0, "backoff_seconds": 0.01, "timeout_seconds": 5} | settings
    lines = "".join(f"{name} = {value}\n" for name, value in settings.items())
    cli.configure(
        "sources/local.toml",
        "".join(
            f'[route.{name}]\nurl = "{re.sub("https://[^/]+", url, route.url)}"\n{lines}'
            + ("enabled = false\n" if only and name not in only else "")
            for name, route in Catalogue.load().routes.items()
        ),
    )


def table_404(prime="AWPR (k)"):
    rows = [
        ["", "Interest Rates - Monthly"],
        ["", "End of Period", "", "Treasury Bill Yields", "", "Deposit Rates", "", "", "Lending"],
        ["", "", "", "3-Month", "12-Month", "12 Months", "AWDR", "AWFDR", prime],
        ["", "", "", -1, -2, -3, -4, -5, -6],
        ["", 2024, "January", 13.0, 12.7, "6.0-14.0", 11.1, 14.0, "11.9 (o)"],
        ["", "", "February", 9.8, 10.0, "6.0-12.0", "n.a.", 13.3, 11.4],
        ["", "(o) Revised"],
    ]
    return documents.xlsx({"4.04": rows})


def _short_name(field):
    """Drop the names of the controls that ASP.NET puts before a field's own."""
    return field.split("$")[-1]


def form_pages(report, search, page=None):
    """CBSL's data library: a redirect that sets a cookie, then a form that must come back whole.

    `search` answers for two dates. `page` is the form, where a real one is to hand.
    """
    page = page or (
        f'<form method="post" action="./Report{report}.aspx" enctype="multipart/form-data">'
        f'<input type="hidden" name="__VIEWSTATE" value="{STATE.replace("&", "&amp;")}" />'
        '<input type="submit" name="btnExport" value="Export To Excel" />'
        '<input type="hidden" name="hfGridHtml" /></form>'.encode()
    )
    text = page.decode()
    action = re.search(r'action="\./([^"]+)"', text)[1]
    inputs = re.findall(r'type="hidden" name="([^"]+)"(?:[^>]* value="([^"]*)")?', text)
    expected = {_short_name(name): value.replace("&amp;", "&") for name, value in inputs}

    def posted(request):
        head = f"Content-Type: {request.headers['Content-Type']}\r\n\r\n".encode()
        request.fields = {}
        for part in email.message_from_bytes(head + request.body).get_payload():
            name = part.get_param("name", header="Content-Disposition")
            request.fields[_short_name(name)] = part.get_payload()
        dates = {name: request.fields[name] for name in ("txtFrom", "txtTo")}
        whole = request.fields == expected | dates | {"btnShow": "Show"}
        if not whole or not request.headers["Cookie"]:
            return (500, {}, b"")
        return search(dates["txtFrom"], dates["txtTo"])

    moved = {"Location": f"/eResearch/Modules/Open{report}.aspx", "Set-Cookie": "s=1; Path=/"}
    return {
        f"ReportId={report}": (302, moved, b""),
        f"/Modules/Open{report}": page,
        f"/Modules/{action}": posted,
    }


def _report(headings, rows):
    def search(first, last):
        in_span = sorted((row for row in rows if first <= row[0] <= last), reverse=True)
        return documents.html([*headings, *in_span], "statTB")

    return search


def yields(auctions):
    headings = [
        ["End Week", "Treasury Bill", "Treasury Bond", "Treasury Bond"],
        ["End Week", "364 days", "05 year", "10 year"],
    ]
    others = [["2024-03-07", 10.2, 12.0, ""], ["2024-02-29", 10.3, "", ""]]
    return _report(headings, others + [[day, "", "", rate] for day, rate in auctions.items()])


def lending():
    prime, deposit = "Average Weighted Prime Lending Rate (AWPR)", "Average Weighted Deposit Rate"
    fixed = "Average Weighted Fixed Deposit Rate (AWFDR) Rate (% )"
    headings = [
        ["End Week", prime, prime, deposit, deposit, fixed],
        ["End Week", "Weekly", "Monthly", "Monthly", "6 months", fixed],
    ]
    rows = [
        ["2024-03-31", "", "", 10.3, 11, 12.7],
        ["2024-03-29", 11.0, 11.2, "", "", ""],
        ["2024-03-22", 11.1, "", "", "", ""],
        ["2024-03-01", 11.3, 11.5, "", "", ""],
        ["2024-02-29", "", "", 10.7, 11, 13.4],
    ]
    return _report(headings, rows)


def diesel(prices):
    def record(kind, day, values):
        stamps = {"createdAt": "2024-10-07T07:14:55.339Z", "updatedAt": "2024-10-07T07:14:55.339Z"}
        return {"kind": kind, "values": values, "year": str(day)[:4], "sortKey": day} | stamps

    records = [record("fuel", day, ["440", "371", str(price), "468"]) for day, price in prices]
    bitumen = record("bitumen", 20240105, ["79.00 (Bulk)", "", "75.50 (Bulk)"])
    return json.dumps({"success": True, "data": [bitumen, *records]}).encode()


def bls(levels):
    """Newest first, and cut to ten years, as for a caller with no key."""

    def answer(request):
        asked = json.loads(request.body)
        first = int(asked["startyear"])
        years = range(first, min(int(asked["endyear"]), first + 9) + 1)
        data = [
            {"year": month[:4], "period": f"M{month[5:7]}", "value": str(level), "footnotes": [{}]}
            for month, level in sorted(levels.items(), reverse=True)
            if int(month[:4]) in years
        ]
        series = [{"seriesID": name, "data": data} for name in asked["seriesid"]]
        status = {"status": "REQUEST_SUCCEEDED", "responseTime": len(request.server.requests)}
        return json.dumps(status | {"message": [], "Results": {"series": series}}).encode()

    return answer


def frankfurter(rates, base="USD"):
    def answer(request):
        days = [day for day in sorted(rates) if request.query["from"] <= day <= request.query["to"]]
        rows = [[day, base, request.query["quotes"], rates[day]] for day in days]
        return documents.delimited([["date", "base", "quote", "rate"], *rows]).encode()

    return answer


def vintages(request):
    level = 250 if request.query["series_id"] == "PPIACO" else 320
    rows = [
        {
            "realtime_start": day,
            "realtime_end": "9999-12-31",
            "date": "2023-12-01",
            "value": str(level + n),
        }
        for n, day in enumerate(("2024-01-12", "2024-02-16", "2024-03-14"))
    ]
    offset = int(request.query.get("offset", 0))
    page = {"realtime_start": "1776-07-04", "realtime_end": "9999-12-31", "count": 3}
    return json.dumps(page | {"observations": rows[offset : offset + 2]}).encode()


def publishers():
    exchange_rates = [
        ["Year", "Month", "EUR", "USD"],
        [2024, "January", 350, 320.5],
        ["", "February", 337, 312.7],
        ["", "Annual Averages", 343, 316],
        ["Source: CBSL"],
    ]
    return {
        "monetary-sector": lambda request: (
            f'<a href="{request.server.url}/f/table4.04_20240101.xlsx">a</a>'
            '<a href="../../../f/table4.04_20240401.xlsx">b</a>'
            '<a href="/f/table4.03_20240501.xlsx">c</a>'.encode()
        ),
        "/f/table4.04_20240401.xlsx": table_404(),
        "Monthly_Average": documents.xlsx({"Avg ExRate": exchange_rates}),
        "exchange-rates": b'<a href="/f/IF_Monthly_Average_Exchange_Rates_e.xlsx">a</a>',
        **form_pages(6169, yields({"2024-03-12": 12.5})),
        **form_pages(6277, lending()),
        "/fred/series": vintages,
        "id=PPIACO": PPI,
        "id=EXSLUS": b"DATE,EXSLUS\n2024-01-01,320.9\n",
        "Base2021": documents.pdf(["Index Number", "2024 January 200.5 2.9", "February 201.0 0.2"]),
        "Base2013": documents.pdf(["Index Number", "2022 December 243.0", "2023 January 244.0"]),
        "CCPI_200607": documents.pdf(
            ["Index Number", "100.0", "2016 November 190.0", "December 192.0"]
        ),
        "CCPI2002": documents.pdf(["Index Number", "2011 April 232.0", "May 234.0", "May 234.0"]),
        "historical-prices": diesel([(20240201, 363), (20240101, 358), (20240101, 358)]),
    }

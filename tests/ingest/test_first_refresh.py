"""Copies of the publishers' own files, served along their routes, take a new user to a tariff."""

import csv

import pytest

from tests.publishers import form_pages, point_at
from tests.servers import http_server

SHEETS = "/sites/default/files/cbslweb_documents/statistics/sheets/"
DCS = "/Resource/en/InflationAndPrices/CCPI/"
CBSL_RATES = ("awpr", "awdr", "awfdr", "tbill_12m")
OLD_BASES = (
    "MOVEMENTS_of_CCPI_with_MV_Base2013-100.pdf",
    "MovementsofCCPI_200607.pdf",
    "MovementsofCCPI2002.pdf",
)


def rows_of(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))[1:]


def captures(real_data):
    def captured(name, folder="captures"):
        return (real_data / folder / name).read_bytes()

    def report(number):
        page = captured(f"cbsl-report-{number}.html")
        return form_pages(number, lambda *_: page, page)

    rates = rows_of(real_data / "as-found" / "fred-exchange-rates-all-countries.csv")
    rupee = "".join(f"{day},{rate}\n" for day, country, rate in rates if country == "Sri Lanka")
    workbook = "Monthly_Average_Exchange_Rates_20241002.xlsx"
    return {
        "/monetary-sector": lambda request: captured("cbsl-monetary-sector-links.html").replace(
            b"https://www.cbsl.gov.lk", request.server.url.encode()
        ),
        f"{SHEETS}table4.04_20261012.xlsx": captured("table4.04_20251106.xlsx"),
        "/exchange-rates": f'<a href="{SHEETS}{workbook}">Monthly</a>'.encode(),
        SHEETS + workbook: captured(workbook),
        **report(6169),
        **report(6277),
        "id=PPIACO": captured("fred-ppiaco.csv", "as-found"),
        "id=EXSLUS": f"observation_date,EXSLUS\n{rupee}".encode(),
        f"{DCS}MOVEMENTS_of_CCPI_with_MV_Base2021.pdf": captured(
            "dcs-ccpi-movements.pdf", "as-found"
        ),
        **{DCS + name: captured(name) for name in OLD_BASES},
        "/api/admin/historical-prices/active": captured("cpc-historical-prices-active.json"),
    }


@pytest.mark.slow
def test_one_refresh_gives_quarterly_and_annual_tariffs(cli, real_data):
    with http_server(captures(real_data)) as server:
        point_at(cli, server.url)
        said = cli.ok("refresh")
        assert {row["state"] for row in cli.json("fetch")} == {"unchanged"}
    assert len(said.err.splitlines()) < 30
    assert cli.value("SELECT count(*) FROM tariffs_quarterly WHERE quarter = '2025Q4'") == 4
    assert {2010, 2025} <= {row["year"] for row in cli.sql("SELECT year FROM tariffs_annual")}
    assert not cli.sql("FROM alerts WHERE kind IN ('failed run', 'quarantine')")
    for path in sorted((real_data / "tidy").glob("*.csv")):
        tidy, stored = {day: float(v) for day, v in rows_of(path)}, cli.series(path.stem)
        shared = tidy.keys() & stored.keys()
        if path.stem == "us_ppi":
            # The copy of FRED's file is an older vintage, whose last four months were revised.
            shared = {day for day in shared if day < "2025-12"}
        assert len(shared) >= 50, path.stem
        # The tidy rates have the two decimals that CBSL's sheet shows; its cells hold more.
        rounding = 0.005001 if path.stem in CBSL_RATES else 1e-9
        assert {day: stored[day] for day in shared} == pytest.approx(
            {day: tidy[day] for day in shared}, abs=rounding
        )
    assert cli.series("awpr")["2026-09-01"] == 10.88
    assert "2026-10-01" not in cli.series("awpr")


@pytest.mark.slow
def test_a_first_refresh_from_abroad_with_the_inferred_addresses_wrong(cli, real_data):
    refused = {DCS + name: (404, {}, b"") for name in OLD_BASES[1:]}
    refused["/api/admin/historical-prices/active"] = (403, {}, b"")
    with http_server(captures(real_data) | refused) as server:
        point_at(cli, server.url)
        said = cli.ok("refresh")
    assert said.err.count("only inside Sri Lanka") == 1
    assert cli.value("SELECT count(*) FROM tariffs_quarterly WHERE quarter = '2025Q4'") == 4
    assert cli.value("SELECT count(*) FROM tariffs_annual")
    assert not cli.sql("FROM alerts WHERE kind = 'failed run'")

import csv
from datetime import date
from statistics import mean

import pytest

from feedin.periods import Quarter, months_of_years
from tests.reports.test_workbook import named, recalculated
from tests.snapshots import snapshot_with
from tests.steady_series import SERIES

AUCTIONS = {
    "2018-03-15": 10,
    "2019-02-05": 11,
    "2019-02-20": 12,
    "2019-11-15": 10.5,
    "2020-07-15": 9,
    "2021-09-15": 10,
    "2022-01-18": 14,
    "2023-01-16": 13,
    "2023-03-15": 14,
    "2023-10-10": 12,
}


@pytest.fixture(scope="module")
def with_auctions():
    return snapshot_with(SERIES | {"tbond": AUCTIONS}, known_on={"tbond": date(2023, 11, 20)})


@pytest.fixture
def bonds(own):
    assert own.ingest("tbond", AUCTIONS, "--known-on", "2023-11-20").code == 0
    return own


def test_each_year_counts_once_and_each_month_once_within_it(with_auctions):
    found = with_auctions.mean("tbond", months_of_years(2022, 5))
    assert (found.series, found.value) == ("tbond", pytest.approx((10 + 11 + 9 + 10 + 14) / 500))


@pytest.mark.parametrize(
    ("span", "series"),
    [
        (Quarter(2023, 1).months, "tbond"),
        (Quarter(2023, 2).months, "tbill_12m"),
        # The file was known before this quarter ended.
        (Quarter(2023, 4).months, "tbill_12m"),
        (months_of_years(2021, 5), "tbill_12m"),
    ],
)
def test_the_least_coverage(with_auctions, span, series):
    assert with_auctions.mean("tbond", span).series == series


@pytest.mark.slow
def test_explain_and_the_workbook_show_the_rule(bonds, tmp_path):
    rows = bonds.json("explain", "2023Q3", "--band", "0-20")
    row = next(row for row in rows if row["name"] == "bond_rate")
    assert (row["value"], row["with_values"]) == (0.135, "mean(13, 14) / 100")
    assert "2 of 3 months" in row["source"]
    bonds.ok("export", "2023Q3", "--out", tmp_path / "q.xlsx")
    assert named(recalculated(tmp_path / "q.xlsx"), "rooftop", "bond_rate")[0] == 0.135


@pytest.mark.slow
def test_the_real_auctions(real, real_data, tmp_path):
    cli, path = real.copy(tmp_path / "workspace"), real_data / "bonds" / "tbond_10y_auction.csv"
    assert cli.json("ingest", "tbond", path)[0]["state"] == "stored"
    years = {}
    for row in csv.DictReader(path.read_text().splitlines()):
        months = years.setdefault(int(row["date"][:4]), {})
        months.setdefault(row["date"][:7], []).append(float(row["value"]))
    expected = mean(mean(map(mean, years[year].values())) for year in range(2014, 2019)) / 100
    rows = cli.json("explain", "2019", "--technology", "wind", "--option", "flat")
    rate = next(row for row in rows if row["name"] == "risk_free_rate")
    assert (rate["value"], rate["status"]) == (pytest.approx(expected), None)
    cli.ok("refresh", "--offline")
    fell_back = "SELECT bool_and(stand_ins LIKE '%for tbond%') FROM tariffs_quarterly WHERE quarter"
    assert (cli.value(f"{fell_back} = '2024Q1'"), cli.value(f"{fell_back} = '2025Q3'")) == (1, 0)
    assert cli.json("outlook", "--back-test")[0]["count"]

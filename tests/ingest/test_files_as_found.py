from datetime import date

import openpyxl
import pytest

from tests import documents


@pytest.mark.parametrize(
    ("series", "file", "options", "period", "value"),
    [
        ("us_ppi", "fred-ppiaco.csv", [], "2008-07-01", 205.5),
        ("us_ppi", "fred-ppiaco-old-header.csv", [], "2008-07-01", 205.5),
        (
            "usd_lkr",
            "fred-exchange-rates-all-countries.csv",
            ["--where", "Country=Sri Lanka"],
            "2022-04-01",
            320.3267,
        ),
        ("awpr", "cbsl-interest-rates.csv", [], "2003-01-01", 11.42),
        (
            "ccpi_2013",
            "cbsl-ccpi-2013-wide.tsv",
            ["--pick", "ccpi(2013=100)(headline)"],
            "2022-11-01",
            242.6,
        ),
        (
            "usd_lkr",
            "cbsl-usd-lkr-wide.tsv",
            ["--pick", "average-exchange-rates"],
            "1995-06-01",
            None,
        ),
        (
            "ccpi_2006",
            "cbsl-ccpi-2006-wide.tsv",
            ["--pick", "ccpi(2006/07=100)(headline)"],
            "2016-12-01",
            192.8,
        ),
        (
            "usd_lkr",
            "cbsl-data-library-export.xls",
            ["--pick", "USD Spot Rate"],
            "2025-05-29",
            299.67,
        ),
        ("ccpi_2021", "dcs-ccpi-movements.pdf", [], "2026-07-01", 208.2),
    ],
)
def test_real_files(cli, real_data, series, file, options, period, value):
    cli.ok("ingest", series, real_data / "as-found" / file, *options)
    found = cli.series(series)
    assert found.get(period) == value
    assert len(found) == 55 if file.endswith(".pdf") else len(found) > 55


def test_real_faults_are_listed_with_their_lines(cli, real_data):
    folder = real_data / "as-found"
    core = ["--pick", "ccpi(2006/07=100)(core)"]
    assert "1881.1 for 2016-05-01" in cli.fails(
        "ingest", "ccpi_2006", folder / "cbsl-ccpi-2006-wide.tsv", *core
    )
    error = cli.fails("ingest", "diesel", folder / "cpc-fuel-price-revisions.csv", "--pick", "4")
    for fault in (
        "line 13: no readable date",
        "line 33 repeats line 32",
        "(9.00 PM)",
        "16.5 for 2001-12-28",
    ):
        assert fault in error
    assert "Sri Lanka" in cli.fails(
        "ingest", "usd_lkr", folder / "fred-exchange-rates-all-countries.csv"
    )


def test_one_bulletin_gives_several_series(cli, tmp_path):
    def block(title, level):
        return [[title], ["Year", "Jan", "Feb", "Avg"], [2024, level, level + 1, level + 0.5], []]

    rows = [
        ["Bulletin"],
        *block("Ready mixed concrete", 900),
        *block("Sand", 70),
        *block("Reinforcement steel", 800),
    ]
    labour = [["Month", "Index"], [date(2024, 1, 1), 700]]
    (tmp_path / "bulletin.xlsx").write_bytes(documents.xlsx({"Materials": rows, "Labour": labour}))
    cli.ok("ingest", tmp_path / "bulletin.xlsx")
    january = [cli.series(f"cida_{name}")["2024-01-01"] for name in ("concrete", "steel", "labour")]
    assert january == [900, 800, 700]


@pytest.mark.slow
def test_a_filled_template_is_taken_from_the_inbox(own):
    path = own.home / "inbox" / "cida_labour.xlsx"
    own.ok("template", "cida_labour", "--out", path)
    assert "exists already" in own.fails("template", "cida_labour", "--out", path)
    book = openpyxl.load_workbook(path)
    book.active["B5"], book.active["B6"] = 500, 505
    book.save(path)
    (own.home / "inbox" / "letter.txt").write_text("Dear Sir")
    assert "inbox/letter.txt" in own.fails("refresh", "--offline")
    assert own.sql("SELECT month, value FROM index_monthly WHERE series = 'cida_labour'") == [
        {"month": "2018-01-01", "value": 500},
        {"month": "2018-02-01", "value": 505},
    ]
    left = sorted(p.parent.name for p in (own.home / "inbox").rglob("*") if p.is_file())
    assert left == ["refused", "refused", "taken"]

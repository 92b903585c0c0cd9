"""Publishers' own files, a bulletin of several series, and feedin's template."""

from datetime import date

import openpyxl
import pytest

from feedin.errors import FeedinError
from feedin.ingest.reader import SourceFile
from feedin.ingest.template import write_template
from feedin.store.ledger import ReadOptions
from tests import documents
from tests.ingest.test_reader import CATALOGUE, read

each_real_file = pytest.mark.parametrize(
    ("series", "file", "options", "period", "value"),
    [
        ("us_ppi", "fred-ppiaco.csv", {}, "2008-07-01", 205.5),
        ("us_ppi", "fred-ppiaco-old-header.csv", {}, "2008-07-01", 205.5),
        (
            "usd_lkr",
            "fred-exchange-rates-all-countries.csv",
            {"where": ["Country=Sri Lanka"]},
            "2022-04-01",
            320.3267,
        ),
        ("awpr", "cbsl-interest-rates.csv", {}, "2003-01-01", 11.42),
        (
            "ccpi_2013",
            "cbsl-ccpi-2013-wide.tsv",
            {"pick": "ccpi(2013=100)(headline)"},
            "2022-11-01",
            242.6,
        ),
        (
            "usd_lkr",
            "cbsl-usd-lkr-wide.tsv",
            {"pick": "average-exchange-rates"},
            "1995-06-01",
            None,
        ),
        (
            "ccpi_2006",
            "cbsl-ccpi-2006-wide.tsv",
            {"pick": "ccpi(2006/07=100)(headline)"},
            "2016-12-01",
            192.8,
        ),
        (
            "usd_lkr",
            "cbsl-data-library-export.xls",
            {"pick": "USD Spot Rate"},
            "2025-05-29",
            299.67,
        ),
        ("ccpi_2021", "dcs-ccpi-movements.pdf", {}, "2026-07-01", 208.2),
    ],
)


def assert_whole(values, file):
    if file.endswith(".pdf"):
        assert len(values) == 55
    else:
        assert len(values) > 55


@each_real_file
def test_real_files_are_read(real_data, series, file, options, period, value):
    values = read((real_data / "as-found" / file).read_bytes(), series, **options)
    assert values.get(period) == value
    assert_whole(values, file)


@pytest.mark.slow
@each_real_file
def test_real_files_pass_validation(cli, real_data, series, file, options, period, value):
    flags = ["--pick", options["pick"]] if "pick" in options else []
    for condition in options.get("where", []):
        flags += ["--where", condition]
    cli.ok("ingest", series, real_data / "as-found" / file, *flags)
    values = cli.series(series)
    assert values.get(period) == value
    assert_whole(values, file)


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


def bulletin():
    def block(title, level):
        return [[title], ["Year", "Jan", "Feb", "Avg"], [2024, level, level + 1, level + 0.5], []]

    rows = [
        ["Bulletin"],
        *block("Ready mixed concrete", 900),
        *block("Sand", 70),
        *block("Reinforcement steel", 800),
    ]
    labour = [["Month", "Index"], [date(2024, 1, 1), 700]]
    return documents.xlsx({"Materials": rows, "Labour": labour})


def test_a_bulletin_names_several_series():
    source = SourceFile(bulletin(), "bulletin.xlsx", CATALOGUE, ReadOptions())
    january = {series.name: source.read(series).points[0].value for series in source.named_series()}
    assert january == {"cida_concrete": 900, "cida_steel": 800, "cida_labour": 700}


@pytest.mark.slow
def test_one_bulletin_stores_several_series(cli, tmp_path):
    (tmp_path / "bulletin.xlsx").write_bytes(bulletin())
    cli.ok("ingest", tmp_path / "bulletin.xlsx")
    january = [cli.series(f"cida_{name}")["2024-01-01"] for name in ("concrete", "steel", "labour")]
    assert january == [900, 800, 700]


def test_a_filled_template_is_read(tmp_path):
    path = tmp_path / "labour.xlsx"
    write_template(CATALOGUE["cida_labour"], path, date(2024, 1, 1), date(2024, 3, 1))
    book = openpyxl.load_workbook(path)
    book.active["B5"] = 500
    book.active["B7"] = 505
    book.save(path)
    assert read(path.read_bytes(), "cida_labour") == {"2024-01-01": 500, "2024-03-01": 505}
    with pytest.raises(FeedinError, match="exists already"):
        write_template(CATALOGUE["cida_labour"], path, date(2024, 1, 1), date(2024, 3, 1))


def test_the_template_of_a_price_that_changes_in_steps_has_no_months(tmp_path):
    path = tmp_path / "diesel.csv"
    write_template(CATALOGUE["diesel"], path, date(2024, 1, 1), date(2024, 3, 1))
    assert read(path.read_bytes() + b"2024-02-15,330", "diesel") == {"2024-02-15": 330}
    assert path.read_text(encoding="utf-8-sig").endswith("date,diesel\n")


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

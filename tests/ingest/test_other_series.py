"""A file that says it is another series is refused."""

import pytest

from feedin.errors import FeedinError
from feedin.ingest.reader import read_series
from feedin.store.ledger import ReadOptions
from tests.ingest.test_json_answers import bls
from tests.ingest.test_reader import CATALOGUE, read

PAIR = "date,base,quote,rate\n2024-03-14,{},{},305"
CPI = bls([("2024", "M01", "305")], "CUUR0000SA0")


def fetched(text, series, **options):
    options = ReadOptions(**options)
    return read_series(text.encode(), "answer", CATALOGUE[series], CATALOGUE, options, named=True)


@pytest.mark.parametrize("reader", [read, fetched])
@pytest.mark.parametrize(
    ("text", "series", "says"),
    [
        (PAIR.format("GBP", "LKR"), "usd_lkr", "base is GBP"),
        (PAIR.format("USD", "INR"), "usd_lkr", "quote is INR"),
        (PAIR.format("LKR", "USD"), "usd_lkr", "base is LKR"),
        (PAIR.format("USD", "LKR"), "diesel", "which is usd_lkr"),
        ('{"base": "EUR", "rates": [{"date": "2024-03", "rate": 330}]}', "usd_lkr", "base is EUR"),
        (CPI, "us_ppi", "CUUR0000SA0"),
        (CPI, "ccpi_2021", "CUUR0000SA0"),
        ("observation_date,CPIAUCSL\n2024-03-01,305", "us_ppi", "CPIAUCSL"),
        ("observation_date,PPIACO_PC1\n2024-03-01,305", "us_ppi", "PPIACO_PC1"),
        ("observation_date,FEDFUNDS\n2024-03-01,5", "awpr", "FEDFUNDS"),
        ("DATE,EXJPUS\n2024-03-01,150", "usd_lkr", "EXJPUS"),
        ("date,Euro\n2024-03,330", "usd_lkr", "Euro"),
        ("date,gbp_lkr\n2024-03,390", "usd_lkr", "gbp_lkr"),
    ],
)
def test_another_series_is_refused_by_its_own_name(reader, text, series, says):
    with pytest.raises(FeedinError, match=says):
        reader(text, series)


@pytest.mark.parametrize(
    "text", ["date,currency,rate\n2024-03,GBP,390", "Pound sterling\ndate,rate\n2024-03,390"]
)
def test_a_title_or_a_column_beside_the_figures_says_so_too(text):
    with pytest.raises(FeedinError, match="another series"):
        read(text, "usd_lkr")


def test_pick_overrides_a_heading_but_not_what_the_rows_say():
    assert read("date,GBP\n2024-03,305", "usd_lkr", pick="GBP") == {"2024-03-01": 305}
    with pytest.raises(FeedinError, match="base is GBP"):
        read(PAIR.format("GBP", "LKR"), "usd_lkr", pick="rate")


@pytest.mark.parametrize(
    ("text", "series"),
    [
        ("DATE,EXCHANGE_RATE\n2024-03,305", "usd_lkr"),
        ("date,quote\n2024-03,305", "usd_lkr"),
        ("date,GBP,USD\n2024-03,390,305", "usd_lkr"),
        ("date,currency,rate\n2024-03,GBP,390\n2024-03,USD,305", "usd_lkr"),
        ("observation_date,PPIACO_20240415\n2024-03,305", "us_ppi"),
        ("date,series_id,value\n2024-03,us_ppi,305\n2024-03,awpr,11", "us_ppi"),
        ("date,kind,price\n2024-03,retail,305", "diesel"),
    ],
)
def test_the_series_itself_is_not_refused(text, series):
    assert read(text, series) == {"2024-03-01": 305}


def test_a_signature_names_a_fetched_answer():
    assert fetched(PAIR.format("USD", "LKR"), "usd_lkr").points[0].value == 305
    assert fetched(bls([("2024", "M01", "251")]), "us_ppi").points[0].value == 251

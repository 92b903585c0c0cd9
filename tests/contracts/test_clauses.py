"""Three schemes with no code of their own. Index values are the Office for National Statistics',
under the Open Government Licence; rates are those that each scheme's administrator published.
"""

import csv
import shutil

import pytest

from feedin.contracts.clauses import read_clauses
from feedin.errors import FeedinError
from feedin.settings_files import SettingsFile
from tests.cases import EXAMPLES
from tests.contracts.in_memory import agreement, example_files, market_of, rate, rates_table

SERIES = {
    "uk-cfd": {"uk_cpi": {"2011-10-01": 94.5, "2016-01-01": 99.5, "2017-01-01": 101.4}},
    "uk-fit": {"uk_rpi": {"2009-12-01": 218.0, "2010-12-01": 228.4, "2011-12-01": 239.4}},
    "de-eeg": {},
}


@pytest.mark.parametrize(
    ("clause", "start", "base", "rates"),
    [
        ("uk-cfd", "2016-06-30", 79.23, {"2016-06": 83.42, "2017-03": 83.42, "2017-04": 85.02}),
        ("uk-fit", "2010-04-01", 41.3, {"2011-03": 41.3, "2011-04": 43.3, "2013-03": 45.4}),
        ("de-eeg", "2025-01-31", 13.4, {"2025-01": 12.73, "2026-12": 12.73}),
        ("de-eeg", "2025-02-01", 8.6, {"2025-02": 7.94}),
    ],
)
def test_published_rates(clause, start, base, rates):
    market = market_of(SERIES[clause], example_files(clause))
    contract = agreement(start, clause=clause, signed_rate=base)
    assert {month: rate(market, contract, month) for month in rates} == rates


@pytest.mark.slow
@pytest.mark.parametrize("clause", SERIES)
def test_every_rate_that_a_scheme_published(cli, real_data, clause):
    folder = real_data.parent / "clauses" / clause
    if not folder.is_dir():
        pytest.skip("the schemes' rates are not beside the real series")
    shutil.copytree(EXAMPLES / clause, cli.home)
    for path in folder.glob("uk_*.csv"):
        cli.ok("ingest", path.stem, path)
    register = cli.home / "one.csv"
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        register.write_text(
            "id,clause,signed_on,commissioned_on,signed_rate\n"
            f"A,{clause},{row['start_date']},{row['start_date']},{row['base_rate']}"
        )
        priced = cli.json("contracts", register, "--month", row["on_date"][:7])
        assert priced[0]["rate"] == float(row["rate"]), row


@pytest.mark.parametrize("unit", ["% a year", "% annual", "%"])
def test_a_change_in_per_cent_moves_the_rate_alike_however_its_unit_is_written(unit):
    files = example_files("uk-fit")
    files["sources/unit.toml"] = f'[series.uk_cpi_change]\nunit = "{unit}"'
    market = market_of({"uk_cpi_change": {"2025-12-01": 3.4}}, files)
    contract = agreement("2025-06-01", clause="uk-fit", signed_rate=50)
    assert rate(market, contract, "2026-04") == 51.70


def test_a_sum_is_added_only_between_its_dates():
    bonus = "[moves.bonus]\nadd = 0.5\nfrom = 2025-01-01\nuntil = 2025-12-31"
    clause = f'title = "x"\nsource = "x"\n{bonus}\n[[parts]]\nmoves = ["bonus"]'
    market = market_of({}, {"data/clauses/bonus.toml": clause})
    contract = agreement("2023-06-01", clause="bonus", signed_rate=20)
    # Priced together, since months that look alike share one price.
    priced = rates_table(market, [contract], "2024-12", "2025-01", "2025-12", "2026-01")
    assert [row["rate"] for row in priced.rows] == [20, 20.5, 20.5, 20]


def test_a_change_given_in_per_cent_with_a_cap():
    series = {"uk_cpi_change": {"2025-12-01": 3.4}}
    files = example_files("uk-fit")
    contract = agreement("2025-06-01", clause="uk-fit", signed_rate=50)
    assert rate(market_of(series, files), contract, "2026-04") == 51.70

    name = "data/clauses/uk-fit.toml"
    files[name] = files[name].replace("is_change = true", "is_change = true\ncap = 0.02")
    assert rate(market_of(series, files), contract, "2026-04") == 51


@pytest.mark.parametrize(
    ("move", "says"),
    [
        ('basket = { cpi = 1 }\nreviews = ["01-01"]', "Unknown series 'cpi'"),
        ("basket = { ccpi = 1 }", "it needs reviews"),
        ('basket = { ccpi = 70 }\nreviews = ["01-01"]', "add up to over 1"),
        ('add = 1\nstep = 2\nreviews = ["01-01"]', "give one of"),
        ("add = 1\nlag_months = 2", "only a basket takes"),
        ('basket = { ccpi = 1 }\nmode = "once"', "after_days go together"),
        ('figure = "om_escalation"\nreviews = ["01-01", "07-01"]', "once a year"),
        ('step = 0.99\nreviews = ["01-01"]', "the day that it counts `from`"),
        ('basket = { ccpi = 1 }\nreviews = ["01-01"]\nbase = 2020-01-01', "has no base"),
        ("add = 1\nfloor = 0.1\ncap = 0", "floor is above cap"),
    ],
)
def test_a_faulty_clause_is_named(move, says):
    text = f'title = "x"\nsource = "x"\n[moves.m]\n{move}\n[[parts]]\nmoves = ["m"]'
    with pytest.raises(FeedinError) as error:
        read_clauses([SettingsFile("data/clauses/mine.toml", text, is_users=True)], ["ccpi"])
    assert "mine.toml" in str(error.value)
    assert says in str(error.value)


def test_a_faulty_clause_stops_the_command(cli):
    cli.configure("data/clauses/mine.toml", 'title = "x"\nsource = "x"\n[[parts]]\nmoves = ["m"]')
    cli.configure("r.csv", "id,clause,signed,cod,signed_rate\nA,mine,2020-01-01,2020-01-01,5")
    error = cli.fails("contracts", cli.home / "r.csv")
    assert "mine.toml" in error
    assert "Unknown move 'm'" in error

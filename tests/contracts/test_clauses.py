"""Three schemes with no code of their own. Index values are the Office for National Statistics',
under the Open Government Licence; rates are those that each scheme's administrator published.
"""

import csv
import shutil

import pytest

from tests.cases import EXAMPLES

SERIES = {
    "uk-cfd": {"uk_cpi": {"2011-10-01": 94.5, "2016-01-01": 99.5, "2017-01-01": 101.4}},
    "uk-fit": {"uk_rpi": {"2009-12-01": 218.0, "2010-12-01": 228.4, "2011-12-01": 239.4}},
    "de-eeg": {},
}


def priced(cli, clause, start, base, month):
    (path := cli.home / "one.csv").write_text(
        f"id,clause,signed_on,commissioned_on,signed_rate\nA,{clause},{start},{start},{base}"
    )
    return cli.json("contracts", path, "--month", month)[0]


@pytest.mark.parametrize(
    ("clause", "start", "base", "rates"),
    [
        ("uk-cfd", "2016-06-30", 79.23, {"2016-06": 83.42, "2017-03": 83.42, "2017-04": 85.02}),
        ("uk-fit", "2010-04-01", 41.3, {"2011-03": 41.3, "2011-04": 43.3, "2013-03": 45.4}),
        ("de-eeg", "2025-01-31", 13.4, {"2025-01": 12.73, "2026-12": 12.73}),
        ("de-eeg", "2025-02-01", 8.6, {"2025-02": 7.94}),
    ],
)
def test_published_rates(cli, clause, start, base, rates):
    shutil.copytree(EXAMPLES / clause, cli.home)
    for name, values in SERIES[clause].items():
        assert (result := cli.ingest(name, values)).code == 0, result.err
    assert {month: priced(cli, clause, start, base, month)["rate"] for month in rates} == rates


@pytest.mark.parametrize("clause", SERIES)
def test_every_rate_to_hand(cli, real_data, clause):
    if not (folder := real_data.parent / "clauses" / clause).is_dir():
        pytest.skip("the schemes' rates are not beside the real series")
    shutil.copytree(EXAMPLES / clause, cli.home)
    for path in folder.glob("uk_*.csv"):
        cli.ok("ingest", path.stem, path)
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        found = priced(cli, clause, row["start_date"], row["base_rate"], row["on_date"][:7])
        assert found["rate"] == float(row["rate"]), row


def test_a_change_given_in_per_cent_with_a_cap(cli):
    shutil.copytree(EXAMPLES / "uk-fit", cli.home)
    cli.ingest("uk_cpi_change", {"2025-12-01": 3.4})
    assert priced(cli, "uk-fit", "2025-06-01", 50, "2026-04")["rate"] == 51.70
    path = cli.home / "data" / "clauses" / "uk-fit.toml"
    path.write_text(path.read_text().replace("is_change = true", "is_change = true\ncap = 0.02"))
    assert priced(cli, "uk-fit", "2025-06-01", 50, "2026-04")["rate"] == 51


@pytest.mark.parametrize(
    ("move", "says"),
    [
        ('basket = { cpi = 1 }\nreviews = ["01-01"]', "Unknown series 'cpi'"),
        ("basket = { ccpi = 1 }", "it needs reviews"),
        ('basket = { ccpi = 70 }\nreviews = ["01-01"]', "add up to over 1"),
        ('add = 1\nstep = 2\nreviews = ["01-01"]', "give one of"),
    ],
)
def test_a_faulty_clause_is_named(cli, move, says):
    text = f'title = "x"\nsource = "x"\n[moves.m]\n{move}\n[[parts]]\nmoves = ["m"]'
    cli.configure("data/clauses/mine.toml", text)
    cli.configure("r.csv", "id,clause,signed,cod,signed_rate\nA,mine,2020-01-01,2020-01-01,5")
    error = cli.fails("contracts", cli.home / "r.csv")
    assert "mine.toml" in error
    assert says in error

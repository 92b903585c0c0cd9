"""The manual's example, registered as an installed package is, and used by real commands."""

import shutil
import tomllib

import numpy_financial as npf
import openpyxl
import pytest

from feedin import FeedinError, Mean, plugins, tariff_method
from feedin.estimates.rates import rates_of
from feedin.methods.installed import InstalledMethods
from feedin.methods.loading import _load
from feedin.methods.registry import installed
from feedin.methods.rooftop.cases import rooftop_case
from feedin.periods import Quarter
from feedin.store.freshness import code_version
from tests.cases import EXAMPLES
from tests.snapshots import snapshot_with

PACKAGE = EXAMPLES / "kenya-hydro"
INPUTS = ["--set=capital_per_kw=400000", "--set=plant_factor=0.5", "--set=contract_years=20"]
LENDING_RATES = {
    f"{year}-{month:02d}-01": per_cent
    for year, per_cent in ((2021, 12), (2022, 14))
    for month in range(1, 13)
}


def expected(rate):
    return -npf.pmt(rate, 20, 400_000) / (8760 * 0.5)


def clear_caches():
    for cached in (plugins.registered, installed, code_version, _load):
        cached.cache_clear()


@pytest.fixture(params=["year", "quarter"])
def every(request, tmp_path, monkeypatch):
    """Install the example, as a tariff that is set every year or every quarter."""
    site = tmp_path / "site"
    name = f"kenya_{request.param}"
    source = shutil.copytree(PACKAGE / "kenya_hydro", site / name) / "__init__.py"
    source.write_text(source.read_text().replace('"year"', repr(request.param)))
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]
    target = project["entry-points"][plugins.GROUP]["annuity"].replace("kenya_hydro", name)
    record = site / "kenya_hydro-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: kenya-hydro\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[{plugins.GROUP}]\nannuity = {target}\n")
    with monkeypatch.context() as patch:
        patch.syspath_prepend(site)
        clear_caches()
        yield request.param
    clear_caches()


def test_its_rate_follows_the_mean_of_the_months_before_the_period(every):
    snapshot = snapshot_with({"lending_rate": LENDING_RATES})
    periods = (2022, 2023) if every == "year" else (Quarter(2022, 1), Quarter(2023, 1))
    for period, lending_rate in zip(periods, (0.12, 0.14), strict=True):
        (rate,) = (rate for rate in rates_of(snapshot, period, "annuity") if rate.is_total_in_force)
        assert rate.unrounded == pytest.approx(expected(lending_rate))
        assert (rate.key["unit"], rate.first_year, rate.last_year) == ("KES/kWh", 1, 20)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"every": "month"}, "every is 'quarter' or 'year'"),
        ({"means": {"awrp": Mean("awpr")}}, "Did you mean 'awpr'"),
        ({"term": "life"}, "Unknown input of rooftop 'life'"),
    ],
)
def test_a_bad_declaration_is_refused(options, message):
    with pytest.raises(FeedinError, match=message):
        tariff_method(installed().method("rooftop"), **{"term": "project_years"} | options)


def test_two_methods_cannot_share_a_name():
    again = tariff_method(installed().method("rooftop"), term="project_years")
    with pytest.raises(FeedinError, match="Two installed methods are named rooftop"):
        InstalledMethods([*installed(), again])


@pytest.mark.slow
def test_it_gets_every_command(cli, every, tmp_path):
    cli.configure("feedin.toml", 'methods = ["annuity"]')
    first, second = ("2022", "2023") if every == "year" else ("2022Q1", "2023Q1")
    lines = cli.ok("calc", "annuity", *INPUTS, "--set=lending_rate=0.12", "--format=csv").out
    assert f"tariff,{expected(0.12):.6f}"[:-1] in lines
    assert "KES/kWh" in lines
    swept = cli.json("sweep", "annuity", *INPUTS, "--vary", "lending_rate=[0.1,0.2]")
    assert [row["tariff"] for row in swept] == pytest.approx([expected(0.1), expected(0.2)])

    assert cli.ingest("lending_rate", LENDING_RATES).code == 0
    assert "annuity" in cli.ok("refresh", "--offline").err
    rows = cli.sql(f"SELECT rate, unit FROM rates WHERE method = 'annuity' AND period = '{second}'")
    assert rows == [{"rate": round(expected(0.14), 2), "unit": "KES/kWh"}]

    cli.ok("publish", first, "--accept-estimates")
    assert cli.json("verify")[0]["agrees_today"]
    explained = cli.json("explain", f"{first}-r1", "--method", "annuity")
    assert explained[0]["value"] == round(expected(0.12), 2)
    assert {row["file"] for row in explained if row["kind"] == "observation"} == {
        "lending_rate.csv"
    }
    moved = [r for r in cli.json("diff", first, second) if r["driver"] == "lending_rate"]
    assert moved[0]["change"] == pytest.approx(expected(0.14) - expected(0.12))
    cli.ok("export", second, "--out", tmp_path / "annex.xlsx")
    assert "annuity" in openpyxl.load_workbook(tmp_path / "annex.xlsx").sheetnames


def test_one_set_has_one_currency():
    text = (
        'method = "rooftop"\ncurrency = "USD"\n[[parameters]]\nfrom = 2023-01-01\n'
        'status = "assumed"\nsource = "x"\nom_share = 0.01'
    )
    with pytest.raises(FeedinError, match="rooftop takes one currency"):
        snapshot_with({}, {"data/mine.toml": text})


def test_a_case_takes_the_currency_of_its_parameters():
    shipped = (EXAMPLES.parent / "data" / "rooftop.toml").read_text()
    snapshot = snapshot_with(files={"data/rooftop.toml": shipped.replace("LKR", "MVR")})
    lines = rooftop_case(snapshot, Quarter(2023, 3), "0-20").sheet.lines
    assert (lines["tariff"].unit, lines["capital_per_kw"].unit) == ("MVR/kWh", "MVR/kW")


def test_a_shipped_method_follows_the_currency_of_its_parameters(own):
    shipped = (EXAMPLES.parent / "data" / "rooftop.toml").read_text()
    own.configure("data/rooftop.toml", shipped.replace("LKR", "MVR"))
    units = {row["unit"] for row in own.json("explain", "2023Q3", "--band", "0-20")}
    assert {"MVR/kWh", "MVR/kW"} <= units
    assert not units & {"LKR/kWh", "LKR/kW"}

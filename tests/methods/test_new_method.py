"""The manual's example, registered as an installed package is, and used by real commands."""

import shutil
import tomllib

import numpy_financial as npf
import openpyxl
import pytest

from feedin import plugins
from feedin.methods.loading import _load
from feedin.methods.registry import installed
from feedin.store.changes import code_version
from tests.cases import EXAMPLES

PACKAGE = EXAMPLES / "kenya-hydro"
INPUTS = ["--set=capital_per_kw=400000", "--set=plant_factor=0.5", "--set=contract_years=20"]


def expected(rate):
    return -npf.pmt(rate, 20, 400_000) / (8760 * 0.5)


def forget():
    for cached in (plugins.registered, installed, code_version, _load):
        cached.cache_clear()


@pytest.fixture(params=["year", "quarter"])
def every(request, tmp_path, monkeypatch):
    site, name = tmp_path / "site", f"kenya_{request.param}"
    source = shutil.copytree(PACKAGE / "kenya_hydro", site / name) / "__init__.py"
    source.write_text(source.read_text().replace('"year"', repr(request.param)))
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]
    target = project["entry-points"][plugins.GROUP]["annuity"].replace("kenya_hydro", name)
    (record := site / "kenya_hydro-1.0.dist-info").mkdir()
    (record / "METADATA").write_text("Name: kenya-hydro\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[{plugins.GROUP}]\nannuity = {target}\n")
    with monkeypatch.context() as patch:
        patch.syspath_prepend(site)
        forget()
        yield request.param
    forget()


def test_it_gets_every_command(cli, every, tmp_path):
    cli.configure("feedin.toml", 'methods = ["annuity"]')
    first, second = ("2022", "2023") if every == "year" else ("2022Q1", "2023Q1")
    lines = cli.ok("calc", "annuity", *INPUTS, "--set=lending_rate=0.12", "--format=csv").out
    assert f"tariff,{expected(0.12):.6f}"[:-1] in lines
    assert "KES/kWh" in lines
    swept = cli.json("sweep", "annuity", *INPUTS, "--vary", "lending_rate=[0.1,0.2]")
    assert [row["tariff"] for row in swept] == pytest.approx([expected(0.1), expected(0.2)])

    months = {f"{y}-{m:02d}-01": r for y, r in ((2021, 12), (2022, 14)) for m in range(1, 13)}
    assert cli.ingest("lending_rate", months).code == 0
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


def test_one_set_has_one_currency(own):
    own.configure(
        "data/mine.toml",
        'method = "rooftop"\ncurrency = "USD"\n[[parameters]]\nfrom = 2023-01-01\n'
        'status = "assumed"\nsource = "x"\nom_share = 0.01',
    )
    assert "rooftop takes one currency" in own.fails("status")


def test_a_shipped_method_follows_the_currency_of_its_parameters(own):
    shipped = (EXAMPLES.parent / "data" / "rooftop.toml").read_text()
    own.configure("data/rooftop.toml", shipped.replace("LKR", "MVR"))
    units = {row["unit"] for row in own.json("explain", "2023Q3", "--band", "0-20")}
    assert {"MVR/kWh", "MVR/kW"} <= units
    assert not units & {"LKR/kWh", "LKR/kW"}

from datetime import date

import numpy as np
import pytest

import feedin
from tests.cases import LCOE, ROOFTOP, as_settings


def test_methods_is_a_function_though_a_package_shares_its_name():
    import feedin.methods.registry

    assert {"rooftop", "lcoe", "cost-plus"} <= set(feedin.methods())
    assert all(getattr(feedin, name) for name in feedin.__all__)


@pytest.mark.parametrize("create", [False, True])
def test_a_workspace_named_from_the_users_home_has_its_settings(cli, monkeypatch, create):
    cli.ingest("awdr", {"2023-01-01": 7, "2023-02-01": 7})
    cli.override("rooftop", "plant_factor = 0.155")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(cli.home.parent))
    rows = feedin.open_workspace("~/workspace", create=create).parameters("rooftop")
    assert 0.155 in [row["value"] for row in rows if row["name"] == "plant_factor"]


@pytest.mark.slow
def test_python_does_what_the_command_line_does(steady, tmp_path):
    workspace = feedin.open_workspace(tmp_path / "new", create=True)
    received = workspace.ingest(steady.home.parent / "files", known_on=date(2024, 1, 20))
    assert set(received.frame.state) == {"stored"}
    latest = workspace.refresh("2023Q3", "2023Q3", offline=True)
    query = "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2023Q3' AND band = '0-20'"
    assert float(latest[0]["tariff"]) == steady.value(query)
    assert workspace.explain("2023Q3", band="0-20")[0]["value"] == latest[0]["tariff"]
    sealed = workspace.publish("2023Q3", accept_estimates=True, bundle=tmp_path / "notice.zip")
    assert workspace.verify()[0]["fingerprint"] == sealed[0]["fingerprint"]
    assert feedin.verify_bundle(tmp_path / "notice.zip", sealed[0]["fingerprint"])[0]["verified"]
    register = tmp_path / "register.csv"
    register.write_text(
        "id,method,band,signed_on,commissioned_on\n<b>,rooftop,0-20,2023-08-01,2023-08-02\n"
    )
    priced = workspace.contracts(register, "2023-09")
    assert priced[0]["rate"] == latest[0]["tariff"]
    assert "&lt;b&gt;" in priced._repr_html_()
    assert "Estimates" in repr(priced)


def test_a_failure_is_raised_and_keeps_its_answer(own):
    workspace = feedin.open_workspace(own.home)
    with pytest.raises(feedin.FeedinError, match="quarantined") as caught:
        workspace.ingest("awpr", own.file("awpr.csv", {"2024-01-01": 0.12}))
    assert caught.value.answer[0]["state"] == "quarantined"


def test_a_sweep_lists_each_scenario():
    rows = feedin.sweep("rooftop", ROOFTOP, {"base_capital_per_kw": [200_000, 400_000]})
    assert rows.frame.tariff.tolist() == pytest.approx([31.489683, 62.979366], abs=1e-5)


@pytest.mark.slow
def test_tables_come_as_frames_and_follow_a_refresh(small):
    workspace = feedin.open_workspace(small.home)
    query = "SELECT tariff FROM tariffs_quarterly WHERE quarter = ? AND band = ?"
    before = workspace.sql(query, "2023Q3", "0-20").tariff.item()
    assert len(workspace.table("tariffs_quarterly")) == 88
    assert workspace.sql(query, "2023Q3", "' OR true --").empty
    small.ingest("usd_lkr", {"2023-02-01": 235})
    small.ok("refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3")
    assert workspace.sql(query, "2023Q3", "0-20").tariff.item() > before
    assert workspace.series("usd_lkr", "2024-02-01").value.max() == 220
    assert workspace.table("revisions")[["previous_value", "value"]].values.tolist() == [[220, 235]]


@pytest.mark.filterwarnings("error:The warehouse")
def test_an_outdated_warehouse_is_not_read_silently(own):
    workspace = feedin.open_workspace(own.home)
    before = workspace.table("tariffs_quarterly")
    own.ingest("usd_lkr", {"2023-02-01": 235})
    with pytest.warns(UserWarning, match="may be out of date") as caught:
        assert workspace.table("tariffs_quarterly").equals(before)
    assert caught[0].filename == __file__


def test_calc_takes_keywords_and_arrays():
    assert feedin.calc("rooftop", **ROOFTOP)["tariff"] == pytest.approx(31.489683, abs=1e-6)
    result = feedin.calc("lcoe", **LCOE | {"energy_kwh": np.array(LCOE["energy_kwh"])})
    assert result.cash_flow.loc[1, "revenue"] == pytest.approx(25_906_860)
    with pytest.raises(feedin.FeedinError, match=r"write 0\.12"):
        feedin.calc("rooftop", **ROOFTOP | {"awpr": 12})


def test_solve_for_finds_an_input_or_says_why_not(cli):
    def solve(name, target, run=cli.json):
        inputs = {key: value for key, value in ROOFTOP.items() if key != name}
        return run("calc", "rooftop", *as_settings(inputs), "--solve-for", name, "--target", target)

    # The tariff is in proportion to capital.
    assert solve("base_capital_per_kw", "tariff=48.89")["base_capital_per_kw"] == pytest.approx(
        200_000 * 48.89 / 31.489683, rel=1e-7
    )
    assert solve("awpr", "tariff=31.489683")["awpr"] == pytest.approx(0.12, abs=1e-7)
    assert "No value of awpr gives tariff = 1" in solve("awpr", "tariff=1", cli.fails)
    assert "does not depend" in solve("plant_factor", "wacc=0.1", cli.fails)
    assert "not a continuous number" in solve("loan_years", "tariff=30", cli.fails)
    assert "Did you mean 'tariff'" in solve("awpr", "tarif=30", cli.fails)

import numpy as np
import pytest

import feedin
from tests.cases import LCOE, ROOFTOP, as_settings


def test_the_public_names():
    assert dir(feedin) == [
        "FeedinError",
        "Result",
        "Workspace",
        "__version__",
        "calc",
        "methods",
        "open_workspace",
    ]
    assert {"rooftop", "lcoe", "cost-plus"} <= set(feedin.methods())


def test_tables_come_as_frames_and_follow_a_refresh(own):
    workspace = feedin.open_workspace(own.home)
    query = "SELECT tariff FROM tariffs_quarterly WHERE quarter = ? AND band = ?"
    before = workspace.sql(query, "2023Q3", "0-20").tariff.item()
    assert len(workspace.table("tariffs_quarterly")) == 88
    assert workspace.sql(query, "2023Q3", "' OR true --").empty
    own.ingest("usd_lkr", {"2023-02-01": 235})
    own.ok("refresh", "--offline", "--from", "2023Q3", "--to", "2023Q3")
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


def test_calc():
    assert feedin.calc("rooftop", **ROOFTOP)["tariff"] == pytest.approx(31.489683, abs=1e-6)
    result = feedin.calc("lcoe", **LCOE | {"energy_kwh": np.array(LCOE["energy_kwh"])})
    assert result.cash_flow.loc[1, "revenue"] == pytest.approx(25_906_860)
    with pytest.raises(feedin.FeedinError, match=r"write 0\.12"):
        feedin.calc("rooftop", **ROOFTOP | {"awpr": 12})


def test_solve_for(cli):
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

from datetime import date

import pytest

import feedin
from feedin.errors import FeedinError
from feedin.inputs.parameters import Parameters
from feedin.methods.registry import installed
from feedin.settings_files import SettingsFile, settings_files
from tests.cases import BESS


def test_every_shipped_parameter_states_its_unit():
    for file in settings_files("data", None):
        content = file.parse()
        for block in content["parameters"]:
            scoped = [*block.get("technology", {}).values(), *block.get("band", {}).values()]
            names = {name for values in (block, *scoped) for name in values}
            names -= {"from", "until", "status", "source", "technology", "band"}
            assert names <= content["units"].keys(), file.name


def with_own(method, values, start="2026-01-01", order="", name="mine"):
    head = f'method = "{method}"\norder = "{order}"\n[[parameters]]\nfrom = {start}'
    own = SettingsFile(
        f"data/{name}.toml", f'{head}\nstatus = "published"\nsource = "x"\n{values}', is_users=True
    )
    return Parameters(
        [*(f for f in settings_files("data", None) if f.name != own.name), own],
        installed().parameter_schema,
    )


@pytest.mark.parametrize(
    ("method", "values", "more", "says"),
    [
        ("rooftop", "plant_factor = 0.2", {"order": "PUCSL"}, "has no orders"),
        ("cost-plus", "roe = 0.2", {}, "name and order"),
        ("cost-plus", "roe = 0.2", {"order": "Manipur 2"}, "no band"),
        ("bess-2026", "technology.wind.capital_per_kw = 9", {}, "under band.NAME"),
        ("escalation-annual", "technology.dendro.om_escalation = 0.1", {}, "by itself."),
        ("rooftop", 'band."0-20".lag_quarters = 1', {}, "by itself."),
        ("rooftop", "until = 2025-01-01\nplant_factor = 0.2", {}, "never apply"),
        ("ncre-2011", "until = 2024-12-31\nbeta = 1", {"start": "2024-01-15"}, "never apply"),
        ("escalation-annual", "om_escalation = 0.1", {"start": "2024-01-15"}, "1 January"),
        ("bess-2026", "charging_tariff = 20", {}, "another tariff"),
        ("lcoe", "tax_rate = 0.5", {}, "data/designs/"),
        ("prosumer-2026", "plant_factor = 0.18", {"name": "prosumer-2026"}, "another name"),
    ],
)
def test_a_value_that_would_be_ignored_is_refused(method, values, more, says):
    with pytest.raises(FeedinError, match=r"^data/\S+ \(workspace\)") as error:
        with_own(method, values, **more)
    assert says in str(error.value)


@pytest.mark.parametrize("start", ["2020-01-01", "2025-12-01"])
def test_a_value_dated_before_the_method_began_holds(start):
    parameters = with_own("plant-2026", "technology.wind.plant_factor = 0.5", start)
    values = parameters.values(installed().methods["plant-2026"], date(2026, 1, 1), "wind")
    assert values["plant_factor"].value == 0.5


def test_an_older_base_cost_ends_where_the_next_window_opens():
    parameters = with_own("rooftop", 'band."0-20".base_capital_per_kw = 9', "2015-01-01")
    costs = [
        parameters.values(installed().methods["rooftop"], date(year, 1, 1), "0-20")[
            "base_capital_per_kw"
        ].value
        for year in (2018, 2019)
    ]
    assert costs == [9, 170_000]


def test_a_shipped_shortcut_gives_way_to_the_users_ingredient():
    parameters = with_own("bess-2026", "forward_rate = 0.2")
    values = parameters.values(installed().methods["bess-2026"], date(2026, 1, 1), "250+")
    assert "interest_rate" not in values
    assert "cost_of_equity" in values


def test_calc_names_an_input_that_has_no_effect():
    result = feedin.calc("bess-2026", **BESS, beta=2)
    assert result.warnings == ["cost_of_equity is given, so these have no effect: beta."]

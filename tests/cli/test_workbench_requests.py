"""The workbench's answers to the requests that a browser makes, without the browser."""

import json

import pytest

from feedin.progress import silent
from feedin.workbench import plant_page
from feedin.workbench.server import build_application


@pytest.fixture(scope="module")
def client(steady):
    return build_application(steady.home, silent).test_client()


def value_of(component, value, prop="value"):
    return {"id": component, "property": prop, "value": value}


def update(client, component, inputs, state=()):
    """Call the callback that fills a component, and return its outputs as JSON text, by id."""
    names = [callback["output"] for callback in client.get("/_dash-dependencies").json]
    (name,) = [name for name in names if name.lstrip(".").startswith(f"{component}.")]
    # Dash names a callback of several outputs "..a.children...b.value..".
    targets = [target.split(".") for target in name.strip(".").split("...")]
    outputs = [{"id": target, "property": prop} for target, prop in targets]
    request = {
        "output": name,
        "outputs": outputs if name.startswith("..") else outputs[0],
        "inputs": inputs,
        "state": list(state),
        "changedPropIds": [],
    }
    response = client.post("/_dash-update-component", json=request).json["response"]
    return {target: json.dumps(content) for target, content in response.items()}


def what_if(client, plant_factor):
    box = {"change": "rooftop:plant_factor", "of": "parameter"}
    inputs = [[value_of(box, plant_factor)], value_of("rate", None), value_of("period", "2024Q2")]
    return update(client, "rates", inputs, state=[[value_of(box, box, "id")]])


def plant(client, **typed):
    form = {name: field.default for name, field in plant_page.FIELDS.items()}
    form |= {"signed_on": "2026-09-01", **typed}
    inputs = [value_of(f"plant-{name}", text) for name, text in form.items()]
    return update(client, "plant", inputs)["plant"]


def test_a_changed_parameter_gives_the_rates_of_the_command(client, steady):
    rows = steady.json("what-if", "2024Q2", "--set", "plant_factor=0.17")
    page = what_if(client, "17%")
    for row in rows:
        assert f'"{row["new_rate"]:.2f}"' in page["rates"]
    assert "plant_factor = 17.0%" in page["detail"]
    assert '"waterfall"' in page["detail"]


def test_a_bad_value_takes_the_place_of_the_rates(client):
    page = what_if(client, "17")
    assert "write 0.17" in page["rates"]
    assert "Estimate now" not in page["rates"]


def test_a_new_period_keeps_what_was_typed_in_its_boxes(client):
    box = {"change": "rooftop:plant_factor", "of": "parameter"}
    state = [[value_of(box, "17.25%")], [value_of(box, box, "id")]]
    boxes = update(client, "parameters", [value_of("period", "2024Q1")], state)["parameters"]
    assert boxes.count('"value": "17.25%"') == 1


@pytest.mark.parametrize(("size", "announced_rate"), [("5", "23.11"), ("20", "19.15")])
def test_a_roof_is_offered_the_rate_of_its_band(client, size, announced_rate):
    assert f'"{announced_rate}"' in plant(client, capacity_kw=size)


def test_another_technology_is_warned_of_the_roofs_defaults(client):
    assert "Still a household roof's" not in plant(client)
    assert "Still a household roof's" in plant(client, technology="wind", tariff="30")


def test_it_answers_only_under_its_own_name(client):
    assert "default-src 'self'" in client.get("/").headers["Content-Security-Policy"]
    assert client.get("/", headers={"Host": "elsewhere.invalid"}).status_code == 400

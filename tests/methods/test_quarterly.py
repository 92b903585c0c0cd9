import pytest

from feedin.errors import FeedinError
from feedin.methods.escalation.quarters import escalation_rows, window_notes
from feedin.methods.rooftop.cases import rooftop_case, tariff_rows
from feedin.periods import Quarter
from tests.steady_series import MONTHS, stepped

Q3 = Quarter(2023, 3)


def test_escalation_by_hand(steady):
    assert steady.sql(
        "SELECT ccpi, us_ppi FROM accumulated_inflation WHERE quarter = '2023Q3'"
    ) == [pytest.approx({"ccpi": 0.10, "us_ppi": 0.05})]
    (row,) = steady.sql("FROM capital_escalation WHERE quarter = '2023Q3' AND technology = 'wind'")
    parts = {
        "foreign": 0.70 * (1.05 * 1.10 - 1),
        "transport": 0.03 * (0.8 * 0.3 + 0.2 * 0.1),
        "civil": 0.10 * (0.8 * 0.1 + 0.05 * 0.3),
        "installation": 0.11 * 0.1,
        "overheads": 0.06 * 0.1,
    }
    assert {name: row[name] for name in parts} == pytest.approx(parts)
    assert row["escalation"] == pytest.approx(sum(parts.values()))
    assert "ccpi for cida_steel" in row["stand_ins"]


def test_idc_uses_the_two_years_to_the_last_input_month(own):
    own.ingest("awpr", {month: 16 for month in MONTHS if month > "2023"})
    row = next(escalation_rows(own.snapshot(), Q3))
    idc = 0.1 * 0.12 + 0.6 * (9 * 0.12 + 3 * 0.16) / 12
    expected = (1 + idc) / (1 + 0.7 * 0.12) * (1 + row["escalation"]) - 1
    assert row["escalation_with_idc"] == pytest.approx(expected)
    at_base = next(escalation_rows(own.snapshot(), Quarter(2023, 1)))
    assert (at_base["escalation"], at_base["escalation_with_idc"]) == pytest.approx((0, 0))


def test_both_ends_of_a_ratio_come_from_one_series(own):
    own.ingest("cida_labour", {m: v for m, v in stepped(500, 600).items() if m > "2022-07"})
    rows = {q: next(escalation_rows(own.snapshot(), q)) for q in (Quarter(2022, 4), Q3)}
    assert "cida_labour" in rows[Quarter(2022, 4)]["stand_ins"]
    assert "cida_labour" not in rows[Q3]["stand_ins"]
    assert rows[Q3]["installation"] == pytest.approx(0.12 * 0.2)


def test_the_collar_uses_the_previous_quarter_from_when_its_series_begin(own):
    own.ingest("smc_day", {"2023-04-01": 30, "2023-07-01": 60})
    own.ingest("baseload_cost", {"2023-04-01": 20})
    before, capped, free = (next(tariff_rows(own.snapshot(), Q3.shifted(n))) for n in (-1, 0, 1))
    assert (before["collar"], capped["collar"], free["collar"]) == (
        "not applied",
        "ceiling",
        "inside",
    )
    assert float(capped["tariff"]) == 28.5

    own.override("rooftop", 'collar = "carry-forward"')
    carried = next(tariff_rows(own.snapshot(), Q3))
    assert carried["collar_adjustment"] == pytest.approx(28.5 - float(before["tariff"]))


def test_an_old_window_warns():

    assert window_notes(Quarter(2023, 1), Quarter(2027, 4)) == ()
    assert "new window" in window_notes(Quarter(2023, 1), Quarter(2028, 1))[0]


def test_a_workspace_file_overrides_a_parameter_from_its_date(own):
    own.override("rooftop", "plant_factor = 0.2", start="2023-07-01")
    factors = [
        rooftop_case(own.snapshot(), Q3.shifted(n), "0-20").inputs["plant_factor"].value
        for n in (-1, 0)
    ]
    assert factors == [0.16, 0.2]


@pytest.mark.parametrize(
    ("method", "values", "message"),
    [
        ("rooftop", "plant_facter = 0.2", "mine.toml.*plant_facter.*Did you mean 'plant_factor'"),
        ("rooftop", "debt_premium = 2", "mine.toml.*debt_premium.*write 0.02"),
        ("rooftop", "debt_premium = 0,02", "mine.toml.*not valid TOML.*line 6"),
        (
            "capital-escalation",
            "technology.wind.civil_share = 0.2",
            "wind.*civil_share.*add up to 1",
        ),
    ],
)
def test_bad_parameters_are_named(own, method, values, message):
    own.override(method, values)
    with pytest.raises(FeedinError, match=message):
        list(escalation_rows(own.snapshot(), Q3))


def test_real_data(real):
    assert real.value("SELECT count(*) FROM tariffs_quarterly") == 32 * 4
    query = "SELECT escalation FROM capital_escalation WHERE quarter = '{}' AND technology = '{}'"
    assert real.value(query.format("2022Q4", "rooftop_solar")) == pytest.approx(1.617411, abs=5e-7)
    assert real.value(query.format("2026Q4", "mini_hydro")) == pytest.approx(0.012565, abs=5e-7)

import pytest

HEAD = "id,method,technology,band,option,signed_on,commissioned_on"


@pytest.fixture
def price(demo, tmp_path):
    def rates(row, month, signed=None, cli=demo):
        path, signed = tmp_path / "register.csv", signed or {}
        path.write_text(
            ",".join([HEAD, *signed]) + f"\nA,{row}" + "".join(f",{v}" for v in signed.values())
        )
        rows = cli.json("contracts", path, "--month", month)
        return {row["hours"] or row["status"]: row["rate"] for row in rows}

    return rates


def growth(cli, column, first, last):
    return cli.value(
        f"SELECT product(1 + {column}) FROM escalation_annual WHERE year BETWEEN {first} AND {last}"
    )


def test_tiers_turn_on_the_anniversary_and_escalate_each_january(demo, price):
    row = "ncre-2011,dendro,,tiered,2010-11-25,2011-03-15"
    assert price(row, "2011-02") == {"not commissioned": None}
    assert (
        price(row, "2011-03") == price(row, "2011-12") == {"all": pytest.approx(7.58 + 1.29 + 9.10)}
    )
    om, fuel = (growth(demo, f"{name}_escalation", 2012, 2019) for name in ("om", "fuel"))
    escalated = round(1.29 * om, 2) + round(9.10 * fuel, 2)
    assert price(row, "2019-03")["all"] == pytest.approx(7.58 + escalated)
    assert price(row, "2019-04")["all"] == pytest.approx(3.10 + escalated)
    om, fuel = (growth(demo, f"{name}_escalation", 2012, 2026) for name in ("om", "fuel"))
    tier_3 = round(1.61 * om, 2) + round(9.10 * fuel, 2) + round(1.68 * fuel, 2)
    assert price(row, "2026-04")["all"] == pytest.approx(tier_3)
    assert price(row, "2031-04") == {"expired": None}


def test_a_later_tariff_never_reprices(demo, price):
    signed = demo.value(
        "SELECT tariff FROM tariffs_quarterly WHERE quarter = '2021Q2' AND band = '0-20'"
    )
    assert price("rooftop,,0-20,fixed,2021-05-01,2021-09-01", "2026-01") == {"all": signed}
    assert price("Rooftop,,0 - 20 kW,,2021-05-01,2021-09-01", "2026-01", {"signed_rate": 22}) == {
        "all": 22
    }


def moved_back(own):
    """The methods of 2026 moved back twenty years, so that the sample covers a whole contract."""
    for file in own.snapshot().parameters.files:
        if "2026" in file.name and "escalation" not in file.name:
            text = file.text.replace("2026-01-01", "2009-01-01").replace("2025-01-01", "2009-01-01")
            own.configure(file.name, text.replace("first_year = 2026", "first_year = 2009"))
    return own


@pytest.fixture
def earlier(demo, tmp_path):
    return moved_back(demo.copy(tmp_path / "workspace"))


def test_the_single_adjustment_and_the_end_of_the_battery(earlier, price):
    row = "bess-2026,ground_solar,250+,,2010-03-10,2010-06-01"
    signed = {"signed_battery": 27.08, "signed_non_escalable": 18, "signed_om": 2.72}
    assert price(row, "2010-06", signed, earlier) == pytest.approx(
        {"priority": 50.10, "other": 20.72}
    )

    def ratio(series):
        levels = earlier.series(series, "--monthly")
        return levels["2011-03-01"] / (
            sum(v for m, v in levels.items() if m.startswith("2009")) / 12
        )

    factor = 0.7 * ratio("usd_lkr") + 0.3 * ratio("ccpi")
    om = round(2.72 * growth(earlier, "plant_om_escalation", 2011, 2011), 2)
    assert price(row, "2011-03", signed, earlier)["other"] == pytest.approx(18 + om)
    plant = round(18 * factor, 2) + om
    assert price(row, "2011-04", signed, earlier) == pytest.approx(
        {"other": plant, "priority": round(27.08 * factor, 2) + round(plant / 0.9, 2)}
    )
    om = round(2.72 * growth(earlier, "plant_om_escalation", 2011, 2025), 2)
    assert price(row, "2025-06", signed, earlier) == pytest.approx(
        {"all": round(18 * factor, 2) + om}
    )


@pytest.mark.slow
def test_a_publication_fixes_the_terms_the_base_levels_and_the_fuel(demo, cli, tmp_path, price):
    cli.ok("ingest", demo.export_files(tmp_path / "files"))
    earlier = moved_back(cli)
    rows = (
        "bess-2026,ground_solar,250+,,2021-03-10,2021-06-01",
        "prosumer-2026,,0-5,new-solar-bess,2021-03-10,2021-06-01",
        "plant-2026,dendro,,,2021-03-10,2021-06-01",
    )
    for year in (2021, 2022):
        earlier.ok("publish", year, "--accept-estimates")
    before = [price(row, "2022-06", cli=earlier) for row in rows]
    changes = {
        "bess-2026": "round_trip_efficiency = 0.8",
        "prosumer-2026": "off_priority_share = 0.8",
        "plant-2026": "technology.dendro.fuel_per_kwh = 99",
    }
    level = earlier.series("usd_lkr", "--monthly")["2020-06-01"]
    assert earlier.ingest("usd_lkr", {"2020-06-01": round(level * 1.04, 2)}).code == 0
    for method, change in changes.items():
        earlier.override(method, change, "2021-01-01")
        assert [price(row, "2022-06", cli=earlier) for row in rows] == before


@pytest.mark.parametrize("level", [0, 1000])
def test_a_signed_level_on_another_base_is_refused(earlier, tmp_path, level):
    (tmp_path / "r.csv").write_text(
        f"{HEAD},signed_ccpi\nA,plant-2026,wind,,,2021-01-05,2021-02-01,{level}"
    )
    assert "newest base" in earlier.fails("contracts", tmp_path / "r.csv", "--month", "2023-01")


def test_a_signed_rate_needs_no_base_cost(price):
    assert price("rooftop,,,,2017-11-25,2018-01-01", "2026-01", {"signed_rate": 22}) == {"all": 22}


def test_a_share_that_is_assumed_says_so(demo, tmp_path):
    row = "A,prosumer-2026,,0-5,existing-bess,2026-01-05,2026-02-01,36,30"
    (tmp_path / "r.csv").write_text(f"{HEAD},signed_r1,signed_r3\n{row}")
    rows = demo.json("contracts", tmp_path / "r.csv", "--month", "2026-03")
    assert {row["hours"]: row["assumed"] for row in rows} == {"priority": False, "other": True}


def test_a_reset_replaces_three_years_of_escalation(earlier, price):
    earlier.override("plant-2026", "om_reset = 0.5", "2013-01-01")
    row, signed = (
        "plant-2026,wind,,,2010-01-01,2010-01-01",
        {"signed_non_escalable": 0, "signed_om": 10},
    )
    assert price(row, "2013-01", signed, earlier) == {"all": 15}
    after = round(15 * growth(earlier, "plant_om_escalation", 2014, 2014), 2)
    assert price(row, "2014-01", signed, earlier) == {"all": after}


def test_parts_that_follow_another_price(demo, price):
    dispatchable = "bess-2026,ground_solar,dispatchable,,2026-01-05,2026-02-01"
    assert price(dispatchable, "2026-03", {"signed_capacity": 5000, "availability": "90%"}) == {
        "all": 4500
    }
    existing = "prosumer-2026,,0-5,existing-bess,2026-01-05,2026-02-01"
    assert price(existing, "2026-03", {"signed_r1": 36, "signed_r3": 30}) == {
        "priority": 70,
        "other": 18,
    }
    signed = {"signed_r2": 27, "signed_r4": 30, "signed_portion_of_r1": 12}
    assert price(existing.replace("existing", "new-solar"), "2026-03", signed) == {
        "priority": 60,
        "other": 12,
    }
    day_rate = demo.series("day_rate")["2026-03-01"]
    rates = price(existing.replace("existing", "new"), "2026-03", {"signed_r3": 30})
    assert rates == {"priority": pytest.approx(30 + round(day_rate / 0.9, 2))}


def test_a_register_as_a_spreadsheet_saves_it(demo, tmp_path):
    text = "Agreements 2024\r\n\r\nID;Method;Band;Signed;COD;Signed rate (LKR/kWh)\r\n"
    (tmp_path / "r.csv").write_text(
        f"{text}=A1;ROOFTOP;500+;25.05.2021;01.09.2021;22,5\r\n", "utf-16"
    )
    line = demo.ok(
        "contracts", tmp_path / "r.csv", "--month", "2022-01", "--format", "csv"
    ).out.splitlines()[1]
    assert line.startswith("'=A1,2022-01,in force,1,all,22.50")


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("plant-2026,wind,,,2020-01-01,2021-01-01", "not in force in 2020"),
        ("ncre-2011,wnd,,,2020-01-01,2021-01-01", "Did you mean 'wind'"),
        ("rooftop,,,,2020-01-01,2021-01-01", "Give its band"),
        ("rooftop,,0-20,,2021-01-01,2020-01-01", "commissioned before"),
        ("rooftop,,0-20,,01/02/2021,03/04/2021", "--date-order dmy"),
        ("prosumer-2026,,0-5,existing-bess,2026-01-01,2026-01-01", "Give signed_r1"),
    ],
)
def test_refusals_name_the_line(demo, tmp_path, row, says):
    (tmp_path / "r.csv").write_text(f"{HEAD}\nA,{row}\n")
    error = demo.fails("contracts", tmp_path / "r.csv")
    assert says in error
    assert "line 2" in error


@pytest.mark.parametrize(
    "cells", ["2021-09-01,###", "###,22", "2021-09-01,2200", "2021-09-01,22%", "2021-09-01,22,50"]
)
def test_a_doubtful_cell_never_falls_back_on_the_computed_rate(demo, tmp_path, cells):
    head = "id,signed by,method,band,signed_on,commissioned_on,signed_rate,notes"
    (tmp_path / "r.csv").write_text(
        f"{head}\nA,GM,rooftop,0-20,2021-05-01,2021-09-01,22\nB,GM,rooftop,0-20,2021-05-01,{cells}"
    )
    assert "line 3" in demo.fails("contracts", tmp_path / "r.csv")

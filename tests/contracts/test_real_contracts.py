"""`feedin contracts`, and a register that a workspace keeps, from files to rows."""

import json
from datetime import date

import pytest

from feedin import periods
from feedin.contracts.rate_table import contract_rate_rows, unpriced_message
from feedin.store.ledger import Ledger
from feedin.store.workspace import WorkspaceFolder
from tests.contracts.in_memory import methods_moved_back
from tests.snapshots import snapshot_with

HEAD = "id,technology,kw,signed_on,commissioned_on"


def written(cli, name, *lines):
    """Return the path of a file of those lines, beside the workspace."""
    path = cli.home.parent / name
    path.write_text("\n".join(lines))
    return path


def rates(cli, month, *lines):
    rows = cli.json("contracts", written(cli, "register.csv", *lines), "--month", month)
    return [row["rate"] for row in rows]


def test_an_announced_rate_needs_no_workspace(cli):
    register = (f"{HEAD},signed_rate", "A,Rooftop solar,5,2018-03-01,2018-06-15,22")
    months = ("2025-06", "2025-07", "2038-07")
    assert [rates(cli, month, *register) for month in months] == [[22], [15.5], [None]]


@pytest.mark.slow
def test_estimated_contracts_have_the_rates_of_the_tariff_table(demo, tmp_path):
    path = tmp_path / "r.csv"
    path.write_text(
        "id,method,band,option,signed_on,commissioned_on\n"
        "variable,rooftop,0-20,,2022-11-15,2022-11-20\n"
        "fixed,Rooftop,0 - 20 kW,fixed,2021-05-01,2021-09-01"
    )
    rows = demo.json("contracts", path, "--month", "2025-03", "--to", "2025-04")
    table = demo.sql("FROM tariffs_quarterly WHERE band = '0-20'")
    tariffs = {row["quarter"]: row["tariff"] for row in table}
    quarters = ("2025Q1", "2025Q2", "2021Q2", "2021Q2")
    assert [row["rate"] for row in rows] == [tariffs[quarter] for quarter in quarters]
    assert {row["standing"] for row in rows} == {"estimate"}


@pytest.mark.slow
def test_a_contract_escalates_as_the_escalation_table_does(demo, tmp_path):
    path = tmp_path / "r.csv"
    path.write_text(
        "id,method,technology,option,signed,cod\nA,ncre-2011,dendro,tiered,2010-11-25,2011-03-15"
    )
    (growth,) = demo.sql(
        "SELECT product(1 + om_escalation) AS om, product(1 + fuel_escalation) AS fuel "
        "FROM escalation_annual WHERE year BETWEEN 2012 AND 2019"
    )
    (row,) = demo.json("contracts", path, "--month", "2019-03")
    escalated = round(1.29 * growth["om"], 2) + round(9.10 * growth["fuel"], 2)
    assert row["rate"] == pytest.approx(7.58 + escalated)


def test_a_contracts_rate_is_explained_step_by_step(cli, monkeypatch):
    later = periods.now().replace(year=2028)
    monkeypatch.setattr(periods, "now", lambda: later)
    cli.ingest("usd_lkr", {"2027-09-01": 341.09, "2027-10-01": 341.09 * 1.1})
    cli.ingest("ccpi_2021", {"2027-09-01": 207.7, "2027-10-01": 207.7})
    register = written(cli, "register.csv", HEAD, "B,ground_solar,900,2026-10-10,2027-02-01")
    rows = cli.json("explain", "2027-11", "--contract", "B", "--register", register)
    steps = {row["name"]: row["value"] for row in rows}
    # 18 x (0.7 x 1.1 + 0.3) = 19.26.
    assert (steps["usd_lkr at the base"], steps["non_escalable"]) == (341.09, 19.26)


@pytest.mark.slow
def test_a_publication_fixes_the_terms_the_base_levels_and_the_fuel(demo, cli, tmp_path):
    cli.ok("ingest", demo.export_files(tmp_path / "files"))
    for name, text in methods_moved_back(cli.snapshot()).items():
        cli.configure(name, text)
    register = (
        "id,method,technology,band,option,signed_on,commissioned_on",
        "A,bess-2026,ground_solar,250+,,2021-03-10,2021-06-01",
        "B,prosumer-2026,,0-5,new-solar-bess,2021-03-10,2021-06-01",
        "C,plant-2026,dendro,,,2021-03-10,2021-06-01",
    )
    for year in (2021, 2022):
        cli.ok("publish", year, "--accept-estimates")
    before = rates(cli, "2022-06", *register)
    changes = {
        "bess-2026": "round_trip_efficiency = 0.8",
        "prosumer-2026": "off_priority_share = 0.8",
        "plant-2026": "technology.dendro.fuel_per_kwh = 99",
    }
    level = cli.series("usd_lkr", "--monthly")["2020-06-01"]
    assert cli.ingest("usd_lkr", {"2020-06-01": round(level * 1.04, 2)}).code == 0
    for method, change in changes.items():
        cli.override(method, change, "2021-01-01")
        assert rates(cli, "2022-06", *register) == before


@pytest.mark.slow
def test_a_publication_fixes_its_years_escalation(demo, cli, tmp_path):
    cli.ok("ingest", demo.export_files(tmp_path / "files"))
    register = (
        "id,method,technology,signed_on,commissioned_on",
        "A,ncre-2011,dendro,2010-11-25,2011-03-15",
    )
    cli.ok("publish", "2012", "--accept-estimates")
    published_year = rates(cli, "2012-06", *register)
    next_year = rates(cli, "2013-06", *register)
    levels = cli.series("usd_lkr", "--monthly")
    revised = {m: round(v * 1.04, 2) for m, v in levels.items() if "2011" < m < "2013"}
    assert cli.ingest("usd_lkr", revised).code == 0
    assert rates(cli, "2012-06", *register) == published_year
    assert rates(cli, "2013-06", *register) != next_year


def test_a_bad_row_stops_no_other(cli):
    register = written(
        cli,
        "r.csv",
        HEAD,
        "A,rooftop_solar,5,2025-07-01,2025-08-01",
        "B,rooftop_solar,five,2025-07-01,2025-08-01",
        "C,wind,900,2019-07-01,2020-08-01",
        "D,rooftop_solar,5,soon,2025-08-01",
        "E,rooftop_solar,,2025-07-01,2025-08-01",
    )
    result = cli.run("contracts", register, "--month", "2026-01", "--format", "json")
    assert (result.code, [row["id"] for row in json.loads(result.out)]) == (1, ["A"])
    for cause in (
        "3, contract B: kw 'five'",
        "4, contract C: No known",
        "5, contract D",
        "6, contract E: Give its kw",
    ):
        assert f"line {cause}" in result.err


def test_the_rate_table_lists_rows_that_fail_or_wait_and_only_a_failure_is_reported(tmp_path):
    (tmp_path / "register.csv").write_text(
        "id,method,band,signed,cod,signed_rate\n"
        "A,,,2023-07-10,2023-09-01,22\nB,,,x,,\nC,rooftop,0-20,2023-07-10,2023-09-01,"
    )
    snapshot = snapshot_with(as_of=date(2024, 7, 2))
    rows = contract_rate_rows(snapshot, Ledger.read(WorkspaceFolder(tmp_path)))
    assert [(row["id"], row["month"], row["status"], row["rate"]) for row in rows] == [
        ("A", "2024-07", "in force", 22),
        ("B", "2024-07", "not priced", None),
        ("C", "2024-07", "waiting", None),
    ]
    assert unpriced_message(rows).startswith("1 row(s) of the register are not priced")


@pytest.mark.slow
def test_a_kept_register_is_refreshed_with_the_rest(own):
    own.configure("register.csv", f"{HEAD}\nA,rooftop_solar,5,2025-07-01,2025-08-01\nB,,,x,")
    assert "1 row(s) of the register are not priced" in own.fails("refresh", "--offline")
    rows = own.sql("SELECT id, rate FROM contract_rates")
    assert rows == [{"id": "A", "rate": 20.9}, {"id": "B", "rate": None}]


@pytest.mark.slow
def test_a_kept_contract_that_waits_for_an_index_fails_no_refresh(small):
    """The series end in 2023, so the third quarter of 2024 has no rate yet."""
    small.configure(
        "register.csv", "id,method,band,signed,cod\nA,rooftop,0-20,2023-07-10,2023-09-01"
    )
    small.ok("refresh", "--offline", "--as-of", "2024-07-02")
    (row,) = small.sql("FROM contract_rates")
    assert (row["month"], row["status"], row["rate"]) == ("2024-07", "waiting", None)
    assert "the rate of 2024Q3 waits" in row["problem"]
    assert ".." not in row["problem"]

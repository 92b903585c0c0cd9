"""Agreements as a utility has them. Rates are the announced ones, or worked out by hand."""

import json
from datetime import timedelta

import pytest

from feedin import periods

HEAD = "id,technology,kw,signed_on,commissioned_on"


def written(cli, name, *lines):
    (path := cli.home.parent / name).write_text("\n".join(lines))
    return path


def rates(cli, month, *lines):
    rows = cli.json("contracts", written(cli, "register.csv", *lines), "--month", month)
    return [row["rate"] for row in rows]


def test_a_variable_contract_follows_each_quarter(demo, tmp_path):
    (path := tmp_path / "r.csv").write_text(
        "id,method,band,signed_on,commissioned_on\nA,rooftop,0-20,2022-11-15,2022-11-20"
    )
    rows = demo.json("contracts", path, "--month", "2025-03", "--to", "2025-04")
    query = "FROM tariffs_quarterly WHERE band = '0-20' AND quarter IN ('2025Q1', '2025Q2')"
    assert [row["rate"] for row in rows] == [row["tariff"] for row in demo.sql(query)]
    assert {row["standing"] for row in rows} == {"estimate"}


@pytest.mark.parametrize(
    "register",
    [
        (HEAD, "A,rooftop_solar,5,2018-03-01,2018-06-15"),
        (f"{HEAD},signed_rate", "A,Rooftop solar,5,2018-03-01,2018-06-15,22"),
        (
            "id,signed_on,commissioned_on,signed_rate,signed_rate_from_year_8",
            "A,2008-03-01,2018-06-15,22,15.5",
        ),
    ],
    ids=["by its decision", "with its first rate", "as signed"],
)
def test_22_for_seven_years_and_then_15_50_needs_no_workspace(cli, register):
    months = ("2025-06", "2025-07", "2038-07")
    assert [rates(cli, month, *register) for month in months] == [[22], [15.5], [None]]


def test_a_contract_signed_the_day_before_keeps_the_old_rate(cli):
    rows = [f"{day},rooftop_solar,5,2026-08-{day},2026-10-01" for day in (24, 25)]
    assert rates(cli, "2026-11", HEAD, *rows) == [20.90, 23.11]


def test_the_adjustment_starts_from_the_levels_that_the_decision_states(cli, monkeypatch):
    later = periods.now().replace(year=2028)
    monkeypatch.setattr(periods, "now", lambda: later)
    cli.ingest("usd_lkr", {"2027-09-01": 341.09, "2027-10-01": 341.09 * 1.1})
    cli.ingest("ccpi_2021", {"2027-09-01": 207.7, "2027-10-01": 207.7})
    rows = ("A,ground_solar,900,2026-09-10,2027-02-01", "B,ground_solar,900,2026-10-10,2027-02-01")
    # B: 18 x (0.7 x 1.1 + 0.3) = 19.26. O&M waits for the January after commissioning.
    assert rates(cli, "2027-11", HEAD, *rows) == [18 + 2.72, pytest.approx(19.26 + 2.72)]
    asked = ("2027-11", "--contract", "B", "--register", cli.home.parent / "register.csv")
    steps = {row["name"]: row["value"] for row in cli.json("explain", *asked)}
    assert (steps["usd_lkr at the base"], steps["non_escalable"]) == (341.09, 19.26)


@pytest.mark.slow
def test_a_publication_fixes_its_years_escalation(demo, cli, tmp_path):
    cli.ok("ingest", demo.export_files(tmp_path / "files"))
    register = (
        "id,method,technology,signed_on,commissioned_on",
        "A,ncre-2011,dendro,2010-11-25,2011-03-15",
    )
    cli.ok("publish", "2012", "--accept-estimates")
    before = [rates(cli, month, *register) for month in ("2012-06", "2013-06")]
    levels = cli.series("usd_lkr", "--monthly")
    revised = {m: round(v * 1.04, 2) for m, v in levels.items() if "2011" < m < "2013"}
    assert cli.ingest("usd_lkr", revised).code == 0
    assert rates(cli, "2012-06", *register) == before[0]
    assert rates(cli, "2013-06", *register) != before[1]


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


def test_a_kept_register_is_refreshed_with_the_rest(own):
    own.configure("register.csv", f"{HEAD}\nA,rooftop_solar,5,2025-07-01,2025-08-01\nB,,,x,")
    assert "1 row(s) of the register are not priced" in own.fails("refresh", "--offline")
    rows = own.sql("SELECT id, rate FROM contract_rates")
    assert rows == [{"id": "A", "rate": 20.9}, {"id": "B", "rate": None}]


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


def test_agreements_that_share_a_price_are_priced_as_they_are_alone(demo, tmp_path):
    kinds = ("rooftop,,0-20,", "ncre-2011,dendro,,tiered")
    first, lines = periods.parse_day("2019-12-20"), []
    for n in range(24):
        signed, running = first + timedelta(n * 4), first + timedelta(n * 4 + n % 5 * 30)
        lines.append(f"C{n},{kinds[n % 2]},{signed},{running}")

    def priced(*rows):
        (path := tmp_path / "r.csv").write_text(
            "\n".join(["id,method,technology,band,option,signed,cod", *rows])
        )
        return demo.json("contracts", path, "--month", "2020-01", "--to", "2021-06")

    assert priced(*lines) == [row for line in lines for row in priced(line)]

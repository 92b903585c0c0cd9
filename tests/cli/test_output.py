import csv
import io
import json
from datetime import date
from decimal import Decimal

import pytest

from feedin import Answer, FeedinError
from feedin.cli.output import Format, print_answer
from feedin.periods import Window
from feedin.tables.coverage import require_possible_quarters
from tests.cases import ROOFTOP, as_settings


def test_calc_reads_a_file_however_it_was_saved_and_needs_no_workspace(cli, tmp_path):
    lines = ["[inputs]", *(f"{name} = {value}" for name, value in ROOFTOP.items())]
    path = tmp_path / "case.toml"
    path.write_text("\r\n".join(lines), encoding="utf-16", newline="")
    result = cli.json("calc", "rooftop", "--params", path, "--set", "capital_escalation=14.8%")
    assert result["tariff"] == pytest.approx(32.731814, abs=1e-6)
    assert "No collar was applied" in result["warnings"][0]
    assert not cli.home.exists()


def test_calc_names_the_file_and_key(cli, tmp_path):
    (tmp_path / "case.toml").write_text("[inputs]\nawpr = 12")
    assert "case.toml: awpr = 12" in cli.fails(
        "calc", "rooftop", "--params", tmp_path / "case.toml"
    )
    assert "KEY=VALUE" in cli.fails("calc", "rooftop", *as_settings(ROOFTOP), "--set", "awpr")


def test_users_text_stays_text(steady):
    query = "SELECT '=1+1' AS formula, '[red]x' || chr(27) || '[2J' AS markup, -1.5 AS number"
    (row,) = csv.DictReader(io.StringIO(steady.ok("sql", query, "--format", "csv").out))
    assert (row["formula"], row["number"]) == ("'=1+1", "-1.5")
    assert "[red]x\\x1b[2J" in steady.ok("sql", query).out


def test_a_wide_table_never_cuts_a_figure(steady):
    assert "…" not in steady.ok("show", "tariffs_quarterly", "--wide").out


def test_expected_failures_name_a_remedy(steady):
    assert "Did you mean 'tariffs_quarterly'" in steady.fails("show", "tariff_quarterly")
    assert "no_such" in steady.fails("sql", "SELECT no_such FROM observations")
    assert "like 2026Q4" in steady.fails("refresh", "--offline", "--from", "2026Q5")


def test_a_quarter_before_the_method_began_is_refused(snapshot):
    with pytest.raises(FeedinError, match="first opens in 2019Q1"):
        require_possible_quarters(snapshot, Window.between("2012Q1", None))


@pytest.mark.slow
def test_a_refresh_that_the_run_refuses_names_the_cause(own):
    assert "first opens in 2019Q1" in own.fails("refresh", "--offline", "--from", "2012Q1")


def test_show_filters_on_text_as_text(steady):
    rows = steady.json("show", "tariffs_quarterly", "--where", "Quarter=2023q3")
    assert [row["quarter"] for row in rows] == ["2023Q3"] * 4
    assert steady.json("show", "tariffs_quarterly", "--where", "band=' OR ''='") == []
    assert "Did you mean 'band'" in steady.fails("show", "tariffs_quarterly", "--where", "bnd=1")


def test_csv_quotes_only_what_needs_it_and_keeps_decimals_exact(capsys):
    row = {"id": 'a,"b"', "rate": Decimal("22.00"), "day": date(2024, 1, 1), "paid": None}
    print_answer(Answer([row], notes=["A note."]), Format.csv)
    printed = capsys.readouterr()
    assert printed.out == 'id,rate,day,paid\n"a,""b""",22.00,2024-01-01,\n'
    assert printed.err == "A note.\n"


@pytest.mark.parametrize("count", [0, 1, 2500])
def test_json_of_any_length_is_one_list_with_null_for_nan(capsys, count):
    print_answer(Answer({"n": n, "irr": float("nan")} for n in range(count)), Format.json)
    assert json.loads(capsys.readouterr().out) == [{"n": n, "irr": None} for n in range(count)]

"""What a person sees in a terminal of 80 columns."""

import os
import re
import shlex
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from feedin.cli.contents import EXAMPLES as COMMANDS
from feedin.reports.display import DisplayTable, as_text
from feedin.reports.number_text import column, figure, in_unit, per_cents
from feedin.store.schema import tables
from tests.cases import EXAMPLES

ROOFTOP = ["--params", EXAMPLES / "rooftop.toml"]


def widest(text):
    """An address too long for the screen stands whole on a line of its own, to be copied."""
    return max(cell_len(line) for line in text.splitlines() if not re.fullmatch(r"http\S+", line))


def test_every_table_fits(steady):
    lines = [f"show {name}" for name in tables()]
    lines += [f"show {name} --wide" for name in tables()]
    lines += [
        "status",
        "status --for 2024Q1",
        "caveats",
        "parameters",
        "compare",
        "deliveries",
        "diff 2023Q3 2024Q1",
        "explain 2023Q3 --band 0-20 --full",
        "calc project --inputs",
        "what-if 2023Q3 --set plant_factor=0.17 --series usd_lkr=+5% --series awpr=+1",
    ]
    commands = [line.split() for line in lines]
    commands.append(["calc", "project", "--params", EXAMPLES / "plant-10mw.toml", "--cash-flow"])
    for command in commands:
        assert widest(steady.ok(*command).out) <= 80, command


def test_current_rates_lists_offers_first_and_keeps_each_decision_together(steady):
    rows = steady.json("show", "current_rates")
    order = [(row["standing"] == "estimate", row["decision"], row["technology"]) for row in rows]
    assert order == sorted(order)
    assert {estimate for estimate, *_ in order} == {False, True}


@given(
    st.integers(1, 14).flatmap(
        lambda count: st.lists(
            st.tuples(
                st.sampled_from(["wind", "mini_hydro_local", "a note of several words " * 3]),
                st.sampled_from(["standard", "new-solar-bess", "風力発電"]),
                st.lists(st.integers(10**3, 10**11), min_size=count, max_size=count),
            ),
            min_size=1,
            max_size=6,
        )
    )
)
def test_any_table_fits_and_keeps_every_figure_whole(rows):
    table = [
        {"technology": a, "option": b} | {f"a_figure_{n}": x for n, x in enumerate(figures)}
        for a, b, figures in rows
    ]
    text = as_text([DisplayTable(table)])
    assert widest(text) <= 80
    assert {str(x) for *_, figures in rows for x in figures} <= set(re.findall(r"\d+", text))


@pytest.mark.parametrize(
    ("fractions", "shown"),
    [
        ([0.121607], ["12.2%"]),
        ([0.1092], ["10.92%"]),
        ([0.121607, 0.121921], ["12.16%", "12.19%"]),
        ([0.999712], ["99.97%"]),
        ([-0.000012], ["-0.001%"]),
        ([None, 0.6], ["", "60.0%"]),
    ],
)
def test_a_per_cent_hides_no_difference(fractions, shown):
    assert per_cents(fractions) == shown


def test_people_see_per_cents_and_programs_fractions(steady):
    """0.4 x 16% + 0.6 x 14% is 14.8%."""
    assert re.search(r"wacc +14\.8%", steady.ok("calc", "rooftop", *ROOFTOP).out)
    assert steady.json("calc", "rooftop", *ROOFTOP)["wacc"] == pytest.approx(0.148)
    table = ["show", "tariffs_quarterly", "--where", "quarter=2023Q3"]
    assert f"{steady.json(*table)[0]['wacc']:.1%}" in steady.ok(*table).out
    assert "%" not in steady.ok(*table, "--format", "csv").out
    assert "%" not in steady.ok("sql", "SELECT wacc * 100 AS wacc FROM tariffs_quarterly").out


def test_explain_starts_with_a_page(steady):
    rate = ["explain", "2023Q3", "--band", "0-20"]
    page, nodes = steady.ok(*rate).out, steady.json(*rate)
    first, second, *rest = page.splitlines()
    assert first == f"Rooftop solar, 0 to 20 kW, 2023Q3, years 1 to 20: {nodes[0]['value']} LKR/kWh"
    assert "not an offer" in second
    assert len(rest) < 50
    assert nodes == steady.json(*rate, "--full")
    assert "sha256" in steady.ok(*rate, "--full").out
    assert "sha256" not in page


def test_the_first_page_gives_the_rates_of_money_and_no_part_of_a_sum(steady):
    page = steady.ok("explain", "2023Q3", "--band", "0-20").out
    steps = {line.split()[-1] for line in page.splitlines() if line}
    assert {"wacc", "interest_rate", "capital_escalation"} <= steps
    assert not {"foreign", "transport", "installation"} & steps
    assert page.count("Capital cost") == 1


def test_a_figure_just_under_a_half_is_not_shown_as_one():
    assert figure(28.2749771) == "28.27498"
    assert column([28.2749771, 25.31]) == ["28.27498", "25.31000"]
    assert (figure(28.275), figure(28.2750004), in_unit(2026.0, "year")) == (
        "28.275",
        "28.275",
        "2026",
    )


def test_a_day_before_the_files_were_known_is_named_as_the_cause(steady):
    error = steady.fails("explain", "2023Q3", "--band", "0-20", "--as-of", "2023-08-01")
    assert "as known on 2023-08-01" in error
    assert "--known-on" in error


def test_a_step_derives_what_the_tree_has_elsewhere(steady):
    nodes = steady.json("explain", "2023Q3", "--band", "0-20", "--step", "wacc")
    assert (nodes[0]["name"], nodes[0]["parent"]) == ("wacc", None)
    assert next(n for n in nodes if n["name"] == "debt_share")["kind"] == "parameter"
    assert "'wacc'" in steady.fails("explain", "2023Q3", "--band", "0-20", "--step", "wac")


@pytest.mark.parametrize(
    "command", ["show tariffs_quarterly", "show current_rates", "explain 2023Q3 --band 0-20"]
)
def test_caveats_take_a_line_whose_command_lists_them(steady, command):
    (line,) = steady.ok(*command.split()).err.splitlines()
    assert line.startswith("Estimates: assumed parameters")
    listed = steady.json(*shlex.split(line.partition("In full: feedin ")[2]))
    notes = steady.ok(*command.split(), "--format", "csv").err
    assert "Stand-ins: ccpi for cida_concrete" in notes
    noted = {"ccpi for cida_concrete", *re.findall(r"(?m)^Warning[^:]*: (.*)", notes)}
    assert noted <= {row["caveat"] for row in listed}
    assert any(row["kind"] == "assumed" for row in listed)


def test_a_pivot_needs_no_list_and_still_cannot_write(steady):
    pivot = "PIVOT (SELECT quarter, band, tariff FROM tariffs_quarterly) ON band USING max(tariff)"
    listed = pivot.replace("ON band", "ON band IN ('0-20', '100-500', '20-100', '500+')")
    assert steady.sql(f"{pivot} ORDER BY quarter; -- all") == steady.sql(f"{listed} ORDER BY 1")
    for writing in (
        f"CREATE TEMP TABLE t AS {pivot}",
        f"COPY ({pivot}) TO 'x'",
        f"{pivot}; FROM t",
    ):
        assert "read-only" in steady.fails("sql", writing)


def test_help_fits_a_screen_and_gives_each_command_an_example(cli):
    first = cli.ok("--help").out
    assert len(first.splitlines()) <= 23
    assert re.findall(r"(?m)^  feedin (\w+)", first) == ["rate", "demo", "refresh"]
    for name in COMMANDS:
        text = cli.ok(name, "--help").out
        assert name in first
        assert f"Example: feedin {name}" in text
        assert not re.search(r"<\w+>", text), name


def test_the_shell_completes_commands_and_options():
    def completed(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(len(line.split()) - 1)}
        environment = os.environ | words | {"_FEEDIN_COMPLETE": "complete_bash"}
        command = [sys.executable, "-m", "pipelines"]
        return subprocess.check_output(command, env=environment, text=True).split()

    assert completed("feedin exp") == ["explain", "export"]
    assert completed("feedin ingest --kn") == ["--known-on"]

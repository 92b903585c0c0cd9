import os
import signal
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import feedin
from feedin.estimates.rates import rates_of
from feedin.methods.plant_design import cases
from feedin.methods.plant_design.designs import designs_of
from feedin.methods.registry import installed
from feedin.methods.schedules import cases_of
from feedin.periods import Quarter
from feedin.risk.draws import Sweep, run_blocks
from feedin.risk.specification import parse_variations
from feedin.risk.variations import Variations
from feedin.risk.workers import workers
from tests.cases import BESS, EXAMPLES, LCOE, ROOFTOP, as_settings
from tests.methods.test_project import beyond_sam

ROOF = ["sweep", "rooftop", "--params", EXAMPLES / "rooftop.toml"]
PLANT = ["sweep", "lcoe", "--params", EXAMPLES / "lcoe.toml"]


def values(rows, kind, output, of=None):
    return {
        r["statistic"]: r["value"]
        for r in rows
        if (r["kind"], r["output"], r["input"]) == (kind, output, of)
    }


@pytest.mark.parametrize("sampler", ["sobol", "lhs"])
def test_statistics_of_a_result_that_is_linear_in_a_normal_input(cli, sampler):
    vary = ["--vary", "base_capital_per_kw=normal(200000, 20000)", "--sampler", sampler]
    rows = cli.json(*ROOF, *vary, "--draws", 70_000, "--below", "tariff=28")
    exact, found = NormalDist(31.489683, 3.1489683), values(rows, "summary", "tariff")
    expected = {
        "mean": exact.mean,
        "sd": exact.stdev,
        "q05": exact.inv_cdf(0.05),
        "p90": exact.inv_cdf(0.9),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.002)
    assert values(rows, "chance", "tariff")["below"] == pytest.approx(exact.cdf(28), abs=1e-4)


def test_tornado_and_sobol_indices_of_a_sum(cli):
    # WACC is 0.6 awpr + 0.4 bond_rate + 0.024.
    vary = ["--vary", "awpr=uniform(0.1,0.2)", "--vary", "bond_rate=uniform(0.1,0.2)"]
    rows = cli.json(*ROOF, *vary, "--output", "wacc")
    assert values(rows, "tornado", "wacc", "awpr") == pytest.approx(
        {"low": 0.11, "high": 0.19, "at_low": 0.15, "at_middle": 0.174, "at_high": 0.198}
    )
    assert values(rows, "sobol", "wacc", "awpr") == pytest.approx(
        dict.fromkeys(("first_order", "total_order"), 0.36 / 0.52), abs=0.005
    )


def test_unsolved_draws_are_counted_and_kept(cli, tmp_path):
    options = [
        "--vary",
        "debt_share=uniform(0.6,1.1)",
        "--draws",
        1024,
        "--below",
        "equity_irr=0.15",
    ]
    rows = cli.json(*PLANT, *options, "--out", tmp_path / "draws.parquet")
    draws = pd.read_parquet(tmp_path / "draws.parquet")
    impossible = draws.debt_share > 1
    assert (len(draws), impossible.sum()) == (1024, values(rows, "summary", "lcoe")["unsolved"])
    assert set(draws.problem[impossible]) == {"debt_share must be at least 0 and at most 1."}
    assert draws.lcoe.isna().equals(impossible)
    assert values(rows, "summary", "equity_irr")["p90"] == pytest.approx(
        draws.equity_irr.quantile(0.1)
    )
    assert (
        values(rows, "chance", "equity_irr")["below_or_unsolved"]
        == (~(draws.equity_irr >= 0.15)).mean()
    )
    assert f"Unsolved in {impossible.sum()} draws" in cli.ok(*PLANT, *options).out


def test_rank_correlation(cli, tmp_path):
    vary = ["--vary", "awpr=triangular(0.08,0.1,0.2)", "--vary", "bond_rate=scipy.gamma(4,0,0.03)"]
    cli.ok(*ROOF, *vary, "--correlate", "awpr,bond_rate=0.7", "--out", tmp_path / "d.parquet")
    draws = pd.read_parquet(tmp_path / "d.parquet")
    assert draws.awpr.corr(draws.bond_rate, method="spearman") == pytest.approx(0.7, abs=0.005)
    assert draws.awpr.mean() == pytest.approx(0.38 / 3, abs=1e-4)


@pytest.mark.parametrize(
    "rows", ["Crisis,28 pct\nMid,0.2", "Crisis,\nMid,0.2", "Crisis,28 pct", "Crisis"]
)
def test_a_scenario_without_a_number_is_refused(cli, tmp_path, rows):
    (tmp_path / "s.csv").write_text(f"scenario,awpr\nCalm,0.12\n{rows}\n")
    assert "line 3" in cli.fails(*ROOF, "--scenarios", tmp_path / "s.csv")


def test_a_per_cent_heading_scales_its_column_and_warnings_are_kept(cli, tmp_path):
    (tmp_path / "s.csv").write_text("name,om_share (%)\na,0.25\nSource: our survey\n")
    result = cli.ok(*ROOF, "--scenarios", tmp_path / "s.csv", "--format", "csv")
    assert result.out.splitlines()[1].startswith("0,a,0.0025,")
    assert "No collar was applied" in result.err


@pytest.mark.parametrize(
    ("options", "says"),
    [
        (["--vary", "beta=uniform(0.5,2)"], "no effect while cost_of_equity"),
        (["--vary", "om_share=uniform(0.01,0.04)", "--below", "equity_irr=12"], "write 0.12"),
        (["--vary", "capital_per_kw=values(150,000, 200,000)"], "thousands separators"),
    ],
)
def test_a_sweep_that_would_mislead_is_refused(cli, options, says):
    assert says in cli.fails("sweep", "bess-2026", *as_settings(BESS), *options)


def test_a_table_of_scenarios_times_a_grid(cli, tmp_path):
    (tmp_path / "s.csv").write_text(
        "Scenario;AWPR;Loan years\nCalm;12%;10\nCrisis;0,28;25\n", "utf-16"
    )
    rows = cli.json(
        *ROOF, "--scenarios", tmp_path / "s.csv", "--vary", "capital_escalation=grid(0.1,0.148,2)"
    )
    assert [row["scenario"] for row in rows] == ["Calm", "Calm", "Crisis", "Crisis"]
    assert [row["tariff"] for row in rows[:2]] == pytest.approx([31.489683, 32.731814], abs=1e-6)
    assert (rows[2]["tariff"], rows[2]["problem"]) == (
        None,
        "loan_years must not exceed project_years.",
    )


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("--vary awpr=uniform(10,18)", "write 0.14"),
        ("--vary awpr=uniform(0.2,0.1)", "make no uniform(low, high)"),
        ("--vary awpr=norml(0.1,0.01)", "Did you mean 'normal'"),
        ("--vary loan_years=uniform(5,10)", "integers(low, high)"),
        ("--vary awpr=uniform(0.1,0.2) --output tarif", "Did you mean 'tariff'"),
        (
            "--vary awpr=uniform(0.1,0.2) --correlate awpr,bond_rate=0.5",
            "two inputs with distributions",
        ),
        ("", "Nothing varies"),
    ],
)
def test_refusals(cli, options, says):
    assert says in cli.fails(*ROOF, *options.split())


def inputs_of_every_method(snapshot):
    tops = cases_of([*rates_of(snapshot, 2016), *rates_of(snapshot, 2026)])
    design = designs_of(snapshot)["string"]
    tops += [
        cases.safety_case(design),
        cases.lcoe_case(snapshot, design, Quarter(2024, 1), "best", "corrected", "base"),
    ]
    found = {case.method.name: case.input_values() for top in tops for case in top.upstream}
    found["escalation-with-idc"] = dict.fromkeys(
        installed().methods["escalation-with-idc"].quantities, 0.1
    )
    numbers = {n: float(v) for n, v in beyond_sam(2).items() if isinstance(v, int)}
    return found | {"project": beyond_sam(2) | numbers | {"construction_years": "2"}}


def test_every_method_sweeps_to_what_calc_gives(long_snapshot):
    found = inputs_of_every_method(long_snapshot)
    for name, method in installed().methods.items():
        numbers = [n for n, value in found[name].items() if isinstance(value, float)]
        for varied in numbers:
            levels = np.array([found[name][varied], found[name][varied] * 2])
            swept = Sweep(name, found[name], Variations(), method.headline).evaluate(
                {varied: levels}
            )
            for level, results in zip(levels.tolist(), swept.T, strict=True):
                try:
                    sheet = method.run(found[name] | {varied: level})
                    expected = [sheet[output] for output in method.headline]
                except feedin.FeedinError:
                    expected = [np.nan] * len(results)
                assert results == pytest.approx(expected, rel=1e-10, nan_ok=True), (name, varied)


def study_of(inputs, name, *varied):
    return Sweep(
        name,
        inputs,
        parse_variations(installed().methods[name], varied, [], None),
        installed().methods[name].headline,
    )


def results_with(study, draws, threads=1, scheduler=None, midway=None):
    parts = []
    with workers(threads, scheduler) as (executor, ahead):
        for block in run_blocks(study, draws, "sobol", 7, executor, ahead):
            parts.append(block.results)
            if midway and len(parts) == 2:
                midway()
    return np.hstack(parts)


def test_threads_do_not_change_the_result():
    study = study_of(LCOE, "lcoe", "interest_rate=normal(0.14,0.03)", "tariff=values(15,18,21)")
    assert np.array_equal(
        results_with(study, 50_000, 1), results_with(study, 50_000, 3), equal_nan=True
    )


@pytest.mark.slow
def test_dask_survives_a_killed_worker_with_the_same_result():
    study, _ = study_of(ROOFTOP, "rooftop", "awpr=uniform(0.1,0.2)").with_engine("compiled", 0)
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        victim = next(iter(cluster.workers.values())).pid
        kill = getattr(signal, "SIGKILL", signal.SIGTERM)
        remote = results_with(
            study, 800_000, 1, cluster.scheduler_address, lambda: os.kill(victim, kill)
        )
        assert victim not in [worker.pid for worker in cluster.workers.values()]
    assert np.array_equal(remote, results_with(study, 800_000))


def test_a_scenario_file_takes_the_decimal_mark(cli, tmp_path):
    (tmp_path / "s.csv").write_text("name;base_capital_per_kw\na;250.000\n")
    (row,) = cli.json(*ROOF, "--scenarios", tmp_path / "s.csv", "--decimal", "comma")
    assert row["base_capital_per_kw"] == 250_000


def test_debt_sized_to_a_cover_never_breaches_it_and_its_cautious_end_is_low(cli):
    sweep = ["sweep", "project", "--params", EXAMPLES / "plant-10mw.toml", "--draws", 512]
    sweep += ["--vary", "interest_rate=uniform(0.11,0.14)", "--output", "debt"]
    sweep += ["--below", "min_dscr=1.3", "--below", "equity_irr=10%"]
    found = {(row["output"], row["statistic"]): row["value"] for row in cli.json(*sweep)}
    assert found["min_dscr", "max"] == pytest.approx(1.3)
    assert [found["min_dscr", name] for name in ("below", "sd", "total_order")] == [0, 0, 0]
    assert found["debt", "p90"] == found["debt", "q10"] < found["debt", "median"]
    assert "Chance of equity_irr < 10.0%" in cli.ok(*sweep).out


def test_a_chance_names_its_limit_in_full(cli):
    sweep = ["sweep", "project", "--params", EXAMPLES / "plant-10mw.toml", "--draws", 64]
    sweep += ["--vary", "interest_rate=uniform(0.11,0.14)", "--below", "equity_npv=123456789"]
    assert "Chance of equity_npv < 123,456,789:" in cli.ok(*sweep).out
    notes = {row["note"] for row in cli.json(*sweep) if row["kind"] == "chance"}
    assert notes == {"equity_npv < 123456789"}

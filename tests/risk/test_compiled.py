"""The NumPy path is the reference for the compiled one, and SciPy for the draws."""

import random

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy import stats

from feedin import extras
from feedin.methods.registry import installed
from feedin.risk.distributions import NamedDistribution
from feedin.risk.draws import Sweep, run_block
from feedin.risk.sobol import SobolPoints
from feedin.risk.specification import parse_variations
from tests.cases import EXAMPLES
from tests.methods.test_project import beyond_sam
from tests.risk.test_sweep import inputs_of_every_method

DRAWS = 203
LCOE = ("sweep", "lcoe", "--params", EXAMPLES / "lcoe.toml")


def can_vary(method, name, value):
    if isinstance(value, str | tuple) or not value or method.quantities[name].choices:
        return False
    # Shares that must add up to one cannot vary alone.
    is_share = "share" in name or "_in_" in name
    return not (method.name == "capital-escalation" and is_share)


def random_variations(method, inputs, pick):
    """Return --vary texts for up to four inputs, wide enough that some draws are refused."""
    names = [name for name, value in inputs.items() if can_vary(method, name, value)]
    variations = []
    for name in pick.sample(names, min(len(names), 4)):
        value = inputs[name]
        if method.quantities[name].whole:
            variations.append(f"{name}=integers({value - 1:.0f},{value + 1:.0f})")
        else:
            variations.append(f"{name}=normal({value},{abs(value) * pick.choice([0.05, 0.2])})")
    return variations


def compare_engines(name, inputs, pick):
    """Check every result, refusal and warning, and return how many draws the kernel solved."""
    method = installed().methods[name]
    varied = random_variations(method, inputs, pick)
    outputs = tuple(method.run(inputs).results())
    on_numpy = Sweep(name, inputs, parse_variations(method, varied, [], None), outputs)
    on_kernel, _ = on_numpy.with_engine("compiled", 0)
    compiled = run_block(on_kernel, 0, DRAWS, SobolPoints(len(varied), 3, 0, DRAWS))
    reference = run_block(on_numpy, 0, DRAWS, SobolPoints(len(varied), 3, 0, DRAWS))
    for output, values, expected in zip(outputs, compiled.results, reference.results, strict=True):
        size = np.nanmax(np.abs(expected), initial=1)
        close = pytest.approx(expected, rel=1e-9, abs=1e-12 * size, nan_ok=True)
        assert values == close, (name, output, varied)
    assert {cause: draws.tolist() for cause, draws in compiled.problems.items()} == {
        cause: draws.tolist() for cause, draws in reference.problems.items()
    }
    assert {text: count for text, count in compiled.warnings.items() if count} == {
        text: count for text, count in reference.warnings.items() if count
    }
    return DRAWS - compiled.uncompiled_draws


@pytest.mark.slow
def test_every_method_compiles_to_the_reference(long_snapshot):
    inputs = inputs_of_every_method(long_snapshot)
    for name in installed().methods:
        solved = sum(compare_engines(name, inputs[name], random.Random(seed)) for seed in range(3))
        assert solved > DRAWS, name


@pytest.mark.parametrize("seed", [0, 1, 5, 7])
def test_each_kind_of_project(seed):
    assert compare_engines("project", beyond_sam(seed), random.Random(seed)) > DRAWS / 4


def test_refusals_and_missing_irrs_are_counted_alike(cli):
    options = (
        "--vary",
        "tariff=uniform(0,20)",
        "--vary",
        "debt_share=normal(0.8,0.15)",
        "--draws",
        3000,
    )
    ours, theirs = (cli.json(*LCOE, *options, "--engine", name) for name in ("compiled", "numpy"))
    counts = [
        {r["note"]: r["value"] for r in rows if r["kind"] in ("unsolved", "warning")}
        for rows in (ours, theirs)
    ]
    assert counts[0] == counts[1]
    assert len(counts[0]) >= 3


def test_one_seed_gives_one_result_and_the_engine_is_named(cli, monkeypatch):
    options = (*LCOE, "--vary", "tariff=uniform(15,20)", "--draws", 200_000, "--format", "json")
    one, three = (cli.ok(*options, "--workers", count) for count in (1, 3))
    assert (one.out, "Engine: compiled" in one.err) == (three.out, True)
    monkeypatch.setattr(extras, "find_spec", lambda name: name != "llvmlite")
    messages = cli.ok(*options, "--workers", 1).err
    assert "Engine: NumPy" in messages
    assert "[compiled]" in messages


def test_a_step_that_cannot_be_compiled_falls_back(cli):
    given = ["--set=inverters=4", "--set=crews=1", "--set=repair_days=30", "--set=energy_kwh=1e6"]
    options = ("sweep", "reliability", *given, "--vary", "failures_per_year=uniform(0.1,0.2)")
    assert "cannot be compiled: it uses markov" in cli.fails(*options, "--engine", "compiled")


def test_the_points_are_scipys():
    expected = stats.qmc.Sobol(9, rng=5).random(2**18).T
    for first in (0, 2**16 + 7, 3 * 2**16):
        assert np.array_equal(
            SobolPoints(9, 5, first, 999).generate(), expected[:, first : first + 999]
        )


@pytest.mark.parametrize(
    ("kind", "arguments", "theirs"),
    [
        ("uniform", (2, 5), stats.uniform(2, 3)),
        ("normal", (2, 5), stats.norm(2, 5)),
        ("lognormal", (2, 0.5), stats.lognorm(0.5, scale=2)),
        ("triangular", (2, 3, 6), stats.triang(0.25, 2, 4)),
        ("pert", (2, 3, 6), stats.beta(2, 4, 2, 4)),
        ("integers", (2, 5), stats.randint(2, 6)),
    ],
)
def test_the_distributions_are_scipys(kind, arguments, theirs):
    shares = np.linspace(0.001, 0.999, 57)
    assert NamedDistribution(kind, arguments).ppf(shares) == pytest.approx(
        theirs.ppf(shares), rel=1e-12
    )


@pytest.mark.parametrize("varied", ["tariff=normal(18,4)", "tariff=grid(14,22,150000)"])
def test_the_quantiles_are_exact_wherever_the_first_block_lies(cli, tmp_path, varied):
    rows = cli.json(*LCOE, "--vary", varied, "--draws", 150_000, "--out", tmp_path / "all.parquet")
    values = pq.read_table(tmp_path / "all.parquet")["lcoe"].drop_null().to_numpy()
    statistics = {
        r["statistic"]: r["value"] for r in rows if (r["kind"], r["output"]) == ("summary", "lcoe")
    }
    expected = [
        values.mean(),
        values.std(),
        *np.quantile(values, [0, 0.05, 0.1, 0.5, 0.9, 0.95, 1]),
    ]
    names = ("mean", "sd", "min", "q05", "q10", "median", "q90", "q95", "max")
    assert [statistics[name] for name in names] == pytest.approx(expected, rel=1e-13)

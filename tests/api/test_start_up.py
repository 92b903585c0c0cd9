"""Short commands start fast, because they load no library that they do not use."""

import subprocess
import sys

import pytest

from tests.cases import EXAMPLES

HEAVY = {"dagster", "great_expectations", "pandas", "plotly", "pyarrow", "scipy", "xlsxwriter"}
LIST_MODULES_AT_EXIT = "import atexit, sys; atexit.register(lambda: print('\\n', *sys.modules))"


def modules_loaded_by(statement, *arguments):
    command = [sys.executable, "-c", f"{LIST_MODULES_AT_EXIT}; {statement}", *arguments]
    last_line = subprocess.check_output(command, text=True).splitlines()[-1]
    return set(last_line.split())


def test_importing_feedin_loads_no_library():
    libraries = {*HEAVY, "duckdb", "numpy", "pydantic", "rich", "typer"}
    assert not modules_loaded_by("import feedin") & libraries


@pytest.mark.parametrize(
    ("arguments", "also_unused"),
    [
        (["--help"], {"duckdb", "numpy", "pydantic"}),
        (["rate", "--technology", "rooftop_solar", "--on", "2018-05-01"], {"duckdb", "numpy"}),
        (["series", "usd_lkr"], {"numpy"}),
        (["sql", "SELECT 1"], {"numpy"}),
        (["calc", "rooftop", "--params", EXAMPLES / "rooftop.toml"], {"duckdb"}),
        (["refresh", "--offline"], {"numpy"}),
    ],
    ids=["help", "rate", "series", "sql", "calc", "idle refresh"],
)
def test_a_short_command_loads_no_heavy_library(own, arguments, also_unused):
    if "refresh" in arguments:
        # Only a second refresh is sure to be idle, as the day may have changed since the first.
        own.ok(*arguments)
    program = "from feedin.cli.app import main; main()"
    loaded = modules_loaded_by(program, "--home", own.home, *arguments)
    assert not loaded & (HEAVY | also_unused)


@pytest.mark.parametrize(
    ("module", "unused"),
    [
        ("template", "numpy"),
        ("exports", "jinja2"),
        ("verification", "duckdb"),
        ("what_if", "xlsxwriter"),
    ],
)
def test_a_call_does_not_load_what_only_its_neighbour_needs(module, unused):
    assert unused not in modules_loaded_by(f"import feedin.api.{module}")

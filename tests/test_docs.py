"""Runs what the manual shows, in the order in which a reader meets it."""

import re
import shlex
import shutil

import pytest
import typer

from feedin.catalogue import Catalogue
from feedin.cli.app import app
from feedin.cli.contents import EXAMPLES as COMMANDS
from tests.cases import EXAMPLES
from tests.conftest import Cli

pytestmark = pytest.mark.slow

ROOT = EXAMPLES.parent
PAGES = [
    ROOT / "docs" / "getting-started.md",
    *sorted((ROOT / "docs").glob("*.md")),
    ROOT / "README.md",
]
PAGES = list(dict.fromkeys(PAGES))


@pytest.fixture(scope="module")
def reader(tmp_path_factory, demo):
    """A folder with the examples, the sample as the reader's own files, and nothing to fetch."""
    cli = Cli(tmp_path_factory.mktemp("reader") / "workspace")
    shutil.copytree(EXAMPLES, cli.home.parent / "examples")
    for path in demo.export_files(cli.home.parent / "my-series").iterdir():
        # Invented figures for these years would fail the reconciliation of the 2010 tariffs.
        path.write_text(re.sub(r"(?m)^200[34]-.*\n", "", path.read_text()))
    cli.ingest(
        "us_ppi",
        {"2020-01-01": demo.series("us_ppi")["2020-01-01"] + 1},
        "--known-on",
        "2020-03-01",
    )
    cli.configure(
        "sources/off.toml", "".join(f"route.{n}.enabled = false\n" for n in Catalogue.load().routes)
    )
    return cli


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_example_runs(reader, page, monkeypatch):
    monkeypatch.chdir(reader.home.parent)
    if page != PAGES[0] and not (reader.home / "warehouse.duckdb").exists():
        reader.ok("ingest", "my-series")
        reader.ok("refresh", "--offline")
    blocks = re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    # A block that opens with a file name is that file.
    for _, text in blocks:
        if named := re.match(r"# (\S+\.\w+)\n", text):
            path = reader.home.parent / named[1]
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
            reader.ok("status")
    for language, text in blocks:
        if language == "console":
            for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
                # The daemon has a test of its own, and CI runs make.
                if program == "feedin" and words[0] != "ui":
                    reader.ok(*words)
        elif language == "sql":
            assert reader.sql(text), text
        elif language == "python":
            exec(text, {})


@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_in_each_commands_help(reader, name, monkeypatch):
    """They use the files that the pages have made. Those that cannot run here are only parsed."""
    monkeypatch.chdir(reader.home.parent)
    _, _, *words = shlex.split(COMMANDS[name])
    command = typer.main.get_command(app).commands[name]
    assert command.make_context(name, list(words)).args == []
    if name not in {
        "demo",
        "ui",
        "workbench",
        "fetch",
        "test-alert",
        "accept",
        "withdraw",
        "reread",
    }:
        reader.ok(name, *words)


def test_links_lead_somewhere_and_every_command_is_mentioned():
    texts = {page: page.read_text(encoding="utf-8") for page in PAGES}
    for page, text in texts.items():
        for target in re.findall(r"\]\(([^)#:]+)[)#]", text):
            assert (page.parent / target).exists(), (page.name, target)
    for name in COMMANDS:
        assert any(f"feedin {name}" in text for text in texts.values()), name

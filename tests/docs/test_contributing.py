"""Makes the change that the contributors' page walks through, in a copy of the code."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.docs.pages import ROOT, read_blocks

PAGE = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")


def apply_block(folder, text):
    """Do what the block's first line says, if it names a file."""
    instruction, _, content = text.partition("\n")
    if match := re.fullmatch(r"# New file: (\S+)", instruction):
        (folder / match[1]).write_text(content, encoding="utf-8")
    elif match := re.fullmatch(r"# At the end of (\S+)", instruction):
        with (folder / match[1]).open("a", encoding="utf-8") as file:
            file.write(f"\n{content}")
    elif match := re.fullmatch(r"# In (\S+), below: (.+)", instruction):
        path, line = folder / match[1], f"{match[2]}\n"
        before, after = path.read_text(encoding="utf-8").split(line)
        path.write_text(before + line + content + after, encoding="utf-8")


def run_module(folder, *arguments):
    done = subprocess.run(
        [sys.executable, "-m", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_worked_example_gives_a_table_and_passes_its_own_tests(tmp_path):
    for name in ("feedin", "pipelines", "sources", "data", "sql", "tests"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("dagster.yaml", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    for block in read_blocks(PAGE):
        apply_block(tmp_path, block.text)

    assert "2 passed" in run_module(tmp_path, "pytest", "tests/methods/test_cement.py")
    run_module(tmp_path, "pipelines", "demo", "--home", "workspace")
    show = ("show", "cement_escalation", "--where", "quarter=2023Q1", "--format", "json")
    (row,) = json.loads(run_module(tmp_path, "pipelines", *show))
    assert (row["base_quarter"], row["rise"]) == ("2023Q1", 0)


def test_every_file_that_the_page_names_exists():
    named = set(re.findall(r"`((?:feedin|tests|sql|docs|pipelines)/[a-z_0-9/.]*)`", PAGE))
    assert len(named) > 20
    assert [name for name in named if not (ROOT / name).exists()] == []

"""Runs the examples in the manual, and compares the output that it shows with the real one.

Each page starts in its own copy of one folder, which `reader.prepare_workspace` makes.

    pytest tests/docs -k offers                        checks one page
    FEEDIN_UPDATE_DOCS=1 pytest tests/docs -k offers   rewrites its outputs from the real ones

An empty `text` block is filled in by the second command. Read the diff before you commit it.
"""

import os
import re
import shlex
import shutil

import pytest
import typer

from feedin.cli.app import app
from feedin.cli.contents import EXAMPLES as HELP_EXAMPLES
from tests.docs import outputs, reader
from tests.docs.pages import PAGES, read_blocks, read_examples, unchecked, with_new_texts

# The reader of these pages has the files in `my-series/`, but has not ingested them.
STARTS_WITH_NO_DATA = {"getting-started.md"}
# These start a server, need a network or a particular delivery, or have slow tests of their own.
HELP_EXAMPLES_ONLY_PARSED = {
    "demo",
    "ui",
    "workbench",
    "fetch",
    "test-alert",
    "accept",
    "withdraw",
    "reread",
}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def write_input_files(page):
    """Write the page's files that lie outside the workspace, since it may use one above its text.

    A file in the workspace changes results, so it is written only when the reader reaches it.
    """
    for block in reversed(read_blocks(text_of(page))):
        if block.file_name and not block.file_name.startswith("workspace/"):
            reader.write_file(block.file_name, block.text)


def run_example(example, variables):
    """Do what the block says, and return the last output."""
    block, output = example.block, ""
    if block.file_name:
        reader.write_file(block.file_name, block.text)
        if block.file_name.startswith("workspace/"):
            reader.feedin("status")  # It fails if the file has a mistake.
    elif block.language == "python":
        output = reader.run_python(block.text, variables)
    for command in block.commands:
        if command.can_run:
            output = reader.run(command)
    if block.language == "sql" and example.shown is None:
        _heading, *rows = reader.feedin("sql", block.text, "--format", "csv").splitlines()
        assert rows, f"This query gives no rows:\n{block.text}"
    return output


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    with reader.working_in(folder):
        reader.prepare_workspace()
    return folder


@pytest.mark.slow
@each_page
def test_examples_run_and_print_what_is_shown(page, request, tmp_path):
    page_text = text_of(page)
    examples = read_examples(page_text)
    if not examples:
        return
    if page.name not in STARTS_WITH_NO_DATA:
        shutil.copytree(request.getfixturevalue("prepared"), tmp_path, dirs_exist_ok=True)
    variables, wrong = {}, {}
    with reader.working_in(tmp_path):
        if page.name in STARTS_WITH_NO_DATA:
            reader.lay_out_files()
        write_input_files(page)
        for example in examples:
            real = run_example(example, variables)
            if example.shown and not outputs.matches(example.shown.text, real):
                wrong[example.shown] = real
    if wrong and os.environ.get("FEEDIN_UPDATE_DOCS") == "1":
        new_texts = {shown: outputs.updated(shown.text, real) for shown, real in wrong.items()}
        assert text_of(page) == page_text, f"{page.name} was edited while its examples ran"
        page.write_text(with_new_texts(page_text, new_texts), encoding="utf-8", newline="\n")
    elif wrong:
        reports = [
            f"{page.name}, line {shown.line}:\n{outputs.difference(shown.text, real)}"
            for shown, real in wrong.items()
        ]
        advice = "If the real output is right, FEEDIN_UPDATE_DOCS=1 rewrites the page."
        pytest.fail("\n\n".join([*reports, advice]), pytrace=False)


@pytest.fixture(scope="module")
def folder_for_help(prepared, tmp_path_factory):
    """The examples in the help use the files that the pages show, and one publication."""
    folder = tmp_path_factory.mktemp("help")
    shutil.copytree(prepared, folder, dirs_exist_ok=True)
    with reader.working_in(folder):
        for page in PAGES:
            write_input_files(page)
        reader.feedin("publish", "2024Q1", "--accept-estimates")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("name", HELP_EXAMPLES)
def test_the_example_in_each_commands_help(folder_for_help, name):
    _, _, *words = shlex.split(HELP_EXAMPLES[name])
    with reader.working_in(folder_for_help):
        command = typer.main.get_command(app).commands[name]
        assert command.make_context(name, list(words)).args == []
        if name not in HELP_EXAMPLES_ONLY_PARSED:
            reader.feedin(name, *words)


@each_page
def test_no_block_escapes_the_check(page):
    assert unchecked(text_of(page)) == []


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", text_of(page)):
        assert (page.parent / target).exists(), target


def test_every_command_is_mentioned():
    manual = "\n".join(text_of(page) for page in PAGES)
    assert [name for name in HELP_EXAMPLES if f"feedin {name}" not in manual] == []

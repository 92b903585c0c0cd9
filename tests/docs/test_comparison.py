"""The check of the manual can fail, and its rewriting keeps what a page leaves out."""

import pytest

from tests.docs import outputs, reader
from tests.docs.pages import Command, read_examples, unchecked, with_new_texts

REAL = "band  rate\n0-10  23.11\n10-40  19.15\n40-250  17.11\nFingerprint: 9f2c\n"


@pytest.mark.parametrize(
    "shown",
    [
        REAL,
        "band  rate  \n...\n",
        "...\n10-40  19.15\n...\nFingerprint: ...\n",
        "band  rate\n...\n0-10  23.11\n...\n",
    ],
)
def test_true_output_matches(shown):
    assert outputs.matches(shown, REAL)


@pytest.mark.parametrize(
    "shown",
    [
        "",
        REAL.replace("23.11", "23.12"),
        REAL.replace("10-40  19.15\n", ""),
        REAL + "One line more\n",
        "band  rate\n0-10  23.11\n",
        "...\n10-40  19.15\n...\n0-10  23.11\n...\n",
        "band ...\nFingerprint: 9f2c\n",
        "...\n0-10  23.1\n...\n",
    ],
)
def test_false_output_does_not_match_until_it_is_updated(shown):
    assert not outputs.matches(shown, REAL)
    assert outputs.matches(outputs.updated(shown, REAL), REAL)


def test_the_diff_and_the_update_touch_only_what_is_wrong():
    shown = "band  rate\n0-10  22.00\n...\nFingerprint: ...\n"
    assert outputs.updated(shown, REAL) == shown.replace("22.00", "23.11")
    assert "\n-0-10  22.00\n+0-10  23.11\n ...\n" in outputs.difference(shown, REAL)


def test_a_line_between_two_gaps_is_updated():
    assert outputs.updated("...\n10-40  19.00\n...\n", REAL) == "...\n10-40  19.15\n...\n"


def test_an_output_belongs_to_the_block_directly_above():
    page = "```console\nfeedin status\nfeedin rate  # fails\n```\n\n```text\nold\n```\n"
    (example,) = read_examples(page)
    assert [command.should_fail for command in example.block.commands] == [False, True]
    assert unchecked(page) == []
    assert with_new_texts(page, {example.shown: "new\n"}) == page.replace("old", "new")


@pytest.mark.parametrize(
    "page",
    [
        "```console\nfeedin status\n```\n\nIt prints:\n\n```text\nrate\n```\n",
        "```sh\nfeedin status\n```\n\n```text\nrate\n```\n",
        "```console\nfeedin ui\n```\n",
        "```\nrate\n```\n",
    ],
)
def test_a_block_that_nothing_checks_is_reported(page):
    assert len(unchecked(page)) == 1


def test_the_exit_status_must_be_the_one_that_the_page_states():
    with pytest.raises(pytest.fail.Exception, match="should have failed"):
        reader.run(Command(["feedin", "--version"], should_fail=True))
    with pytest.raises(pytest.fail.Exception, match="failed"):
        reader.run(Command(["feedin", "no-such-command"], should_fail=False))

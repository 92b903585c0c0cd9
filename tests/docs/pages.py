"""Reads the examples on a page of the manual.

| Fence | What the tests do with it |
|---|---|
| `console` | Run each `feedin`, `cp` or `mkdir` line. One that ends with `# fails` must fail |
| `sql` | Run it with `feedin sql` |
| `python` | Run it. The blocks of one page share their variables |
| `text` | Compare it with the output of the block directly above (of its last command) |
| Any, if its first line is `# name.ext` | Write it as that file |
| `sh`, `py`, `none` and others | Nothing |
"""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [*sorted((ROOT / "docs").glob("*.md")), ROOT / "README.md"]

FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
# These never return. Each has tests of its own.
SERVERS = ("ui", "workbench")


@dataclass(frozen=True)
class Command:
    words: list[str]
    should_fail: bool

    @property
    def can_run(self):
        if self.words[0] == "feedin":
            return self.words[1] not in SERVERS
        return self.words[0] in ("cp", "mkdir")


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    line: int  # Of the opening fence.
    span: tuple[int, int]  # Where `text` is in the page.
    directly_follows_block: bool

    @property
    def file_name(self):
        named = re.match(r"# (\S+\.\w+)\n", self.text)
        return named[1] if named else None

    @property
    def commands(self):
        if self.language == "sql":
            return [Command(["feedin", "sql", self.text], should_fail=False)]
        if self.language != "console":
            return []
        commands = []
        for line in self.text.replace("\\\n", " ").splitlines():
            if words := shlex.split(line, comments=True):
                commands.append(Command(words, should_fail=line.rstrip().endswith("# fails")))
        return commands

    @property
    def gives_output(self):
        if self.language == "python":
            return self.file_name is None
        return bool(self.commands) and self.commands[-1].can_run


@dataclass(frozen=True)
class Example:
    block: Block
    shown: Block | None = None  # The output that the page shows for it.


def read_blocks(page_text):
    blocks, previous_end = [], None
    for fence in FENCE.finditer(page_text):
        follows = previous_end is not None and not page_text[previous_end : fence.start()].strip()
        line = page_text.count("\n", 0, fence.start()) + 1
        blocks.append(Block(fence[1], fence[2], line, fence.span(2), follows))
        previous_end = fence.end()
    return blocks


def read_examples(page_text):
    """Return the page's blocks in order, with each shown output joined to the block that gives it.

    A `text` block that is returned as an example of its own is therefore checked by nothing.
    """
    examples = []
    for block in read_blocks(page_text):
        is_output = (
            block.language == "text"
            and block.directly_follows_block
            and examples[-1].shown is None
            and examples[-1].block.gives_output
        )
        if is_output:
            examples[-1] = Example(examples[-1].block, shown=block)
        else:
            examples.append(Example(block))
    return examples


def unchecked(page_text):
    """Describe each block that looks as if the tests check it, although they do not."""
    problems = []
    for example in read_examples(page_text):
        block = example.block
        if block.language in ("text", "") and block.file_name is None:
            problems.append(
                f"line {block.line}: nothing checks this block. Put it directly under the "
                "command that prints it, or fence it as `sh` or `none`."
            )
        for command in block.commands:
            if not command.can_run:
                problems.append(
                    f"line {block.line}: the tests cannot run `{shlex.join(command.words)}`. "
                    "Fence it as `sh`."
                )
    return problems


def with_new_texts(page_text, new_texts):
    """Return the page with the text of some blocks replaced. `new_texts` is keyed by block."""
    for block in sorted(new_texts, key=lambda block: block.span, reverse=True):
        start, end = block.span
        page_text = page_text[:start] + new_texts[block] + page_text[end:]
    return page_text

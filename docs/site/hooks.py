"""Gives MkDocs the pages that are not in docs/: the README, the reference and the examples."""

import re
from pathlib import Path

import reference
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = {
        "index.md": readme.replace("](docs/", "]("),
        "reference/commands.md": reference.commands(),
        "reference/tables.md": reference.warehouse(),
        "reference/python.md": reference.python(),
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    for path in (ROOT / "examples").rglob("*"):
        if path.suffix in (".py", ".toml", ".csv"):
            name = f"{path.relative_to(ROOT).as_posix()}.txt"
            files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """A browser shows an example as text."""
    return re.sub(r"\]\(\.\./(examples/[^)]+)\)", r"](\1.txt)", markdown)

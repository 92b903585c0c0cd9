"""The help screens. Typer's own show Python's types, and put the options before the commands."""

from collections.abc import Iterable
from enum import Enum
from typing import Any

from typer.core import TyperCommand, TyperGroup

from feedin.cli.contents import CONTENTS, EXAMPLES, START, name_of


def described(parameters: Iterable[Any]) -> list[tuple[str, str]]:
    """Each argument and option as it is typed, and what it does."""
    return [(_typed(p), _meaning(p)) for p in parameters if not p.hidden]


def usage(command: Any) -> str:
    arguments = (p for p in command.params if p.param_type_name == "argument" or p.required)
    typed = (_typed(p) if p.required else f"[{_typed(p)}]" for p in arguments)
    return " ".join(["feedin", command.name, *typed, "[OPTIONS]"])


def _typed(parameter: Any) -> str:
    value = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return f"{value}{'...' * (parameter.nargs != 1)}"
    return ", ".join(parameter.opts) + f" {value}" * (not parameter.is_flag)


def _meaning(parameter: Any) -> str:
    default, text = parameter.default, parameter.help or ""
    if parameter.param_type_name == "option" and parameter.multiple:
        text += " Repeatable."
    if default and not parameter.required:
        text += f" Default: {default.value if isinstance(default, Enum) else default}."
    return text


class CommandHelp(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write_text(self.help)
        formatter.write(f"\nUsage:   {usage(self)}\nExample: {EXAMPLES[str(self.name)]}\n\n")
        with formatter.indentation():
            formatter.write_dl(described(self.get_params(ctx)), col_max=26)


class MainHelp(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        """It fits one screen of 24 lines, so that its first three commands stay in sight."""
        formatter.write_text(self.help)
        with formatter.section("Start with"):
            formatter.write_dl(list(START.items()))
        with formatter.section("All commands; `feedin COMMAND --help` gives an example of each"):
            formatter.write_dl(
                [(title, ", ".join(map(name_of, own))) for title, own in CONTENTS.items()]
            )
        formatter.write_paragraph()
        options = (p for p in self.params if p.name != "show_completion")
        formatter.write_text(f"Options: {', '.join(typed for typed, _ in described(options))}")

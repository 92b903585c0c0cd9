"""The help screens. Typer's own show Python's types, and put the options before the commands."""

from collections.abc import Iterable
from enum import Enum
from typing import Any

from typer.core import TyperCommand, TyperGroup

from feedin.cli.contents import COMMANDS_BY_HEADING, EXAMPLES, FIRST_COMMANDS

_WIDEST_OPTION_COLUMN = 26


def describe_parameters(parameters: Iterable[Any]) -> list[tuple[str, str]]:
    """Return each of a command's arguments and options as it is typed, with what it is for."""
    return [(_syntax_of(p), _help_of(p)) for p in parameters if not p.hidden]


def usage_line(command: Any) -> str:
    """Return how a command is typed, such as "feedin series NAME [OPTIONS]"."""
    words = ["feedin", command.name]
    for parameter in command.params:
        if parameter.required:
            words.append(_syntax_of(parameter))
        elif parameter.param_type_name == "argument":
            words.append(f"[{_syntax_of(parameter)}]")
    return " ".join([*words, "[OPTIONS]"])


def _syntax_of(parameter: Any) -> str:
    placeholder: str = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return placeholder if parameter.nargs == 1 else f"{placeholder}..."
    flags = ", ".join(parameter.opts)
    return flags if parameter.is_flag else f"{flags} {placeholder}"


def _help_of(parameter: Any) -> str:
    text = parameter.help or ""
    if parameter.param_type_name == "option" and parameter.multiple:
        text += " Repeatable."
    default = parameter.default
    if default and not parameter.required:
        text += f" Default: {default.value if isinstance(default, Enum) else default}."
    return text


class CommandHelp(TyperCommand):
    """A command whose help gives its purpose, its usage and an example, and then its options."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Write the screen of `feedin COMMAND --help`."""
        formatter.write_text(self.help)
        formatter.write(f"\nUsage:   {usage_line(self)}\nExample: {EXAMPLES[str(self.name)]}\n\n")
        with formatter.indentation():
            options = describe_parameters(self.get_params(ctx))
            formatter.write_dl(options, col_max=_WIDEST_OPTION_COLUMN)


class MainHelp(TyperGroup):
    """The program, whose help suggests three commands and then names all of them by heading."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Write `feedin --help`. It fits 24 lines, so that the first commands stay in sight."""
        formatter.write_text(self.help)
        with formatter.section("Start with"):
            formatter.write_dl(list(FIRST_COMMANDS.items()))
        with formatter.section("All commands; `feedin COMMAND --help` gives an example of each"):
            formatter.write_dl(
                [
                    (heading, ", ".join(command.name for command in commands))
                    for heading, commands in COMMANDS_BY_HEADING.items()
                ]
            )
        formatter.write_paragraph()
        options = describe_parameters(p for p in self.params if p.name != "show_completion")
        formatter.write_text(f"Options: {', '.join(syntax for syntax, _ in options)}")

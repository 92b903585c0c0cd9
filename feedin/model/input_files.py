"""A method's inputs from a TOML file and from KEY=VALUE settings."""

from collections.abc import Collection, Iterable
from pathlib import Path

from feedin.errors import FeedinError, errors_prefixed, unknown_name
from feedin.model.method import Method
from feedin.model.quantity import Value
from feedin.text_files import read_toml


def split_setting(text: str, option: str) -> tuple[str, str]:
    """Return the lower-case key and the value of KEY=VALUE. `option` is the flag, for errors."""
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise FeedinError(f"{option} takes KEY=VALUE, not '{text}'.")
    return name.strip().lower(), value.strip()


def read_inputs(
    method: Method, path: Path | None, settings: Iterable[str], also: Collection[str] = ()
) -> dict[str, Value]:
    """Return a method's inputs, each checked against its range.

    Args:
        method: The method that they are for.
        path: A TOML file with an [inputs] table, or None.
        settings: KEY=VALUE texts, which override the file.
        also: The names of those of `method.settings` that may be given beside the inputs.
    """
    accepted = method.quantities | {name: method.settings[name] for name in also}

    def parse(name: str, value: object) -> Value:
        if name not in accepted:
            raise unknown_name(f"input of {method.name}", name, accepted)
        return accepted[name].parse(name, value)

    inputs: dict[str, Value] = {}
    if path:
        for key, value in _read_inputs_table(path, method.name, accepted).items():
            name = key.strip().lower()
            with errors_prefixed(path):
                if name in inputs:
                    raise FeedinError(f"{name} is given twice. Keep one.")
                inputs[name] = parse(name, value)
    for setting in settings:
        name, text = split_setting(setting, "--set")
        inputs[name] = parse(name, text)
    return inputs


def _read_inputs_table(path: Path, method: str, input_names: Collection[str]) -> dict[str, object]:
    content = {key.lower(): value for key, value in read_toml(path).items()}
    if str(content.get("method", method)).lower() != method:
        raise FeedinError(f"{path} is for the method {content['method']}, not {method}.")
    table = content.get("inputs")
    if not isinstance(table, dict):
        raise FeedinError(f"{path} has no [inputs] table. Put the values under that heading.")
    misplaced = [key for key in content if key in input_names]
    if misplaced:
        raise FeedinError(f"{path}: {misplaced[0]} would be ignored. Move it under [inputs].")
    return table

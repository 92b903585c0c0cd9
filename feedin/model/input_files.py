"""A method's inputs from a TOML file and from KEY=VALUE settings."""

from collections.abc import Collection, Iterable
from pathlib import Path

from feedin.errors import FeedinError, located, unknown
from feedin.model.method import Method
from feedin.model.quantity import Value
from feedin.text_files import read_toml


def split_setting(text: str, option: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise FeedinError(f"{option} takes KEY=VALUE, not '{text}'.")
    return name.strip().lower(), value.strip()


def read_inputs(
    method: Method, path: Path | None, settings: Iterable[str], also: Collection[str] = ()
) -> dict[str, Value]:
    """`also` are those of the method's settings that may be given too."""

    def parsed(name: str, given: object) -> Value:
        if name not in also and name not in method.quantities:
            raise unknown(f"input of {method.name}", name, [*method.quantities, *also])
        return (method.settings[name] if name in also else method.quantity(name)).parse(name, given)

    inputs: dict[str, Value] = {}
    if path:
        content = {key.lower(): value for key, value in read_toml(path).items()}
        if str(content.get("method", method.name)).lower() != method.name:
            raise FeedinError(f"{path} is for the method {content['method']}, not {method.name}.")
        if not isinstance(content.get("inputs"), dict):
            raise FeedinError(f"{path} has no [inputs] table. Put the values under that heading.")
        for stray in content.keys() & {*method.quantities, *also}:
            raise FeedinError(f"{path}: {stray} would be ignored. Move it under [inputs].")
        for spelt, given in content["inputs"].items():
            name = spelt.strip().lower()
            with located(path):
                if name in inputs:
                    raise FeedinError(f"{name} is given twice. Keep one.")
                inputs[name] = parsed(name, given)
    for name, text in (split_setting(setting, "--set") for setting in settings):
        inputs[name] = parsed(name, text)
    return inputs

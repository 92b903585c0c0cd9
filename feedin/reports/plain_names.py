"""Turns names in the code into plain words, such as "O&M per kW" for om_per_kw."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from feedin.catalogue import Catalogue
from feedin.methods.registry import installed

# Names that are translated whole.
_PLAIN_NAMES = {
    "baseload_cost": "base-load cost",
    "existing-bess": "battery on an existing roof",
    "k_basis": "basis of the discount factor",
    "new-bess": "battery alone",
    "new-solar-bess": "new solar with battery",
    "smc_day": "daytime marginal cost",
    "tbill_12m": "12-month bill yield",
    "tbond": "10-year bond yield",
    "usd_lkr": "LKR/USD",
}
# Any other name is translated word by word.
_PLAIN_WORDS = {
    "awdr": "AWDR",
    "awfdr": "AWFDR",
    "awpr": "AWPR",
    "bess": "battery",
    "ccpi": "CCPI",
    "cida": "CIDA",
    "dscr": "cover",
    "kw": "kW",
    "kwh": "kWh",
    "om": "O&M",
    "ppi": "PPI",
    "roe": "ROE",
    "smc": "marginal cost",
    "us": "US",
    "wacc": "WACC",
}
_BETWEEN_WORDS = re.compile(r"_|(?<=[a-z])-(?=[a-z])")
_CODE_NAME = re.compile(
    r"""
    (?<![\w/.-])                                 # not the end of a path or of a longer word
    (?:[a-z]+(?:_[a-z\d]+)+ | ccpi|tbond|awpr)   # snake_case, or a series whose name is one word
    (?![\w/(] | \.\w)                            # not a folder, a call or a file name
    """,
    re.VERBOSE,
)


def plain_name(name: object) -> str:
    """Return the plain name of a method, technology, option, series or input."""
    text = str(name or "")
    if tariff := installed().tariffs.get(text):
        return tariff.title or text
    if text in _PLAIN_NAMES:
        return _PLAIN_NAMES[text]
    return " ".join(_PLAIN_WORDS.get(word, word) for word in _BETWEEN_WORDS.split(text))


def heading(name: object) -> str:
    """Return a plain name that begins with a capital, to head a column or a section."""
    return _capitalised(plain_name(name))


def sentence(text: str) -> str:
    """Return a sentence with each code name in it replaced by its plain name."""
    return _CODE_NAME.sub(lambda match: plain_name(match[0]), text)


def band(name: str) -> str:
    """Return a size band in words: "0 to 20 kW" for 0-20, and "over 500 kW" for 500+."""
    if not _is_size_range(name):
        return "any size" if name == "all" else name
    if name.endswith("+"):
        return f"over {name.removesuffix('+')} kW"
    return f"{name.replace('-', ' to ')} kW"


def scope(name: str) -> str:
    """Return in words the band or technology to which a parameter is limited."""
    return band(name) if _is_size_range(name) else plain_name(name)


def series_title(catalogue: Catalogue, name: str) -> str:
    """Return a series' title. A chain-linked index takes its first base's, less the base year."""
    if name in catalogue:
        return catalogue[name].title
    bases = catalogue.chains.get(name)
    return bases[0].title.partition(",")[0] if bases else name


def label(rate: Mapping[str, Any], among: Sequence[Mapping[str, Any]]) -> str:
    """Return a short label for a rate's row, which says only what tells it from the other rows."""
    phrases = {"technology": plain_name(rate["technology"])}
    if rate["band"] != "all":
        phrases["band"] = band(rate["band"])
    if rate["option"] != "standard":
        phrases["option"] = plain_name(rate["option"])
    phrases["first_year"] = f"years {rate['first_year']} to {rate['last_year']}"
    if rate["hours"] != "all":
        phrases["hours"] = f"{rate['hours']} hours"
    distinguishing = [
        phrase
        for column, phrase in phrases.items()
        if any(other[column] != rate[column] for other in among)
    ]
    return _capitalised(", ".join(distinguishing) or phrases["technology"])


def _is_size_range(name: str) -> bool:
    return name[:1].isdecimal()


def _capitalised(text: str) -> str:
    # str.capitalize would also put "kW" and "LKR" in lower case.
    return text[:1].upper() + text[1:]

"""Code names as a reader would say them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from feedin.catalogue import Catalogue
from feedin.methods.registry import installed

_SHORT = {"om": "O&M", "roe": "ROE", "bess": "battery", "dscr": "cover", "ppi": "PPI"}
_SHORT |= {"kw": "kW", "kwh": "kWh", "smc": "marginal cost", "cida": "CIDA", "us": "US"}
_SHORT |= {name: name.upper() for name in ("awpr", "awdr", "awfdr", "ccpi", "wacc")}
_WHOLE = {"usd_lkr": "LKR/USD", "tbond": "10-year bond yield", "tbill_12m": "12-month bill yield"}
_WHOLE |= {"smc_day": "daytime marginal cost", "baseload_cost": "base-load cost", "all": "all"}
_WHOLE |= {"existing-bess": "battery on an existing roof", "new-bess": "battery alone"}
_WHOLE |= {"new-solar-bess": "new solar with battery", "k_basis": "basis of the discount factor"}
_CODE = re.compile(r"(?<![\w/.-])(?:[a-z]+(?:_[a-z\d]+)+|ccpi|tbond|awpr)(?![\w/(]|\.\w)")


def spoken(name: object) -> str:
    """Of a technology, an option, a series or an input."""
    text = str(name or "")
    if tariff := installed().tariffs.get(text):
        return tariff.title or text
    words = re.split(r"_|(?<=[a-z])-(?=[a-z])", text)
    return _WHOLE.get(text) or " ".join(_SHORT.get(word, word) for word in words)


def heading(name: object) -> str:
    text = spoken(name)
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    """With each code name in it spoken."""
    return _CODE.sub(lambda code: spoken(code[0]), text)


def band(name: str) -> str:
    if name[:1].isdecimal():
        return f"over {name[:-1]} kW" if name.endswith("+") else f"{name.replace('-', ' to ')} kW"
    return "any size" if name == "all" else name


def scope(name: str) -> str:
    """A parameter's band or technology."""
    return band(name) if name[:1].isdecimal() else spoken(name)


def series_title(catalogue: Catalogue, name: str) -> str:
    bases: Iterable[str] = (base.title.partition(",")[0] for base in catalogue.chains.get(name, ()))
    return catalogue[name].title if name in catalogue else next(iter(bases), name)


def label(rate: Mapping[str, Any], among: Sequence[Mapping[str, Any]]) -> str:
    """A rate, by what tells it from the others."""
    texts = {
        "technology": spoken(rate["technology"]),
        "band": band(rate["band"]) * (rate["band"] != "all"),
        "option": spoken(rate["option"]) * (rate["option"] != "standard"),
        "first_year": f"years {rate['first_year']} to {rate['last_year']}",
        "hours": f"{rate['hours']} hours" * (rate["hours"] != "all"),
    }
    apart = [text for name, text in texts.items() if any(r[name] != rate[name] for r in among)]
    found = ", ".join(filter(None, apart)) or texts["technology"]
    return found[:1].upper() + found[1:]

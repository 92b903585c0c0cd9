"""Whether a heading says that its figures are a series, and nothing else.

A loose word is no match. Every word of a column's own heading must be one of the series' or a
plain one, such as "monthly index". Of a title, the words next to the series' name must be.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files

from feedin.catalogue import Series
from feedin.grids import dates, spans
from feedin.grids.grid import MARK, plain
from feedin.grids.month_names import MONTHS
from feedin.ingest.shapes.column import DatedColumn

_LINKS = "a an and as at by for from in of on per the to with"
_PLAIN = """
    value val obs observation figure number no num amount amt level data datum series reading result
    index indice indices idx indicator point pt base rate price cost yield interest quote total all
    item wert valeur valor zins kurs preis taux prix percent percentage pct cent annum pa unit 100
    month monthly week weekly day daily year yr period end ending date close closing mid middle spot
    average avg ave mean weighted official published actual final latest new current corrected
    revised provisional prov preliminary estimate estimated historical history movement trend table
    source bulletin up
    statistic sheet column col field national general headline market nominal nsa rs lkr rupee cts
"""
_PLACES = r"""
    u\.?s\.?a?|american?|u\.?k|britain|british|united\ kingdom|england|e\.?u|euro(?:pe|pean|zone)
    |euro\ area|german|french|chinese|canadian|swiss|korean?|thai|federal\ reserve|gilts?|bunds?
"""
_NUMBERING = re.compile(
    r"^\W*(?:table|sheet|column|col|field|value|series|[a-z])? ?\d+(?:\.\d+)*\b[.:)]? *"
    r"(?![ \d.%-]|y|m|d)"
)
_BREAKS = re.compile(rf"[,;:|()]| - |\b(?:{'|'.join(_LINKS.split())})\b")
_MEASURE = re.compile(r"\b(?:index|prices?|rates?|yields?)\W*$")
_WORD = re.compile(r"[a-z]+|\d+(?:\.\d+)?|[+\u00b1\u00d7]")
# More headings than this over a column are a list of facts about it.
_MOST_HEADINGS = 3


def _words(text: str) -> list[str]:
    text = re.sub(r"\b(\w)\.(\w)\b\.?", lambda m: m[0] if m[1].isdigit() else m[1] + m[2], text)
    return _WORD.findall(text)


def _stem(word: str) -> str:
    return word.removesuffix("s") if len(word) > 3 else word


@cache
def _known(texts: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(_stem, _words(plain(" ".join([_LINKS, _PLAIN, *MONTHS, *texts])))))


def strange_words(series: Series, text: str) -> list[str]:
    """Letters of other scripts are passed over, since nothing here can judge them."""
    codes = (code for sign in series.signatures for codes in sign.says.values() for code in codes)
    own = (series.name, series.title, series.unit, series.publisher, series.links_into or "")
    known = _known((*own, *series.countries, *series.words, *codes))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    # Footnotes, years and bases, a column's number and an archive's vintage.
    text = re.sub(
        r"\(\d+\)|\[\d+\]|_\d{8}$|(?:19|20)\d\d(?:[/-]\d+)?|\b[a-z]\d\d?\b", " ", plain(text)
    )
    text = MARK.sub(lambda mark: " " if len(mark[0]) < 4 or "," in mark[0] else mark[0], text)
    text = _NUMBERING.sub("", text)
    for pattern in (pattern for pattern in series.labels if ".*" not in pattern):
        text = re.sub(pattern, " ", text.strip(), flags=re.IGNORECASE)
    words = _words(text)
    return [w for w in words if _stem(w) not in known and not (len(w) == 1 and w.isalpha())]


@cache
def _places() -> re.Pattern[str]:
    listed = files("tzdata").joinpath("zoneinfo", "iso3166.tab").read_text(encoding="utf-8")
    names = re.findall(r"^[A-Z]{2}\t([\w ]+\w)", listed, re.MULTILINE)
    countries = "|".join(re.escape(name.lower()) for name in names)
    return re.compile(rf"\b(?:{_PLACES}|(?:{countries})(?:n|i|ese|ian)?)\b", re.VERBOSE)


def _abroad(series: Series, texts: Sequence[str]) -> list[str]:
    """The countries named, unless the series' own is among them."""
    named = [found for text in texts for found in _places().findall(plain(text))]
    is_ours = (
        not strange_words(series, place) or not strange_words(series, place[:-1]) for place in named
    )
    return named if series.countries and not any(is_ours) else []


def _phrases(series: Series, title: str) -> Iterator[str]:
    for phrase in _BREAKS.split(plain(title)):
        if any(re.search(pattern, phrase.strip(), re.IGNORECASE) for pattern in series.labels):
            yield phrase


def other_subject(series: Series, column: DatedColumn) -> str:
    """For a column that nothing names: a title such as "Cement price index"."""
    for phrase in (phrase for title in column.context for phrase in _BREAKS.split(plain(title))):
        if _MEASURE.search(phrase) and (words := strange_words(series, phrase)):
            return f"its title '{phrase.strip()[:70]}' also says '{' '.join(words[:6])}'"
    return ""


def doubt(series: Series, column: DatedColumn) -> str:
    """Why these figures may be something else. Empty if nothing says so."""
    texts = [text for text in column.groups if not (dates.readings(text) or spans.year_of(text))]
    own = [text for text in texts if text not in column.context]
    named = [t for t in own if any(re.search(label, t, re.IGNORECASE) for label in series.labels)]
    judged = [*named, *own[-1:]] if len(own) <= _MOST_HEADINGS else named
    judged += [phrase for title in column.context for phrase in _phrases(series, title)]
    for text in dict.fromkeys(judged):
        if words := strange_words(series, text):
            return f"'{text.strip()[:70]}' also says '{' '.join(words[:6])}'"
    places = _abroad(series, [*texts, *column.context])
    return f"it names another country, '{places[0]}'" if places else ""
